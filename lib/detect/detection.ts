/** Finds the compact sources of a frame. Every size follows from the star width that the frame itself shows. */
import type { Raster } from "../image/raster.ts";
import { type Point, PointGrid } from "../math/point-grid.ts";
import { sortedBy } from "../math/sort.ts";
import { clamp, quantile } from "../math/statistics.ts";
import { findLettering } from "./lettering.ts";
import { DETECTION_SIGMAS, findPeaks, type Peak } from "./peaks.ts";
import { binned, brightnessPlane, MOSAIC_BLUR_PX2, type Plane } from "./plane.ts";
import { saturationLevel } from "./sensor.ts";
import { FWHM_PER_SIGMA, MAX_WINDOW_SIGMA_PX, measureShape, surroundings } from "./shape.ts";
import type { Source } from "./source.ts";

export interface Detection {
  /** Brightest first. */
  sources: Source[];
  /** The typical width of the star-like ones. */
  fwhmPx: number;
  saturationLevel: number;
}

const WIDTH_SAMPLE_PEAKS = 600;
/** Fewer strong peaks than this are more likely lamps and cloud than stars. */
const MIN_WIDTH_SAMPLE = 12;
/** Of the frame's short side: anything wider is no star, however poor the focus. */
const MAX_SIGMA_SHARE = 0.003;
/** Below the middle, since what else passes for a star is mostly wider. */
const WIDTH_QUANTILE = 0.4;
const FIRST_SIGMA_PX = 1.3;
/** A narrower window would pull centroids towards pixel centres. */
const MIN_WINDOW_SIGMA_PX = 1;
/** The 3 × 3 smoothing suits stars of about this width; wider ones are searched for in binned pixels. */
const SMOOTHING_SIGMA_PX = 1.25;
const RING_SIGMAS = 4.5;
/** Even a star 1 px wide puts a greater share of its peak into the four pixels beside it. */
const SPIKE_NEIGHBOUR_SHARE = 0.06;
const SPIKE_WIDTH_SHARE = 0.5;
/** Surroundings that vary by this share of the peak, beyond their noise, are structure. */
const CLUTTER_SHARE = 0.35;
const CLUTTER_SIGMAS = 10;
/** Wider than this many stars' widths is a wisp of cloud or a lamp's halo. */
const EXTENDED_WIDTHS = 2.2;
/** Longer than a trailed star at the edge of a poor lens. */
const MAX_STAR_ELONGATION = 3;

interface Scene {
  raster: Raster;
  plane: Plane;
  saturation: number;
}

export function isStarLike(source: Source): boolean {
  return !source.spike && !source.cluttered && source.elongation < MAX_STAR_ELONGATION;
}

/** The brightest stored sample next to a place, and its pixel. */
function brightestSample({ samples, width, layout }: Raster, { x, y }: Point): { value: number; pixel: number } {
  const stride = layout === "rgb" ? 3 : 1;
  let value = -Infinity, brightestAt = 0;
  for (let row = y - 1; row <= y + 1; row++) {
    for (let at = (row * width + x - 1) * stride, end = at + 3 * stride; at < end; at++) {
      if (samples[at] <= value) continue;
      value = samples[at];
      brightestAt = at;
    }
  }
  return { value, pixel: Math.floor(brightestAt / stride) };
}

/** Judged on stored pixels, each against its own colour, since smoothing a mosaic makes a hot pixel look like a star. */
function isLonePixel({ raster, plane }: Scene, pixel: number, level: number): boolean {
  const { width } = plane, values = raster.layout === "bayer" ? raster.samples : plane.values;
  const excess = (at: number): number => {
    if (raster.layout !== "bayer") return values[at] - level;
    return values[at] - (values[at - 4] + values[at + 4] + values[at - 4 * width] + values[at + 4 * width]) / 4;
  };
  const beside = excess(pixel - 1) + excess(pixel + 1) + excess(pixel - width) + excess(pixel + width);
  return beside / 4 < SPIKE_NEIGHBOUR_SHARE * excess(pixel);
}

function describe(scene: Scene, peak: Peak, starSigmaPx: number): Source | null {
  const { raster, plane } = scene, blurPx2 = raster.layout === "bayer" ? MOSAIC_BLUR_PX2 : 0;
  const brightest = brightestSample(raster, peak), saturated = brightest.value >= scene.saturation;
  const windowPx = clamp(starSigmaPx * (saturated ? 1.6 : 1), MIN_WINDOW_SIGMA_PX, MAX_WINDOW_SIGMA_PX);
  const { level, spread } = surroundings(plane, peak, RING_SIGMAS * windowPx + 1);
  const height = peak.value - level;
  // The ring's own noise would otherwise drop half of the sources at the threshold.
  if (height < (DETECTION_SIGMAS - 0.5) * peak.noise) return null;
  const shape = measureShape(plane, peak, level, windowPx);
  if (!shape) return null;
  const sigmaPx = Math.sqrt(Math.max(shape.variancePx2 - blurPx2, 0.02));
  return {
    x: shape.x,
    y: shape.y,
    flux: shape.flux,
    peak: height,
    signalToNoise: height / peak.noise,
    fwhmPx: FWHM_PER_SIGMA * sigmaPx,
    elongation: shape.elongation,
    saturated,
    spike: isLonePixel(scene, brightest.pixel, level),
    cluttered: spread > Math.max(CLUTTER_SHARE * height, CLUTTER_SIGMAS * peak.noise),
  };
}

/** The width of the strongest star-like peaks on the plane, with the window matched to it by iteration. */
function typicalSigmaPx(scene: Scene, peaks: readonly Peak[]): number {
  const blurPx2 = scene.raster.layout === "bayer" ? MOSAIC_BLUR_PX2 : 0;
  let sigmaPx = FIRST_SIGMA_PX;
  for (let round = 0; round < 5; round++) {
    const stars = peaks.slice(0, WIDTH_SAMPLE_PEAKS).map((peak) => describe(scene, peak, sigmaPx))
      .filter((source): source is Source => source !== null && isStarLike(source) && !source.saturated);
    const strong = stars.filter((star) => star.signalToNoise > 1.5 * DETECTION_SIGMAS);
    if (strong.length < MIN_WIDTH_SAMPLE) break;
    const previousPx = sigmaPx;
    sigmaPx = Math.sqrt((quantile(strong.map((star) => star.fwhmPx), WIDTH_QUANTILE) / FWHM_PER_SIGMA) ** 2 + blurPx2);
    if (Math.abs(sigmaPx - previousPx) < 0.05 * sigmaPx) break;
  }
  return Math.min(sigmaPx, Math.max(2, MAX_SIGMA_SHARE * Math.min(scene.plane.width, scene.plane.height)));
}

function findWidePeaks(plane: Plane, factor: number): Peak[] {
  const toFull = (place: number): number => place * factor + (factor >> 1);
  return findPeaks(binned(plane, factor)).map((peak) => ({ ...peak, x: toFull(peak.x), y: toFull(peak.y) }));
}

/** A wide or saturated star can have several peaks, which all lead to one centroid. */
function withoutRepeats(sources: Source[], plane: Plane, radiusPx: number): Source[] {
  const grid = new PointGrid(sources, plane.width, plane.height), repeats = new Set<Source>();
  return sources.filter((source) => {
    if (repeats.has(source)) return false;
    const reachPx = source.saturated ? 2 * radiusPx : radiusPx;
    if (grid.countWithin(source.x, source.y, reachPx) === 1) return true;
    for (const other of grid.within(source.x, source.y, reachPx)) if (other !== source) repeats.add(other);
    return true;
  });
}

export function detectSources(raster: Raster): Detection {
  // In this order, since both use the pixel workspace and the plane stays in it.
  const saturation = saturationLevel(raster);
  const plane = brightnessPlane(raster), scene = { raster, plane, saturation };
  let peaks = findPeaks(plane);
  let lettering = findLettering(plane, peaks);
  const sigmaPx = typicalSigmaPx(scene, peaks.filter((peak) => !lettering.has(peak)));
  const factor = Math.floor(sigmaPx / SMOOTHING_SIGMA_PX + 0.4);
  if (factor > 1) {
    peaks = findWidePeaks(plane, factor);
    lettering = findLettering(plane, peaks);
  }
  const fwhmPx = FWHM_PER_SIGMA *
    Math.sqrt(Math.max(sigmaPx ** 2 - (raster.layout === "bayer" ? MOSAIC_BLUR_PX2 : 0), 0.1));
  // In the order of memory, which is several times quicker on a large frame.
  const found: Source[] = [];
  for (const peak of sortedBy(peaks, ({ y }) => y)) {
    const source = describe(scene, peak, sigmaPx);
    if (!source) continue;
    source.cluttered ||= lettering.has(peak);
    found.push(source);
  }
  for (const source of found) {
    if (source.signalToNoise < 2 * DETECTION_SIGMAS) continue;
    source.spike ||= source.fwhmPx < SPIKE_WIDTH_SHARE * fwhmPx;
    source.cluttered ||= !source.saturated &&
      source.fwhmPx > EXTENDED_WIDTHS * Math.max(fwhmPx, FWHM_PER_SIGMA * MIN_WINDOW_SIGMA_PX);
  }
  return {
    sources: withoutRepeats(sortedBy(found, ({ flux }) => -flux), plane, Math.max(1.2, 1.5 * sigmaPx)),
    fwhmPx,
    saturationLevel: scene.saturation,
  };
}
