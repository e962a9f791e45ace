/** The fit of zero point and extinction, and its error budget. */
export { type BandCalibration, type Calibration, frameMagnitudes } from "./calibration.ts";
export { type ClearFit, fitClearStars, isStandard } from "./clear-stars.ts";
export { type Budget, errorBudget, hasZeroPoint, leastExtinctionInBand, publishedPhotometry } from "./error-budget.ts";
export { fitStars } from "./fit.ts";
export { fitFlatField } from "./flat-fit.ts";
export { FLAT_DRIFT } from "./frame-terms.ts";
export {
  type FrameConditions,
  SAME_NIGHT_MS,
  type UsualSky,
  usualSky,
  VEILED_SKY_MAG,
  withDryDome,
} from "./history.ts";
export { type LinearityTest, linearityTest } from "./linearity-test.ts";
export { expectedFlux, type ExtinctionModel, magOfOneCount, MAX_HAZE_EXTINCTION, observedMag } from "./model.ts";
export { asSeen, ringAt, throughFlat } from "./ring.ts";
export { chooseToneCurve } from "./tone-curve-fit.ts";
export { checkZenith } from "./zenith-check.ts";
