/** The light in a circle, above the sky in the annulus round it. */
import { ANNULUS_SAMPLES, type BandPixels, type Level } from "../instrument/mod.ts";
import type { Point } from "../math/point-grid.ts";
import { skyUnder } from "./annulus.ts";

export interface ApertureFlux {
  flux: number;
  /** From the annulus's scatter, as if pixels were independent. */
  fluxError: number;
  /** In linear counts, black level included. */
  sky: number;
  highestStored: number;
}

/** The stored values in an aperture and their weights, so that its flux can be had under any tone curve. */
export interface ApertureSamples {
  stored: number[];
  weights: number[];
}

/**
 * Aperture flux of a star, less the sky. In a mosaic it is as if every pixel had the band. Null where the circle leaves
 * the frame. `kept` is filled with the pixels that were summed.
 */
export function apertureFlux(
  pixels: BandPixels,
  place: Point,
  radiusPx: number,
  sky: Level | null = skyUnder(pixels, place, radiusPx),
  kept?: ApertureSamples,
): ApertureFlux | null {
  const reachPx = radiusPx + 0.5;
  const { x, y } = place;
  const { width, height, sparseness } = pixels;
  if (!sky || x < reachPx - 1 || y < reachPx - 1 || x > width - reachPx || y > height - reachPx) return null;
  let flux = 0, area = 0, squares = 0, highestStored = -Infinity;
  const left = Math.max(0, Math.ceil(x - reachPx)) | 0;
  const right = Math.min(width - 1, x + reachPx) | 0;
  const bottom = Math.min(height - 1, y + reachPx) | 0;
  for (let row = Math.max(0, Math.ceil(y - reachPx)) | 0; row <= bottom; row++) {
    const downPx2 = (row - y) * (row - y);
    for (let column = left; column <= right; column++) {
      const awayPx2 = (column - x) * (column - x) + downPx2;
      if (awayPx2 >= reachPx * reachPx || !pixels.has(column, row)) continue;
      // A soft edge, one pixel wide, keeps the flux from jumping as the star moves.
      const inside = reachPx - Math.sqrt(awayPx2), weight = inside < 1 ? inside : 1;
      const stored = pixels.stored(row * width + column);
      if (stored > highestStored) highestStored = stored;
      flux += weight * (pixels.linear(stored) - sky.mean);
      area += weight;
      squares += weight * weight;
      kept?.stored.push(stored);
      kept?.weights.push(weight);
    }
  }
  const fluxError = sky.sigma * Math.sqrt(squares + area * area / ANNULUS_SAMPLES);
  return { flux: flux * sparseness, fluxError: fluxError * sparseness, sky: sky.mean, highestStored };
}
