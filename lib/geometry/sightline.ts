/** Where a direction stands to the atmosphere and to the lens. */
import { DEG_PER_RAD, rotate, type Vector } from "../math/vector.ts";
import type { SkyModel } from "../schema/common.ts";
import { airmass } from "../sky/atmosphere.ts";
import { cellOfDirection } from "../sky/healpix.ts";
import { toPolarOffset } from "./lens.ts";

/** Cells of 3.7°: each holds a few stars in a good frame, and a hundred pixels in the smallest camera. */
export const MAP_NSIDE = 16;

/** A place in the lens's field, as θ cos φ and θ sin φ. */
export interface FieldPlace {
  alongXRad: number;
  alongYRad: number;
  offAxisRad2: number;
}

export interface Sightline extends FieldPlace {
  /** About the optical axis when the horizon is unknown. */
  airmass: number;
  /** The cell of the sky maps that holds it. */
  index: number;
}

export function fieldPlace(offAxisRad: number, angleRad: number): FieldPlace {
  const offAxisRad2 = offAxisRad ** 2;
  return { alongXRad: offAxisRad * Math.cos(angleRad), alongYRad: offAxisRad * Math.sin(angleRad), offAxisRad2 };
}

export function sightline(local: Vector, { localToCamera }: Pick<SkyModel, "localToCamera">): Sightline {
  const offset = toPolarOffset(rotate(localToCamera, local)), alongXRad = offset[0], alongYRad = offset[1];
  return {
    alongXRad,
    alongYRad,
    offAxisRad2: alongXRad ** 2 + alongYRad ** 2,
    airmass: airmass(Math.max(0, Math.asin(Math.min(1, local[2])) * DEG_PER_RAD)),
    index: cellOfDirection(MAP_NSIDE, local),
  };
}
