/** Cloud: stars that are dimmed or missing where they should have been seen. */
import { expectedFlux, type ExtinctionModel } from "../extinction/mod.ts";
import { type Cell, CELL_SIDE_RAD } from "../geometry/mod.ts";
import { type Point, PointGrid } from "../math/point-grid.ts";
import { sortedBy } from "../math/sort.ts";
import { clamp, fluxRatio, median, quantile, sum, weightedMedian } from "../math/statistics.ts";
import { dot, RAD_PER_DEG, type Vector } from "../math/vector.ts";
import type { Reading } from "../photometry/mod.ts";
import type { Lens } from "../schema/common.ts";

export interface Transmission {
  value: number;
  error: number;
  /** How many stars it rests on. */
  stars: number;
}

/** A dimming of half a magnitude. */
export const CLOUD_TRANSMISSION = fluxRatio(-0.5);
export const CLOUD_ZENITH_DEG = 70;
/** A star tests the sky only if it would stand this far above the noise. */
const MIN_EXPECTED_SIGMAS = 4;
const POOLED_SIGMAS = 1.5;
/** The star's own variation must not pass for cloud. */
const MAX_VARIABLE_RANGE_MAG = 0.4;
/** Stars farther from a cell than this say nothing about it. */
const REACH_RAD = 16 * RAD_PER_DEG;
const REACH_COSINE = Math.cos(REACH_RAD);
const IN_CELL_COSINE = Math.cos(0.6 * CELL_SIDE_RAD);
/** Between neighbours in a clear sky, even across the Milky Way, backgrounds differ by less. */
const LIKE_GLOW_RATIO = 1.35;
const MIN_SCATTER_MAG = 0.08;
const MIN_STARS = 3;
/** A cell takes in stars until its transmission is known this well. */
const WANTED_ERROR = 0.09;
const MAX_STARS = 15;
/** The error of a median over that of a mean. */
const MEDIAN_LOSS = 1.25;
/** With less of the open sky tested, a fraction would be a guess. */
const MIN_JUDGED_SHARE = 0.5;
/** The sky that was not tested is not all of one kind, but like so many regions that are clear or cloudy by chance. */
const UNTESTED_REGIONS = 2;
/** Stars are compared in groups of about this many, by the light expected of them. */
const GROUP_STARS = 30;
/** A group is intact when three quarters of its stars have this share of their light. */
const INTACT_SHARE = 0.75;
/** Noise takes a test star this low once in 400 times. */
const GONE_TRANSMISSION = 0.3;
/** Where this much more of the faint stars than of the bright ones is gone, no cloud did it. */
const ERASED_SHARE = 0.25;

interface Probe extends Point {
  local: Vector;
  expectedFlux: number;
  value: number;
  weight: number;
  /** The background of its cell, above black. */
  glow: number | undefined;
}

export function isTestStar(reading: Reading, law: ExtinctionModel, leastSigmas = MIN_EXPECTED_SIGMAS): boolean {
  const { target, fluxError, saturated, washedOut, badPixel } = reading;
  return !saturated && !washedOut && !badPixel && target.star.variableRangeMag <= MAX_VARIABLE_RANGE_MAG &&
    expectedFlux(law, reading) >= leastSigmas * fluxError;
}

type ClearSky = { law: ExtinctionModel; scatterMag: number };

function probeOf(reading: Reading, { law, scatterMag }: ClearSky, glow?: number): Probe {
  const { target: { x, y, local }, flux, fluxError } = reading;
  const expected = expectedFlux(law, reading);
  const weight = 1 / ((fluxError / expected) ** 2 + Math.max(scatterMag, MIN_SCATTER_MAG) ** 2);
  return { x, y, local, expectedFlux: expected, value: flux / expected, weight, glow };
}

function medianOf(probes: readonly Probe[]): Transmission {
  const weights = probes.map(({ weight }) => weight);
  const value = weightedMedian(probes.map((probe) => probe.value), weights);
  return { value, error: MEDIAN_LOSS / Math.sqrt(sum(weights)), stars: probes.length };
}

/** One transmission for all these stars, with those that are too faint to test the sky alone. Null for too few. */
export function pooledTransmission(readings: readonly Reading[], clear: ClearSky): Transmission | null {
  const stars = readings.filter((reading) => isTestStar(reading, clear.law, POOLED_SIGMAS));
  return stars.length < MIN_STARS ? null : medianOf(stars.map((reading) => probeOf(reading, clear)));
}

/**
 * Strong compression and noise reduction erase faint stars together with the noise, so that they seem well within
 * reach. Cloud dims bright and faint stars alike, which tells the two apart.
 */
function withoutErased(probes: Probe[]): Probe[] {
  const sorted = sortedBy(probes, ({ expectedFlux }) => -expectedFlux), values = sorted.map(({ value }) => value);
  // Erased stars also bend the frame's own law, so the bright ones are the yardstick, unless cloud dims them.
  const bright = clamp(median(values.slice(0, GROUP_STARS)), CLOUD_TRANSMISSION / INTACT_SHARE, 1);
  const isIntact = (from: number): boolean =>
    quantile(values.slice(from, from + GROUP_STARS), 0.25) > INTACT_SHARE * bright;
  const faintest = values.slice(Math.max(GROUP_STARS, Math.floor(0.75 * values.length)));
  if (!isIntact(0) || faintest.length < GROUP_STARS / 2) return probes;
  // Milder compression leaves most of the faintest, and takes the others whole.
  const goneShare = (some: number[]): number => some.filter((value) => value < GONE_TRANSMISSION).length / some.length;
  const someAreGone = goneShare(faintest) > goneShare(values.slice(0, values.length >> 1)) + ERASED_SHARE;
  if (!someAreGone && median(faintest) > CLOUD_TRANSMISSION * bright) return probes;
  let kept = GROUP_STARS;
  while (isIntact(kept)) kept += GROUP_STARS;
  return sorted.slice(0, kept);
}

/** The weighted median of the nearest probes: all those in the cell, and as many more as its precision needs. */
function transmissionFrom(near: readonly Probe[], cell: Cell): Transmission | null {
  let count = 0, weight = 0;
  for (const probe of near) {
    const enough = count >= MIN_STARS && MEDIAN_LOSS / Math.sqrt(weight) < WANTED_ERROR;
    if (enough && dot(probe.local, cell.local) < IN_CELL_COSINE) break;
    weight += probe.weight;
    count++;
  }
  if (count < MIN_STARS) return null;
  // Below the counted sky, the stars above a cell say little about it.
  if (cell.zenithDeg > CLOUD_ZENITH_DEG && dot(near[0].local, cell.local) < Math.cos(REACH_RAD / 2)) return null;
  return medianOf(near.slice(0, count));
}

/**
 * `glows` are the cells' backgrounds above black, by index, and `testStars` have passed `isTestStar`. A cell is judged by
 * stars on a like background, so that those in a gap do not speak for the lit cloud beside it. Null for a cell with too
 * few of them.
 */
export function cellTransmissions(
  cells: readonly Cell[],
  glows: ReadonlyMap<number, number>,
  testStars: readonly Reading[],
  clear: ClearSky,
  lens: Lens,
): (Transmission | null)[] {
  const probes = testStars.map((reading) => probeOf(reading, clear, glows.get(reading.target.index)));
  const grid = new PointGrid(withoutErased(probes), lens.widthPx, lens.heightPx),
    reachPx = 2 * REACH_RAD * lens.radialPx[0];
  return cells.map((cell) => {
    const glow = glows.get(cell.index);
    const speaksFor = (probe: Probe): boolean =>
      dot(probe.local, cell.local) > REACH_COSINE &&
      (glow === undefined || probe.glow === undefined ||
        Math.max(glow / probe.glow, probe.glow / glow) < LIKE_GLOW_RATIO);
    const among = (count: number): Probe[] =>
      grid.neighbours(cell.x, cell.y, count, reachPx).filter(speaksFor).slice(0, MAX_STARS);
    return transmissionFrom(among(MAX_STARS), cell) ?? transmissionFrom(among(8 * MAX_STARS), cell);
  });
}

/** Most sky is either clear or thick, so the less sure a cell is, the nearer to halfway its threshold moves. */
function cloudThreshold({ error }: Transmission): number {
  return Math.max(0.5, CLOUD_TRANSMISSION - Math.max(0, error - WANTED_ERROR));
}

/**
 * The cloudy share of the open cells that count; null when too few of them were tested. The error has four parts: cells
 * near the threshold, the level of a clear sky, the stars' sampling of the cloud's edge, and the sky that was not tested.
 */
export function cloudFraction(
  open: readonly (Transmission | null)[],
  testStars: number,
  levelErrorMag: number,
): { value: number; error: number } | null {
  const judged = open.filter((cell) => cell !== null);
  if (judged.length === 0 || judged.length < MIN_JUDGED_SHARE * open.length) return null;
  const shareBelow = (limit: (cell: Transmission) => number): number =>
    judged.filter((cell) => cell.value < limit(cell)).length / judged.length;
  const value = shareBelow(cloudThreshold);
  const threshold = (shareBelow((cell) => cloudThreshold(cell) + cell.error / 2) -
    shareBelow((cell) => cloudThreshold(cell) - cell.error / 2)) / 2;
  const shift = fluxRatio(levelErrorMag);
  const level =
    (shareBelow((cell) => cloudThreshold(cell) * shift) - shareBelow((cell) => cloudThreshold(cell) / shift)) / 2;
  const patches = Math.min(judged.length, testStars * judged.length / sum(judged.map(({ stars }) => stars)));
  const bounded = clamp(value, 1 / (patches + 1), patches / (patches + 1));
  const sampling = Math.sqrt(bounded * (1 - bounded) / patches) / 2,
    untested = (1 - judged.length / open.length) * Math.sqrt(bounded * (1 - bounded) / UNTESTED_REGIONS);
  return { value, error: Math.hypot(threshold, level, sampling, untested) };
}
