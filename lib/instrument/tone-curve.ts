/** Tone curves: from a stored value back to the light that made it. */
import { highestSample } from "../image/highest.ts";
import type { Raster } from "../image/raster.ts";
import type { ToneCurve, ToneCurveKind } from "../schema/instrument.ts";

/** From a share of white as stored, to light in any unit. */
type Decoder = (share: number) => number;

const TABLE_STEPS = 4096;
/** Every real tone curve has a finite slope at black. This offset gives a fitted one such a toe; it is sRGB's. */
const TOE_SHARE = 0.055;
/** Where a free curve may bend, in `spreadShare`: at 11, 26, 51, 75 and 90 % of white. */
const FREE_KNOTS = [-2, -1, 0, 1, 2];

/**
 * The Raspberry Pi's curves, from `rpi.contrast` in libcamera's tuning files: the stored value, of 65 535, for light of
 * so many 64ths of white. `pi4` holds for the Pi 4 and all earlier boards.
 */
const PI_LIGHT_64THS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 24, 28, 32, 40, 48, 56, 64];
// deno-fmt-ignore
const PI_STORED = {
  pi4: [0, 5040, 9338, 12356, 15312, 18051, 20790, 23193, 25744, 30035, 33975, 37600, 40642, 43379, 45749, 49621, 52698,
    54876, 58656, 61183, 63419, 65535],
  pi5: [0, 5033, 9309, 12312, 15225, 17899, 20534, 22826, 25212, 29167, 32696, 35849, 38445, 40732, 42687, 45871, 48441,
    50470, 54294, 57824, 61558, 65535],
};

function tabulated(stored: readonly number[]): Decoder {
  return (share) => {
    const value = share * 65_535;
    const next = Math.max(1, stored.findIndex((knot) => knot >= value));
    const along = (value - stored[next - 1]) / (stored[next] - stored[next - 1]);
    return PI_LIGHT_64THS[next - 1] + along * (PI_LIGHT_64THS[next] - PI_LIGHT_64THS[next - 1]);
  };
}

/** Spreads out both ends of the range, where curves bend most. */
function spreadShare(share: number): number {
  return Math.log((share + 0.02) / (1.03 - share));
}

/** ln (dL/du) = a · ln (u + 0.055) + Σ bⱼ · max(0, w − wⱼ), with w = `spreadShare`(u). Call it in rising order. */
function integratedFreeCurve([exponent, ...bends]: readonly number[]): Decoder {
  let light = 0;
  let before = 0;
  return (share) => {
    const middle = (share + before) / 2;
    const spread = spreadShare(middle);
    let logSlope = exponent * Math.log(middle + TOE_SHARE);
    for (let i = 0; i < bends.length; i++) logSlope += bends[i] * Math.max(0, spread - FREE_KNOTS[i]);
    light += Math.exp(logSlope) * (share - before);
    before = share;
    return light;
  };
}

const DECODERS: Record<ToneCurveKind, (terms: readonly number[]) => Decoder> = {
  linear: () => (share) => share,
  // IEC 61966-2-1.
  sRGB: () => (share) => share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4,
  // ITU-R BT.709.
  rec709: () => (share) => share < 0.081 ? share / 4.5 : ((share + 0.099) / 1.099) ** (1 / 0.45),
  pi4: () => tabulated(PI_STORED.pi4),
  pi5: () => tabulated(PI_STORED.pi5),
  power: ([logExponent]) => (share) => share ** Math.exp(logExponent),
  // The midtones transfer function of automatic stretches; the term is the logarithm of its slope at black.
  midtones: ([logSlope]) => (share) => share / (share + Math.exp(logSlope) * (1 - share)),
  free: integratedFreeCurve,
};

export type CurveShape = Pick<ToneCurve, "kind" | "terms" | "whiteLevel">;

/** A curve as a table, scaled so that white stays white. Beyond its ends it goes on straight. */
export class ToneTable {
  readonly #light: Float64Array;
  readonly #stepsPerValue: number;

  constructor(
    { kind, terms, whiteLevel }: CurveShape,
    steps: number = Math.min(TABLE_STEPS, Math.max(255, whiteLevel)),
  ) {
    const decode = DECODERS[kind](terms);
    const light = new Float64Array(Math.floor(steps) + 1);
    const last = light.length - 1;
    for (let step = 0; step <= last; step++) light[step] = decode(step / last);
    const scale = whiteLevel / light[last];
    this.#light = light.map((value) => value * scale);
    this.#stepsPerValue = last / whiteLevel;
  }

  light(stored: number): number {
    const table = this.#light;
    const place = stored * this.#stepsPerValue;
    const step = Math.max(0, Math.min(table.length - 2, place | 0));
    return table[step] + (place - step) * (table[step + 1] - table[step]);
  }

  /** Linear counts for each stored one. */
  slope(stored: number): number {
    const half = 0.5 / this.#stepsPerValue;
    return (this.light(stored + half) - this.light(stored - half)) / (2 * half);
  }

  /** The inverse of `light`. */
  stored(light: number): number {
    const table = this.#light;
    let low = 0;
    let high = table.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (table[middle] <= light) low = middle;
      else high = middle;
    }
    return (low + (light - table[low]) / (table[high] - table[low])) / this.#stepsPerValue;
  }
}

const tables = new WeakMap<CurveShape, ToneTable>();

export function toneTable(curve: CurveShape): ToneTable {
  if (!tables.has(curve)) tables.set(curve, new ToneTable(curve));
  return tables.get(curve)!;
}

/** The stored value of white. A file that states none gets the power of two that holds its samples. */
export function whiteLevelOf({ whiteLevel, samples }: Raster): number {
  if (whiteLevel !== null) return whiteLevel;
  const { highest } = highestSample(samples);
  return highest <= 1 ? 1 : 2 ** Math.ceil(Math.log2(highest + 1)) - 1;
}

/** What is assumed until stars have tested it: the file's own word, or sRGB with the doubt of an unknown curve. */
export function assumedToneCurve(raster: Raster): ToneCurve {
  const plain = { whiteLevel: whiteLevelOf(raster), terms: [], stretched: false };
  return raster.encoding === "linear"
    ? { ...plain, kind: "linear", skyErrorMag: 0.1, extinctionError: 0.02 }
    : { ...plain, kind: "sRGB", skyErrorMag: 0.7, extinctionError: 0.08 };
}
