/** A frame's zero point and extinction through a given flat field, with the errors that this brings along. */
import { dotProduct, fitRobustly, NormalEquations, type Prior, varianceAlong } from "../math/least-squares.ts";
import { sum } from "../math/statistics.ts";
import type { Reading } from "../photometry/mod.ts";
import type { Estimate } from "../schema/camera.ts";
import type { FlatField } from "../schema/instrument.ts";
import { fitFlatField } from "./flat-fit.ts";
import {
  DRIFT_TERM,
  FLAT_DRIFT,
  type FramePatches,
  framePriors,
  frameRow,
  patchFlatTerms,
  patchSigmaMag,
} from "./frame-terms.ts";
import { type ExtinctionModel, observedMag } from "./model.ts";
import { patchStars, type WeighedStar } from "./patches.ts";

export interface PatchFit {
  frameZeroPoint: Estimate;
  extinction: Estimate;
  /** The part of the extinction's error that is the flat field's, and so the same in every frame. */
  sharedError: number;
  /** Magnitudes per square radian by which this frame's flat field differs from the given one. */
  drift: Estimate;
}

/**
 * Fits a frame's patches with the flat field held. With s = ∂value/∂flat and C the flat field's covariance, each
 * variance gains sᵀ C s. `driftSigma` is the freedom left in θ². Null when the patches are too few.
 */
export function fitPatches(frame: FramePatches, flat: FlatField, driftSigma = FLAT_DRIFT): PatchFit | null {
  const terms = frame.patches.map(patchFlatTerms);
  const equations = frame.patches.map((patch, i) => ({
    row: frameRow(patch),
    value: patch[4] + dotProduct(flat.terms, terms[i]),
    sigma: patchSigmaMag(patch),
  }));
  const fit = fitRobustly(equations, { priors: framePriors(frame, driftSigma), minScale: 1 });
  if (!fit) return null;
  const flatVariance = (unknown: number): number => {
    const slopes = flat.terms.map(() => 0);
    equations.forEach(({ row, sigma }, i) => {
      const pull = dotProduct(fit.covariance[unknown], row) * fit.weights[i] / (sigma * fit.scale) ** 2;
      terms[i].forEach((term, j) => slopes[j] += pull * term);
    });
    return varianceAlong(flat.covariance, slopes);
  };
  const estimate = (unknown: number): Estimate => ({
    value: fit.values[unknown],
    error: Math.sqrt(fit.covariance[unknown][unknown] + flatVariance(unknown)),
  });
  return {
    frameZeroPoint: estimate(0),
    extinction: estimate(1),
    sharedError: Math.sqrt(flatVariance(1)),
    drift: { value: fit.values[DRIFT_TERM], error: Math.sqrt(fit.covariance[DRIFT_TERM][DRIFT_TERM]) },
  };
}

export interface ExtinctionFit extends PatchFit, FramePatches {
  law: ExtinctionModel;
  flatField: FlatField;
  scatterMag: number;
  stars: WeighedStar[];
}

export interface FitOptions {
  /** A known flat field; without one the frame's own is fitted, from `flatPrior`. */
  flatField: FlatField | null;
  flatPrior: readonly Prior[];
  zenithErrorDeg: number;
  driftSigma?: number;
}

/** Fits the given stars, with no search for cloud. `start` need only be near. Null when they are too few. */
export function fitStars(
  readings: readonly Reading[],
  start: ExtinctionModel,
  options: FitOptions,
): ExtinctionFit | null {
  const patched = patchStars(readings, start);
  if (!patched) return null;
  const { patches, colourTerm, scatterMag, stars } = patched;
  const frame = { patches, zenithErrorDeg: options.zenithErrorDeg };
  const flatField = options.flatField ?? fitFlatField([frame], options.flatPrior);
  const fit = flatField && fitPatches(frame, flatField, options.driftSigma);
  if (!fit) return null;
  const flat = { terms: flatField.terms.with(0, flatField.terms[0] + fit.drift.value), smears: flatField.smears };
  const law = { frameZeroPoint: fit.frameZeroPoint.value, extinction: fit.extinction.value, colourTerm, flat };
  return { ...fit, ...frame, law, flatField, scatterMag, stars };
}

/** The paper's straight line through the same stars: plain least squares, with neither flat field nor colour. */
export function fitPlainLine(stars: readonly WeighedStar[]): { frameZeroPoint: Estimate; extinction: Estimate } | null {
  const points = stars.filter(({ reading }) => reading.flux > 0).map(({ reading }) => ({
    row: [1, -reading.target.airmass],
    value: observedMag(reading),
  }));
  const normal = new NormalEquations(2);
  for (const { row, value } of points) normal.add(row, value, 1);
  const line = normal.solve();
  if (!line) return null;
  const variance = sum(points.map(({ row, value }) => (value - dotProduct(row, line.values)) ** 2)) /
    (points.length - 2);
  const [frameZeroPoint, extinction] = line.values.map((value, i) => ({
    value,
    error: Math.sqrt(line.covariance[i][i] * variance),
  }));
  return { frameZeroPoint, extinction };
}
