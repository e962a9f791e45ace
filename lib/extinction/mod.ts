/** The fit of zero point and extinction, and its error budget. */
export { type BandCalibration, type Calibration, frameMagnitudes } from "./calibration.ts";
export { completeFit, isPhysical, publishedPhotometry } from "./error-budget.ts";
export {
  type ClearFit,
  expectedFlux,
  type ExtinctionFit,
  type ExtinctionModel,
  fitClearLaw,
  fitLawTo,
  magOfOneCount,
  MAX_NEIGHBOUR_SHARE,
  observedMag,
} from "./fit.ts";
export { fitResponse, type ResponseFit, USUAL_RESPONSE } from "./linearity.ts";
export { checkZenith } from "./zenith-check.ts";
