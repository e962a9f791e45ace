/** Pairs catalogue stars with sources under a trial geometry. */
import type { Source } from "../detect/mod.ts";
import { type LensFit, lensProjector, type Sighting } from "../geometry/mod.ts";
import { distancePx, type Point, PointGrid } from "../math/point-grid.ts";
import { median } from "../math/statistics.ts";
import { rotate, type Rotation, type Vector } from "../math/vector.ts";
import type { Lens } from "../schema/common.ts";
import type { CatalogueStar } from "../sky/catalogue.ts";

/** A catalogue star with its direction for this frame, before the rotation into the camera. */
export interface FieldStar {
  star: CatalogueStar;
  direction: Vector;
}

export interface Match extends FieldStar {
  source: Source;
  predicted: Point;
}

export interface Pose {
  lens: Lens;
  rotation: Rotation;
}

export function poseOf(fit: LensFit): Pose {
  return { lens: fit.lens, rotation: fit.rotations[0] };
}

/** The stars that fall in the frame, with their pixels, up to `count` of them. */
export function starsInFrame(stars: readonly FieldStar[], pose: Pose, count = Infinity): (FieldStar & Point)[] {
  const projector = lensProjector(pose.lens), inside: (FieldStar & Point)[] = [];
  for (const { star, direction } of stars) {
    if (inside.length >= count) break;
    const pixel = projector.toPixel(rotate(pose.rotation, direction));
    if (pixel && projector.inFrame(pixel)) inside.push({ star, direction, x: pixel.x, y: pixel.y });
  }
  return inside;
}

/** Each star, brightest first, takes the nearest free source within `reachPx` that `accepts` allows. */
export function pairUp(
  stars: readonly (FieldStar & Point)[],
  grid: PointGrid<Source>,
  reachPx: (star: FieldStar & Point) => number,
  accepts: (star: FieldStar & Point, source: Source) => boolean = () => true,
): Match[] {
  const taken = new Set<Source>(), matches: Match[] = [];
  for (const star of stars) {
    let best: Source | null = null;
    for (const source of grid.within(star.x, star.y, reachPx(star))) {
      if (taken.has(source) || !accepts(star, source)) continue;
      if (!best || distancePx(star, source) < distancePx(star, best)) best = source;
    }
    if (!best) continue;
    taken.add(best);
    matches.push({ star: star.star, direction: star.direction, source: best, predicted: { x: star.x, y: star.y } });
  }
  return matches;
}

const MATCH_SIGMAS = 3.5;
/** A star waits for a better fit while the chance of a stranger in its search circle is above this. */
const MAX_CHANCE = 0.15;
/** Where no other star fixes the model, the fit bends to a false match and cannot reject it. */
const MAX_DECISIVE_CHANCE = 0.03;
/** How much brighter or dimmer than expected a star's source may be: colours and tone curves; haze and vignetting. */
const MAX_BRIGHTER_MAG = 2;
const MAX_DIMMER_MAG = 3;
/** Brighter than this a star may saturate, and its flux says little. */
const SATURATING_MAG = 2.5;
const ERROR_CELLS_ACROSS = 32;

/** The V magnitude of a source of unit flux, roughly. */
export function roughZeroPoint(matches: readonly { star: CatalogueStar; source: Source }[]): number {
  return median(matches.map(({ star, source }) => star.vMag + 2.5 * Math.log10(source.flux)));
}

/** Matches stars wherever the fit predicts them well enough, so that repeating it spreads outwards. */
export class Matcher {
  readonly #grid: PointGrid<Source>;
  readonly #areaPx2: number;

  /** `sources` are brightest first. */
  constructor(readonly sources: readonly Source[], lens: Lens) {
    this.#grid = new PointGrid(sources, lens.widthPx, lens.heightPx);
    this.#areaPx2 = Math.min(lens.widthPx * lens.heightPx, 2 * Math.PI * lens.radialPx[0] ** 2);
  }

  get densityPerPx2(): number {
    return this.sources.length / this.#areaPx2;
  }

  #countBrighter(flux: number): number {
    let low = 0, high = this.sources.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.sources[middle].flux > flux) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** `careful` spares a final fit the doubtful matches that a growing one needs. */
  match(
    stars: readonly FieldStar[],
    fit: LensFit,
    zeroPoint: number,
    errorPx: (source: Source) => number,
    careful = false,
  ): Match[] {
    const cellPx = Math.sqrt(this.#areaPx2) / ERROR_CELLS_ACROSS, modelErrors = new Map<number, number>();
    const modelErrorPx = ({ x, y, direction }: FieldStar & Point): number => {
      const cell = Math.floor(x / cellPx) * 4096 + Math.floor(y / cellPx);
      if (!modelErrors.has(cell)) modelErrors.set(cell, fit.predictionErrorPx(direction));
      return modelErrors.get(cell)!;
    };
    const radiusPx = (star: FieldStar & Point, source: Source): number =>
      MATCH_SIGMAS * Math.sqrt((fit.scale * errorPx(source)) ** 2 + modelErrorPx(star) ** 2);
    const faintest = this.sources[this.sources.length - 1];
    return pairUp(
      starsInFrame(stars, poseOf(fit)),
      this.#grid,
      (star) => Math.min(radiusPx(star, faintest), 2 * cellPx),
      (star, source) => {
        const dimmerMag = zeroPoint - 2.5 * Math.log10(source.flux) - Math.max(star.star.vMag, SATURATING_MAG);
        if (
          dimmerMag > MAX_DIMMER_MAG || (dimmerMag < -MAX_BRIGHTER_MAG && star.star.vMag > SATURATING_MAG)
        ) return false;
        const allowedPx = radiusPx(star, source);
        const chance = Math.PI * allowedPx ** 2 * this.#countBrighter(source.flux / 2) / this.#areaPx2;
        const decisive = careful && modelErrorPx(star) > fit.scale * errorPx(source);
        if (decisive && (source.cluttered || dimmerMag < -MAX_BRIGHTER_MAG / 4)) return false;
        return distancePx(star, source) < allowedPx && chance < (decisive ? MAX_DECISIVE_CHANCE : MAX_CHANCE);
      },
    );
  }
}

export function sightingsOf(matches: readonly Match[], errorPx: (source: Source) => number): Sighting[] {
  return matches.map(({ direction, source }) => ({ x: source.x, y: source.y, direction, errorPx: errorPx(source) }));
}
