/** A small picture of each trail, cut from the frame's own pixels: a preview would lose the faint ones. */
import { resample } from "../../draw/mod.ts";
import { encodeJpeg } from "../../image/encode.ts";
import type { Raster } from "../../image/raster.ts";
import { clamp, median, quantile, robustSigma } from "../../math/statistics.ts";
import type { FrameResult } from "../../schema/result.ts";
import type { Trail } from "../../schema/trail.ts";

const SIDE_PX = 240;
/** The sky round a trail, as a share of its extent. */
const MARGIN_SHARE = 0.3;
const LEAST_REGION_PX = 100;
const QUALITY = 70;
/** The levels, of 255, of the sky and of its noise. Brighter light is compressed. */
const SKY_LEVEL = 40;
const NOISE_LEVELS = 9;
const KNEE_LEVELS = 50;

function pictureOf(raster: Raster, { path }: Trail): Uint8Array {
  const [xs, ys] = [path.map(({ x }) => x), path.map(({ y }) => y)];
  const extentPx = Math.max(...[xs, ys].map((all) => Math.max(...all) - Math.min(...all)));
  const sidePx = Math.round(Math.max(LEAST_REGION_PX, (1 + MARGIN_SHARE) * extentPx));
  const [width, height] = [raster.width, raster.height].map((sizePx) => Math.min(sizePx, sidePx));
  const start = (all: number[], spanPx: number, sizePx: number): number =>
    clamp(Math.round((Math.min(...all) + Math.max(...all) - spanPx) / 2), 0, sizePx - spanPx);
  const region = { left: start(xs, width, raster.width), top: start(ys, height, raster.height), width, height };
  const scale = Math.min(1, SIDE_PX / Math.max(width, height));
  const size = { width: Math.round(scale * width), height: Math.round(scale * height) };
  const { values } = resample(raster, region, size.width, size.height), samples = new Uint8Array(values.length);
  const some = (channel: number) =>
    Float32Array.from({ length: values.length / 21 }, (_, i) => values[21 * i + channel]);
  const green = some(1), noise = Math.max(robustSigma(green), (quantile(green, 0.999) - median(green)) / 100) || 1;
  for (let channel = 0; channel < 3; channel++) {
    const sky = median(some(channel));
    for (let at = channel; at < values.length; at += 3) {
      samples[at] = clamp(
        SKY_LEVEL + KNEE_LEVELS * Math.asinh((values[at] - sky) / noise * NOISE_LEVELS / KNEE_LEVELS),
        0,
        255,
      );
    }
  }
  return encodeJpeg({ ...size, samples }, QUALITY);
}

/** JPEGs, in the order of the frame's trails. */
export function trailPictures(raster: Raster, { trails }: FrameResult): Uint8Array[] {
  return (trails ?? []).map((trail) => pictureOf(raster, trail));
}

/** The ending of a picture's name, beside its frame's. */
export const pictureSuffix = (index: number): string => `trail-${index + 1}.jpg`;
