/** One band of a raster, read as linear light. */
import type { Raster, Samples } from "../image/raster.ts";
import type { Band } from "../schema/common.ts";
import type { ToneCurve } from "../schema/instrument.ts";
import type { StarMask } from "./star-mask.ts";
import { ToneTable, toneTable } from "./tone-curve.ts";

/** A frame's pixels, and which of them are not sky. */
export interface Image {
  raster: Raster;
  stars: StarMask;
}

export const CHANNELS: Record<Band, number> = { red: 0, green: 1, blue: 2 };
const EVERY_PHASE = 0b1111;

/** A pixel is named by its place in the frame, y · width + x. */
export class BandPixels {
  readonly width: number;
  readonly height: number;
  /** Pixels of the frame for each one that has the band. */
  readonly sparseness: number;
  /** It has eight bits, and so has most likely been compressed. */
  readonly isCoarse: boolean;
  /** The pixels that detected sources cover. */
  readonly stars: StarMask;
  /** One bit for each pixel of a 2 × 2 block: whether it has the band. */
  readonly phases: number;
  readonly #samples: Samples;
  readonly #stride: number;
  readonly #channel: number;
  /** Null where stored values are linear as they stand. */
  readonly #curve: ToneTable | null;
  readonly #byteTable: Float32Array | null;

  /** Without a tone curve, stored values are taken for linear. */
  constructor({ raster, stars }: Image, band: Band, toneCurve: ToneCurve | null) {
    const { samples, layout, bayerPattern } = raster;
    const phases = [0, 1, 2, 3].filter((phase) => !bayerPattern || bayerPattern[phase] === "RGB"[CHANNELS[band]]);
    this.width = raster.width;
    this.height = raster.height;
    this.sparseness = 4 / phases.length;
    this.isCoarse = samples instanceof Uint8Array;
    this.stars = stars;
    this.#samples = samples;
    this.#stride = layout === "rgb" ? 3 : 1;
    this.#channel = layout === "rgb" ? CHANNELS[band] : 0;
    this.phases = phases.reduce((bits, phase) => bits | 1 << phase, 0);
    const curve = toneCurve && toneCurve.kind !== "linear" ? toneTable(toneCurve) : null;
    this.#curve = curve;
    this.#byteTable = curve && samples instanceof Uint8Array
      ? Float32Array.from({ length: 256 }, (_, stored) => curve.light(stored))
      : null;
  }

  /** Whether the pixel has this band: always, except in a mosaic. */
  has(x: number, y: number): boolean {
    return (this.phases >> ((x & 1) + 2 * (y & 1)) & 1) === 1;
  }

  /** The pixel at a place, or the one beside it that has the band; −1 outside the frame. */
  pixelNear(atX: number, atY: number): number {
    let x = Math.floor(atX + 0.5) | 0, y = Math.floor(atY + 0.5) | 0;
    if (this.phases !== EVERY_PHASE) {
      if (!this.has(x, y)) x ^= 1;
      if (!this.has(x, y)) y ^= 1;
      if (!this.has(x, y)) x ^= 1;
    }
    return x >= 0 && y >= 0 && x < this.width && y < this.height ? y * this.width + x : -1;
  }

  stored(pixel: number): number {
    return this.#samples[pixel * this.#stride + this.#channel];
  }

  /** A stored value as linear counts, black level included. */
  linear(stored: number): number {
    if (!this.#curve) return stored;
    return this.#byteTable?.[stored] ?? this.#curve.light(stored);
  }

  /** The linear counts of many pixels; NaN outside the frame, and on stars if those are skipped. */
  readSky(pixels: Int32Array, count: number, into: Float32Array, skipsStars: boolean): void {
    const samples = this.#samples, stride = this.#stride, channel = this.#channel, stars = this.stars;
    // A loop that does nothing else lets the processor fetch them side by side.
    for (let i = 0; i < count; i++) into[i] = samples[Math.max(0, pixels[i]) * stride + channel];
    const table = this.#byteTable, curve = this.#curve;
    for (let i = 0; i < count; i++) {
      if (pixels[i] < 0 || (skipsStars && stars.covers(pixels[i]))) into[i] = NaN;
      else if (curve) into[i] = table ? table[into[i] | 0] : curve.light(into[i]);
    }
  }

  /** The linear counts between two neighbouring stored values at a level; 0 where values are not whole. */
  step(linear: number): number {
    if (this.#samples instanceof Float32Array) return 0;
    return this.#curve ? this.#curve.slope(this.#curve.stored(linear)) : 1;
  }
}
