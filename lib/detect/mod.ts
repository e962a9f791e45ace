/** The compact sources of a frame. */
export { type Detection, detectSources, isStarLike } from "./detection.ts";
export { FWHM_PER_SIGMA } from "./shape.ts";
export type { Source } from "./source.ts";
