/**
 * Each preview has a stretch of its own, so a passing cloud or a step of the exposure would make a video flicker. This
 * bends each frame's levels so that most of the picture keeps those that it had in the frames before.
 */
import type { Picture } from "../../draw/mod.ts";
import { clamp, median } from "../../math/statistics.ts";

const SAMPLES_ACROSS = 40;
/** From the darkest parts of the picture to the brightest; each gives one knot of the curve. */
const BANDS = 5;
/** The share of a lasting change that each frame lets through. */
const FOLLOWING = 0.12;
/** Steeper, the curve would bring out noise and the JPEG's blocks. */
const MOST_SLOPE = 2.5;
/** Black and white stay as they are, and say nothing about the stretch. */
const USEFUL_LEVELS = [4, 250];

/** The green channel on a grid, each sample the mean of four pixels. */
function sampled({ width, height, rgb }: Picture): Float32Array {
  return new Float32Array(SAMPLES_ACROSS ** 2).map((_, i) => {
    const x = Math.floor((i % SAMPLES_ACROSS + 0.5) / SAMPLES_ACROSS * (width - 1));
    const y = Math.floor((Math.floor(i / SAMPLES_ACROSS) + 0.5) / SAMPLES_ACROSS * (height - 1));
    const at = 3 * (y * width + x) + 1;
    return (rgb[at] + rgb[at + 3] + rgb[at + 3 * width] + rgb[at + 3 * width + 3]) / 4;
  });
}

/** A table of 256 levels, through the medians of `own` and `wanted` in each band. */
function curveBetween(own: Float32Array, wanted: Float32Array): Uint8Array {
  const useful = [...own.keys()].filter((i) => wanted[i] > USEFUL_LEVELS[0] && wanted[i] < USEFUL_LEVELS[1])
    .sort((a, b) => wanted[a] - wanted[b]);
  const knots = [{ from: 0, to: 0 }];
  for (let band = 0; band < BANDS; band++) {
    const members = useful.slice(band * useful.length / BANDS, (band + 1) * useful.length / BANDS);
    const change = median(members.map((i) => wanted[i] - own[i]));
    const from = median(members.map((i) => wanted[i])) - change;
    const last = knots.at(-1)!;
    const run = from - last.from;
    if (!(run >= 1 && from < 255)) continue;
    knots.push({
      from,
      to: Math.min(255, last.to + clamp(from + change - last.to, run / MOST_SLOPE, run * MOST_SLOPE)),
    });
  }
  knots.push({ from: 255, to: 255 });
  return new Uint8Array(256).map((_, level) => {
    const next = Math.max(1, knots.findIndex(({ from }) => from >= level));
    const [low, high] = [knots[next - 1], knots[next]];
    return low.to + (level - low.from) * (high.to - low.to) / (high.from - low.from) + 0.5;
  });
}

function applyCurve(curve: Uint8Array, rgb: Uint8Array, out: Uint8Array): void {
  for (let at = 0; at < rgb.length; at += 3) {
    out[at] = curve[rgb[at]];
    out[at + 1] = curve[rgb[at + 1]];
    out[at + 2] = curve[rgb[at + 2]];
  }
}

/** Gives a function that takes a video's frames in order, and writes each one's evened levels to `out`. */
export function evenStretch(): (picture: Picture, out: Uint8Array) => void {
  let usual: Float32Array | undefined;
  return (picture, out) => {
    const own = sampled(picture);
    usual = usual?.map((level, i) => level + FOLLOWING * (own[i] - level)) ?? own;
    applyCurve(curveBetween(own, usual), picture.rgb, out);
  };
}
