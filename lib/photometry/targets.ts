/** The catalogue stars of a frame, placed and ready for photometry. */
import type { Source } from "../detect/mod.ts";
import { type Sightline, sightline } from "../geometry/mod.ts";
import { distancePx, type Point, PointGrid } from "../math/point-grid.ts";
import type { Vector } from "../math/vector.ts";
import type { SkyModel } from "../schema/common.ts";
import type { CatalogueStar } from "../sky/catalogue.ts";
import { localStars, type Match, starsInFrame } from "../solve/mod.ts";

/** Its x and y are the predicted place. */
export interface Target extends Point, Sightline {
  star: CatalogueStar;
  local: Vector;
  source: Source | null;
}

/** A centroid this sure is a better centre for the aperture than the prediction. */
const RECENTRE_SIGMAS = 10;
/** Ranges below this, in magnitudes, are lost in an all-sky camera's scatter. */
const VARIABLE_RANGE_MAG = 0.15;

/** Brightest first. */
export function findTargets(model: SkyModel, matches: readonly Match[]): Target[] {
  const sources = new Map(matches.map(({ star, source }) => [star, source]));
  return starsInFrame(localStars(model, () => true), { lens: model.lens, rotation: model.localToCamera })
    .map(({ star, direction, x, y }) => {
      const { airmass, offAxisRad2 } = sightline(direction, model);
      return { star, local: direction, x, y, airmass, offAxisRad2, source: sources.get(star) ?? null };
    });
}

export function apertureCentre(target: Target): Point {
  return target.source && target.source.signalToNoise > RECENTRE_SIGMAS ? target.source : target;
}

export function isVariable(star: CatalogueStar): boolean {
  return star.variableRangeMag >= VARIABLE_RANGE_MAG;
}

/** A logistic edge stands for the part of a star's image that falls in a circle whose centre is `offsetPx` from it. */
export function shareInside(offsetPx: number, radiusPx: number, fwhmPx: number): number {
  return 1 / (1 + Math.exp((offsetPx - radiusPx) / (0.28 * fwhmPx)));
}

/** The light that other stars put in a circle round a star, over that star's own. Stars fainter than `depthMag` are not
 * counted: undetected, they are as much in the sky's ring as in the circle. */
export function neighbourShare(
  target: Target,
  all: PointGrid<Target>,
  radiusPx: number,
  fwhmPx: number,
  depthMag = Infinity,
): number {
  let share = 0;
  for (const other of all.within(target.x, target.y, radiusPx + 1.5 * fwhmPx)) {
    if (other === target || other.star.vMag > Math.max(depthMag, target.star.vMag)) continue;
    const inside = shareInside(distancePx(target, other), radiusPx, fwhmPx);
    share += inside * 10 ** (0.4 * (target.star.vMag - other.star.vMag));
  }
  return share;
}
