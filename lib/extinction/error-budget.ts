/** All the errors of one band's fit, and what of it may be published. */
import type { Capture, Frame } from "../image/capture.ts";
import { exposureMag } from "../instrument/mod.ts";
import { round } from "../math/statistics.ts";
import type { FluxSetup } from "../photometry/mod.ts";
import { blankPhotometry } from "../schema/blank.ts";
import type { Estimate } from "../schema/camera.ts";
import type { BandPhotometry } from "../schema/result.ts";
import { leastExtinction } from "../sky/natural.ts";
import { type ExtinctionFit, fitPlainLine } from "./fit.ts";

/** Beyond these errors a value says less than its prior did. */
const MAX_EXTINCTION_ERROR = 0.1;
const MAX_ZERO_POINT_ERROR = 0.5;
/** Sharpening and noise reduction act unevenly over the field: crops and copies of one JPEG differ by this much. */
const PROCESSING_ERROR = 0.015;
/** Haze, ozone and air lie at different heights, and a broad band reddens: no one airmass is right to better than this. */
const AIRMASS_ERROR_SHARE = 0.018;
/** The thin edges of cloud pass for clear sky: this much, for each share of the stars that cloud has dimmed. */
const CLOUD_EDGE_ERROR = { zeroPoint: 0.08, extinction: 0.04 };
/** Rayleigh scattering falls as λ⁻⁴, and a colour term of 1 moves the band by about this share of its wavelength. */
const REDDER_PER_COLOUR_TERM = 0.35;

export interface Budget {
  frameZeroPoint: Estimate;
  extinction: Estimate;
  sharedError: number;
  /** Why the split into zero point and extinction cannot be right, if so. */
  impossible: string | null;
}

/** The extinction of pure air in a band that has this colour term. */
export function leastExtinctionInBand(elevationM: number | null, colourTerm: number): number {
  return leastExtinction(elevationM) / (1 + REDDER_PER_COLOUR_TERM * Math.max(0, colourTerm)) ** 4;
}

/** Why an extinction is less than pure air's in the camera's band, if it is so beyond its error. */
function clearerThanAir(
  { value, error }: Estimate,
  colourTerm: number,
  elevationM: number | null,
  processed: boolean,
): string | null {
  if (value + 2.5 * error >= leastExtinctionInBand(elevationM, colourTerm)) return null;
  const cause = processed ? "the camera's processing, or thin cloud or dew overhead" : "thin cloud or dew overhead";
  return `The stars give an extinction of ${value.toFixed(2)} ± ${error.toFixed(2)}, less than pure air has. ` +
    `The likely cause is ${cause}.`;
}

/** Adds to the fit's own errors those of the aperture correction, the tone curve, the airmass and the cloud. */
export function errorBudget(
  fit: ExtinctionFit,
  clearShare: number,
  { psf, toneCurve }: FluxSetup,
  { raster, capture }: Frame,
): Budget {
  const processed = raster.encoding === "display";
  const cameraError = Math.hypot(toneCurve.extinctionError, processed ? PROCESSING_ERROR : 0);
  const airmassError = AIRMASS_ERROR_SHARE * fit.extinction.value;
  const widened = ({ value, error }: Estimate, ...more: number[]): Estimate => ({
    value,
    error: Math.hypot(error, cameraError, airmassError, ...more),
  });
  const extinction = widened(fit.extinction, CLOUD_EDGE_ERROR.extinction * (1 - clearShare));
  return {
    frameZeroPoint: widened(
      fit.frameZeroPoint,
      psf.apertureCorrectionError,
      CLOUD_EDGE_ERROR.zeroPoint * (1 - clearShare),
    ),
    extinction,
    sharedError: Math.hypot(fit.sharedError, cameraError, airmassError),
    impossible: clearerThanAir(extinction, fit.law.colourTerm, capture.site?.elevationM ?? null, processed),
  };
}

export function hasZeroPoint({ frameZeroPoint, impossible }: Budget): boolean {
  return !impossible && frameZeroPoint.error < MAX_ZERO_POINT_ERROR;
}

export function publishedPhotometry(
  { law, stars, scatterMag }: ExtinctionFit,
  budget: Budget,
  capture: Capture,
): BandPhotometry {
  const described = { colourTerm: round(law.colourTerm, 3), scatterMag: round(scatterMag, 3), stars: stars.length };
  const { value, error } = budget.extinction;
  const unsure = `The stars cannot tell extinction from vignetting and the tone curve (± ${error.toFixed(2)}). ` +
    "More clear frames, stars nearer the horizon or a flat frame would.";
  if (!hasZeroPoint(budget)) return { ...blankPhotometry(budget.impossible ?? unsure), ...described };
  const sure = error < MAX_EXTINCTION_ERROR && value > 0;
  const timed = capture.exposureS !== null;
  const zeroPoint = (estimate: Estimate): Pick<BandPhotometry, "zeroPoint" | "zeroPointError"> => ({
    zeroPoint: timed ? round(estimate.value - exposureMag(capture), 3) : null,
    zeroPointError: timed ? round(estimate.error, 4) : null,
  });
  const plain = fitPlainLine(stars);
  return {
    extinction: sure ? round(value, 4) : null,
    extinctionError: sure ? round(error, 4) : null,
    ...zeroPoint(budget.frameZeroPoint),
    ...described,
    plainFit: plain && {
      extinction: round(plain.extinction.value, 4),
      extinctionError: round(plain.extinction.error, 4),
      ...zeroPoint(plain.frameZeroPoint),
    },
    reason: [sure ? "" : unsure, timed ? "" : "The zero point needs the exposure time."].join(" ").trim() || null,
  };
}
