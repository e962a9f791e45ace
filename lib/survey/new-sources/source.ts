/** One new source in full: its sightings, and the frames that show its place before and after. */
import { CLOUD_TRANSMISSION } from "../../clouds/mod.ts";
import { skyProjector } from "../../geometry/mod.ts";
import { dot, RAD_PER_DEG } from "../../math/vector.ts";
import type { FrameResult } from "../../schema/result.ts";
import { valueTowards } from "../../sky/healpix.ts";
import { openSky } from "../conditions.ts";
import type { NewSource, NewSourceEntry } from "../schema.ts";
import { directionOf, type Place, publicSighting, type Sighting } from "./sightings.ts";

export const CUT_OUT_SIDE_DEG = 12;
/** Several nights at any cadence. */
export const EARLIER_FRAMES = 5000;
/** Well above where the search begins, so that a source that was merely too low does not pass for absent. */
const LEAST_ALTITUDE_SINE = Math.sin(25 * RAD_PER_DEG);

/** A source may be missed for hours, in moonlight or thin cloud, so an earlier night is the safer one to show. */
const EARLIER_NIGHT_MS = 12 * 3_600_000;

export interface SearchedFrame {
  frame: string;
  timeMs: number;
  zenith: Place;
}

function showsPlace(result: FrameResult, place: Place): boolean {
  if (!result.astrometry.model) return false;
  const projector = skyProjector(result.astrometry.model), local = projector.icrsToLocal(directionOf(place));
  const pixel = projector.localToPixel(local);
  return pixel !== null && projector.lens.inFrame(pixel) && valueTowards(openSky(result), local) !== null &&
    (valueTowards(result.clouds.map, local) ?? 0) >= CLOUD_TRANSMISSION;
}

/** Cloud lasts, so each frame that is tried lies twice as far along the list as the last. */
async function frameBefore(
  place: Place,
  earlier: SearchedFrame[],
  resultOf: (frame: string) => Promise<FrameResult | null>,
): Promise<SearchedFrame | null> {
  const high = earlier.filter(({ zenith }) => dot(directionOf(zenith), directionOf(place)) > LEAST_ALTITUDE_SINE);
  for (let back = 1; back < 2 * high.length; back *= 2) {
    const candidate = high[Math.min(back, high.length) - 1], result = await resultOf(candidate.frame);
    if (result && showsPlace(result, place)) return candidate;
  }
  return null;
}

/** `earlier` are the `EARLIER_FRAMES` that were searched before its first sighting, latest first. */
export async function sourceInFull(
  entry: NewSourceEntry,
  sightings: Sighting[],
  earlier: SearchedFrame[],
  resultOf: (frame: string) => Promise<FrameResult | null>,
): Promise<NewSource> {
  const { first, latest } = entry, untilMs = Date.parse(first.time) - EARLIER_NIGHT_MS;
  const before = await frameBefore(entry, earlier.filter(({ timeMs }) => timeMs < untilMs), resultOf) ??
    await frameBefore(entry, earlier.filter(({ timeMs }) => timeMs >= untilMs).reverse(), resultOf);
  const cutOuts: NewSource["cutOuts"] = [{ moment: "first", frame: first.frame, time: first.time }];
  if (before) cutOuts.unshift({ moment: "before", frame: before.frame, time: new Date(before.timeMs).toISOString() });
  if (latest.frame !== first.frame) cutOuts.push({ moment: "after", frame: latest.frame, time: latest.time });
  const listed = sightings.map(publicSighting);
  return { formatVersion: 1, ...entry, sightings: listed, cutOuts, cutOutSideDeg: CUT_OUT_SIDE_DEG };
}
