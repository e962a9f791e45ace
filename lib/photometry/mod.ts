/** The fluxes of stars. */
export {
  fitApertureCorrection,
  FOCUS_DRIFT_MAG,
  noiseFactor,
  pooledPsf,
  randomCorrectionError,
  USUAL_CORRECTION,
  withKnownCorrection,
} from "./aperture-correction.ts";
export { ANNULUS_APERTURES } from "./annulus.ts";
export { apertureFlux, type ApertureSamples } from "./aperture.ts";
export { followDisplaced } from "./displaced.ts";
export {
  fluxMeter,
  type FluxSetup,
  type Reading,
  readingOf,
  reread,
  type StarFlux,
  withSteadyErrors,
} from "./fluxes.ts";
export { limitingMagnitude } from "./limiting-magnitude.ts";
export type { MeasuredStar, StarFlag } from "./measured-star.ts";
export { fitPsfWidths } from "./psf-fit.ts";
export {
  apertureCentre,
  findTargets,
  isVariable,
  neighbourShare,
  netNeighbourShare,
  shareInside,
  type Target,
} from "./targets.ts";
