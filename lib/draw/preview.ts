/** A frame made fit to look at: shrunk, and stretched so that the sky and its stars show. */
import type { Raster } from "../image/raster.ts";
import { median, quantile } from "../math/statistics.ts";
import type { Box, Picture } from "./canvas.ts";
import { resample, type Resampled } from "./resample.ts";

/** Where a night sky is put, from black to white. A frame that is already brighter stays so. */
const SKY_LEVEL = 0.2;
/** White is no further above the sky than this many times the sky is above black, so that faint stars show. */
const MOST_HIGHLIGHT_RANGE = 12;
/** Black is no further below the sky than this many times the sky's own spread: a hazy sky still gets contrast. */
const MOST_SHADOW_SPREADS = 4;
const SAMPLES_ACROSS = 96;
/** Eight to each level of a byte, so that a frame which needs no stretch keeps its levels. */
const CURVE_STEPS = 2040;

/** One channel on a grid over the middle `share` of each side. */
function sampled(values: Float32Array, width: number, channel: number, share: number): Float32Array {
  const height = values.length / 3 / width;
  const place = (i: number, size: number): number => Math.floor(size * (0.5 + share * (i / SAMPLES_ACROSS - 0.5)));
  const columns = Array.from({ length: SAMPLES_ACROSS }, (_, i) => 3 * place(i, width) + channel);
  const grid = new Float32Array(SAMPLES_ACROSS ** 2);
  for (let row = 0; row < SAMPLES_ACROSS; row++) {
    const start = 3 * place(row, height) * width;
    for (let i = 0; i < SAMPLES_ACROSS; i++) grid[row * SAMPLES_ACROSS + i] = values[start + columns[i]];
  }
  return grid;
}

/** The bytes of values that go along a curve, each channel from its own black to its own white. */
function alongCurve(
  { values, workspace: { kernels, take } }: Resampled,
  levelAt: (share: number) => number,
  ranges: [black: number, white: number][],
): Uint8Array {
  const curve = take(Uint8Array, CURVE_STEPS + 1);
  const rgb = take(Uint8Array, values.length);
  for (let step = 0; step <= CURVE_STEPS; step++) curve[step] = 255 * levelAt(step / CURVE_STEPS) + 0.5;
  const levels = take(Float32Array, 6);
  levels.set([...ranges.map(([black]) => black), ...ranges.map(([, white]) => white)]);
  kernels.applyCurve(
    values.byteOffset,
    values.length,
    levels.byteOffset,
    curve.byteOffset,
    CURVE_STEPS,
    rgb.byteOffset,
  );
  return rgb;
}

function stretch(raster: Raster, resampled: Resampled, width: number): Uint8Array {
  const { values } = resampled;
  const middles = [0, 1, 2].map((channel) => sampled(values, width, channel, 0.55)), skies = middles.map(median);
  const whole = sampled(values, width, 1, 1), darkest = quantile(whole, 0.005), sky = skies[1];
  const display = raster.encoding === "display";
  const spread = quantile(middles[1], 0.9) - quantile(middles[1], 0.1);
  const fullScale = raster.whiteLevel ?? Infinity;
  // Daylight through a tone curve needs no help, and a flat or saturated frame can be given none.
  if (!(spread > 0 && sky > darkest) || (display && sky > fullScale / 2)) {
    const brightest = Math.max(quantile(whole, 1), sky), flat = !(brightest > darkest);
    const [black, white] = display || flat ? [0, raster.whiteLevel ?? 2 * brightest] : [darkest, brightest];
    return alongCurve(resampled, (share) => share, skies.map(() => [black, white]));
  }

  const skyAboveBlack = Math.min(sky - darkest, MOST_SHADOW_SPREADS * spread), black = sky - skyAboveBlack;
  const white = Math.min(Math.max(fullScale, sky + spread), sky + MOST_HIGHLIGHT_RANGE * skyAboveBlack);
  const skyShare = skyAboveBlack / (white - black), level = Math.max(SKY_LEVEL, skyShare);
  const bend = level * (1 - skyShare) / (skyShare * (1 - level));
  const ranges = skies.map((channelSky): [number, number] => {
    // A sensor's own colours are not balanced; making the sky grey does that.
    const balance = display || channelSky <= darkest ? 1 : (sky - darkest) / (channelSky - darkest);
    return [darkest + (black - darkest) / balance, darkest + (white - darkest) / balance];
  });
  return alongCurve(resampled, (share) => bend * share / (1 + (bend - 1) * share), ranges);
}

/**
 * A part of the raster (counted from the corner of its first pixel) at any size. The picture is good until the next
 * pixel workspace is opened.
 */
export function previewRegion(raster: Raster, region: Box, width: number, height: number): Picture {
  return { width, height, rgb: stretch(raster, resample(raster, region, width, height), width) };
}

/** The whole raster in the order of its pixels, never enlarged. */
export function preview(raster: Raster, longestSidePx = 640): Picture {
  const scale = Math.min(1, longestSidePx / Math.max(raster.width, raster.height));
  const [width, height] = [raster.width, raster.height].map((side) => Math.max(1, Math.round(side * scale)));
  const { rgb } = previewRegion(raster, { left: 0, top: 0, width: raster.width, height: raster.height }, width, height);
  return { width, height, rgb: rgb.slice() };
}
