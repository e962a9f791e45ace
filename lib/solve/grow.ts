/** From a few identified stars to the whole frame: fit, predict the stars next to them, match, and again. */
import type { Source } from "../detect/mod.ts";
import { equidistantLens, fitLens, type LensFit, lensProjector, type Sighting } from "../geometry/mod.ts";
import { distancePx, type Point } from "../math/point-grid.ts";
import { median } from "../math/statistics.ts";
import { compose, cross, normalise, type Rotation, separationRad, transpose, type Vector } from "../math/vector.ts";
import { BLIND_FALSE_ALARM_LOG10, falseAlarmLog10, roughErrorPx } from "./acceptance.ts";
import {
  type FieldStars,
  type Match,
  Matcher,
  type Pose,
  poseOf,
  roughZeroPoint,
  sightingsOf,
  starsInFrame,
} from "./match.ts";

/** A geometry that passed the acceptance test, still without refraction or fine distortion. */
export interface RoughSolution extends Pose {
  matches: Match[];
  falseAlarmLog10: number;
}

export interface Scene {
  widthPx: number;
  heightPx: number;
  /** The brighter stars of the whole sky, brightest first, on the equator of date. */
  stars: FieldStars;
}

type Identified = Point & { direction: Vector };

const MAX_ROUNDS = 25;
/** Growth needs the linear distortion, for pixels that are not square, and no more. */
const GROWTH_ORDER = 1;
/** A first guess is rough: its stars must not be taken for outliers before the fit has bent to them. */
const FIRST_ERROR_FACTOR = 4;
/** A seed that spans the sky is taken in by stages, from this many stars. */
const FIRST_STARS = 20;

function triad(first: Vector, second: Vector): Rotation {
  const normal = normalise(cross(first, second));
  return [first, normal, cross(first, normal)];
}

/** An equidistant lens about the frame's middle that puts the first two stars in place; the third gives the parity. */
function firstPose([a, b, c]: readonly Identified[], { widthPx, heightPx }: Scene): Pose | null {
  const pxPerRad = median(
    [[a, b], [b, c], [a, c]].map(([p, q]) => distancePx(p, q) / separationRad(p.direction, q.direction)),
  );
  const [normalX, normalY, normalZ] = cross(a.direction, b.direction);
  const skyTurn = normalX * c.direction[0] + normalY * c.direction[1] + normalZ * c.direction[2];
  const mirrored = skyTurn * ((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)) < 0;
  const lens = equidistantLens(
    { widthPx, heightPx, centreXPx: widthPx / 2, centreYPx: heightPx / 2, mirrored },
    pxPerRad,
  );
  const projector = lensProjector(lens),
    first = projector.toDirection(a.x, a.y),
    second = projector.toDirection(b.x, b.y);
  if (!first || !second) return null;
  return { lens, rotation: compose(transpose(triad(first, second)), triad(a.direction, b.direction)) };
}

function refit({ lens, rotation }: Pose, sightings: Sighting[], rounds: number): LensFit | null {
  return fitLens(lens, [{ sightings, rotation }], GROWTH_ORDER, rounds);
}

/**
 * The accepted geometry that follows from a seed, or null. The seed's first three stars make a triangle that is not flat,
 * and the others follow by distance from it.
 * `sources` are the brightest, as many as are likely to be mostly stars.
 */
export function grow(seed: readonly Identified[], scene: Scene, sources: readonly Source[]): RoughSolution | null {
  const start = firstPose(seed, scene);
  if (!start) return null;
  const errorPx = roughErrorPx(start.lens), matcher = new Matcher(sources, start.lens);
  const seen = (factor: number): Sighting[] => seed.map((star) => ({ ...star, errorPx: factor * errorPx }));
  let loose = refit(start, seen(FIRST_ERROR_FACTOR).slice(0, FIRST_STARS), 5);
  for (let count = FIRST_STARS; loose && count < seed.length; count *= 3) {
    loose = refit(poseOf(loose), seen(FIRST_ERROR_FACTOR).slice(0, 3 * count), 5);
  }
  let fit = loose && refit(poseOf(loose), seen(1), 3), matches: Match[] = [], zeroPoint = NaN;
  for (let round = 0, most = 0, stalls = 0; fit && round < MAX_ROUNDS && stalls < 2; round++) {
    if (fit.scale > FIRST_ERROR_FACTOR) return null;
    // As many stars as sources, and then some for those behind the horizon.
    const stars = starsInFrame(scene.stars, poseOf(fit), 2 * sources.length);
    if (stars.length === 0) return null;
    if (round === 0) {
      zeroPoint = roughZeroPoint([{ star: stars[stars.length >> 2].star, source: sources[sources.length >> 1] }]);
    }
    matches = matcher.match(stars, fit, zeroPoint, () => errorPx);
    // A true seed gains stars at once.
    if (matches.length < 6 || (round === 2 && matches.length < 10)) return null;
    stalls = matches.length > most ? 0 : stalls + 1;
    most = Math.max(most, matches.length);
    zeroPoint = roughZeroPoint(matches);
    fit = refit(poseOf(fit), sightingsOf(matches, () => errorPx), 3);
  }
  if (!fit) return null;
  const chance = falseAlarmLog10(scene.stars, sources, poseOf(fit), fit.parameters);
  return chance < BLIND_FALSE_ALARM_LOG10 ? { ...poseOf(fit), matches, falseAlarmLog10: chance } : null;
}
