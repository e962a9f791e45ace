/** How unlikely it is that the sky beside a trail would line up as the trail does. */
import { CLIP_SIGMAS } from "./residual.ts";

/** Values in units of the noise, one for each row of a ribbon; NaN under a star. */
export type Lane = Float32Array;

const TILTS = [0.25, 0.4, 0.6, 0.8, 1, 1.3, 1.6, 2, 2.5, 3, 4, 6];
const LEVELS_PER_SIGMA = 4;
const LEVELS = 2 * CLIP_SIGMAS * LEVELS_PER_SIGMA + 1;
const sigmasOf = (level: number): number => level / LEVELS_PER_SIGMA - CLIP_SIGMAS;

/** The share of clipped Gaussian noise at each level. */
const GAUSSIAN = Float64Array.from(
  { length: LEVELS },
  (_, level) =>
    Math.abs(sigmasOf(level)) === CLIP_SIGMAS
      ? 0.002
      : Math.exp(-(sigmasOf(level) ** 2) / 2) / Math.sqrt(2 * Math.PI) / LEVELS_PER_SIGMA,
);

/** Chernoff's rate: the mean of n independent values reaches `mean` with a chance of at most exp(−n · rate). */
function chernoffRate(shares: Float64Array, mean: number): number {
  let rate = 0;
  for (const tilt of TILTS) {
    let moment = 0;
    for (let level = 0; level < LEVELS; level++) moment += shares[level] * Math.exp(tilt * sigmasOf(level));
    rate = Math.max(rate, tilt * mean - Math.log(moment));
  }
  return rate;
}

/**
 * log₁₀ of a bound on the chance that one lane of noise is as bright as `trail`. The noise is whichever is worse:
 * Gaussian, or that of the lanes `beside` it, with their faint stars. Rows that resemble the next count for less.
 */
export function chanceLog10(trail: Lane, beside: readonly Lane[]): number {
  const shares = new Float64Array(LEVELS);
  let count = 0, total = 0, squares = 0, products = 0, lit = 0, light = 0;
  for (const lane of [trail, ...beside]) {
    for (let row = 0, before = 0; row < lane.length; row++) {
      if (Number.isNaN(lane[row])) continue;
      const value = Math.max(-CLIP_SIGMAS, Math.min(CLIP_SIGMAS, lane[row]));
      if (lane === trail) {
        lit++;
        light += value;
        continue;
      }
      shares[Math.round((value + CLIP_SIGMAS) * LEVELS_PER_SIGMA)]++;
      count++;
      total += value;
      squares += value * value;
      products += value * before;
      before = value;
    }
  }
  if (lit === 0 || count === 0) return 0;
  const mean = total / count,
    correlation = Math.max(0, (products / count - mean ** 2) / (squares / count - mean ** 2) || 0);
  const rate = Math.min(
    chernoffRate(GAUSSIAN, light / lit),
    chernoffRate(shares.map((one) => one / count), light / lit),
  );
  return -rate * lit / (1 + 2 * correlation) / Math.LN10;
}
