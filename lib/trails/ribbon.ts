/** The frame's own pixels along a track, straightened, with the sky on both sides taken off. */
import type { Raster } from "../image/raster.ts";
import { CHANNELS } from "../instrument/mod.ts";
import type { Band } from "../schema/common.ts";
import { floatsAt, HALF_WIDTH, kernels, WIDTH } from "./kernels.ts";
import type { Track } from "./track.ts";

/** Rows are a star's width apart, and columns half of that. */
export interface Ribbon {
  track: Track;
  columnPx: number;
  /** Above the sky, in stored values. */
  values: Float32Array;
  /** Two for each row: the sky on the track, and how much higher it is on one side than on the other. */
  sky: Float32Array;
}

/** The weights of the 2 × 2 pixels round a place, by the phase of each in a mosaic. */
function mosaicWeights({ bayerPattern }: Raster, band: Band): Float32Array {
  return Float32Array.from(
    bayerPattern!,
    (colour) => colour !== "RGB"[CHANNELS[band]] ? 0 : band === "green" ? 0.5 : 1,
  );
}

/** Adds half of a cut across the track, `along` columns from a step. Beyond the frame its edge goes on. */
function addCut(
  raster: Raster,
  channel: number,
  weights: Float32Array | null,
  track: Track,
  row: number,
  along: number,
  into: Float32Array,
): void {
  const { samples, width, height } = raster, stride = raster.layout === "rgb" ? 3 : 1, below = stride * width;
  const { steps, stepPx } = track, perX = steps[4 * row + 2] * stepPx / 2, perY = steps[4 * row + 3] * stepPx / 2;
  let x = steps[4 * row] - HALF_WIDTH * perX + along * perY, y = steps[4 * row + 1] - HALF_WIDTH * perY - along * perX;
  for (let to = row * WIDTH, end = to + WIDTH; to < end; to++, x += perX, y += perY) {
    const inX = Math.max(0, Math.min(width - 1.001, x)), inY = Math.max(0, Math.min(height - 1.001, y));
    const left = inX | 0, top = inY | 0, at = top * below + left * stride + channel;
    const a = samples[at], b = samples[at + stride], c = samples[at + below], d = samples[at + below + stride];
    if (weights) {
      const phase = (left & 1) + 2 * (top & 1);
      into[to] += (a * weights[phase] + b * weights[phase ^ 1] + c * weights[phase ^ 2] + d * weights[phase ^ 3]) / 2;
    } else {
      const upper = a + (inX - left) * (b - a);
      into[to] += (upper + (inY - top) * (c + (inX - left) * (d - c) - upper)) / 2;
    }
  }
}

/** Each row is the mean of two cuts, half a step apart. The kernels keep the ribbon until the next is cut. */
export function cutRibbon(raster: Raster, track: Track, band: Band = "green"): Ribbon {
  const { ribbonValues, ribbonSky, flattenRibbon } = kernels(), { count } = track;
  const values = floatsAt(ribbonValues(), count * WIDTH).fill(0);
  const weights = raster.layout === "bayer" ? mosaicWeights(raster, band) : null;
  const channel = raster.layout === "rgb" ? CHANNELS[band] : 0;
  for (let cut = 0; cut < 2 * count; cut++) addCut(raster, channel, weights, track, cut >> 1, (cut & 1) - 0.5, values);
  flattenRibbon(count);
  return { track, columnPx: track.stepPx / 2, values: values.slice(), sky: floatsAt(ribbonSky(), 2 * count).slice() };
}
