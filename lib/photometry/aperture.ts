/** The light in a circle, above the sky in a ring round it. */
import { type BandPixels, clippedLevel, type Level } from "../instrument/mod.ts";
import type { Point } from "../math/point-grid.ts";

export interface ApertureFlux {
  flux: number;
  /** From the ring's scatter, as if pixels were independent. */
  fluxError: number;
  /** In linear counts, pedestal included. */
  sky: number;
  highestStored: number;
}

const RING_SAMPLES = 72;
const MIN_RING_SAMPLES = 12;
/** A sunflower spiral covers the ring evenly with a fixed number of samples, whatever its size. */
const [SPIRAL_X, SPIRAL_Y] = [Math.cos, Math.sin].map((part) =>
  Float64Array.from({ length: RING_SAMPLES }, (_, i) => part(i * Math.PI * (3 - Math.sqrt(5))))
);
const [ring, ringX, ringY] = [0, 1, 2].map(() => new Float32Array(RING_SAMPLES));
const ringPixels = new Int32Array(RING_SAMPLES);
/** A slope that explains this share of a ring's variance is real. */
const SLOPE_SHARE = 0.3;
/** The ring's radii, in apertures: clear of a star's wings, yet close enough to follow the sky. */
const RING_INNER_APERTURES = 1.9;
const RING_OUTER_APERTURES = 3.1;

/** Takes a slope out of the first `count` samples, where it outweighs their noise: by the Moon, or on lit cloud. */
function flatten(count: number): void {
  let total = 0, squares = 0, totalX = 0, totalY = 0, withX = 0, withY = 0, spread = 0;
  for (let i = 0; i < count; i++) {
    const value = ring[i] - ring[0];
    total += value;
    squares += value * value;
    totalX += ringX[i];
    totalY += ringY[i];
    withX += value * ringX[i];
    withY += value * ringY[i];
    spread += (ringX[i] ** 2 + ringY[i] ** 2) / 2;
  }
  const slopeX = (withX - total * totalX / count) / spread, slopeY = (withY - total * totalY / count) / spread;
  if ((slopeX ** 2 + slopeY ** 2) * spread < SLOPE_SHARE * (squares - total * total / count)) return;
  for (let i = 0; i < count; i++) ring[i] -= slopeX * ringX[i] + slopeY * ringY[i];
}

function sampleRing(
  pixels: BandPixels,
  { x, y }: Point,
  innerPx: number,
  outerPx: number,
  skipsStars: boolean,
): number {
  const innerPx2 = innerPx ** 2, stepPx2 = (outerPx ** 2 - innerPx2) / RING_SAMPLES;
  let count = 0;
  for (let i = 0; i < RING_SAMPLES; i++) {
    const awayPx = Math.sqrt(innerPx2 + (i + 0.5) * stepPx2), dx = awayPx * SPIRAL_X[i], dy = awayPx * SPIRAL_Y[i];
    const pixel = pixels.pixelNear(x + dx, y + dy);
    if (pixel < 0 || (skipsStars && pixels.stars.covers(pixel))) continue;
    ringX[count] = dx;
    ringY[count] = dy;
    ringPixels[count++] = pixel;
  }
  pixels.readLinear(ringPixels, count, ring);
  return count;
}

/** The level of a ring round a place, with stars left out. Null where the frame holds too little of it. */
export function ringLevel(pixels: BandPixels, centre: Point, innerPx: number, outerPx: number): Level | null {
  let count = sampleRing(pixels, centre, innerPx, outerPx, true);
  // In a cluster there is no open sky, and clipping must do alone.
  if (count < MIN_RING_SAMPLES) count = sampleRing(pixels, centre, innerPx, outerPx, false);
  if (count < MIN_RING_SAMPLES) return null;
  flatten(count);
  return clippedLevel(ring, count, pixels);
}

/** Null where the circle leaves the frame. In a mosaic, the flux is as if every pixel had the band. */
export function apertureFlux(
  pixels: BandPixels,
  place: Point,
  radiusPx: number,
  sky: Level | null = ringLevel(pixels, place, RING_INNER_APERTURES * radiusPx, RING_OUTER_APERTURES * radiusPx),
): ApertureFlux | null {
  const reachPx = radiusPx + 0.5, { x, y } = place, { width, height, sparseness } = pixels;
  if (!sky || x < reachPx - 1 || y < reachPx - 1 || x > width - reachPx || y > height - reachPx) return null;
  let flux = 0, area = 0, squares = 0, highestStored = -Infinity;
  const left = Math.max(0, Math.ceil(x - reachPx)) | 0, right = Math.min(width - 1, x + reachPx) | 0;
  const bottom = Math.min(height - 1, y + reachPx) | 0;
  for (let row = Math.max(0, Math.ceil(y - reachPx)) | 0; row <= bottom; row++) {
    for (let column = left; column <= right; column++) {
      // A soft edge, one pixel wide, keeps the flux from jumping as the star moves.
      const weight = Math.min(1, reachPx - Math.sqrt((column - x) ** 2 + (row - y) ** 2));
      if (weight <= 0 || !pixels.has(column, row)) continue;
      const stored = pixels.stored(row * width + column);
      if (stored > highestStored) highestStored = stored;
      flux += weight * (pixels.linear(stored) - sky.mean);
      area += weight;
      squares += weight * weight;
    }
  }
  const fluxError = sky.sigma * Math.sqrt(squares + area * area / RING_SAMPLES);
  return { flux: flux * sparseness, fluxError: fluxError * sparseness, sky: sky.mean, highestStored };
}
