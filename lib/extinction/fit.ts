/** Zero point, extinction, vignetting and colour term from the stars that cloud has left alone. */
import type { Sightline } from "../geometry/mod.ts";
import {
  dotProduct,
  type Equation,
  fitRobustly,
  NormalEquations,
  type Prior,
  type RobustSolution,
} from "../math/least-squares.ts";
import { PointGrid } from "../math/point-grid.ts";
import { MAG_PER_SHARE, median, quantile, robustSigma } from "../math/statistics.ts";
import { isVariable, type Reading } from "../photometry/mod.ts";
import type { Estimate } from "../schema/camera.ts";
import type { Lens } from "../schema/common.ts";
import { cellOfDirection } from "../sky/healpix.ts";

/** V + 2.5 log₁₀ flux = frameZeroPoint − extinction · airmass − vignetting · θ² + colourTerm · (B−V − 0.6). */
export interface ExtinctionModel {
  /** For one count in the whole exposure, not in a second. */
  frameZeroPoint: number;
  extinction: number;
  vignetting: number;
  colourTerm: number;
}

export interface ExtinctionFit {
  law: ExtinctionModel;
  errors: ExtinctionModel;
  /** How the zero point and the extinction would change with the vignetting held at another value. */
  perVignetting: { frameZeroPoint: number; extinction: number };
  scatterMag: number;
  used: Reading[];
}

/** The colour of the Sun, and of the average bright star. */
const PIVOT_COLOUR = 0.6;
/** Lower than 84° from the zenith, the airmass depends on the weather and the horizon is seldom clear. */
const MAX_AIRMASS = 9;
export const MAX_NEIGHBOUR_SHARE = 0.2;
/** Fainter stars are biased in magnitudes. They are chosen by the signal expected of them, since noise favours the lucky. */
const MIN_EXPECTED_SIGMAS = 8;
const MAX_FIT_STARS = 2000;
const MIN_FIT_STARS = 15;
/** Catalogue errors, passband and flat field: what limits even the brightest stars. */
const FIRST_FLOOR_MAG = 0.06;
const MIN_FLOOR_MAG = 0.01;
/** Weak priors, for fields too small to tell these apart. */
const USUAL_EXTINCTION = { value: 0.25, sigma: 0.25 };
const USUAL_VIGNETTING = { value: 0.15, sigma: 0.3 };
const USUAL_COLOUR_TERM = { value: 0, sigma: 0.3 };
const PATCH_STARS = 9;
/** A patch of stars that is dimmer than the law by this much, beyond its noise, is behind thin cloud. */
const VEIL_MAG = 0.1;
/** Low patches get more room: a law that is a little too flat would else shed the very stars that could correct it. */
const VEIL_MAG_PER_AIRMASS = 0.05;
/** Cells of about 15°: errors within one, from haze or the flat field, are not independent. */
const ERROR_NSIDE = 4;

function rowOf({ airmass, offAxisRad2 }: Sightline, colourBV: number | null): number[] {
  return [1, -airmass, -offAxisRad2, (colourBV ?? PIVOT_COLOUR) - PIVOT_COLOUR];
}

function lawOf([frameZeroPoint, extinction, vignetting, colourTerm]: readonly number[]): ExtinctionModel {
  return { frameZeroPoint, extinction, vignetting, colourTerm };
}

export function magOfOneCount(
  law: ExtinctionModel,
  { airmass, offAxisRad2 }: Sightline,
  colourBV: number | null,
): number {
  return law.frameZeroPoint - law.extinction * airmass - law.vignetting * offAxisRad2 +
    law.colourTerm * ((colourBV ?? PIVOT_COLOUR) - PIVOT_COLOUR);
}

export function expectedFlux(law: ExtinctionModel, { target, blendMag }: Reading): number {
  return 10 ** (0.4 * (magOfOneCount(law, target, target.star.colourBV) - blendMag));
}

/** What the law should equal at this star. */
export function observedMag({ flux, blendMag }: Reading): number {
  return blendMag + 2.5 * Math.log10(flux);
}

export function isStandard(reading: Reading): boolean {
  const { target, saturated, washedOut, badPixel, neighbourShare } = reading;
  return !saturated && !washedOut && !badPixel && neighbourShare < MAX_NEIGHBOUR_SHARE && !isVariable(target.star) &&
    target.airmass < MAX_AIRMASS && !target.source?.cluttered;
}

export function equationsOf(readings: readonly Reading[], law: ExtinctionModel, floorMag: number): Equation[] {
  return readings.map((reading) => ({
    row: rowOf(reading.target, reading.target.star.colourBV),
    value: observedMag(reading),
    sigma: Math.hypot(floorMag, MAG_PER_SHARE * reading.fluxError / expectedFlux(law, reading)),
  }));
}

export function priorsFor(vignetting: number | null): Prior[] {
  const held = vignetting === null ? USUAL_VIGNETTING : { value: vignetting, sigma: 1e-5 };
  return [{ index: 1, ...USUAL_EXTINCTION }, { index: 2, ...held }, { index: 3, ...USUAL_COLOUR_TERM }];
}

/** Each star's dimming as the median of the patch round it: cloud comes in patches, errors do not. */
function patchDimming(readings: readonly Reading[], law: ExtinctionModel, lens: Lens): number[] {
  const points = readings.map((reading) => {
    const share = Math.max(0.01, reading.flux / expectedFlux(law, reading));
    return { x: reading.target.x, y: reading.target.y, dimmingMag: -2.5 * Math.log10(share) };
  });
  const grid = new PointGrid(points, lens.widthPx, lens.heightPx);
  return points.map(({ x, y }) => median(grid.neighbours(x, y, PATCH_STARS).map((point) => point.dimmingMag)));
}

/** Cloud only dims, so the first law is the one with the most stars on it and the fewest above it. */
function upperEnvelope(seen: readonly Reading[]): ExtinctionModel {
  const bandMag = 0.12;
  let best = { score: -Infinity, law: lawOf([0, 0, 0, 0]) };
  for (const lens of [0, 0.15, 0.3, 0.5, 0.8]) {
    for (const extinction of [0.1, 0.16, 0.23, 0.3, 0.4, 0.5, 0.65, 0.85]) {
      const levels = Float64Array.from(
        seen,
        (one) => observedMag(one) + extinction * one.target.airmass + lens * one.target.offAxisRad2,
      ).sort();
      for (let low = 0, high = 0; low < levels.length; low++) {
        while (high < levels.length && levels[high] < levels[low] + 2 * bandMag) high++;
        const score = high - low - 0.5 * (levels.length - high);
        if (score > best.score) best = { score, law: lawOf([levels[(low + high) >> 1], extinction, lens, 0]) };
      }
    }
  }
  return best.law;
}

/** The larger of the formal errors and those from the scatter between cells of sky (a cluster-robust sandwich). */
function errorsOf(
  fit: RobustSolution,
  equations: readonly Equation[],
  readings: readonly Reading[],
  priors: Prior[],
): ExtinctionModel {
  const pulls = new Map<number, number[]>();
  equations.forEach(({ row, value, sigma }, i) => {
    const cell = cellOfDirection(ERROR_NSIDE, readings[i].target.local), pull = pulls.get(cell) ?? [0, 0, 0, 0];
    const misfit = fit.weights[i] * (value - dotProduct(row, fit.values)) / (sigma * fit.scale) ** 2;
    pulls.set(cell, pull.map((total, j) => total + row[j] * misfit));
  });
  return lawOf(fit.covariance.map((row, i) => {
    let variance = 0;
    for (const pull of pulls.values()) {
      variance += dotProduct(row, pull) ** 2 * pulls.size / Math.max(1, pulls.size - 4);
    }
    for (const { index, sigma } of priors) variance += (row[index] / sigma) ** 2;
    return Math.sqrt(Math.max(variance, row[i]));
  }));
}

/** The law through the given stars, with no search for cloud. `vignetting` null fits that too. */
export function fitLawTo(
  readings: readonly Reading[],
  start: ExtinctionModel,
  vignetting: number | null,
): ExtinctionFit | null {
  const lit = readings.filter(({ flux }) => flux > 0), priors = priorsFor(vignetting);
  if (lit.length < MIN_FIT_STARS) return null;
  const misfitsMag = (law: ExtinctionModel, stars: readonly Reading[]): number[] =>
    stars.map((reading) => observedMag(reading) - magOfOneCount(law, reading.target, reading.target.star.colourBV));
  // From a plain fit, one low star behind cloud could turn the whole line.
  const levelled = [
    start.frameZeroPoint + median(misfitsMag(start, lit)),
    start.extinction,
    start.vignetting,
    start.colourTerm,
  ];
  const first = fitRobustly(equationsOf(lit, start, FIRST_FLOOR_MAG), { priors, start: levelled });
  if (!first) return null;
  const floorMag = Math.max(
    MIN_FLOOR_MAG,
    robustSigma(misfitsMag(lawOf(first.values), lit.slice(0, Math.max(MIN_FIT_STARS, lit.length >> 2)))),
  );
  const equations = equationsOf(lit, lawOf(first.values), floorMag),
    fit = fitRobustly(equations, { priors, start: first.values });
  if (!fit) return null;
  const law = lawOf(fit.values), used = lit.filter((_, i) => fit.weights[i] > 0.1), { covariance } = fit;
  const perVignetting = {
    frameZeroPoint: covariance[0][2] / covariance[2][2],
    extinction: covariance[1][2] / covariance[2][2],
  };
  return {
    law,
    errors: errorsOf(fit, equations, lit, priors),
    perVignetting,
    scatterMag: robustSigma(misfitsMag(law, used)),
    used,
  };
}

/** Of stars bright enough that many saturate, the unsaturated ones are those measured too faint: all are left out. */
function belowSaturation(stars: readonly Reading[], all: readonly Reading[], law: ExtinctionModel): readonly Reading[] {
  const height = (reading: Reading): number => expectedFlux(law, reading) / reading.apertureRadiusPx ** 2;
  const clipped = all.filter(({ saturated, washedOut, target }) =>
    saturated && !washedOut && target.source && target.star.vMag < 6
  )
    .map(height);
  if (clipped.length < MIN_FIT_STARS) return stars;
  const limit = quantile(clipped, 0.25);
  return stars.filter((reading) => height(reading) < limit);
}

export interface ClearFit extends ExtinctionFit {
  /** Of the stars bright enough for the fit, the share that no cloud veils. */
  clearShare: number;
}

/** `readings` are brightest first. Null when too few stars are in the clear. */
export function fitClearLaw(readings: readonly Reading[], lens: Lens): ClearFit | null {
  const standards = readings.filter(isStandard);
  const seen = standards.filter(({ target, flux, fluxError }) => target.source && flux > 5 * fluxError).slice(0, 400);
  if (seen.length < MIN_FIT_STARS) return null;
  let law = upperEnvelope(seen), found: ClearFit | null = null;
  for (let round = 0; round < 3; round++) {
    const unclipped = belowSaturation(standards, readings, law);
    const enough = (sigmas: number): Reading[] =>
      unclipped.filter((one) => expectedFlux(law, one) > sigmas * one.fluxError);
    const strong = enough(MIN_EXPECTED_SIGMAS),
      usable = strong.length >= 4 * MIN_FIT_STARS ? strong : enough(MIN_EXPECTED_SIGMAS / 2);
    // Low stars are few and carry the extinction, so none of them is dropped for speed.
    const bright = usable.filter(({ target }, i) =>
      i < (round < 2 ? MAX_FIT_STARS / 3 : MAX_FIT_STARS) || target.airmass > 2.5
    );
    const dimming = patchDimming(bright, law, lens);
    const patchNoiseMag: number = (found?.scatterMag ?? 0.15) * 1.25 / Math.sqrt(PATCH_STARS);
    const clear = bright.filter(({ target }, i) =>
      dimming[i] < VEIL_MAG + VEIL_MAG_PER_AIRMASS * (target.airmass - 1) + 2.5 * patchNoiseMag
    );
    const fit = fitLawTo(clear, law, null);
    if (!fit) return null;
    found = { ...fit, clearShare: clear.length / bright.length };
    law = fit.law;
  }
  return found;
}

/** The paper's straight line through the same stars: plain least squares, with neither vignetting nor colour. */
export function fitPlainLine(readings: readonly Reading[]): { frameZeroPoint: Estimate; extinction: Estimate } | null {
  const normal = new NormalEquations(2);
  for (const reading of readings) normal.add([1, -reading.target.airmass], observedMag(reading), 1);
  const line = normal.solve();
  if (!line) return null;
  const squares = readings.reduce(
    (total, one) => total + (observedMag(one) - dotProduct([1, -one.target.airmass], line.values)) ** 2,
    0,
  );
  const [frameZeroPoint, extinction] = line.values.map((value, i) => ({
    value,
    error: Math.sqrt(line.covariance[i][i] * squares / (readings.length - 2)),
  }));
  return { frameZeroPoint, extinction };
}
