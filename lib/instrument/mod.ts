/** Counts to light: black level, tone curve, PSF and flat field. */
export { clippedLevel, type Level } from "./background.ts";
export { BandPixels, CHANNELS, type Image } from "./band-pixels.ts";
export { findPedestal, type Pedestal, variancePerCount } from "./black-level.ts";
export { type PatchLevel, patchLevel } from "./patch-level.ts";
export { StarMask } from "./star-mask.ts";
