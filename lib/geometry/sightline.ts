/** Where a direction stands to the atmosphere and to the lens. */
import { DEG_PER_RAD, rotate, type Vector } from "../math/vector.ts";
import type { SkyModel } from "../schema/common.ts";
import { airmass } from "../sky/atmosphere.ts";
import { offAxisRad } from "./lens.ts";

/** Where a place of the frame stands to the atmosphere and to the lens. */
export interface Sightline {
  /** About the optical axis when the horizon is unknown. */
  airmass: number;
  offAxisRad2: number;
}

export function sightline(local: Vector, model: SkyModel): Sightline {
  return {
    airmass: airmass(Math.max(0, Math.asin(Math.min(1, local[2])) * DEG_PER_RAD)),
    offAxisRad2: offAxisRad(rotate(model.localToCamera, local)) ** 2,
  };
}
