/** What a meter would read of our map of the sky. */
import { fluxRatio } from "../math/statistics.ts";
import { DEG_PER_RAD, fromAltAz, separationRad, type Vector } from "../math/vector.ts";
import type { SkyMap } from "../schema/common.ts";
import { cellDirection } from "../sky/healpix.ts";

export interface MeterField {
  /** Full width at half maximum of its response, which is taken to be Gaussian. */
  fieldDeg: number;
  altitudeDeg: number;
  azimuthDeg: number;
}

/** Unihedron's meters with a lens. TESS has 17°, and says so in its logs. */
export const USUAL_FIELD: MeterField = { fieldDeg: 20, altitudeDeg: 90, azimuthDeg: 0 };
/** With less of the meter's response on measured sky, the rest could be anything. */
const LEAST_COVER = 0.8;

/** The meter's response in a direction, 1 on its axis. */
export function response({ fieldDeg, altitudeDeg, azimuthDeg }: MeterField, local: Vector): number {
  return 2 ** -((2 * separationRad(fromAltAz(altitudeDeg, azimuthDeg), local) * DEG_PER_RAD / fieldDeg) ** 2);
}

/** Averages a map's light over the meter's field, in mag/arcsec². Null where too much of that is hidden. */
export function fieldAverage(field: MeterField): (map: SkyMap) => number | null {
  let weights: number[] = [];
  return ({ nside, values }) => {
    if (weights.length !== values.length) {
      weights = values.map((_, cell) => response(field, cellDirection(nside, cell)));
    }
    let light = 0, covered = 0, whole = 0;
    values.forEach((mag, cell) => {
      whole += weights[cell];
      if (mag === null) return;
      covered += weights[cell];
      light += weights[cell] * fluxRatio(-mag);
    });
    return covered >= LEAST_COVER * whole ? -2.5 * Math.log10(light / covered) : null;
  };
}
