/** Pairs catalogue stars with sources under a trial geometry. */
import type { Source } from "../detect/mod.ts";
import { type LensFit, lensProjector, type Sighting } from "../geometry/mod.ts";
import { distancePx, type Point, PointGrid } from "../math/point-grid.ts";
import { MAG_PER_SHARE, median } from "../math/statistics.ts";
import { rotate, type Rotation, type Vector } from "../math/vector.ts";
import type { Lens } from "../schema/common.ts";
import type { CatalogueStar } from "../sky/catalogue.ts";

/** A catalogue star with its direction for this frame, before the rotation into the camera. */
export interface FieldStar {
  star: CatalogueStar;
  direction: Vector;
}

/** Brightest first. */
export type FieldStars = Pick<readonly FieldStar[], "length" | "at">;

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
export function starsInFrame(stars: FieldStars, pose: Pose, count = Infinity): (FieldStar & Point)[] {
  const projector = lensProjector(pose.lens), inside: (FieldStar & Point)[] = [];
  for (let i = 0; i < stars.length && inside.length < count; i++) {
    const { star, direction } = stars.at(i)!;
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
      const isNearer = !best || distancePx(star, source) < distancePx(star, best);
      if (isNearer && !taken.has(source) && accepts(star, source)) best = source;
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

  /** Whether fewer than `count` sources are brighter than `flux`. */
  #hasFewerThan(count: number, flux: number): boolean {
    return count > this.sources.length || this.sources[Math.ceil(count) - 1]?.flux <= flux;
  }

  /** `careful` spares a final fit the doubtful matches that a growing one needs. */
  match(
    stars: readonly FieldStar[],
    fit: LensFit,
    zeroPoint: number,
    errorPx: (source: Source) => number,
    careful = false,
  ): Match[] {
    const cellPx = Math.sqrt(this.#areaPx2) / ERROR_CELLS_ACROSS, columns = Math.ceil(fit.lens.widthPx / cellPx) + 1;
    const modelErrors = new Float64Array(columns * (Math.ceil(fit.lens.heightPx / cellPx) + 1)).fill(-1);
    const modelErrorPx = ({ x, y, direction }: FieldStar & Point): number => {
      const cell = (y / cellPx | 0) * columns + (x / cellPx | 0);
      if (modelErrors[cell] < 0) modelErrors[cell] = fit.predictionErrorPx(direction);
      return modelErrors[cell];
    };
    const radiusPx = (modelPx: number, ownPx: number): number => MATCH_SIGMAS * Math.sqrt(ownPx ** 2 + modelPx ** 2);
    const faintestErrorPx = fit.scale * errorPx(this.sources[this.sources.length - 1]);
    return pairUp(
      starsInFrame(stars, poseOf(fit)),
      this.#grid,
      (star) => Math.min(radiusPx(modelErrorPx(star), faintestErrorPx), 2 * cellPx),
      (star, source) => {
        const modelPx = modelErrorPx(star), ownPx = fit.scale * errorPx(source), allowedPx = radiusPx(modelPx, ownPx);
        if (distancePx(star, source) >= allowedPx) return false;
        const dimmerMag = zeroPoint - MAG_PER_SHARE * Math.log(source.flux) - Math.max(star.star.vMag, SATURATING_MAG);
        if (
          dimmerMag > MAX_DIMMER_MAG || (dimmerMag < -MAX_BRIGHTER_MAG && star.star.vMag > SATURATING_MAG)
        ) return false;
        const decisive = careful && modelPx > ownPx;
        if (decisive && (source.cluttered || dimmerMag < -MAX_BRIGHTER_MAG / 4)) return false;
        const mostSources = (decisive ? MAX_DECISIVE_CHANCE : MAX_CHANCE) * this.#areaPx2 / (Math.PI * allowedPx ** 2);
        return this.#hasFewerThan(mostSources, source.flux / 2);
      },
    );
  }
}

export function sightingsOf(matches: readonly Match[], errorPx: (source: Source) => number): Sighting[] {
  return matches.map(({ direction, source }) => ({ x: source.x, y: source.y, direction, errorPx: errorPx(source) }));
}
