/** The counts of a pixel that received no light: stated, or seen in the corners outside the lens's circle. */
import { lensProjector } from "../geometry/mod.ts";
import type { Frame } from "../image/capture.ts";
import type { Point } from "../math/point-grid.ts";
import { median, quantile, robustSigma } from "../math/statistics.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { Lens } from "../schema/common.ts";
import type { Level } from "./background.ts";
import type { BandPixels } from "./band-pixels.ts";
import { patchLevel } from "./patch-level.ts";

export interface Pedestal {
  counts: number;
  error: number;
  origin: string;
  /** The noise of an unlit pixel, where one was seen. */
  sigma: number | null;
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
/** The black of a tone-curved frame is 0 by convention, give or take this share of white. */
const DISPLAY_BLACK_ERROR_SHARE = 0.02;

function unlitLevels(pixels: BandPixels, lens: Lens): (Level & { quadrant: number })[] {
  const stepPx = Math.max(pixels.width, pixels.height) / PATCHES_ACROSS, sidePx = Math.max(14, stepPx / 2);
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

/** `skyLevel` is the typical background, pedestal included. Null when the frame cannot tell. */
export function findPedestal(
  { raster, capture }: Frame,
  pixels: BandPixels,
  lens: Lens,
  skyLevel: number,
): Pedestal | null {
  if (raster.blackLevel !== null) {
    const counts = pixels.linear(raster.encoding === "display" ? Math.round(raster.blackLevel) : raster.blackLevel);
    return { counts, error: pixels.step(counts) / 2, origin: capture.origins.pedestal ?? "header", sigma: null };
  }
  const levels = unlitLevels(pixels, lens), means = levels.map(({ mean }) => mean);
  if (levels.length >= MIN_PATCHES) {
    const counts = median(means), oneSided = new Set(levels.map(({ quadrant }) => quadrant)).size < 3;
    const error = Math.hypot(robustSigma(means), oneSided ? ONE_SIDED_ERROR_SHARE * (skyLevel - counts) : 0),
      sigma = median(levels.map((level) => level.sigma));
    const dark = quantile(means, 0.75) - quantile(means, 0.1) < MAX_UNEVEN_SHARE * (skyLevel - counts);
    // A real sensor is never free of noise: such corners were painted over, or clipped by a dark subtraction.
    const painted = raster.encoding === "linear" && sigma <= pixels.step(counts) / 3;
    if (dark && !painted) return { counts, error, origin: "unlit corners", sigma };
  }
  if (raster.encoding === "linear") return null;
  const error = pixels.linear(Math.round(DISPLAY_BLACK_ERROR_SHARE * (raster.whiteLevel ?? 0)));
  return { counts: 0, error, origin: "assumed", sigma: null };
}

const NOISE_SAMPLES = 60;

/**
 * The variance of the sky's pixels for each count of sky, about the zenith. Photon noise makes it the counts per electron:
 * it changes with the gain, and not with cloud.
 */
export function variancePerCount(pixels: BandPixels, lens: Lens, pedestal: Pedestal): number | null {
  const steps: number[] = [], levels: number[] = [], spacingPx = 0.7 * lens.radialPx[0] / NOISE_SAMPLES;
  for (let i = 0; i < NOISE_SAMPLES ** 2; i++) {
    const [across, down] = [i % NOISE_SAMPLES, Math.floor(i / NOISE_SAMPLES)].map((step) =>
      (step - NOISE_SAMPLES / 2) * spacingPx
    );
    const pixel = pixels.pixelNear(lens.centreXPx + across, lens.centreYPx + down);
    if (pixel < 0 || pixel % pixels.width + 2 >= pixels.width || pixels.stars.covers(pixel)) continue;
    levels.push(pixels.stored(pixel));
    steps.push(pixels.stored(pixel) - pixels.stored(pixel + 2));
  }
  const variance = robustSigma(steps, 0) ** 2 / 2,
    darkVariance = (pedestal.sigma ?? 0) ** 2,
    sky = median(levels) - pedestal.counts;
  // Only where the sky's own noise outweighs the sensor's.
  return variance > 2 * darkVariance && sky > 5 * pedestal.error ? (variance - darkVariance) / sky : null;
}
