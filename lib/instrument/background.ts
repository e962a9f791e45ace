/**
 * The level of a background, from samples that may hold stars and hot pixels. The samples lie in the kernels' memory
 * (lib/wasm/src/background.cpp), so each function here works on the latest that were taken; `count` is their number.
 */
import type { Point } from "../math/point-grid.ts";
import { newKernels } from "../wasm/kernels.ts";
import type { BandPixels } from "./band-pixels.ts";

export interface Level {
  /** The mean without stars and other outliers, and the scatter of one pixel about it. */
  mean: number;
  sigma: number;
}

export const ANNULUS_SAMPLES = 72;
const PATCH_SAMPLES = 196;

const kernels = newKernels();
const placed = new Int32Array(kernels.memory.buffer, kernels.placedPixels(), PATCH_SAMPLES);
const readings = new Float32Array(kernels.memory.buffer, kernels.pixelReadings(), PATCH_SAMPLES);
const found = new Float64Array(kernels.memory.buffer, kernels.backgroundFound(), 3);

/** Adds an annulus's samples after the first `count`, and gives how many there are then. */
export function sampleAnnulus(
  pixels: BandPixels,
  { x, y }: Point,
  innerPx: number,
  outerPx: number,
  count: number,
  skipsStars: boolean,
): number {
  const places = kernels.placeAnnulus(pixels.width, pixels.height, pixels.phases, x, y, innerPx, outerPx);
  pixels.readSky(placed, places, readings, skipsStars);
  return kernels.keepReadings(places, count);
}

/** Samples the open sky in a parallelogram with the sides `a` and `b`, and gives the count. */
export function samplePatch(pixels: BandPixels, x: number, y: number, a: Point, b: Point): number {
  const places = kernels.placePatch(pixels.width, pixels.height, pixels.phases, x, y, a.x, a.y, b.x, b.y);
  pixels.readSky(placed, places, readings, true);
  return kernels.keepReadings(places, 0);
}

/** Takes a slope, or a ridge, out of an annulus's samples where it outweighs their noise, and says whether it did. */
export function flatten(count: number, shape: "slope" | "ridge"): boolean {
  return kernels.flatten(count, shape === "ridge" ? 1 : 0) === 1;
}

/** A clipped mean: unlike a median, it resolves levels between whole counts. */
export function clippedLevel(count: number, pixels: BandPixels): Level {
  kernels.clipLevel(count, pixels.step(kernels.roughLevel(count)));
  return { mean: found[0], sigma: found[1] };
}

/** A quadratic surface through the samples, averaged over a disc. `near` is about their level. Null when they fix none. */
export function surfaceLevel(count: number, pixels: BandPixels, radiusPx: number, near: number): Level | null {
  return kernels.fitSurface(count, radiusPx, near, pixels.step(near)) ? { mean: found[0], sigma: found[1] } : null;
}

/** The shares of the samples that are above `inkLevel` and exactly zero, and their mean without clipping. */
export function tallySamples(
  count: number,
  inkLevel: number,
): { inkShare: number; zeroShare: number; plainMean: number } {
  kernels.tallySamples(count, inkLevel);
  return { inkShare: found[0], zeroShare: found[1], plainMean: found[2] };
}
