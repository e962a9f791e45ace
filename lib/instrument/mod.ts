/** Counts to light: black level, tone curve, PSF and flat field. */
export { ANNULUS_SAMPLES, clippedLevel, flatten, type Level, sampleAnnulus, surfaceLevel } from "./background.ts";
export { BandPixels, CHANNELS, type Image } from "./band-pixels.ts";
export { type BlackFinding, type BlackLevel, findBlackLevel } from "./black-level.ts";
export { flatLossMag, flatPriors, type FlatShape, flatTerms, smearMag } from "./flat-field.ts";
export { flatFieldFromFrame, reduceFlatFrame } from "./flat-frame.ts";
export { variancePerCount } from "./gain.ts";
export { type PatchLevel, patchLevel } from "./patch-level.ts";
export { apertureRadiusPx, fwhmPxAt, psfTerms, type PsfWidths } from "./psf.ts";
export { areComparable, deviceOf, exposureMag, sensitivityMag, settingsOf } from "./settings.ts";
export { StarMask } from "./star-mask.ts";
export { assumedToneCurve, type CurveShape, ToneTable, toneTable } from "./tone-curve.ts";
export { unlitCorners } from "./unlit-corners.ts";
