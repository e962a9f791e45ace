/** What the pixels outside the lens's circle read. */
import { lensProjector } from "../geometry/mod.ts";
import type { Point } from "../math/point-grid.ts";
import { median, quantile, robustSigma } from "../math/statistics.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { Lens } from "../schema/common.ts";
import { BandPixels } from "./band-pixels.ts";
import { type PatchLevel, patchLevel } from "./patch-level.ts";

/** In stored values. */
export interface UnlitCorners {
  level: number;
  error: number;
  /** The noise of one pixel. */
  sigma: number;
  /** They all have one value, which says only that black lies at or below it. */
  clipped: boolean;
}

/** The circle of a 185° lens, with room for its rim and for a lens model that ends at the last star. */
const UNLIT_RADIUS_SHARE = 1.12;
const PATCHES_ACROSS = 40;
const MAX_PATCHES = 120;
const MIN_PATCHES = 6;
/** Corners on one side only cannot show a slope across the sensor; this share of the sky allows for one. */
const ONE_SIDED_ERROR_SHARE = 0.08;
/** Corners whose levels spread over more than this share of the sky's own light are lit ground and not darkness. */
const MAX_UNEVEN_SHARE = 0.6;
/** With fewer zeros than the first share, clipping does not matter; with more than the second, no noise is left. */
const ZERO_SHARES = [0.05, 0.93];

function unlitPatches(pixels: BandPixels, lens: Lens): (PatchLevel & { quadrant: number })[] {
  const stepPx = Math.max(pixels.width, pixels.height) / PATCHES_ACROSS;
  const sidePx = Math.max(14, stepPx / 2);
  const unlitPx = UNLIT_RADIUS_SHARE * lensProjector(lens).radiusPx(Math.max(90, lens.fittedToDeg) * RAD_PER_DEG);
  const places: Point[] = [];
  for (let y = stepPx / 2; y < pixels.height; y += stepPx) {
    for (let x = stepPx / 2; x < pixels.width; x += stepPx) {
      if (Math.hypot(x - lens.centreXPx, y - lens.centreYPx) >= unlitPx) places.push({ x, y });
    }
  }
  return places.filter((_, i) => i % Math.ceil(places.length / MAX_PATCHES) === 0).flatMap(({ x, y }) => {
    const level = patchLevel(pixels, { x, y, sides: [{ x: sidePx, y: 0 }, { x: 0, y: sidePx }] });
    return level ? [{ ...level, quadrant: Number(x > lens.centreXPx) + 2 * Number(y > lens.centreYPx) }] : [];
  });
}

/**
 * The mean and width of Gaussian noise that was clipped at zero, as after a dark subtraction. With z = Φ⁻¹(share of
 * zeros), the clipped values' mean is σ (φ(z) − z (1 − Φ(z))), counted from the half `step` below which all rounds to zero.
 */
function beforeClipping(zeroShare: number, plainMean: number, step: number): { level: number; sigma: number } {
  // Tukey's lambda approximation to the normal quantile.
  const z = 4.91 * (zeroShare ** 0.14 - (1 - zeroShare) ** 0.14);
  const sigma = (plainMean - step / 2 * (1 - zeroShare)) /
    (Math.exp(-z * z / 2) / Math.sqrt(2 * Math.PI) - z * (1 - zeroShare));
  return { level: step / 2 - z * sigma, sigma };
}

/** `pixels` have no tone curve, and `skyLevel` is their typical background. Null without corners that are dark. */
export function unlitCorners(pixels: BandPixels, lens: Lens, skyLevel: number): UnlitCorners | null {
  const patches = unlitPatches(pixels, lens);
  if (patches.length < MIN_PATCHES) return null;
  const typical = (part: keyof PatchLevel): number => median(patches.map((patch) => patch[part]));
  const means = patches.map(({ mean }) => mean);
  const level = median(means);
  if (!(quantile(means, 0.75) - quantile(means, 0.1) < MAX_UNEVEN_SHARE * (skyLevel - level))) return null;
  const oneSided = new Set(patches.map(({ quadrant }) => quadrant)).size < 3;
  const step = pixels.step(level);
  const error = Math.hypot(robustSigma(means), oneSided ? ONE_SIDED_ERROR_SHARE * (skyLevel - level) : 0, step / 3);
  const zeroShare = typical("zeroShare");
  // Compression and colour conversion leave a few ones among clipped zeros.
  const allZero = zeroShare >= ZERO_SHARES[1] ||
    (pixels.isCoarse && typical("plainMean") < 0.75 && zeroShare > ZERO_SHARES[0]);
  if (!allZero && zeroShare > ZERO_SHARES[0]) {
    const unclipped = beforeClipping(zeroShare, typical("plainMean"), step);
    return { ...unclipped, error: Math.hypot(error, unclipped.sigma / 3), clipped: false };
  }
  // A sensor is never free of noise, but eight bits are too few to show it.
  const painted = typical("sigma") <= step / 3 && skyLevel > 255 * step;
  return { level, error, sigma: typical("sigma"), clipped: allZero || painted };
}
