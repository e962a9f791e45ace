/** The frame's own pixels along a track, straightened, with the sky on both sides taken off. */
import type { Raster } from "../image/raster.ts";
import { CHANNELS } from "../instrument/mod.ts";
import { selectInPlace } from "../math/select.ts";
import type { Band } from "../schema/common.ts";
import type { Track } from "./track.ts";

/** Rows are a star's width apart, and columns half of that. */
export const HALF_WIDTH = 20;
export const WIDTH = 2 * HALF_WIDTH + 1;
/** From this column outwards, on each side, is sky. */
export const SKY_FROM = 6;

export interface Ribbon {
  track: Track;
  columnPx: number;
  /** Above the sky, in stored values. */
  values: Float32Array;
  /** Of each row: the sky on the track, and how much higher it is on one side than on the other. */
  sky: Float32Array;
  skyStep: Float32Array;
}

/** The weights of a mosaic's 2 × 2 block for one band, by the phase of each pixel. */
function mosaicWeights({ bayerPattern }: Raster, band: Band): Float32Array {
  const has = Float32Array.from(bayerPattern!, (colour) => +(colour === "RGB"[CHANNELS[band]]));
  return band === "green" ? has.map((one) => one / 2) : has;
}

function addMosaicRow(
  raster: Raster,
  weights: Float32Array,
  x: number,
  y: number,
  perX: number,
  perY: number,
  into: Float32Array,
  to: number,
): void {
  const { samples, width, height } = raster;
  for (const end = to + WIDTH; to < end; to++, x += perX, y += perY) {
    const left = x < 0 ? 0 : x > width - 2 ? width - 2 : x | 0, top = y < 0 ? 0 : y > height - 2 ? height - 2 : y | 0;
    const at = top * width + left, phase = (left & 1) + 2 * (top & 1);
    into[to] += (samples[at] * weights[phase] + samples[at + 1] * weights[phase ^ 1] +
      samples[at + width] * weights[phase ^ 2] + samples[at + width + 1] * weights[phase ^ 3]) / 2;
  }
}

function addRow(
  raster: Raster,
  channel: number,
  x: number,
  y: number,
  perX: number,
  perY: number,
  into: Float32Array,
  to: number,
): void {
  const { samples, width, height } = raster, stride = raster.layout === "rgb" ? 3 : 1, below = stride * width;
  for (const end = to + WIDTH; to < end; to++, x += perX, y += perY) {
    const inX = x < 0 ? 0 : x > width - 1.001 ? width - 1.001 : x,
      inY = y < 0 ? 0 : y > height - 1.001 ? height - 1.001 : y;
    const at = (inY | 0) * below + (inX | 0) * stride + channel, right = inX - (inX | 0);
    const upper = samples[at] + right * (samples[at + stride] - samples[at]);
    const lower = samples[at + below] + right * (samples[at + below + stride] - samples[at + below]);
    into[to] += (upper + (inY - (inY | 0)) * (lower - upper)) / 2;
  }
}

const side = new Float32Array(HALF_WIDTH - SKY_FROM + 1);

function sideMedian(values: Float32Array, from: number): number {
  for (let i = 0; i < side.length; i++) side[i] = values[from + i];
  return selectInPlace(side, side.length, side.length >> 1);
}

/** Each row is the mean of two cuts, half a step apart. Beyond the frame its edge goes on. */
export function cutRibbon(raster: Raster, track: Track, band: Band = "green"): Ribbon {
  const { count, stepPx } = track, columnPx = stepPx / 2;
  const values = new Float32Array(count * WIDTH), sky = new Float32Array(count), skyStep = new Float32Array(count);
  const weights = raster.layout === "bayer" ? mosaicWeights(raster, band) : null;
  const channel = raster.layout === "rgb" ? CHANNELS[band] : 0;
  for (let row = 0; row < count; row++) {
    const perX = columnPx * track.acrossX[row], perY = columnPx * track.acrossY[row], start = row * WIDTH;
    for (let along = -0.5; along < 1; along++) {
      const x = track.x[row] - HALF_WIDTH * perX + along * perY, y = track.y[row] - HALF_WIDTH * perY - along * perX;
      if (weights) addMosaicRow(raster, weights, x, y, perX, perY, values, start);
      else addRow(raster, channel, x, y, perX, perY, values, start);
    }
    const left = sideMedian(values, start), right = sideMedian(values, start + HALF_WIDTH + SKY_FROM);
    const level = sky[row] = (left + right) / 2, slope = (skyStep[row] = right - left) / (HALF_WIDTH + SKY_FROM);
    for (let column = 0; column < WIDTH; column++) values[start + column] -= level + slope * (column - HALF_WIDTH);
  }
  return { track, columnPx, values, sky, skyStep };
}

/** The ribbon's light at a row and a column from the middle, through a filter about as wide as a star. */
export function filtered({ values }: Ribbon, row: number, column: number): number {
  const at = row * WIDTH + HALF_WIDTH + column;
  return 0.4 * values[at] + 0.3 * (values[at - 1] + values[at + 1]);
}
