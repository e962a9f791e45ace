/** Local maxima of the lightly smoothed plane that stand above the background. One pass over the pixels. */
import { selectInPlace } from "../math/select.ts";
import { clamp, quantile, SIGMA_PER_MAD } from "../math/statistics.ts";
import type { Plane } from "./plane.ts";

export interface Peak {
  x: number;
  y: number;
  /** The smoothed value, and the noise of such values here. */
  value: number;
  noise: number;
  /** Height above the background, in units of the noise. */
  sigmas: number;
}

export const DETECTION_SIGMAS = 4;
/** Twice the catalogue's stars in half the sky: fainter peaks could not be identified. */
const MAX_PEAKS = 40_000;
/** Tiles hold many stars' widths, yet follow a halo or a cloud's edge. */
const TILES_ACROSS = 64;
const MIN_TILE_PX = 20;
const SAMPLES_ACROSS = 7;
/** The noise is taken from second differences, which ignore gradients, at a lag past the smoothing and JPEG's grain. */
const NOISE_LAG_PX = 4;
/** Unlit corners are far quieter than the sky; without a floor their specks would outnumber the stars. */
const NOISE_FLOOR_SHARE = 0.4;
const LIT_QUANTILE = 0.8;
/** Tiles this many times as rough as those in the middle of the frame hold captions, not sky. */
const MAX_ROUGHNESS_OVER_MIDDLE = 1.5;
/** What rounding to whole counts leaves after smoothing, with a margin for flat, heavily compressed skies. */
const ROUNDING_NOISE = 0.25;

interface Mesh {
  tilePx: number;
  columns: number;
  rows: number;
  level: Float32Array;
  noise: Float32Array;
}

export function smoothedAt({ values, width }: Plane, at: number): number {
  const above = at - width, below = at + width;
  return (values[above - 1] + values[above + 1] + values[below - 1] + values[below + 1] +
    2 * (values[above] + values[below] + values[at - 1] + values[at + 1]) + 4 * values[at]) / 16;
}

/** The noise of the lit part of the frame, from each tile's own. */
function litNoise(rough: Float32Array, columns: number): number {
  const rows = rough.length / columns;
  const isMiddle = (place: number, count: number): boolean => Math.abs(place + 0.5 - count / 2) <= count / 4 + 0.5;
  const middle = rough.filter((_, tile) =>
    isMiddle(tile % columns, columns) && isMiddle(Math.floor(tile / columns), rows)
  );
  return Math.min(quantile(rough, LIT_QUANTILE), MAX_ROUGHNESS_OVER_MIDDLE * quantile(middle, LIT_QUANTILE));
}

function estimateMesh(plane: Plane): Mesh {
  const { width, height } = plane;
  const tilePx = Math.max(MIN_TILE_PX, Math.round(Math.min(width, height) / TILES_ACROSS));
  const columns = Math.ceil(width / tilePx), rows = Math.ceil(height / tilePx), count = SAMPLES_ACROSS ** 2;
  const level = new Float32Array(columns * rows), rough = new Float32Array(columns * rows);
  const samples = new Float32Array(count), steps = new Float32Array(count);
  const place = (tile: number, step: number, size: number): number =>
    clamp(tile * tilePx, 1 + NOISE_LAG_PX, size - 1 - NOISE_LAG_PX - tilePx) +
    Math.floor((step + 0.5) * tilePx / SAMPLES_ACROSS);
  for (let tile = 0; tile < level.length; tile++) {
    for (let i = 0; i < count; i++) {
      const at = place(Math.floor(tile / columns), Math.floor(i / SAMPLES_ACROSS), height) * width +
        place(tile % columns, i % SAMPLES_ACROSS, width);
      samples[i] = smoothedAt(plane, at);
      const lag = NOISE_LAG_PX * (i % 2 ? 1 : width);
      steps[i] = Math.abs(2 * samples[i] - smoothedAt(plane, at + lag) - smoothedAt(plane, at - lag));
    }
    level[tile] = selectInPlace(samples, count, count >> 1);
    rough[tile] = selectInPlace(steps, count, count >> 1) * SIGMA_PER_MAD / Math.sqrt(6);
  }
  const wholeCounts = !(plane.values instanceof Float32Array);
  const floor = Math.max(NOISE_FLOOR_SHARE * litNoise(rough, columns), wholeCounts ? ROUNDING_NOISE : 1e-30);
  // One tile's estimate is too noisy to set a threshold: take the median of it and its neighbours.
  const noise = rough.map((_, tile) => {
    for (let i = 0; i < 9; i++) {
      const row = clamp(Math.floor(tile / columns) + Math.floor(i / 3) - 1, 0, rows - 1);
      samples[i] = rough[row * columns + clamp(tile % columns + i % 3 - 1, 0, columns - 1)];
    }
    return Math.max(floor, selectInPlace(samples, 9, 4));
  });
  return { tilePx, columns, rows, level, noise };
}

/** Of equal neighbours, as on a saturated top, the first one counts. */
function isLocalMaximum(plane: Plane, at: number, value: number): boolean {
  const { width } = plane;
  return value >= smoothedAt(plane, at + 1) && value > smoothedAt(plane, at - 1) &&
    value >= smoothedAt(plane, at + width) && value > smoothedAt(plane, at - width) &&
    value >= smoothedAt(plane, at + width + 1) && value > smoothedAt(plane, at - width - 1) &&
    value >= smoothedAt(plane, at + width - 1) && value > smoothedAt(plane, at - width + 1);
}

function scanRow(plane: Plane, mesh: Mesh, y: number, peaks: Peak[]): void {
  const { width, values } = plane, { tilePx, columns, rows, level, noise } = mesh;
  const place = clamp((y + 0.5) / tilePx - 0.5, 0, rows - 1), upper = Math.floor(place) * columns;
  const lower = Math.ceil(place) * columns, down = place % 1, row = y * width;
  const between = (mesh: Float32Array, column: number): number =>
    mesh[upper + column] + down * (mesh[lower + column] - mesh[upper + column]);
  for (let column = -1; column < columns; column++) {
    const left = Math.max(column, 0), right = Math.min(column + 1, columns - 1);
    const from = Math.round((column + 0.5) * tilePx), end = Math.min(from + tilePx, width - 2);
    const leftLevel = between(level, left), slope = (between(level, right) - leftLevel) / tilePx;
    const localNoise = (between(noise, left) + between(noise, right)) / 2;
    // The pixel itself is a cheap first test: under a smoothed peak it is hardly ever below the threshold.
    const gate = leftLevel + Math.min(0, slope * tilePx) + (DETECTION_SIGMAS - 1) * localNoise;
    for (let x = Math.max(from, 2); x < end; x++) {
      if (values[row + x] <= gate) continue;
      const value = smoothedAt(plane, row + x), sigmas = (value - leftLevel - slope * (x - from)) / localNoise;
      if (sigmas > DETECTION_SIGMAS && isLocalMaximum(plane, row + x, value)) {
        peaks.push({ x, y, value, noise: localNoise, sigmas });
      }
    }
  }
}

function keepStrongest(peaks: Peak[]): void {
  peaks.sort((a, b) => b.sigmas - a.sigmas).splice(MAX_PEAKS);
}

/** The most significant peaks, in that order. */
export function findPeaks(plane: Plane): Peak[] {
  if (Math.min(plane.width, plane.height) < MIN_TILE_PX + 2 * NOISE_LAG_PX + 2) return [];
  const mesh = estimateMesh(plane);
  const peaks: Peak[] = [];
  for (let y = 2; y < plane.height - 2; y++) {
    scanRow(plane, mesh, y, peaks);
    // A patterned picture has millions, which would take more memory than its pixels.
    if (peaks.length > 4 * MAX_PEAKS) keepStrongest(peaks);
  }
  keepStrongest(peaks);
  return peaks;
}
