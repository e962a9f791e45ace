/** How far a camera's band is from V, as its colour term shows. */
import type { Frame } from "../image/capture.ts";
import { round } from "../math/statistics.ts";
import type { Passband } from "../schema/result.ts";

/** Even in V's own band, the sky's lines and lamps are not a star's spectrum. */
const LEAST_ERROR_MAG = 0.03;
/** The sky's B−V is 0.6 give or take this: moonlight is bluer, and sodium light redder. */
const SKY_COLOUR_ERROR = 0.3;
/**
 * Beyond 700 nm the airglow outshines that in V several times, and the stars do not calibrate it. A camera that sees it
 * also finds red stars brighter; this is the allowance for each magnitude of such a colour term.
 */
const INFRARED_ERROR_PER_COLOUR_TERM = 1.2;
/** Green pixels have a colour term within this, unless their infrared filter is missing. */
const FILTERED_COLOUR_TERM = 0.1;
/** Without a filter, blue and infrared light can balance in the colour term, so it has to be this blue to clear a camera. */
const UNFILTERED_COLOUR_TERM = -0.1;
const NEAR_V_ERROR_MAG = 0.1;
const GREEN_FILTERS = /^(v|g|tg|green|johnson.?v|bessell?.?v|v.?band)$/i;

export function passbandOf({ raster, capture }: Frame, colourTerm: number): Passband {
  const filtered = raster.layout !== "mono" || GREEN_FILTERS.test(capture.filter ?? "");
  const redward = Math.max(0, colourTerm - (filtered ? FILTERED_COLOUR_TERM : UNFILTERED_COLOUR_TERM));
  const errorMag = Math.hypot(LEAST_ERROR_MAG, SKY_COLOUR_ERROR * colourTerm, INFRARED_ERROR_PER_COLOUR_TERM * redward);
  return { nearV: filtered ? errorMag < 2 * NEAR_V_ERROR_MAG : redward === 0, errorMag: round(errorMag, 3) };
}

/** The red and blue bands are on the stars' scale for the Sun's colour, and claim to be no standard band. */
export function colourBandErrorMag(colourTerm: number): number {
  return Math.hypot(LEAST_ERROR_MAG, SKY_COLOUR_ERROR * colourTerm);
}
