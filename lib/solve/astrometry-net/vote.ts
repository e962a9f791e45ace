/** Finds the largest set of solved tiles that one camera explains, and merges their matches. */
import { fitLens, lensProjector, type Sighting } from "../../geometry/mod.ts";
import { distancePx } from "../../math/point-grid.ts";
import { clamp, median } from "../../math/statistics.ts";
import {
  compose,
  cross,
  fromRaDec,
  normalise,
  RAD_PER_DEG,
  rotate,
  type Rotation,
  separationRad,
  transpose,
  type Vector,
} from "../../math/vector.ts";
import type { Lens } from "../../schema/common.ts";
import type { OutsideMatch } from "../outside.ts";
import type { RoughCamera } from "./state.ts";

type Ballot = readonly OutsideMatch[];

export interface Vote {
  camera: RoughCamera;
  /** The winning tiles, as given. */
  agreeing: Ballot[];
  /** Theirs, with each source and each star at most once. */
  matches: OutsideMatch[];
}

/** A camera fitted to some tiles may miss another by this much, plus a share of its distance from the nearest. */
const NEAR_MISS_RAD = 1.5 * RAD_PER_DEG;
const MISS_PER_DISTANCE = 0.2;
/** Once a tile is in the fit it must lie within this many of the fit's sigmas, kept between the two bounds below. */
const FITTED_SIGMAS = 5;
const LEAST_TOLERANCE_PX = 2.5;
const MOST_TOLERANCE_RAD = 1 * RAD_PER_DEG;
/** From this many tiles on, the fit allows for pixels that are not square. */
const TILES_FOR_SKEW = 4;
const FIT_ROUNDS = 10;
/** A rough camera gains nothing from more. */
const MOST_FITTED_STARS = 800;
const FEWEST_MATCHES = 4;

function star({ raDeg, decDeg }: OutsideMatch): Vector {
  return fromRaDec(raDeg, decDeg);
}

function missesPx({ lens, icrsToCamera }: RoughCamera, matches: Ballot): number[] {
  const { toPixel } = lensProjector(lens);
  return matches.map((match) => {
    const pixel = toPixel(rotate(icrsToCamera, star(match)));
    return pixel ? distancePx(pixel, match) : Infinity;
  });
}

function triad(a: Vector, b: Vector): Rotation {
  const normal = normalise(cross(a, b));
  return [a, normal, cross(a, normal)];
}

/** The guess, with the scale, parity and rotation that one tile shows. */
function cameraFromTile(guess: Lens, tile: Ballot): RoughCamera | null {
  const seenThrough = (lens: Lens): Vector[] => {
    const { toDirection } = lensProjector(lens);
    return tile.map(({ x, y }) => toDirection(x, y) ?? [0, 0, 1]);
  };
  const stars = tile.map(star), seen = seenThrough(guess);
  const farthest = stars.map((from) => {
    const distances = stars.map((to) => separationRad(from, to));
    return distances.indexOf(Math.max(...distances));
  });
  const stretch = median(farthest.map((j, i) => separationRad(seen[i], seen[j]) / separationRad(stars[i], stars[j])));
  if (!(stretch > 0 && stretch < Infinity)) return null;
  let best: RoughCamera | null = null, bestMissPx = Infinity;
  for (const mirrored of [false, true]) {
    const lens = { ...guess, mirrored, radialPx: guess.radialPx.map((k) => k * stretch) }, rays = seenThrough(lens);
    farthest.forEach((j, i) => {
      const camera = { lens, icrsToCamera: compose(transpose(triad(rays[i], rays[j])), triad(stars[i], stars[j])) };
      const missPx = median(missesPx(camera, tile));
      if (missPx < bestMissPx) [best, bestMissPx] = [camera, missPx];
    });
  }
  return best;
}

function refitted(camera: RoughCamera, tiles: readonly Ballot[]): { camera: RoughCamera; tolerancePx: number } | null {
  const all = tiles.flat(), stride = Math.ceil(all.length / MOST_FITTED_STARS);
  const sightings = all.filter((_, i) => i % stride === 0)
    .map((match): Sighting => ({ x: match.x, y: match.y, direction: star(match), errorPx: 1 }));
  const freedom = tiles.length >= TILES_FOR_SKEW ? 1 : 0;
  const fit = fitLens(camera.lens, [{ sightings, rotation: camera.icrsToCamera }], freedom, FIT_ROUNDS);
  if (!fit) return null;
  const mostPx = Math.max(LEAST_TOLERANCE_PX, MOST_TOLERANCE_RAD * fit.lens.radialPx[0]);
  return {
    camera: { lens: fit.lens, icrsToCamera: fit.rotations[0] },
    tolerancePx: clamp(FITTED_SIGMAS * fit.scale, LEAST_TOLERANCE_PX, mostPx),
  };
}

/** The best match of each source and each star, among those that the camera explains. */
function merged(camera: RoughCamera, tiles: readonly Ballot[], tolerancePx: number): OutsideMatch[] {
  const all = tiles.flat(), misses = missesPx(camera, all), taken = new Set<string>();
  return all.map((match, i) => ({ match, missPx: misses[i] })).sort((a, b) => a.missPx - b.missPx)
    .filter(({ match, missPx }) => {
      const keys = [`source ${match.x} ${match.y}`, `star ${match.raDeg.toFixed(3)} ${match.decDeg.toFixed(3)}`];
      if (missPx > tolerancePx || keys.some((key) => taken.has(key))) return false;
      keys.forEach((key) => taken.add(key));
      return true;
    }).map(({ match }) => match);
}

function roughlyFits(camera: RoughCamera, members: readonly Ballot[], tile: Ballot): boolean {
  const gapPx = Math.min(...members.map((member) => distancePx(member[0], tile[0])));
  return median(missesPx(camera, tile)) < NEAR_MISS_RAD * camera.lens.radialPx[0] + MISS_PER_DISTANCE * gapPx;
}

/** Adds to one tile those that roughly fit, refits, drops those that still miss, and repeats. */
function partyOf(seed: Ballot, tiles: readonly Ballot[], guess: Lens): Vote | null {
  const first = cameraFromTile(guess, seed), heard = new Set([seed]);
  if (!first) return null;
  let camera: RoughCamera = first, members = [seed], tolerancePx = Infinity;
  while (true) {
    const joining = tiles.filter((tile) => !heard.has(tile) && roughlyFits(camera, members, tile));
    if (!joining.length) return { camera, agreeing: members, matches: merged(camera, members, tolerancePx) };
    joining.forEach((tile) => heard.add(tile));
    const candidates = [...members, ...joining], fit = refitted(camera, candidates);
    if (!fit) continue;
    const fitting = candidates.filter((tile) => median(missesPx(fit.camera, tile)) < fit.tolerancePx);
    if (fitting.length > members.length) [camera, members, tolerancePx] = [fit.camera, fitting, fit.tolerancePx];
  }
}

/** Null when no tile has usable matches. `guess` need only be right to tens of per cent. */
export function vote(solvedTiles: readonly Ballot[], guess: Lens): Vote | null {
  const tiles = solvedTiles.filter((tile) => tile.length >= FEWEST_MATCHES);
  let best: Vote | null = null;
  for (const seed of tiles) {
    if (best && 2 * best.agreeing.length > tiles.length) break;
    const party = partyOf(seed, tiles, guess);
    const lead = party && best &&
      (party.agreeing.length - best.agreeing.length || party.matches.length - best.matches.length);
    if (party && (lead === null || lead > 0)) best = party;
  }
  return best;
}
