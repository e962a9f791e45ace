/** The level of a background, from samples that may hold stars and hot pixels. */
import { selectInPlace } from "../math/select.ts";
import { SIGMA_PER_MAD } from "../math/statistics.ts";
import type { BandPixels } from "./band-pixels.ts";

export interface Level {
  /** The mean without stars and other outliers, and the scatter of one pixel about it. */
  mean: number;
  sigma: number;
}

const CLIP_SIGMAS = 3;
/** The scatter of a Gaussian that was clipped at three sigma, over its true scatter. */
const CLIPPED_SCATTER_SHARE = 0.985;
/** A median of so few starts the clipping; selecting among all would take most of a frame's time. */
const FIRST_SAMPLES = 15;
/** Wide, since the scatter of so few is itself uncertain. */
const FIRST_CLIP_SIGMAS = 4;
const few = new Float32Array(FIRST_SAMPLES);

/** A clipped mean: unlike a median, it resolves levels between whole counts. */
export function clippedLevel(values: Float32Array, count: number, pixels: BandPixels): Level {
  for (let i = 0; i < FIRST_SAMPLES; i++) few[i] = values[((i + 0.5) * count / FIRST_SAMPLES) | 0];
  let mean = selectInPlace(few, FIRST_SAMPLES, FIRST_SAMPLES >> 1), sigma = 0;
  for (let i = 0; i < FIRST_SAMPLES; i++) few[i] = Math.abs(few[i] - mean);
  const step = pixels.step(mean);
  let limit = FIRST_CLIP_SIGMAS * SIGMA_PER_MAD * selectInPlace(few, FIRST_SAMPLES, FIRST_SAMPLES >> 1);
  for (let round = 0; round < 3; round++) {
    limit = Math.max(limit, 1.6 * step);
    let kept = 0, total = 0, squares = 0;
    for (let i = 0; i < count; i++) {
      const offset = values[i] - mean;
      if (Math.abs(offset) > limit) continue;
      kept++;
      total += offset;
      squares += offset * offset;
    }
    mean += total / kept;
    sigma = Math.sqrt(Math.max(squares / kept - (total / kept) ** 2, step ** 2 / 12)) / CLIPPED_SCATTER_SHARE;
    limit = CLIP_SIGMAS * sigma;
  }
  return { mean, sigma };
}
