/** A brightness that nature rules out is withheld, never clipped into range. */
import type { BandSky } from "../schema/result.ts";
import { DARKEST_SKY_MAG } from "../sky/natural.ts";

/** Above a site that is brighter than this, cloud sends back more light than it hides. */
const LIT_SITE_MAG = 20.5;
/** Fog can still hide a town's glow, by about this much. */
const MOST_DARKENING_MAG = 0.75;
const OVERCAST_FRACTION = 0.5;
/** Between the rings at 0° to 30° and at 30° to 60°, airglow gives 0.25 mag and a town's glow up to 0.5. */
const STEEPEST_MAG = 0.65;
const BLACK_MOVED =
  "A stretch or the camera's contrast enhancement has likely moved black: turn it off, or save FITS or raw.";

export interface SkyContext {
  cloudFraction: number | null;
  /** Of a clear, moonless night at the station. */
  usualMag: number | null;
  /** The passband's part of the error, which can only make a sky seem brighter than it is. */
  passbandErrorMag: number;
  blackOrigin: string;
  /** Clear, and without Moon or twilight. */
  dark: boolean;
}

/** Why a zenith brightness cannot be true; null if it can. */
export function impossibleSky(
  { zenithBrightness, zenithBrightnessError, rings }: BandSky,
  context: SkyContext,
): string | null {
  if (zenithBrightness === null || zenithBrightnessError === null) return null;
  const error = Math.sqrt(Math.max(0, zenithBrightnessError ** 2 - context.passbandErrorMag ** 2));
  const brightest = zenithBrightness - 2 * error;
  const found = `The sky would be ${zenithBrightness.toFixed(1)} mag/arcsec²`;
  if ((context.cloudFraction ?? 0) > OVERCAST_FRACTION) {
    const { usualMag } = context;
    return usualMag !== null && usualMag < LIT_SITE_MAG && brightest > usualMag + MOST_DARKENING_MAG
      ? `${found}, far darker than cloud over this site can be. The dome is likely covered, or the exposure shorter than stated.`
      : null;
  }
  if (context.blackOrigin === "tone curve") {
    // Where black is only assumed, a stretch is far likelier than a pristine sky at the edge of its error.
    if (zenithBrightness > DARKEST_SKY_MAG) return `${found}, darker than any natural one. ${BLACK_MOVED}`;
    const [high, low] = [0, 1].map((ring) => rings[ring]?.brightness ?? NaN);
    return context.dark && high - low > STEEPEST_MAG
      ? `The sky darkens towards the zenith faster than any real one. ${BLACK_MOVED}`
      : null;
  }
  if (brightest <= DARKEST_SKY_MAG) return null;
  const origin = context.blackOrigin === "flag" ? "--pedestal" : `the ${context.blackOrigin}`;
  return `${found}, darker than any natural one. The black level, from ${origin}, is likely too high.`;
}
