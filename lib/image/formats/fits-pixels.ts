/** A FITS array's physical values, BZERO + BSCALE × stored, in the narrowest type that holds them. */
import { openPixelWorkspace, typeOf } from "../../wasm/workspace.ts";
import type { Samples } from "../raster.ts";

export interface FitsArray {
  data: Uint8Array;
  width: number;
  height: number;
  planes: number;
  /** Colour is the first axis instead of the third. */
  interleaved: boolean;
  bitpix: number;
  zero: number;
  scale: number;
  blank: number | undefined;
}

/** Puts one plane's row among the others' samples. */
function spreadRow(row: Samples, samples: Samples, first: number, step: number): void {
  if (step === 1) return samples.set(row, first);
  for (let x = 0; x < row.length; x++) samples[first + x * step] = row[x];
}

export function readFitsSamples(array: FitsArray): { samples: Samples; highest: number; formatLimit: number | null } {
  const { data, width, height, planes, interleaved, bitpix, zero, scale, blank = NaN } = array;
  const { kernels, take } = openPixelWorkspace(20 * width + 64);
  const stored = take(Uint8Array, width * Math.abs(bitpix) / 8);
  const values = take(Float64Array, width + 7).byteOffset;
  const readRow = (index: number): void => {
    stored.set(data.subarray(index * stored.length, (index + 1) * stored.length));
    kernels.fitsValues(bitpix, stored.byteOffset, width, zero, scale, blank, values);
  };
  const range = take(Float64Array, 2);
  range.set([Infinity, -Infinity]);
  for (let index = 0; index < height * planes; index++) {
    readRow(index);
    kernels.widenRange(values, width, range.byteOffset);
  }
  const [lowest, highest] = range[0] <= range[1] ? range : [0, 0];
  const counts = bitpix > 0 && Number.isInteger(zero) && Number.isInteger(scale) && lowest >= 0 && highest <= 0xffff;
  const Type = !counts ? Float32Array : bitpix === 8 && highest <= 0xff ? Uint8Array : Uint16Array;
  const samples = new Type(width * height * planes);
  const row = take(typeOf(samples), width);
  for (let index = 0; index < height * planes; index++) {
    readRow(index);
    kernels.narrowValues(values, width, lowest, highest, row.BYTES_PER_ELEMENT, row.byteOffset);
    const first = interleaved ? index * width : (index % height) * width * planes + Math.floor(index / height);
    spreadRow(row, samples, first, interleaved ? 1 : planes);
  }
  // Wider integers and floats have room far beyond any sensor, so their limit says nothing about saturation.
  const largestStored = bitpix === 8 ? 0xff : bitpix === 16 ? 0x7fff : null;
  return { samples, highest, formatLimit: largestStored && scale > 0 ? zero + scale * largestStored : null };
}
