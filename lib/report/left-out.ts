/** Residuals of stars that were left out of the fit: each fifth of the stars is predicted from the other four. */
import type { Source } from "../detect/mod.ts";
import {
  fitLens,
  fitLensChoosingOrder,
  type LensFit,
  lensProjector,
  type Sighting,
  skyProjector,
} from "../geometry/mod.ts";
import type { Point } from "../math/point-grid.ts";
import { mean, sum } from "../math/statistics.ts";
import { fromAltAz, rotate, toAltAz, type Vector } from "../math/vector.ts";
import type { Measurement } from "../measure/mod.ts";
import type { MeasuredStar } from "../photometry/mod.ts";
import type { Estimate } from "../schema/camera.ts";
import type { SkyModel } from "../schema/common.ts";

export const FOLDS = 5;
/** A spread from fewer stars is more than a third uncertain. */
export const FEWEST_FOR_SPREAD = 5;

export interface FoldedSighting extends Sighting {
  /** The same for a star in every frame, so that it is left out of all of them at once. */
  fold: number;
}

export interface IdentifiedStar extends FoldedSighting {
  /** From the axis where the horizon is not known. */
  zenithDeg: number;
  azimuthDeg: number;
  source: Source;
  measured: MeasuredStar;
}

export interface SolvedFrame {
  measurement: Measurement;
  model: SkyModel;
  /** By flux, brightest first. */
  stars: IdentifiedStar[];
}

/** Measured place minus predicted place. */
export interface Residual {
  star: IdentifiedStar;
  dxPx: number;
  dyPx: number;
}

/** Null for a frame that is not solved. */
export function solvedFrame(measurement: Measurement): SolvedFrame | null {
  const { status, astrometry: { model } } = measurement.result;
  if (status !== "solved" || !model) return null;
  const { pixelToLocal } = skyProjector(model);
  const stars = measurement.stars.flatMap((measured): IdentifiedStar[] => {
    // The predicted pixel leads back to the star's catalogue direction exactly.
    const { source, star } = measured, direction = source && pixelToLocal(measured.predictedX, measured.predictedY);
    if (!source || !direction) return [];
    const { altitudeDeg, azimuthDeg } = toAltAz(direction), { x, y } = source, errorPx = measured.centroidErrorPx!;
    return [{
      x,
      y,
      direction,
      errorPx,
      fold: star.hip % FOLDS,
      zenithDeg: 90 - altitudeDeg,
      azimuthDeg,
      source,
      measured,
    }];
  });
  return { measurement, model, stars: stars.sort((a, b) => b.source.flux - a.source.flux) };
}

/** Gives the pixel of a local direction in one of the frames; null if it has none. */
type Predictor = (direction: Vector, frame: number) => Point | null;

/** `fitWithout` gives null when the other folds cannot fix the model; that fold then has no residuals. */
export function leftOutResiduals(
  tested: readonly (readonly IdentifiedStar[])[],
  fitWithout: (fold: number) => Predictor | null,
): Residual[][] {
  const predictors = Array.from({ length: FOLDS }, (_, fold) => fitWithout(fold));
  return tested.map((stars, frame) =>
    stars.flatMap((star) => {
      const predicted = predictors[star.fold]?.(star.direction, frame);
      return predicted ? { star, dxPx: star.x - predicted.x, dyPx: star.y - predicted.y } : [];
    })
  );
}

function predictorOf({ lens, rotations }: LensFit): Predictor {
  const { toPixel } = lensProjector(lens);
  return (direction, frame) => toPixel(rotate(rotations[frame], direction));
}

interface LensTrial {
  /** What the fit may use in each frame. Default: all its stars. */
  fitted?: readonly (readonly FoldedSighting[])[];
  /** Of the distortion. Default: what the fitted stars support. */
  order?: number;
}

/** One lens for all the frames and a rotation for each. The residuals are by frame, in the order of its stars. */
export function lensResiduals(
  frames: readonly SolvedFrame[],
  { fitted = frames.map(({ stars }) => stars), order }: LensTrial = {},
): { order: number; residuals: Residual[][] } {
  const { lens } = frames[0].model;
  const without = (fold: number | null) =>
    frames.map(({ model }, i) => ({
      sightings: fitted[i].filter((sighting) => sighting.fold !== fold),
      rotation: model.localToCamera,
    }));
  order ??= fitLensChoosingOrder(lens, without(null))?.lens.distortion.order ?? 0;
  const residuals = leftOutResiduals(frames.map(({ stars }) => stars), (fold) => {
    const fit = fitLens(lens, without(fold), order);
    return fit && predictorOf(fit);
  });
  return { order, residuals };
}

/** Per axis, with its standard error. A star misses alike in every frame, so for the error it counts once. */
export function rmsPx(residuals: readonly Residual[]): Estimate | null {
  if (residuals.length < FEWEST_FOR_SPREAD) return null;
  const square = ({ dxPx, dyPx }: Residual): number => (dxPx ** 2 + dyPx ** 2) / 2;
  const meanSquare = mean(residuals.map(square)), value = Math.sqrt(meanSquare);
  const excesses = [...Map.groupBy(residuals, ({ star }) => star.measured.star.hip).values()]
    .map((ofOneStar) => sum(ofOneStar.map((residual) => square(residual) - meanSquare)));
  return { value, error: Math.sqrt(sum(excesses.map((excess) => excess ** 2))) / residuals.length / (2 * value) || 0 };
}

/** The share of a ring of sky that falls inside the frame. */
export function shareInFrame(model: SkyModel, zenithDeg: number): number {
  const { localToPixel, lens } = skyProjector(model);
  const pixels = Array.from({ length: 360 }, (_, azimuthDeg) => localToPixel(fromAltAz(90 - zenithDeg, azimuthDeg)));
  return pixels.filter((pixel) => pixel && lens.inFrame(pixel)).length / pixels.length;
}
