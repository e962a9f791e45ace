import { openPixelWorkspace, typeOf } from "../wasm/workspace.ts";
import type { Samples } from "./raster.ts";

const STRIP_SAMPLES = 16_384;

/** The highest sample, and how many have that value. It opens a pixel workspace. */
export function highestSample(samples: Samples): { highest: number; count: number } {
  const { kernels, take } = openPixelWorkspace(4 * STRIP_SAMPLES);
  const strip = take(typeOf(samples), STRIP_SAMPLES);
  const tally = take(Float64Array, 2).fill(-Infinity);
  for (let first = 0; first < samples.length; first += STRIP_SAMPLES) {
    const part = samples.subarray(first, first + STRIP_SAMPLES);
    strip.set(part);
    kernels.tallyHighest(samples.BYTES_PER_ELEMENT, strip.byteOffset, part.length, tally.byteOffset);
  }
  return { highest: tally[0], count: tally[1] };
}
