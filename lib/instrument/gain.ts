/** The gain, from the sky's photon noise. */
import { mean, robustSigma } from "../math/statistics.ts";
import type { Lens } from "../schema/common.ts";
import { BandPixels } from "./band-pixels.ts";
import type { BlackLevel } from "./black-level.ts";

const SAMPLES_ACROSS = 70;
const FIELD_RAD = 0.7;
/** Of so many blocks side by side, the darkest holds no faint star. A block's level says nothing of its noise. */
const BLOCKS = 4;
const BLOCK_SPACING_PX = 4;
/** Below this many stored counts, rounding and compression make the noise. */
const MIN_NOISE_COUNTS = 3;
const CLIP_SIGMAS = 3.5;

const lightAt = (pixels: BandPixels, pixel: number): number => pixels.linear(pixels.stored(pixel));

/** The darkest of a few blocks of 2 × 2 pixels: its level, and a − b − c + d over 2, which holds noise but no slope. */
function darkestBlock(pixels: BandPixels, x: number, y: number): { level: number; twist: number } | null {
  // Two pixels on is the same colour in a mosaic.
  const apart = pixels.sparseness > 1 ? 2 : 1;
  let darkest: { level: number; twist: number } | null = null;
  for (let block = 0; block < BLOCKS; block++) {
    const first = pixels.pixelNear(x + block * BLOCK_SPACING_PX, y);
    if (first < 0 || pixels.pixelNear(x + block * BLOCK_SPACING_PX + 4, y + 4) < 0) continue;
    const below = first + apart * pixels.width;
    const a = lightAt(pixels, first), b = lightAt(pixels, first + apart);
    const c = lightAt(pixels, below), d = lightAt(pixels, below + apart);
    const level = (a + b + c + d) / 4;
    if (!darkest || level < darkest.level) darkest = { level, twist: (a - b - c + d) / 2 };
  }
  return darkest;
}

/**
 * The variance of the sky's pixels for each count of sky, about the axis. For photon noise that is the counts per
 * electron: it changes with the gain, and not with cloud or exposure. Null where the sensor's own noise outweighs it.
 */
export function variancePerCount(pixels: BandPixels, lens: Lens, black: BlackLevel): number | null {
  const spacingPx = FIELD_RAD * lens.radialPx[0] / SAMPLES_ACROSS;
  const blocks = Array.from({ length: SAMPLES_ACROSS ** 2 }, (_, i) =>
    darkestBlock(
      pixels,
      lens.centreXPx + (i % SAMPLES_ACROSS - SAMPLES_ACROSS / 2) * spacingPx,
      lens.centreYPx + (Math.floor(i / SAMPLES_ACROSS) - SAMPLES_ACROSS / 2) * spacingPx,
    )).filter((block) => block !== null);
  const limit = CLIP_SIGMAS * robustSigma(blocks.map(({ twist }) => twist), 0);
  const quiet = blocks.filter(({ twist }) => Math.abs(twist) <= limit);
  const variance = mean(quiet.map(({ twist }) => twist ** 2));
  const level = mean(quiet.map((block) => block.level));
  const darkVariance = (black.sigma ?? 0) ** 2;
  const resolved = variance > Math.max(2 * darkVariance, (MIN_NOISE_COUNTS * pixels.step(level)) ** 2);
  return resolved && level - black.counts > 5 * black.error ? (variance - darkVariance) / (level - black.counts) : null;
}
