/** The background of a patch of pixels. */
import type { Cell } from "../geometry/mod.ts";
import { clippedLevel, type Level, samplePatch, tallySamples } from "./background.ts";
import type { BandPixels } from "./band-pixels.ts";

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

/** The background of a parallelogram of pixels, without its stars. Null where too little of it is open sky. */
export function patchLevel(
  pixels: BandPixels,
  { x, y, sides: [a, b] }: Pick<Cell, "x" | "y" | "sides">,
): PatchLevel | null {
  const count = samplePatch(pixels, x, y, a, b);
  if (count < MIN_SAMPLES) return null;
  const { mean, sigma } = clippedLevel(count, pixels);
  const { inkShare, zeroShare, plainMean } = tallySamples(
    count,
    Math.max(INK_FACTOR * mean, mean + INK_SIGMAS * sigma),
  );
  return { mean, sigma, inkShare, zeroShare, plainMean };
}
