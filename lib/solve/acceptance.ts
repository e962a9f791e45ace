/** The test that accepts a geometry: could sources that have nothing to do with the stars match them so well? */
import type { Source } from "../detect/mod.ts";
import { PointGrid } from "../math/point-grid.ts";
import type { Lens } from "../schema/common.ts";
import { type FieldStars, pairUp, type Pose, starsInFrame } from "./match.ts";

/** The blind search tries fewer than 10⁸ geometries, which leaves under one false solution in 10¹⁰ frames. */
export const BLIND_FALSE_ALARM_LOG10 = -18;
/** A known camera is tried at a few clock offsets only. */
export const KNOWN_FALSE_ALARM_LOG10 = -10;
/** The brightest so many stars are compared with the brightest so many sources. */
const DEPTHS = [40, 120, 400];

/** What a first, rough geometry can be expected to miss a star by. */
export function roughErrorPx(lens: Lens): number {
  return Math.max(0.5, 0.0012 * lens.radialPx[0]);
}

/** log₁₀ of an upper bound on P(count or more), for a Poisson mean. */
function poissonTailLog10(count: number, mean: number): number {
  if (count <= mean) return 0;
  let logTerm = -mean;
  for (let i = 1; i <= count; i++) logTerm += Math.log(mean / i);
  return Math.min(0, (logTerm - Math.log(1 - mean / (count + 1))) / Math.LN10);
}

/**
 * log₁₀ of the chance of so many stars having a source within a fixed radius, given the density of sources round each.
 * A fit can put one star in place with every two of its `parameters`, so that many matches do not count.
 */
export function falseAlarmLog10(
  stars: FieldStars,
  sources: readonly Source[],
  pose: Pose,
  parameters: number,
): number {
  const radiusPx = 3 * roughErrorPx(pose.lens), inside = starsInFrame(stars, pose, Math.max(...DEPTHS));
  return Math.min(...DEPTHS.map((depth) => {
    const grid = new PointGrid(sources.slice(0, depth), pose.lens.widthPx, pose.lens.heightPx);
    const tried = inside.slice(0, depth), matched = pairUp(tried, grid, () => radiusPx).length;
    const expected = tried.reduce((total, { x, y }) => total + Math.PI * radiusPx ** 2 * grid.densityPerPx2(x, y), 0);
    return poissonTailLog10(matched - Math.ceil(parameters / 2), expected);
  }));
}
