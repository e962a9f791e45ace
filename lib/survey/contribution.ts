/** What one frame adds to the products of many. */
import type { Raster } from "../image/raster.ts";
import { toRaDec } from "../math/vector.ts";
import type { Measurement } from "../measure/mod.ts";
import type { FrameResult } from "../schema/result.ts";
import { equatorToLocal } from "../sky/apparent.ts";
import { isSurveyed, judgingSite } from "./conditions.ts";
import { type Sighting, sightingsOf } from "./new-sources/sightings.ts";
import { type PanoramaBid, panoramaBid } from "./panorama/slots.ts";
import { type SkySample, skySample } from "./sky/tally.ts";
import { measureVariables } from "./variables/measure.ts";
import type { VariablePoint } from "./variables/points.ts";

export interface Contribution {
  timeMs: number;
  simulated: boolean;
  /** To within a degree. */
  zenith: { raDeg: number; decDeg: number };
  points: VariablePoint[];
  sky: SkySample | null;
  panorama: PanoramaBid | null;
  /** Null if the frame was not searched for new sources. */
  sightings: Sighting[] | null;
}

/** All but the points, which need the pixels. Null for a frame that is unsolved, or whose time or site is in doubt. */
export function resultContribution(frame: string, result: FrameResult): Contribution | null {
  if (!isSurveyed(result)) return null;
  const timeMs = Date.parse(result.time!), zenith = toRaDec(equatorToLocal(timeMs, judgingSite(result))[2]);
  return {
    timeMs,
    simulated: result.simulated,
    zenith,
    points: [],
    sky: skySample(result),
    panorama: panoramaBid(result, zenith.raDeg),
    sightings: sightingsOf(frame, result),
  };
}

/** `frame` is the ID by which the products refer to it. */
export function surveyFrame(frame: string, raster: Raster, measurement: Measurement): Contribution | null {
  const contribution = resultContribution(frame, measurement.result);
  return contribution && { ...contribution, points: measureVariables(raster, measurement) };
}
