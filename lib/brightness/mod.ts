/** The sky's own light. */
export {
  bortleClass,
  DARKNESS_STEPS,
  darknessStep,
  EYE_SCATTER_MAG,
  nakedEyeLimitMag,
  scalePosition,
} from "./darkness-scale.ts";
export { impossibleSky } from "./last-check.ts";
export { colourBandErrorMag, passbandOf } from "./passband.ts";
export { type BandBrightness, highSkyCountsMag, RINGS_DEG, skyBrightness, type SkyScale } from "./sky-brightness.ts";
export { leftStarlight } from "./starlight.ts";
