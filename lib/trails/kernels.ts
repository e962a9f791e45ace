/** The search's loops over pixels, in WebAssembly. Each is described at its source, in lib/wasm/src/trail-*.cpp. */
import { instanceMaker } from "../wasm/compile.ts";
import binary from "../wasm/trails.json" with { type: "json" };

/** These bound the time, whatever the sensor. They are the sizes of the kernels' arrays too. */
export const MAX_BINS = 600_000;
export const MAX_SIDE_BINS = 2048;
export const MAX_STEPS = 4096;
/** Several times as wide as a fireball, yet following a halo or a cloud's edge. */
export const TILE_BINS = 12;
/** Of a ribbon, in columns. */
export const HALF_WIDTH = 20;
export const WIDTH = 2 * HALF_WIDTH + 1;

/** An array's `byteOffset` in the instance's memory. */
type At = number;

/** The kernels hold one residual, one track, one ribbon and one line: each the last that was made. */
interface Kernels {
  memory: WebAssembly.Memory;

  pixelRow(): At;
  openTiles(): At;
  tileLevels(): At;
  beginResidual(columns: number, rows: number, binPx: number, leftPx: number, topPx: number): void;
  addPixelRow(sampleBytes: number, channels: number, firstBin: number, count: number): void;
  finishResidual(leastDeviation: number): void;
  closeDisc(xPx: number, yPx: number, radiusPx: number): void;

  findSeeds(): void;
  takeSeed(): At;
  trackSteps(): At;
  bestLine(): At;
  followTrack(count: number, first: number, last: number, toll: number): void;
  claimLine(first: number, last: number): void;

  ribbonValues(): At;
  ribbonSigmas(): At;
  ribbonSky(): At;
  flattenRibbon(count: number): void;
  scoreRibbon(count: number, first: number, last: number, columnPx: number, leastNoise: number): number;
  ribbonLevel(first: number, last: number): number;
  centreRibbon(count: number, first: number, last: number, toll: number): void;
  crossSection(first: number, last: number, noise: number): At;
  shareBelow(count: number, level: number): number;
  chanceLog10(first: number, last: number, floorSigmas: number, unit: number): number;
}

let instance: Kernels | undefined;

/** Compiled at the first call, so that a frame which is not searched costs nothing. */
export function kernels(): Kernels {
  return instance ??= instanceMaker<Kernels>(binary)();
}

export function floatsAt(at: At, length: number): Float32Array {
  return new Float32Array(kernels().memory.buffer, at, length);
}
