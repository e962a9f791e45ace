/** What the numbers mean to a visitor. */
import type { FramePoint } from "../functions/api/read.ts";
import { bortleClass, darknessStep, EYE_SCATTER_MAG, nakedEyeLimitMag } from "../lib/brightness/darkness-scale.ts";
import { fluxRatio } from "../lib/math/statistics.ts";
import type { ExtinctionBasis } from "../lib/schema/instrument.ts";
import { fixed, plusMinus } from "./format.ts";
import type { FrameValues } from "./quantities.ts";

/** Below this the Sun adds no light to the sky. */
export const NIGHT_SUN_DEG = -18;
/** Above this, twilight alone may keep a frame from being solved. */
const OBSERVING_SUN_DEG = -12;
/** Above this no stars show. */
export const STARLESS_SUN_DEG = -6;
/** The Sun's or the Moon's upper limb touches the horizon, with refraction. */
export const RISEN_DEG = -0.83;
/** The share of cloud up to which an hour counts as clear. */
const CLEAR_CLOUD_FRACTION = 0.2;

/** A brightness with a larger error is no ground for naming one class. */
const SURE_ERROR_MAG = 0.12;
/** Airglow and haze make one night no ground for a class. */
export const BORTLE_NIGHTS = 3;

/** The three stars of Orion's Belt, which every inhabited latitude sees, are near this magnitude. */
const ORIONS_BELT_MAG = 1.9;

export type Conditions =
  & FrameValues
  & Pick<FramePoint, "status" | "sunAltitudeDeg" | "moonAltitudeDeg" | "moonIlluminatedFraction">;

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

/** The darkness of a site, from its clear, moonless nights. */
export interface SiteDarkness {
  brightness: number;
  error: number | null;
  nights: number;
  nearV?: boolean | null;
}

/** No one class is named where the error, the band or the shortness of the record forbids it. */
export function darkSkySentence({ brightness, error, nights, nearV }: SiteDarkness): string {
  if (nearV === false) {
    return "This camera sees more of the red and infrared than the eye does, so its value gives no Bortle class.";
  }
  if (nights < BORTLE_NIGHTS) return `A Bortle class needs ${BORTLE_NIGHTS} such nights.`;
  const [best, worst] = [1, -1].map((side) => bortleClass(brightness + side * (error ?? 0)));
  const range = `${best}\u00a0to\u00a0${worst}`;
  if (best !== worst && error! > SURE_ERROR_MAG) return `The error allows Bortle classes ${range}.`;
  return `Approximately Bortle class ${bortleClass(brightness)}${
    best === worst ? "" : ` (${range} within the error)`
  }.`;
}

/** The faintest star for the eye. Its error joins that of the brightness with the differences between observers. */
export function eyeLimit(
  { brightness, error }: Pick<SiteDarkness, "brightness" | "error">,
): { mag: number; errorMag: number } {
  const mag = nakedEyeLimitMag(brightness);
  return { mag, errorMag: Math.hypot(EYE_SCATTER_MAG, mag - nakedEyeLimitMag(brightness - (error ?? 0))) };
}

export function eyeSentence(darkness: SiteDarkness): string {
  const { mag, errorMag } = eyeLimit(darkness), times = Number(fluxRatio(mag - ORIONS_BELT_MAG).toPrecision(1));
  const likeness = times > 1 ? `, about ${times} times fainter than the stars of Orion’s Belt` : "";
  return `The faintest star that the eye can see is of magnitude ${fixed(mag, 1)}\u00a0${
    plusMinus(errorMag, 1).replace(" ", "\u00a0")
  }${likeness}.`;
}

/** Why the step of the scale may be another; null if it is sure. */
export function stepDoubt({ brightness, error, nearV }: SiteDarkness): string | null {
  if (nearV === false) {
    return "This is only a rough guide: the camera sees red and infrared light that the eye does not.";
  }
  const [brightest, darkest] = [-1, 1].map((side) => darknessStep(brightness + side * (error ?? 0)).name);
  return brightest === darkest ? null : `The error allows “${brightest}” to “${darkest}”.`;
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
  const lostPercent = 100 * (1 - fluxRatio(-extinction));
  return `${AIRS.find(({ upTo }) => extinction <= upTo)!.word}: a star overhead loses about ${
    fixed(lostPercent, 0)
  }\u00a0% of its light.`;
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

export interface Obstacle {
  name: string;
  says: string;
}

export function daylightAt(sunAltitudeDeg: number): Obstacle {
  return sunAltitudeDeg > RISEN_DEG
    ? { name: "Daylight", says: "The camera judges the sky by its stars, and none show by day." }
    : { name: "Twilight", says: "The sky is too bright for the camera to see stars." };
}

/** What hid a frame's stars, and so explains all that it lacks. Null for a frame that is solved. */
export function obstacleOf({ status, sunAltitudeDeg, cloudFraction }: Conditions): Obstacle | null {
  if (status === "solved") return null;
  if (status === "daylight" || sunAltitudeDeg > STARLESS_SUN_DEG) return daylightAt(sunAltitudeDeg);
  if (cloudFraction !== null) {
    return cloudFraction > CLEAR_CLOUD_FRACTION
      ? { name: cloudWord(cloudFraction), says: "Cloud hides the stars." }
      : null;
  }
  return sunAltitudeDeg > OBSERVING_SUN_DEG
    ? { name: "Twilight", says: "The camera recognises no stars in so bright a sky." }
    : { name: "Probably overcast", says: "The camera recognises no stars, most likely because of cloud." };
}

/** Adds what lights the sky: "clear and moonlit". */
export function withLight(cover: string, { sunAltitudeDeg, moonAltitudeDeg }: Conditions): string {
  if (sunAltitudeDeg > NIGHT_SUN_DEG) return `${cover}, in twilight`;
  return moonAltitudeDeg > 0 ? `${cover} and moonlit` : cover;
}

/** A frame's sky in a word or three. */
export function headline(conditions: Conditions): string {
  const { cloudFraction } = conditions, cover = cloudFraction === null ? "Starry" : cloudWord(cloudFraction);
  return obstacleOf(conditions)?.name ??
    ((cloudFraction ?? 0) > CLEAR_CLOUD_FRACTION ? cover : withLight(cover, conditions));
}
