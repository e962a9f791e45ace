/** What the numbers mean to a visitor. */
import type { FramePoint } from "../functions/api/read.ts";
import { bortleClass, darknessStep } from "../lib/brightness/darkness-scale.ts";
import type { ExtinctionBasis } from "../lib/schema/instrument.ts";
import { fixed } from "./format.ts";
import type { FrameValues } from "./quantities.ts";

/** Below this the Sun adds no light to the sky. */
export const NIGHT_SUN_DEG = -18;
/** The share of cloud up to which an hour counts as clear. */
const CLEAR_CLOUD_FRACTION = 0.2;

/** A brightness with a larger error is no ground for naming one class. */
const SURE_ERROR_MAG = 0.12;

export type Conditions =
  & FrameValues
  & Pick<FramePoint, "sunAltitudeDeg" | "moonAltitudeDeg" | "moonIlluminatedFraction" | "nearV">;

const CLOUD_COVERS = [
  { upTo: 0.05, word: "Clear", says: "Cloud dims few stars, or none." },
  { upTo: CLEAR_CLOUD_FRACTION, word: "Mostly clear", says: "A little of the sky is behind cloud." },
  { upTo: 0.6, word: "Partly cloudy", says: "Cloud dims the stars in part of the sky." },
  { upTo: 0.9, word: "Mostly cloudy", says: "Stars show only through gaps in the cloud." },
  { upTo: Infinity, word: "Overcast", says: "Cloud covers nearly all of the sky." },
];

const AIRS = [
  { upTo: 0.17, word: "Very clear air" },
  { upTo: 0.28, word: "Clear air" },
  { upTo: 0.4, word: "Slightly hazy air" },
  { upTo: Infinity, word: "Hazy air" },
];

const coverOf = (fraction: number) => CLOUD_COVERS.find(({ upTo }) => fraction <= upTo)!;

/** What keeps this sky from standing for the site's own darkness; null if nothing does. */
function disturbance({ sunAltitudeDeg, moonAltitudeDeg, cloudFraction }: Conditions): string | null {
  if (sunAltitudeDeg > NIGHT_SUN_DEG) return "in twilight";
  if (moonAltitudeDeg > 0) return "with the Moon up";
  if (cloudFraction === null) return "with the cloud unknown";
  return cloudFraction > CLEAR_CLOUD_FRACTION ? "under cloud" : null;
}

/** The likeness and the class of a clear, moonless sky. No one class is named where the error or the band forbids it. */
export function darkSkySentence(brightness: number, error: number | null, nearV?: boolean | null): string {
  if (nearV === false) {
    return "This camera sees more of the red and infrared than the eye does, so its value gives no Bortle class.";
  }
  const [best, worst] = [1, -1].map((side) => bortleClass(brightness + side * (error ?? 0)));
  const like = darknessStep(brightness).sky, bortle = bortleClass(brightness);
  const range = `${best}\u00a0to\u00a0${worst}`;
  if (best !== worst && error! > SURE_ERROR_MAG) return `${like}, but the error allows Bortle classes ${range}.`;
  return `${like}: approximately Bortle class ${bortle}${best === worst ? "" : ` (${range} within the error)`}.`;
}

/** One frame's brightness. It gets no class, and no likeness unless it could stand for the site. */
export function brightnessSentence(conditions: Conditions): string {
  const cause = disturbance(conditions);
  return cause === null ? "A larger number is a darker sky." : `Measured ${cause}, so not the site’s own darkness.`;
}

export function cloudWord(fraction: number): string {
  return coverOf(fraction).word;
}

export function cloudSentence(fraction: number): string {
  return coverOf(fraction).says;
}

export function extinctionSentence(extinction: number): string {
  if (extinction <= 0) return "Air cannot add light, so this frame does not fix the extinction well.";
  const lostPercent = 100 * (1 - 10 ** (-0.4 * extinction));
  return `${AIRS.find(({ upTo }) => extinction <= upTo)!.word}: a star overhead loses about ${
    fixed(lostPercent, 0)
  } % of its light.`;
}

export const EXTINCTION_BASES: Record<ExtinctionBasis, string> = {
  lowStars: "Stars near the horizon",
  tilt: "The camera’s tilt",
  flatFrame: "The owner’s flat frame",
  clearestNights: "The station’s clearest nights",
};

export function oldModelSentence(nights: { oldModelFrames: number }[]): string | null {
  const count = nights.filter(({ oldModelFrames }) => oldModelFrames > 0).length;
  if (count === 0) return null;
  const which = nights.length === 1 ? "this night" : `${count} of these nights`;
  return `An earlier version of Skygauge measured ${which}, and its errors may be too small. ` +
    "The station’s owner can have the frames measured again.";
}

export const ZERO_POINT_SENTENCE = "The camera’s sensitivity: a star this bright would give one count a second. " +
  "Dew or dust lowers it.";

export function moonSentence({ moonAltitudeDeg, moonIlluminatedFraction }: Conditions): string {
  const place = `${fixed(Math.abs(moonAltitudeDeg), 0)}° ${moonAltitudeDeg > 0 ? "above" : "below"} the horizon`;
  if (moonAltitudeDeg <= 0) return `${place}, so it does not light the sky.`;
  return `${place}; its light ${moonIlluminatedFraction < 0.3 ? "brightens the sky a little" : "hides faint stars"}.`;
}

/** "Clear and moonlit" */
export function headline(conditions: Conditions): string {
  const { cloudFraction, sunAltitudeDeg, moonAltitudeDeg } = conditions;
  const cover = cloudFraction === null ? null : cloudWord(cloudFraction);
  if (cover !== null && cloudFraction! > CLEAR_CLOUD_FRACTION) return cover;
  if (sunAltitudeDeg > NIGHT_SUN_DEG) return cover ? `${cover}, in twilight` : "Twilight";
  if (moonAltitudeDeg > 0) return cover ? `${cover} and moonlit` : "A moonlit sky";
  return cover ?? "Not measured";
}
