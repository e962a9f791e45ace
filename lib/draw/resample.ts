/** A part of a raster at another size, in one pass and without a copy of the raster. */
import type { Raster } from "../image/raster.ts";
import { openPixelWorkspace, typeOf, type Workspace } from "../wasm/workspace.ts";
import type { Box } from "./canvas.ts";

/** For each output pixel, the `reach` source pixels that it may cover, from its first on, and by how much. */
interface Spans {
  reach: number;
  firsts: Int32Array;
  weights: Float32Array;
}

/**
 * A span is at least one period of the colour pattern wide, which turns the area mean into linear interpolation when
 * enlarging. Its weights sum to 1 over each phase of the pattern.
 */
function spans(from: number, length: number, count: number, limit: number, period: number): Spans {
  const width = Math.min(limit, Math.max(period, length / count));
  const reach = Math.min(limit, Math.ceil(width) + 1);
  const firsts = new Int32Array(count);
  const weights = new Float32Array(count * reach);
  for (let i = 0; i < count; i++) {
    const low = Math.max(0, Math.min(limit - width, from + (i + 0.5) * length / count - width / 2));
    const first = firsts[i] = Math.min(Math.floor(low), limit - reach);
    const totals = [0, 0];
    for (let k = 0; k < reach; k++) {
      const covered = Math.max(0, Math.min(first + k + 1, low + width) - Math.max(first + k, low));
      totals[k % period] += weights[i * reach + k] = covered;
    }
    for (let k = 0; k < reach; k++) weights[i * reach + k] /= totals[k % period];
  }
  return { reach, firsts, weights };
}

/** The channels of a mosaic's 2 × 2 pixels, two bits each, from the column `left` on. */
function bandBits(pattern: string, left: number): number {
  return [0, 1, 2, 3].reduce((bits, phase) => bits | "RGB".indexOf(pattern[phase ^ left & 1]) << 2 * phase, 0);
}

export interface Resampled {
  /** Stored values as interleaved red, green and blue. Good until the next pixel workspace is opened. */
  values: Float32Array;
  /** It has room left for a byte for each value, and a curve. */
  workspace: Workspace;
}

/** `region` counts from the corner of the first pixel. */
export function resample(raster: Raster, region: Box, width: number, height: number): Resampled {
  const { samples } = raster;
  const pattern = raster.layout === "bayer" ? raster.bayerPattern : null;
  const period = pattern ? 2 : 1;
  const channels = raster.layout === "rgb" ? 3 : 1;
  const columns = spans(region.left, region.width, width, raster.width, period);
  const rows = spans(region.top, region.height, height, raster.height, period);
  const left = columns.firsts[0];
  const length = channels * (columns.firsts[width - 1] + columns.reach - left);

  const workspace = openPixelWorkspace(15 * width * height + 4 * (3 * length + width * (columns.reach + 1)) + 4096);
  const { kernels, take } = workspace;
  const values = take(Float32Array, 3 * width * height);
  const source = take(typeOf(samples), length);
  const lines = [take(Float32Array, length), take(Float32Array, length)];
  const [firsts, weights] = [take(Int32Array, width), take(Float32Array, columns.weights.length)];
  firsts.set(columns.firsts.map((first) => first - left));
  weights.set(columns.weights);
  const across = [firsts.byteOffset, weights.byteOffset, columns.reach, width] as const;
  const bands = pattern ? bandBits(pattern, left) : 0;

  for (let row = 0; row < height; row++) {
    for (let phase = 0; phase < period; phase++) lines[phase].fill(0);
    for (let k = 0, y = rows.firsts[row]; k < rows.reach; k++, y++) {
      const weight = rows.weights[row * rows.reach + k];
      if (weight === 0) continue;
      const start = channels * (y * raster.width + left);
      source.set(samples.subarray(start, start + length));
      kernels.addRow(samples.BYTES_PER_ELEMENT, source.byteOffset, length, weight, lines[y % period].byteOffset);
    }
    const out = values.byteOffset + 12 * row * width;
    if (pattern) kernels.sumMosaicColumns(lines[0].byteOffset, lines[1].byteOffset, bands, ...across, out);
    else kernels.sumColumns(lines[0].byteOffset, channels, ...across, out);
  }
  return { values, workspace };
}
