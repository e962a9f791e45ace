/** The catalogue stars of a frame, placed and ready for photometry. */
import type { Source } from "../detect/mod.ts";
import { lensProjector, type Sightline, sightline } from "../geometry/mod.ts";
import { distancePx, type Point, PointGrid } from "../math/point-grid.ts";
import { fluxRatio } from "../math/statistics.ts";
import { rotate, type Vector } from "../math/vector.ts";
import type { SkyModel } from "../schema/common.ts";
import type { CatalogueStar } from "../sky/catalogue.ts";
import { localStars, type Solution } from "../solve/mod.ts";
import { ANNULUS_APERTURES } from "./annulus.ts";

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
/** Of a star's light in an annulus, this much escapes the mask and the clipping. */
const IN_SKY_SHARE = { detected: 0.1, undetected: 0.85 };
/** A star that loses more to its annulus is lost in it. */
const LEAST_NET_SHARE = -0.7;

/** The width of the logistic edge in `shareInside`. */
const EDGE_FWHMS = 0.28;

/** Brightest first. */
export function findTargets(model: SkyModel, solution: Solution | null): Target[] {
  // Without a horizon, the final lens decides how far out stars are taken.
  const stars = solution && model.horizonKnown ? solution.sky : localStars(model);
  const sources = new Map<CatalogueStar, Source>();
  for (const { star, source } of solution?.matches ?? []) sources.set(star, source);
  const projector = lensProjector(model.lens), targets: Target[] = [];
  for (const { star, direction: local } of stars) {
    const pixel = projector.toPixel(rotate(model.localToCamera, local));
    if (!pixel || !projector.inFrame(pixel)) continue;
    const { airmass, alongXRad, alongYRad, offAxisRad2, index } = sightline(local, model);
    const source = sources.get(star) ?? null;
    targets.push({ star, local, x: pixel.x, y: pixel.y, airmass, alongXRad, alongYRad, offAxisRad2, index, source });
  }
  return targets;
}

export function apertureCentre(target: Target): Point {
  return target.source && target.source.signalToNoise > RECENTRE_SIGMAS ? target.source : target;
}

export function isVariable(star: CatalogueStar): boolean {
  return star.variableRangeMag >= VARIABLE_RANGE_MAG;
}

/** A logistic edge stands for the part of a star's image that falls in a circle whose centre is `offsetPx` from it. */
export function shareInside(offsetPx: number, radiusPx: number, fwhmPx: number): number {
  return 1 / (1 + Math.exp((offsetPx - radiusPx) / (EDGE_FWHMS * fwhmPx)));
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
    share += inside * fluxRatio(target.star.vMag - other.star.vMag);
  }
  return share;
}

/**
 * The light that all other catalogue stars add to a star's flux, over its own: what they put in its aperture, less what
 * they add to the sky in its annulus. In a small frame they are most of the noise.
 */
export function netNeighbourShare(target: Target, all: PointGrid<Target>, radiusPx: number, fwhmPx: number): number {
  const inner = ANNULUS_APERTURES[0], outer = ANNULUS_APERTURES[1];
  // As `shareInside` for the three circles, with one exponential for each neighbour.
  const edgePx = EDGE_FWHMS * fwhmPx, perAperture = -radiusPx / edgePx;
  const atAperture = Math.exp(perAperture),
    atInner = Math.exp(inner * perAperture),
    atOuter = Math.exp(outer * perAperture);
  let share = 0;
  for (const other of all.within(target.x, target.y, outer * radiusPx + fwhmPx / 2)) {
    if (other === target) continue;
    const away = Math.exp(distancePx(target, other) / edgePx);
    const inAnnulus = (1 / (1 + away * atOuter) - 1 / (1 + away * atInner)) / (outer ** 2 - inner ** 2);
    const inSky = (other.source ? IN_SKY_SHARE.detected : IN_SKY_SHARE.undetected) * inAnnulus;
    share += (1 / (1 + away * atAperture) - inSky) * fluxRatio(target.star.vMag - other.star.vMag);
  }
  return Math.max(LEAST_NET_SHARE, share);
}
