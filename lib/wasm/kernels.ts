/** The loops over pixels and samples, in WebAssembly SIMD. Each is described at its source, in src/. */
import { instanceMaker } from "./compile.ts";
import binary from "./kernels.json" with { type: "json" };

/** An array's `byteOffset` in the instance's memory. */
type At = number;
type Flag = 0 | 1;
type PlaneArguments = [sampleBytes: number, plane: At, width: number, height: number];
type BandArguments = [width: number, height: number, phases: number];

export interface Kernels {
  memory: WebAssembly.Memory;
  __heap_base: WebAssembly.Global;

  fitsValues(bitpix: number, stored: At, count: number, zero: number, scale: number, blank: number, values: At): void;
  widenRange(values: At, count: number, range: At): void;
  narrowValues(values: At, count: number, lowest: number, highest: number, sampleBytes: number, samples: At): void;
  tallyHighest(sampleBytes: number, strip: At, count: number, tally: At): void;

  toLuminance(sampleBytes: number, rgb: At, plane: At, count: number): void;
  smoothMosaic(...plane: [...PlaneArguments, scratch: At]): void;
  binPlane(...plane: [...PlaneArguments, factor: number, means: At, line: At]): void;

  measureTiles(...plane: [...PlaneArguments, tilePx: number, lagPx: number, level: At, rough: At]): void;
  steadyTiles(tiles: At, columns: number, rows: number, floor: number, steady: At): void;
  scanRows(
    ...scan: [
      ...PlaneArguments,
      fromY: number,
      endY: number,
      tilePx: number,
      level: At,
      noise: At,
      leastSigmas: number,
      scratch: At,
      peaks: At,
    ]
  ): number;

  measureRing(...ring: [...PlaneArguments, x: number, y: number, radiusPx: number, found: At]): void;
  measureShape(...source: [...PlaneArguments, x: number, y: number, level: number, sigmaPx: number, found: At]): Flag;

  placedPixels(): At;
  pixelReadings(): At;
  backgroundFound(): At;
  placeAnnulus(...annulus: [...BandArguments, x: number, y: number, innerPx: number, outerPx: number]): number;
  placePatch(
    ...patch: [...BandArguments, x: number, y: number, ax: number, ay: number, bx: number, by: number]
  ): number;
  keepReadings(placed: number, count: number): number;
  flatten(count: number, ridge: Flag): Flag;
  roughLevel(count: number): number;
  clipLevel(count: number, step: number): void;
  tallySamples(count: number, inkLevel: number): void;
  fitSurface(count: number, radiusPx: number, near: number, step: number): Flag;

  addRow(sampleBytes: number, row: At, count: number, weight: number, line: At): void;
  sumColumns(line: At, channels: number, firsts: At, weights: At, reach: number, width: number, out: At): void;
  sumMosaicColumns(
    even: At,
    odd: At,
    bands: number,
    firsts: At,
    weights: At,
    reach: number,
    width: number,
    out: At,
  ): void;
  applyCurve(values: At, count: number, levels: At, curve: At, steps: number, rgb: At): void;
  subtractRows(rows: At, rowBytes: number, height: number): void;

  addProducts(columns: At, weights: At, count: number, stride: number, size: number, sums: At, used: At, row: At): void;
}

export const newKernels: () => Kernels = instanceMaker<Kernels>(binary);
