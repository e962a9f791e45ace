/** The sky's own light. */
export { DARKNESS_STEPS, darknessStep, nakedEyeLimitMag, scalePosition } from "./darkness-scale.ts";
export { impossibleSky } from "./last-check.ts";
export { colourBandErrorMag, passbandOf } from "./passband.ts";
export { type BandBrightness, highSkyCountsMag, RINGS_DEG, skyBrightness, type SkyScale } from "./sky-brightness.ts";
export { leftStarlight } from "./starlight.ts";
