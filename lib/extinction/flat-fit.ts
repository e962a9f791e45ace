/** The flat field from the stars of one frame or many. What they cannot tell from extinction stays in its covariance. */
import { type Equation, fitRobustly, type Prior } from "../math/least-squares.ts";
import { median, quantile } from "../math/statistics.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { ExtinctionBasis, FlatField } from "../schema/instrument.ts";
import {
  FLAT_DRIFT,
  FRAME_TERMS,
  type FramePatches,
  framePriors,
  frameRow,
  patchFlatTerms,
  patchSigmaMag,
} from "./frame-terms.ts";

/** What is the same in every frame, and so does not average down: a share of the stars' own variance, and of the rest. */
const SHARED_VARIANCE = { stars: 0.02, rest: 0.5 };
/** From this airmass on, extinction grows faster than any lens darkens. */
const LOW_AIRMASS = 4.5;
const LOW_PATCHES = 4;
const TELLING_TILT_DEG = 6;

function basisOf(frames: readonly FramePatches[]): ExtinctionBasis {
  const patches = frames.flatMap((frame) => frame.patches);
  if (patches.filter(([, , airmass]) => airmass > LOW_AIRMASS).length >= LOW_PATCHES * frames.length) return "lowStars";
  const tiltsRad = patches.map(([offAxisRad, , airmass]) => Math.abs(offAxisRad - Math.acos(Math.min(1, 1 / airmass))));
  return quantile(tiltsRad, 0.9) > TELLING_TILT_DEG * RAD_PER_DEG ? "tilt" : "lowStars";
}

/** The share of a typical patch's variance that all frames have in common. */
function sharedVariance(frames: readonly FramePatches[]): number {
  const ofStars = median(
    frames.flatMap(({ patches }) => patches.map((patch) => (patch[5] / patchSigmaMag(patch)) ** 2)),
  );
  return ofStars * SHARED_VARIANCE.stars + (1 - ofStars) * SHARED_VARIANCE.rest;
}

/** Fits one flat field, and each frame's own zero point and extinction, all at once. Null when that cannot be done. */
export function fitFlatField(frames: readonly FramePatches[], flatPrior: readonly Prior[]): FlatField | null {
  const size = flatPrior.length;
  const widening = Math.sqrt(1 + sharedVariance(frames) * (frames.length - 1));
  const equations = frames.flatMap(({ patches }, frame) =>
    patches.map((patch): Equation => {
      const row: number[] = Array(size + FRAME_TERMS * frames.length).fill(0);
      patchFlatTerms(patch).forEach((term, i) => row[i] = -term);
      frameRow(patch).forEach((term, i) => row[size + FRAME_TERMS * frame + i] = term);
      return { row, value: patch[4], sigma: patchSigmaMag(patch) };
    })
  );
  const ownPriors = frames.flatMap((one, frame) =>
    framePriors(one, FLAT_DRIFT, frames.length).map((prior) => ({
      ...prior,
      index: size + FRAME_TERMS * frame + prior.index,
    }))
  );
  // Priors that are tighter by a factor give the same values as errors that are wider by it.
  const priors = [...flatPrior.map((prior) => ({ ...prior, sigma: prior.sigma / widening })), ...ownPriors];
  const fit = fitRobustly(equations, { priors, minScale: 1 });
  return fit && {
    terms: fit.values.slice(0, size),
    covariance: fit.covariance.slice(0, size).map((row) => row.slice(0, size).map((value) => value * widening ** 2)),
    smears: null,
    basis: basisOf(frames),
    frames: frames.length,
  };
}
