/** The fluxes of stars. */
export { apertureRadiusPx, atOffAxis, fitLostLight, fitStarWidths, noiseFactor } from "./aperture-correction.ts";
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
export { apertureCentre, findTargets, isVariable, neighbourShare, shareInside, type Target } from "./targets.ts";
