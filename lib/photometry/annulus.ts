/** The sky behind a star, from the annulus round it. */
import { BandPixels, clippedLevel, type Level } from "../instrument/mod.ts";
import { dotProduct, NormalEquations } from "../math/least-squares.ts";
import type { Point } from "../math/point-grid.ts";
import { median, SIGMA_PER_MAD } from "../math/statistics.ts";

export const ANNULUS_SAMPLES = 72;
const MIN_SAMPLES = 12;
/**
 * A fixed number of samples covers an annulus evenly, whatever its size: a golden-ratio sequence in one octant, mirrored
 * into the other seven, so that a frame gives the same however it is flipped or turned.
 */
const PATTERN = Array.from({ length: ANNULUS_SAMPLES }, (_, i) => {
  const place = i >> 3;
  const withinRad = ((place + 0.5) * (Math.sqrt(5) - 1) / 2 % 1) * Math.PI / 4;
  const angleRad = (i >> 1 & 3) * Math.PI / 2 + (i & 1 ? withinRad : -withinRad);
  return { areaShare: (place + 0.5) / (ANNULUS_SAMPLES / 8), x: Math.cos(angleRad), y: Math.sin(angleRad) };
});
const [values, offsetX, offsetY, termA, termB] = Array.from({ length: 5 }, () => new Float32Array(2 * ANNULUS_SAMPLES));
const sampled = new Int32Array(2 * ANNULUS_SAMPLES);
/** In apertures: clear of a star's wings, yet close enough to follow the sky. The last edge is for a curved sky. */
export const ANNULUS_APERTURES = [1.9, 3.1, 4.6];
/** A slope or a ridge that explains this share of an annulus's variance is real. */
const SHAPE_SHARE = 0.3;
/** Reaching inwards from the annuli costs some precision. */
const SURFACE_ERROR_FACTOR = 1.2;
/** On a smooth sky, a surface is no noisier than the level by more than this. */
const SMOOTH_SKY_FACTOR = 1.4;
const CLIP_SIGMAS = 3;

/** Adds an annulus's samples after the first `count`, and gives how many there are then. */
function sample(
  pixels: BandPixels,
  { x, y }: Point,
  [innerPx, outerPx]: number[],
  count: number,
  skipsStars = true,
): number {
  const innerPx2 = innerPx ** 2;
  const spanPx2 = outerPx ** 2 - innerPx2;
  for (const along of PATTERN) {
    const awayPx = Math.sqrt(innerPx2 + along.areaShare * spanPx2);
    const pixel = pixels.pixelNear(x + awayPx * along.x, y + awayPx * along.y);
    if (pixel < 0 || (skipsStars && pixels.stars.covers(pixel))) continue;
    offsetX[count] = pixel % pixels.width - x;
    offsetY[count] = (pixel / pixels.width | 0) - y;
    sampled[count++] = pixel;
  }
  pixels.readLinear(sampled, count, values);
  return count;
}

function sampleOpenSky(pixels: BandPixels, centre: Point, edgesPx: number[]): number {
  const count = sample(pixels, centre, edgesPx, 0);
  // In a cluster there is no open sky, and clipping must do alone.
  return count < MIN_SAMPLES ? sample(pixels, centre, edgesPx, 0, false) : count;
}

/**
 * Takes a slope, or a ridge, out of the first `count` samples where it outweighs their noise, and says whether it did.
 * On an annulus the two terms of each are orthogonal.
 */
function flatten(count: number, shape: "slope" | "ridge"): boolean {
  let [total, squares, totalA, totalB, withA, withB, spread] = [0, 0, 0, 0, 0, 0, 0];
  for (let i = 0; i < count; i++) {
    const value = values[i] - values[0];
    const x = offsetX[i];
    const y = offsetY[i];
    const a = termA[i] = shape === "slope" ? x : x * x - y * y;
    const b = termB[i] = shape === "slope" ? y : 2 * x * y;
    total += value;
    squares += value * value;
    totalA += a;
    totalB += b;
    withA += value * a;
    withB += value * b;
    spread += (a * a + b * b) / 2;
  }
  const alongA = (withA - total * totalA / count) / spread;
  const alongB = (withB - total * totalB / count) / spread;
  if (!((alongA ** 2 + alongB ** 2) * spread > SHAPE_SHARE * (squares - total * total / count))) return false;
  for (let i = 0; i < count; i++) values[i] -= alongA * termA[i] + alongB * termB[i];
  return true;
}

/** A quadratic surface through the samples, averaged over the aperture. Null when they do not fix one. */
function surfaceLevel(count: number, radiusPx: number, step: number): Level | null {
  const row = new Float64Array(6).fill(1);
  const rowAt = (i: number): Float64Array => {
    const x = row[1] = offsetX[i] / radiusPx;
    const y = row[2] = offsetY[i] / radiusPx;
    // The mean of x² over the unit disc is a quarter.
    row[3] = x * x - 0.25;
    row[4] = y * y - 0.25;
    row[5] = x * y;
    return row;
  };
  const misfits = termA.fill(0).subarray(0, count);
  let level = { mean: 0, sigma: Infinity };
  for (let round = 0; round < 2; round++) {
    const normal = new NormalEquations(row.length);
    for (let i = 0; i < count; i++) if (misfits[i] <= CLIP_SIGMAS * level.sigma) normal.add(rowAt(i), values[i], 1);
    const terms = normal.solveValues();
    if (!terms) return null;
    for (let i = 0; i < count; i++) misfits[i] = Math.abs(values[i] - dotProduct(rowAt(i), terms));
    level = { mean: terms[0], sigma: Math.max(step / 2, SIGMA_PER_MAD * median(misfits)) };
  }
  return { ...level, sigma: SURFACE_ERROR_FACTOR * level.sigma };
}

/** The clipped level of an annulus, with stars left out. Null where the frame holds too little of it. */
export function annulusLevel(pixels: BandPixels, centre: Point, innerPx: number, outerPx: number): Level | null {
  const count = sampleOpenSky(pixels, centre, [innerPx, outerPx]);
  if (count < MIN_SAMPLES) return null;
  flatten(count, "slope");
  return clippedLevel(values, count, pixels);
}

/**
 * The sky under an aperture. Where it bends, as in an aurora, by the Moon or on lit cloud, the annulus's own
 * level is not that of its middle, and a surface is fitted; always, if it is known that it `bends`. Null where the frame holds too little of the annulus.
 */
export function skyUnder(pixels: BandPixels, centre: Point, radiusPx: number, bends = false): Level | null {
  const edgesPx = ANNULUS_APERTURES.map((apertures) => apertures * radiusPx);
  const count = sampleOpenSky(pixels, centre, edgesPx);
  if (count < MIN_SAMPLES) return null;
  flatten(count, "slope");
  const level = clippedLevel(values, count, pixels);
  // Ridges and valleys always bend more one way than the other.
  if (count < ANNULUS_SAMPLES / 2 || !(bends || flatten(count, "ridge"))) return level;
  const surface = surfaceLevel(sample(pixels, centre, edgesPx.slice(1), count), radiusPx, pixels.step(level.mean));
  // At a skyline the sky is no smooth surface, and the clipped level does better.
  return surface && surface.sigma < (bends ? SMOOTH_SKY_FACTOR : 1) * level.sigma ? surface : level;
}
