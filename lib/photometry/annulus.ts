/** The sky behind a star, from the annulus round it. */
import {
  ANNULUS_SAMPLES,
  type BandPixels,
  clippedLevel,
  flatten,
  type Level,
  sampleAnnulus,
  surfaceLevel,
} from "../instrument/mod.ts";
import type { Point } from "../math/point-grid.ts";

const MIN_SAMPLES = 12;
/** In apertures: clear of a star's wings, yet close enough to follow the sky. The last edge is for a curved sky. */
export const ANNULUS_APERTURES = [1.9, 3.1, 4.6];
/** Reaching inwards from the annuli costs some precision. */
const SURFACE_ERROR_FACTOR = 1.2;
/** On a smooth sky, a surface is no noisier than the level by more than this. */
const SMOOTH_SKY_FACTOR = 1.4;

function sampleOpenSky(pixels: BandPixels, centre: Point, innerPx: number, outerPx: number): number {
  const count = sampleAnnulus(pixels, centre, innerPx, outerPx, 0, true);
  // In a cluster there is no open sky, and clipping must do alone.
  return count < MIN_SAMPLES ? sampleAnnulus(pixels, centre, innerPx, outerPx, 0, false) : count;
}

/** The clipped level of an annulus, with stars left out. Null where the frame holds too little of it. */
export function annulusLevel(pixels: BandPixels, centre: Point, innerPx: number, outerPx: number): Level | null {
  const count = sampleOpenSky(pixels, centre, innerPx, outerPx);
  if (count < MIN_SAMPLES) return null;
  flatten(count, "slope");
  return clippedLevel(count, pixels);
}

/**
 * The sky under an aperture. Where it bends, as in an aurora, by the Moon or on lit cloud, the annulus's own level is
 * not that of its middle, and a surface is fitted; always, if it is known that it `bends`. Null where the frame holds
 * too little of the annulus.
 */
export function skyUnder(pixels: BandPixels, centre: Point, radiusPx: number, bends = false): Level | null {
  const outerPx = ANNULUS_APERTURES[1] * radiusPx;
  const count = sampleOpenSky(pixels, centre, ANNULUS_APERTURES[0] * radiusPx, outerPx);
  if (count < MIN_SAMPLES) return null;
  flatten(count, "slope");
  const level = clippedLevel(count, pixels);
  // Ridges and valleys always bend more one way than the other.
  if (count < ANNULUS_SAMPLES / 2 || !(bends || flatten(count, "ridge"))) return level;
  const both = sampleAnnulus(pixels, centre, outerPx, ANNULUS_APERTURES[2] * radiusPx, count, true);
  const surface = surfaceLevel(both, pixels, radiusPx, level.mean);
  if (!surface) return level;
  const sigma = SURFACE_ERROR_FACTOR * surface.sigma;
  // At a skyline the sky is no smooth surface, and the clipped level does better.
  return sigma < (bends ? SMOOTH_SKY_FACTOR : 1) * level.sigma ? { mean: surface.mean, sigma } : level;
}
