/** Which active shower a meteor points back to. One camera can only say that it is consistent with one. */
import { skyProjector } from "../geometry/mod.ts";
import { round } from "../math/statistics.ts";
import {
  cross,
  DEG_PER_RAD,
  dot,
  fromAltAz,
  fromRaDec,
  normalise,
  separationRad,
  toAltAz,
  type Vector,
} from "../math/vector.ts";
import type { SkyModel } from "../schema/common.ts";
import type { Trail } from "../schema/trail.ts";
import { activeRadiants } from "../sky/showers.ts";

/** The size of a radiant, with the error of its drift. */
const RADIANT_DEG = 3;
/** A trail whose direction is less sure than this, at the radiant, would agree with too much. */
const MAX_POINTING_ERROR_DEG = 5;
const ESCAPE_KM_PER_S = 11.1;

/** The Earth's pull lifts a radiant towards the zenith (Schiaparelli's formula). */
function attracted(local: Vector, speedKmPerS: number): Vector {
  const { altitudeDeg, azimuthDeg } = toAltAz(local), farKmPerS = Math.sqrt(speedKmPerS ** 2 - ESCAPE_KM_PER_S ** 2);
  const share = (speedKmPerS - farKmPerS) / (speedKmPerS + farKmPerS);
  return fromAltAz(
    altitudeDeg + 2 * DEG_PER_RAD * Math.atan(share * Math.tan((90 - altitudeDeg) / 2 / DEG_PER_RAD)),
    azimuthDeg,
  );
}

/** The nearest radiant that is up, in line with the trail, and at least half a trail's length from it. */
export function showerOf({ kind, path }: Pick<Trail, "kind" | "path">, model: SkyModel): Trail["shower"] {
  if (kind !== "meteor" || !model.horizonKnown || !model.epoch) return null;
  const { icrsToLocal } = skyProjector(model);
  const ends = [path[0], path[path.length - 1]].map(({ raDeg, decDeg }) => icrsToLocal(fromRaDec(raDeg, decDeg)));
  const pole = normalise(cross(ends[0], ends[1])), lengthRad = separationRad(ends[0], ends[1]);
  // Each end is good to half a pixel across the trail.
  const turnDeg = DEG_PER_RAD * 0.7 / model.lens.radialPx[0] / lengthRad;
  const matches = activeRadiants(Date.parse(model.epoch)).flatMap(({ code, name, icrs, speedKmPerS }) => {
    const radiant = attracted(icrsToLocal(icrs), speedKmPerS);
    const [nearRad, farRad] = ends.map((end) => separationRad(end, radiant)).sort((a, b) => a - b);
    const missDeg = DEG_PER_RAD * Math.abs(Math.asin(dot(pole, radiant))), errorDeg = turnDeg * Math.sin(nearRad);
    const fits = radiant[2] > 0 && nearRad > lengthRad / 2 && farRad - nearRad > lengthRad / 2 &&
      errorDeg < MAX_POINTING_ERROR_DEG && missDeg < Math.hypot(RADIANT_DEG, 2 * errorDeg);
    return fits ? { code, name, missDeg: round(missDeg, 1) } : [];
  });
  return matches.sort((a, b) => a.missDeg - b.missDeg)[0] ?? null;
}
