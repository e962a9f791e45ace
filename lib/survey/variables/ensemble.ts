/** Differential photometry: what constant stars say about the light that reaches one part of a frame. */
import { biweight } from "../../math/least-squares.ts";
import { distancePx, type Point, PointGrid } from "../../math/point-grid.ts";
import { fluxRatio, MAG_PER_SHARE, median, SIGMA_PER_MAD, sum, weightedMedian } from "../../math/statistics.ts";
import { RAD_PER_DEG } from "../../math/vector.ts";
import type { MeasuredStar } from "../../photometry/mod.ts";
import type { Lens } from "../../schema/common.ts";
import { isConstant } from "./check-star.ts";

/** A star's light over what the frame's clear-sky law expects of it. */
export interface Comparison extends Point {
  hip: number;
  ratio: number;
  /** Of the ratio, from the sky's noise alone. */
  noise: number;
}

export interface Ensemble {
  ratio: number;
  /** Of `ratio`, as a share of it. */
  error: number;
  /** How far one star strays from the others beyond its noise, as a share of its light. */
  scatter: number;
}

export interface Light {
  flux: number;
  fluxError: number;
  /** The counts that other catalogue stars would put in the aperture under a clear sky. */
  neighbourFlux: number;
  magOfOneCount: number;
}

/** Chosen by the signal expected of them, since noise favours the lucky. */
const MIN_EXPECTED_SIGMAS = 7;
/** More would reach across a cloud's edge; fewer would bring their own catalogue errors along. */
const ENSEMBLE_STARS = 16;
const MIN_ENSEMBLE_STARS = 3;
/** A small camera under the Moon has to look this far for them. */
const REACH_RAD = 60 * RAD_PER_DEG;
/** An ensemble that is mostly farther off than this may miss a cloud before the star. */
const LOCAL_RAD = 15 * RAD_PER_DEG;
/** The catalogue knows a blend's light, but not how much of a bright neighbour's falls in the aperture. */
const MOST_NEIGHBOUR_SHARE = 0.5;
/** The catalogue's magnitudes are rounded to this. */
const LEAST_SCATTER = 0.01;
/** Behind thicker cloud, a star says more about the cloud than about itself. */
const LEAST_RATIO = 0.15;
export const DETECTION_SIGMAS = 3;
/** How well a neighbour's part of the light is known. */
const NEIGHBOUR_ERROR_SHARE = 0.25;

export function comparisonOf(measured: MeasuredStar): Comparison | null {
  const { star, predictedX: x, predictedY: y, flux, fluxError, magOfOneCount, neighbourShare, flags } = measured;
  if (magOfOneCount === null || neighbourShare > MOST_NEIGHBOUR_SHARE) return null;
  if (flags.some((flag) => flag === "saturated" || flag === "badPixel" || flag === "masked" || flag === "trail")) {
    return null;
  }
  const expected = fluxRatio(magOfOneCount - star.vMag) * (1 + neighbourShare);
  if (expected < MIN_EXPECTED_SIGMAS * fluxError) return null;
  return { hip: star.hip, x, y, ratio: flux / expected, noise: fluxError / expected };
}

/** The scatter that, beside each star's noise, makes the median deviation that of a Gaussian. */
function excessScatter(members: Comparison[], centre: number): number {
  const excesses = members.map(({ ratio, noise }) => (SIGMA_PER_MAD * (ratio - centre)) ** 2 - noise ** 2);
  return Math.sqrt(Math.max(0, median(excesses)));
}

/** A robust weighted mean. `leastScatter` is the frame's usual one, which a few stars may undercut by chance. */
export function combine(members: Comparison[], leastScatter: number): Ensemble | null {
  if (members.length === 0) return null;
  const variances = (scatter: number): number[] => members.map(({ noise }) => noise ** 2 + scatter ** 2);
  const centre = weightedMedian(members.map(({ ratio }) => ratio), variances(leastScatter).map((v) => 1 / v));
  const scatter = Math.max(excessScatter(members, centre), leastScatter * Math.max(centre, LEAST_RATIO));
  const weights = variances(scatter).map((v, i) => biweight((members[i].ratio - centre) / Math.sqrt(v)) / v);
  const weight = sum(weights), ratio = sum(members.map(({ ratio }, i) => ratio * weights[i])) / weight;
  return ratio >= LEAST_RATIO ? { ratio, error: weight ** -0.5 / ratio, scatter: scatter / ratio } : null;
}

export interface Ensembles {
  /** The scatter of the frame's clear parts. */
  usualScatter: number;
  /** Null behind thick cloud, and where too few constant stars are near. */
  at(place: Point, withoutHip: number | null): (Ensemble & { local: boolean }) | null;
}

export function frameEnsembles(stars: MeasuredStar[], lens: Lens): Ensembles {
  const constant = stars.filter(({ star }) => isConstant(star));
  const grid = new PointGrid(constant.flatMap((one) => comparisonOf(one) ?? []), lens.widthPx, lens.heightPx);
  const near = ({ x, y }: Point, withoutHip: number | null): Comparison[] =>
    grid.neighbours(x, y, ENSEMBLE_STARS + 1, REACH_RAD * lens.radialPx[0]).filter(({ hip }) => hip !== withoutHip)
      .slice(0, ENSEMBLE_STARS);
  // The brightest, whose noise hides least, each over the median of its own neighbours.
  const flattened = constant.filter(({ flags }) => flags.length === 0).slice(0, 300).flatMap((one) => {
    const own = comparisonOf(one), local = own ? median(near(own, own.hip).map(({ ratio }) => ratio)) : NaN;
    return own && local >= LEAST_RATIO ? [{ ...own, ratio: own.ratio / local, noise: own.noise / local }] : [];
  });
  const usualScatter = Math.max(LEAST_SCATTER, excessScatter(flattened, 1) || 0);
  return {
    usualScatter,
    at(place, withoutHip) {
      const members = near(place, withoutHip);
      const ensemble = members.length < MIN_ENSEMBLE_STARS ? null : combine(members, usualScatter);
      if (!ensemble) return null;
      return { ...ensemble, local: distancePx(place, members[members.length >> 1]) < LOCAL_RAD * lens.radialPx[0] };
    },
  };
}

/** A star that is not three times its noise has no error, and `mag` is the brightest that it could have been. */
export function magnitudeAgainst(light: Light, ensemble: Ensemble): { mag: number; error: number | null } {
  const neighbourFlux = light.neighbourFlux * ensemble.ratio, flux = light.flux - neighbourFlux;
  const fluxError = Math.hypot(light.fluxError, NEIGHBOUR_ERROR_SHARE * neighbourFlux);
  const detected = flux >= DETECTION_SIGMAS * fluxError;
  const counts = detected ? flux : Math.max(0, flux) + DETECTION_SIGMAS * fluxError;
  return {
    mag: light.magOfOneCount - 2.5 * Math.log10(counts / ensemble.ratio),
    error: detected ? MAG_PER_SHARE * Math.hypot(fluxError / flux, ensemble.error, ensemble.scatter) : null,
  };
}
