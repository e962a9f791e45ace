/** Where the sensor clips, which files often misstate. */
import { highestSample } from "../image/highest.ts";
import type { Raster } from "../image/raster.ts";

/** Sensors bend before they clip; tone curves are merely steep there, and JPEG ringing blurs the limit. */
const USABLE_SHARE = { linear: 0.9, display: 0.97 };
/** This many samples at the frame's maximum are no coincidence. */
const CLIPPED_SAMPLES = 4;

/** The value from which a sample no longer follows the light. Infinity when nothing suggests a limit. */
export function saturationLevel({ samples, whiteLevel, encoding }: Raster): number {
  if (encoding === "display" && whiteLevel !== null) return USABLE_SHARE.display * whiteLevel;
  const { highest, count } = highestSample(samples);
  const stated = whiteLevel !== null && whiteLevel >= highest ? whiteLevel : Infinity;
  return USABLE_SHARE[encoding] * (count >= CLIPPED_SAMPLES ? highest : stated);
}
