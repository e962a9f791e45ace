/** Dew and frost: a loss that is smooth and fixed to the dome, greatest at its top, with haloes round the stars. */
import { type ClearFit, expectedFlux, fitStars, FLAT_DRIFT, isStandard } from "../extinction/mod.ts";
import { FOCUS_DRIFT_MAG, randomCorrectionError, type Reading } from "../photometry/mod.ts";
import type { Estimate } from "../schema/camera.ts";
import type { Psf } from "../schema/instrument.ts";

export interface DomeSigns {
  /** Light in the stars' haloes, beyond a dry dome's. */
  haloMag: Estimate;
  /** What the top of the dome takes, beyond what it takes 60° down. */
  topLossMag: Estimate;
  /** The stars' width on the axis, over a dry dome's. Heavy dew leaves no core, and so no halo beside it. */
  widening: number;
  /** The stars lie on one smooth model, as they do not under broken cloud. */
  smooth: boolean;
}

const SAMPLE_STARS = 700;
const SIXTY_DEG_RAD2 = 1.1;
const SMOOTH_SHARE = 0.85;
const MAX_SMOOTH_SCATTER_MAG = 0.3;
/** Each sign has other causes, so it takes both at these levels, or one of them at `ALONE_MAG`. */
const TOGETHER_MAG = 0.03;
const ALONE_MAG = { halo: 0.1, top: 0.25 };
const EVEN_LOSS_MAG = 0.15;
/** Poor focus widens the stars as well, but takes none of their light. */
const WET_WIDENING = 1.5;

/** Compares a solved frame with what its camera is like when dry. */
export function domeSigns(
  readings: readonly Reading[],
  own: ClearFit,
  psf: Psf,
  dry: Pick<Psf, "apertureCorrectionMag" | "logFwhmPx">,
): DomeSigns {
  // The search for clear stars sheds those behind dew, so all are taken here.
  const stars = readings.filter((one) =>
    isStandard(one) && one.target.airmass < 5 && expectedFlux(own.law, one) > 15 * one.fluxError
  ).slice(0, SAMPLE_STARS);
  const fit = fitStars(stars, own.law, { ...own, flatPrior: [], driftSigma: 1 });
  const drift = fit?.drift ?? { value: 0, error: Infinity };
  return {
    haloMag: {
      value: psf.apertureCorrectionMag - dry.apertureCorrectionMag,
      error: Math.hypot(randomCorrectionError(psf), FOCUS_DRIFT_MAG),
    },
    topLossMag: {
      value: -SIXTY_DEG_RAD2 * drift.value,
      error: SIXTY_DEG_RAD2 * Math.hypot(drift.error, FLAT_DRIFT),
    },
    widening: Math.exp(psf.logFwhmPx[0] - dry.logFwhmPx[0]),
    smooth: fit !== null && fit.stars.length > SMOOTH_SHARE * stars.length && fit.scatterMag < MAX_SMOOTH_SCATTER_MAG,
  };
}

/** `greyMag` is how far the zero point has fallen, where that is known. */
export function isWet({ haloMag, topLossMag, widening, smooth }: DomeSigns, greyMag: number | null): boolean {
  const exceeds = ({ value, error }: Estimate, leastMag: number, sigmas: number): boolean =>
    value > Math.max(leastMag, sigmas * error);
  if (widening > WET_WIDENING && (greyMag ?? 0) > EVEN_LOSS_MAG) return true;
  if (exceeds(haloMag, TOGETHER_MAG, 2) && exceeds(topLossMag, TOGETHER_MAG, 2)) {
    return smooth || exceeds(haloMag, ALONE_MAG.halo, 4);
  }
  return smooth &&
    (exceeds(topLossMag, ALONE_MAG.top, 5) || (exceeds(haloMag, ALONE_MAG.halo, 4) && (greyMag ?? 0) > EVEN_LOSS_MAG));
}
