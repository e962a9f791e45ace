/** The lens, its fit, and the chain from a catalogue place to a pixel. */
export { earnsItsFreedom, fitLens, fitLensChoosingOrder, type LensFit, type Sighting } from "./fit.ts";
export {
  distortionTermCount,
  equidistantLens,
  fillDistortionTerms,
  fromPolarOffset,
  lensProjector,
  offAxisRad,
  toPolarOffset,
} from "./lens.ts";
export { type FieldPlace, fieldPlace, MAP_NSIDE, type Sightline, sightline } from "./sightline.ts";
export { type Cell, CELL_SIDE_RAD, cellsInFrame, toSkyMap } from "./sky-cells.ts";
export { predictedSkyModel, type SkyProjector, skyProjector, tiltDeg } from "./sky-model.ts";
