/** A preview in square blocks: its smooth background, and the detail that stands out from that. */
import type { Picture } from "../../draw/mod.ts";
import { robustSigma } from "../../math/statistics.ts";

/** About 2° of an 800 px preview: wider than a star, and half a cell of the cloud map. */
export const BLOCK_PX = 8;
const HALF_PX = BLOCK_PX / 2;
const NOISE_SAMPLES = 4000;

/** One value for each whole block. */
export interface BlockGrid {
  columns: number;
  rows: number;
  values: Float32Array;
}

export function blockGrid({ width, height }: Pick<Picture, "width" | "height">): BlockGrid {
  const columns = Math.floor(width / BLOCK_PX);
  const rows = Math.floor(height / BLOCK_PX);
  return { columns, rows, values: new Float32Array(columns * rows) };
}

/** The index of the block that holds a pixel. The last block of a row or column takes the pixels left over. */
export function blockAt({ columns, rows }: BlockGrid, x: number, y: number): number {
  return Math.min(rows - 1, y / BLOCK_PX | 0) * columns + Math.min(columns - 1, x / BLOCK_PX | 0);
}

function quarterSum(rgb: Uint8Array, first: number, stride: number): number {
  let total = 0;
  for (let row = 0, at = first; row < HALF_PX; row++, at += stride) {
    total += rgb[at] + rgb[at + 3] + rgb[at + 6] + rgb[at + 9];
  }
  return total;
}

/** One channel's level in each block: the median of its four quarters, which a star in one of them does not move. */
export function backgroundOf(picture: Picture, channel: number): BlockGrid {
  const grid = blockGrid(picture);
  const stride = 3 * picture.width;
  for (let row = 0; row < grid.rows; row++) {
    for (let column = 0; column < grid.columns; column++) {
      const at = BLOCK_PX * (row * stride + 3 * column) + channel;
      const a = quarterSum(picture.rgb, at, stride);
      const b = quarterSum(picture.rgb, at + 3 * HALF_PX, stride);
      const c = quarterSum(picture.rgb, at + HALF_PX * stride, stride);
      const d = quarterSum(picture.rgb, at + HALF_PX * (stride + 3), stride);
      const middleTwo = a + b + c + d - Math.min(a, b, c, d) - Math.max(a, b, c, d);
      grid.values[row * grid.columns + column] = middleTwo / (2 * HALF_PX ** 2);
    }
  }
  return grid;
}

/** Fills `line` with one row of pixels, interpolated between the blocks' centres. */
export function interpolateRow({ columns, rows, values }: BlockGrid, y: number, line: Float32Array): void {
  const place = Math.max(0, Math.min(rows - 1, (y + 0.5) / BLOCK_PX - 0.5));
  const upper = (place | 0) * columns;
  const lower = Math.min(rows - 1, (place | 0) + 1) * columns;
  const down = place - (place | 0);
  let left = values[upper] + down * (values[lower] - values[upper]);
  let x = 0;
  while (x < HALF_PX) line[x++] = left;
  for (let column = 1; column < columns; column++) {
    const right = values[upper + column] + down * (values[lower + column] - values[upper + column]);
    const slope = (right - left) / BLOCK_PX;
    for (let step = 0.5; step < BLOCK_PX; step++) line[x++] = left + step * slope;
    left = right;
  }
  while (x < line.length) line[x++] = left;
}

/** The green channel less its background, for each pixel. */
export function detailOf(picture: Picture): Int16Array {
  const { width, height, rgb } = picture;
  const background = backgroundOf(picture, 1);
  const detail = new Int16Array(width * height);
  const line = new Float32Array(width);
  for (let y = 0; y < height; y++) {
    interpolateRow(background, y, line);
    for (let x = 0, at = y * width; x < width; x++, at++) detail[at] = rgb[3 * at + 1] - (line[x] + 0.5 | 0);
  }
  return detail;
}

/** The indices, in order, of the pixels above a level. */
export function pixelsAbove(detail: Int16Array, level: number): number[] {
  const found: number[] = [];
  for (let at = 0; at < detail.length; at++) if (detail[at] > level) found.push(at);
  return found;
}

/** The noise of the detail in levels, within the blocks that have weight. */
export function noiseOf(detail: Int16Array, width: number, weights: BlockGrid): number {
  const samples: number[] = [];
  // An odd step keeps out of time with the blocks of the JPEG.
  for (let at = 0; at < detail.length; at += Math.floor(detail.length / NOISE_SAMPLES) | 1) {
    if (weights.values[blockAt(weights, at % width, at / width | 0)] > 0) samples.push(detail[at]);
  }
  // Whole levels can hide a noise of less than one.
  return Math.max(1, robustSigma(samples, 0) || 0);
}
