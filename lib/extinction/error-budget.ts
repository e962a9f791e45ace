/** One band's law with all of its errors, and what of it may be published. */
import { round } from "../math/statistics.ts";
import type { FluxSetup } from "../photometry/mod.ts";
import { blankPhotometry } from "../schema/blank.ts";
import type { Estimate } from "../schema/camera.ts";
import type { BandPhotometry } from "../schema/result.ts";
import { type ExtinctionFit, fitLawTo, fitPlainLine } from "./fit.ts";
import type { ResponseFit } from "./linearity.ts";

/** Beyond these errors a value says less than its prior did. */
const MAX_EXTINCTION_ERROR = 0.1;
const MAX_ZERO_POINT_ERROR = 0.35;
/** Rayleigh scattering alone gives more at any site; a value well below it means that the model has failed. */
const MIN_EXTINCTION = 0.03;
/** How far the tone curve's slope may be off between a dark zenith and a bright horizon, as an exponent. */
const SKY_EXPONENT_ERROR = 0.3;
/** Sharpening and noise reduction act unevenly over the field: crops and copies of one JPEG differ by this much. */
const PROCESSING_ERROR = 0.02;
/** Haze, ozone and air lie at different heights, and a broad band reddens: no one airmass is right to better than this. */
const AIRMASS_ERROR_SHARE = 0.018;
/** Uneven haze misleads one frame about its vignetting by more than its stars can show, so its say is reduced. */
const OWN_VIGNETTING_DOUBT = 1.5;

/** The frame's own vignetting absorbs an error in its aperture correction's slope; the camera's cannot. */
function pooledVignetting(own: ExtinctionFit, known: Estimate, slopeError: number): Estimate {
  const ownWeight = (OWN_VIGNETTING_DOUBT * own.errors.vignetting) ** -2,
    knownWeight = 1 / (known.error ** 2 + slopeError ** 2);
  return {
    value: (own.law.vignetting * ownWeight + known.value * knownWeight) / (ownWeight + knownWeight),
    error: Math.min(own.errors.vignetting, (ownWeight + knownWeight) ** -0.5),
  };
}

/**
 * `own` was fitted with the vignetting free. A known vignetting is pooled with it, and brings its error along; so do
 * the aperture correction and the tone curve.
 */
export function completeFit(
  own: ExtinctionFit,
  setup: FluxSetup,
  known: Estimate | null,
  response: ResponseFit | null,
): ExtinctionFit {
  const { lostMagError } = setup.starImages, held = known && pooledVignetting(own, known, lostMagError[1]);
  const fit = (held && fitLawTo(own.used, own.law, held.value)) ?? own;
  const slopeError = held && fit !== own ? held.error : 0;
  const curveError = setup.response
    ? Math.hypot(SKY_EXPONENT_ERROR * (response?.extinctionPerExponent ?? 0), PROCESSING_ERROR)
    : 0;
  const errors = {
    ...fit.errors,
    frameZeroPoint: Math.hypot(
      fit.errors.frameZeroPoint,
      slopeError * own.perVignetting.frameZeroPoint,
      lostMagError[0],
      curveError,
    ),
    extinction: Math.hypot(
      fit.errors.extinction,
      slopeError * own.perVignetting.extinction,
      curveError,
      AIRMASS_ERROR_SHARE * fit.law.extinction,
    ),
    vignetting: Math.hypot(held?.error ?? own.errors.vignetting, lostMagError[1]),
  };
  return { ...fit, errors, perVignetting: own.perVignetting };
}

export function isPhysical({ law, errors }: ExtinctionFit): boolean {
  return law.extinction + 2 * errors.extinction > MIN_EXTINCTION && errors.frameZeroPoint < MAX_ZERO_POINT_ERROR;
}

export function publishedPhotometry(fit: ExtinctionFit, exposureS: number | null): BandPhotometry {
  const { law, errors, used } = fit,
    plain = fitPlainLine(used),
    perSecondMag = exposureS && 2.5 * Math.log10(exposureS);
  const stars = { colourTerm: round(law.colourTerm, 3), scatterMag: round(fit.scatterMag, 3), stars: used.length };
  if (!isPhysical(fit)) {
    const reason =
      `The stars give an extinction of ${law.extinction.toFixed(2)} ± ${errors.extinction.toFixed(2)}, which ` +
      "cannot be trusted: uneven haze, or a processed image.";
    return { ...blankPhotometry(reason), ...stars };
  }
  const sure = errors.extinction < MAX_EXTINCTION_ERROR && law.extinction > 0;
  const zeroPoint = ({ value, error }: Estimate): Pick<BandPhotometry, "zeroPoint" | "zeroPointError"> =>
    perSecondMag === null
      ? { zeroPoint: null, zeroPointError: null }
      : { zeroPoint: round(value - perSecondMag, 3), zeroPointError: round(error, 4) };
  const reasons = [
    sure
      ? ""
      : `The stars span too little airmass to tell extinction from vignetting (± ${errors.extinction.toFixed(2)}).`,
    perSecondMag === null ? "The zero point needs the exposure time." : "",
  ];
  return {
    extinction: sure ? round(law.extinction, 4) : null,
    extinctionError: sure ? round(errors.extinction, 4) : null,
    ...zeroPoint({ value: law.frameZeroPoint, error: errors.frameZeroPoint }),
    ...stars,
    plainFit: plain && {
      extinction: round(plain.extinction.value, 4),
      extinctionError: round(plain.extinction.error, 4),
      ...zeroPoint(plain.frameZeroPoint),
    },
    reason: reasons.join(" ").trim() || null,
  };
}
