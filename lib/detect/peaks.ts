/** Local maxima of the lightly smoothed plane that stand above the background. One pass over the pixels. */
import { sortedBy } from "../math/sort.ts";
import { quantile } from "../math/statistics.ts";
import { type Plane, planeArguments } from "./plane.ts";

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
const ROWS_AT_ONCE = 32;
/** The kernel writes a peak as so many floats, in the order of its fields. */
const PEAK_FLOATS = 5;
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
  const { width, height, workspace: { kernels, take } } = plane;
  const tilePx = Math.max(MIN_TILE_PX, Math.round(Math.min(width, height) / TILES_ACROSS));
  const columns = Math.ceil(width / tilePx), rows = Math.ceil(height / tilePx);
  const [level, rough, noise] = [0, 1, 2].map(() => take(Float32Array, columns * rows));
  kernels.measureTiles(...planeArguments(plane), tilePx, NOISE_LAG_PX, level.byteOffset, rough.byteOffset);
  const wholeCounts = !(plane.values instanceof Float32Array);
  const floor = Math.max(NOISE_FLOOR_SHARE * litNoise(rough, columns), wholeCounts ? ROUNDING_NOISE : 1e-30);
  // One tile's estimate is too noisy to set a threshold.
  kernels.steadyTiles(rough.byteOffset, columns, rows, floor, noise.byteOffset);
  return { tilePx, level, noise };
}

function addPeaks(peaks: Peak[], found: Float32Array, count: number): void {
  for (let at = 0; at < PEAK_FLOATS * count; at += PEAK_FLOATS) {
    const x = found[at] | 0, y = found[at + 1] | 0;
    peaks.push({ x, y, value: found[at + 2], noise: found[at + 3], sigmas: found[at + 4] });
  }
}

function strongest(peaks: Peak[]): Peak[] {
  return sortedBy(peaks, ({ sigmas }) => -sigmas).slice(0, MAX_PEAKS);
}

/** The most significant peaks, in that order. */
export function findPeaks(plane: Plane): Peak[] {
  const { width, height, workspace: { kernels, take } } = plane;
  if (Math.min(width, height) < MIN_TILE_PX + 2 * NOISE_LAG_PX + 2) return [];
  const { tilePx, level, noise } = estimateMesh(plane);
  const mesh = [tilePx, level.byteOffset, noise.byteOffset, DETECTION_SIGMAS] as const;
  const scratch = take(Float32Array, 4 * (width + 8)).byteOffset;
  const found = take(Float32Array, PEAK_FLOATS * width * ROWS_AT_ONCE / 4);
  let peaks: Peak[] = [];
  for (let y = 2; y < height - 2; y += ROWS_AT_ONCE) {
    const endY = Math.min(y + ROWS_AT_ONCE, height - 2);
    addPeaks(peaks, found, kernels.scanRows(...planeArguments(plane), y, endY, ...mesh, scratch, found.byteOffset));
    // A patterned picture has millions, which would take more memory than its pixels.
    if (peaks.length > 4 * MAX_PEAKS) peaks = strongest(peaks);
  }
  return strongest(peaks);
}
