/** Sources to identified stars. */
export { roughErrorPx } from "./acceptance.ts";
export { BUMP_DEG, clockWarning, UPRIGHT_TILT_DEG } from "./horizon.ts";
export { MAX_SAME_LENS_SCALE } from "./known.ts";
export { type Match, roughZeroPoint } from "./match.ts";
export type { OutsideMatch } from "./outside.ts";
export { localStars } from "./refine.ts";
export { type Geometry, type Solution, solveFrame } from "./solution.ts";
export { astrometryOf } from "./summary.ts";
