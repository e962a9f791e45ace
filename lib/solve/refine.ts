/** From a rough geometry to the final one, with every star that the frame shows. */
import type { Detection, Source } from "../detect/mod.ts";
import {
  earnsItsFreedom,
  fitLens,
  fitLensChoosingOrder,
  type LensFit,
  lensProjector,
  skyProjector,
} from "../geometry/mod.ts";
import { distancePx } from "../math/point-grid.ts";
import { median, sum } from "../math/statistics.ts";
import { compose, dot, RAD_PER_DEG, rotate, transpose } from "../math/vector.ts";
import type { SkyModel } from "../schema/common.ts";
import { directionOfRank, ranksInCap, starOfRank } from "../sky/catalogue.ts";
import { roughErrorPx } from "./acceptance.ts";
import type { RoughSolution } from "./grow.ts";
import { type FieldStar, type Match, Matcher, type Pose, poseOf, roughZeroPoint, sightingsOf } from "./match.ts";

export interface Refined {
  model: SkyModel;
  /** All that `localStars` gave for the rough lens. */
  sky: FieldStar[];
  /** Brightest first; directions are local. */
  matches: Match[];
  rmsPx: number;
  /** The error of a source's centroid. */
  errorPx(source: Source): number;
}

/** Proper motions need a date; without one, any year of the cameras' era is within a fraction of a pixel. */
export const ASSUMED_EPOCH_MS = Date.UTC(2025, 0, 1);
/** A mountain top sees a little below the horizontal. */
const LOWEST_ALTITUDE_SINE = Math.sin(-2 * RAD_PER_DEG);
/** A centroid's error is about this share of the star's width over its signal-to-noise ratio. */
const CENTROID_ERROR_SHARE = 0.7;
const MIN_ERROR_FLOOR_PX = 0.03;
/** More stars than this hardly improve the fit; those far from the axis, which are scarce, are all kept. */
const FIT_STARS = 1800;
const OUTER_COSINE = Math.cos(68 * RAD_PER_DEG);
const MAX_ROUNDS = 6;
/** Rounds go on while they add this share to the bright stars. */
const MIN_GAIN_SHARE = 0.01;
const DEPTH_BIN_MAG = 0.25;
const DEPTH_BINS = 64;

/** The stars above the horizon, brightest first, with their apparent local directions. */
export function localStars(model: SkyModel): FieldStar[] {
  const projector = skyProjector(model), timeMs = model.epoch ? Date.parse(model.epoch) : ASSUMED_EPOCH_MS;
  // Without a known horizon, a lens of more than 180° may show stars anywhere in its field.
  const lowestSine = model.horizonKnown
    ? LOWEST_ALTITUDE_SINE
    : Math.min(0, Math.cos((model.lens.fittedToDeg + 5) * RAD_PER_DEG));
  const ranks = ranksInCap(projector.localToIcrs([0, 0, 1]), lowestSine), stars: FieldStar[] = [];
  for (let i = 0; i < ranks.length; i++) {
    stars.push({ star: starOfRank(ranks[i]), direction: projector.icrsToLocal(directionOfRank(ranks[i], timeMs)) });
  }
  return stars;
}

/** Drops the faint magnitudes at which a match is hardly more common than a coincidence. */
function aboveChance(matches: readonly Match[], stars: readonly FieldStar[], chance: number): Match[] {
  const counts = (list: readonly FieldStar[]): Int32Array => {
    const byBin = new Int32Array(DEPTH_BINS);
    for (const { star } of list) byBin[Math.max(0, Math.floor(star.vMag / DEPTH_BIN_MAG))]++;
    return byBin;
  };
  const tried = counts(stars), found = counts(matches);
  const typical = Math.floor(median(matches.map(({ star }) => star.vMag)) / DEPTH_BIN_MAG);
  let bin = typical;
  while (found[bin] > 3 * chance * tried[bin]) bin++;
  return matches.filter(({ star }) => star.vMag < Math.max(bin, typical + 1) * DEPTH_BIN_MAG);
}

function centroidErrors(floorPx: number, fwhmPx: number): (source: Source) => number {
  return ({ signalToNoise, saturated }) =>
    Math.sqrt(
      (saturated ? 2 * floorPx : floorPx) ** 2 + (CENTROID_ERROR_SHARE * Math.max(fwhmPx, 1.5) / signalToNoise) ** 2,
    );
}

/** What limits the bright stars: pixel structure, seeing, neighbours. */
function errorFloorPx(matches: readonly Match[]): number {
  const bright = matches.slice(0, Math.max(30, matches.length >> 3));
  return Math.max(
    MIN_ERROR_FLOOR_PX,
    median(bright.map(({ source, predicted }) => distancePx(source, predicted))) / 1.18,
  );
}

function repredicted(matches: readonly Match[], { lens, rotation }: Pose): Match[] {
  const projector = lensProjector(lens);
  const placed: Match[] = [];
  for (const { star, direction, source } of matches) {
    const predicted = projector.toPixel(rotate(rotation, direction));
    if (predicted) placed.push({ star, direction, source, predicted });
  }
  return placed;
}

/**
 * `frame` has the epoch and the horizon; its lens and mounting are replaced. With `knownLensStars`, the rough solution's
 * lens is a known camera's, fitted to that many stars, and is kept unless this frame knows better.
 */
export function refine(
  rough: RoughSolution,
  frame: SkyModel,
  detection: Detection,
  knownLensStars: number | null,
): Refined | null {
  const { sources, fwhmPx } = detection, matcher = new Matcher(sources, rough.lens);
  let zeroPoint = roughZeroPoint(rough.matches);
  // Captions may outnumber the stars, and say nothing of how deep the frame goes.
  const clear = sources.filter(({ cluttered }) => !cluttered);
  const faintestMag = zeroPoint - 2.5 * Math.log10((clear[Math.floor(0.9 * clear.length)] ?? sources[0]).flux) + 1;
  const deepestRoughMag = Math.max(...rough.matches.map(({ star }) => star.vMag));
  const sky = localStars(frame);
  const stars = sky.filter(({ star }) => star.vMag <= Math.max(faintestMag, deepestRoughMag));
  const roughSources = new Map(rough.matches.map(({ star, source }) => [star, source]));
  let matches = stars.filter(({ star }) => star.vMag <= deepestRoughMag).flatMap(({ star, direction }): Match[] => {
    const source = roughSources.get(star);
    return source ? [{ star, direction, source, predicted: source }] : [];
  });
  let errorPx = (_: Source): number => roughErrorPx(rough.lens) / 3;

  const fitTo = (pose: Pose, choosing: boolean, order: number): LensFit | null => {
    const chosen = matches.filter(({ direction }, i) =>
      i < FIT_STARS || dot(pose.rotation[2], direction) < OUTER_COSINE
    );
    const frames = [{ sightings: sightingsOf(chosen, errorPx), rotation: pose.rotation }];
    const free = (): LensFit | null =>
      choosing ? fitLensChoosingOrder(pose.lens, frames) : fitLens(pose.lens, frames, order, 3);
    if (knownLensStars === null) return free();
    const mounted = [{ ...frames[0], rotation: start.rotation }];
    const kept = fitLens(rough.lens, mounted, "rotation", 2), shifted = fitLens(rough.lens, mounted, "placement", 3);
    const known = kept && shifted && earnsItsFreedom(shifted, kept) ? shifted : kept;
    const own = matches.length > 1.5 * knownLensStars ? free() : null;
    return own && known && earnsItsFreedom(own, known) ? own : known;
  };

  const start = { lens: rough.lens, rotation: compose(rough.rotation, transpose(frame.equatorToLocal)) };
  let fit = fitTo(start, knownLensStars === null, rough.lens.distortion.order);
  for (let round = 0, before = 0; fit && round < MAX_ROUNDS; round++) {
    const found = matcher.match(stars, fit, zeroPoint, errorPx, true);
    if (found.length < 6) return null;
    const typicalPx = 3 * fit.scale * median(found.map(({ source }) => errorPx(source)));
    matches = aboveChance(found, stars, Math.PI * typicalPx ** 2 * matcher.densityPerPx2);
    zeroPoint = roughZeroPoint(matches);
    errorPx = centroidErrors(errorFloorPx(matches), fwhmPx);
    const outer = matches.filter(({ direction }) => dot(fit!.rotations[0][2], direction) < OUTER_COSINE).length;
    const reach = Math.min(matches.length, FIT_STARS) + outer;
    const settled = round >= (knownLensStars === null ? 2 : 1) && reach < (1 + MIN_GAIN_SHARE) * before;
    before = reach;
    fit = fitTo(poseOf(fit), round === 0 || round === 2, fit.lens.distortion.order);
    if (settled || (knownLensStars !== null && round >= 1 && typeof fit?.freedom !== "number")) break;
  }
  if (!fit) return null;
  matches = repredicted(matches, poseOf(fit));
  const rmsPx = Math.sqrt(
    sum(matches.map(({ source, predicted }) => distancePx(source, predicted) ** 2)) / (2 * matches.length),
  );
  const { scale } = fit, model = { ...frame, lens: fit.lens, localToCamera: fit.rotations[0] };
  return { model, sky, matches, rmsPx, errorPx: (source) => scale * errorPx(source) };
}
