/** The background of a patch of pixels. */
import { clippedLevel, type Level } from "./background.ts";
import { BandPixels } from "./band-pixels.ts";

import type { Cell } from "../geometry/mod.ts";

const SAMPLES_ACROSS = 14;
const MIN_SAMPLES = 30;
/** No cloud's edge is this many times as bright as the sky beside it, and this far above the noise, as lettering is. */
const INK_FACTOR = 8;
const INK_SIGMAS = 20;

export interface PatchLevel extends Level {
  /** The share of its pixels that are too bright to be sky, and belong to no detected source. */
  inkShare: number;
  /** The share that read exactly zero. */
  zeroShare: number;
  /** The mean of all its pixels, unclipped. */
  plainMean: number;
}

const samples = new Float32Array(SAMPLES_ACROSS ** 2), sampled = new Int32Array(SAMPLES_ACROSS ** 2);

/** The background of a parallelogram of pixels, without its stars. Null where too little of it is open sky. */
export function patchLevel(
  pixels: BandPixels,
  { x, y, sides: [a, b] }: Pick<Cell, "x" | "y" | "sides">,
): PatchLevel | null {
  let count = 0;
  for (let i = 0; i < SAMPLES_ACROSS; i++) {
    for (let j = 0; j < SAMPLES_ACROSS; j++) {
      const along = (i + 0.5) / SAMPLES_ACROSS - 0.5, across = (j + 0.5) / SAMPLES_ACROSS - 0.5;
      const pixel = pixels.pixelNear(x + along * a.x + across * b.x, y + along * a.y + across * b.y);
      if (pixel >= 0 && !pixels.stars.covers(pixel)) sampled[count++] = pixel;
    }
  }
  pixels.readLinear(sampled, count, samples);
  if (count < MIN_SAMPLES) return null;
  const { mean, sigma } = clippedLevel(samples, count, pixels),
    inkLevel = Math.max(INK_FACTOR * mean, mean + INK_SIGMAS * sigma);
  let inked = 0;
  let zeros = 0;
  let total = 0;
  for (let i = 0; i < count; i++) {
    if (samples[i] === 0) zeros++;
    if (samples[i] > inkLevel) inked++;
    total += samples[i];
  }
  return { mean, sigma, inkShare: inked / count, zeroShare: zeros / count, plainMean: total / count };
}
