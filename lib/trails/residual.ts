/** The binned sky with its background and its catalogue stars taken out, in units of the local noise. */
import type { Raster, Samples } from "../image/raster.ts";
import type { Point } from "../math/point-grid.ts";
import { selectInPlace } from "../math/select.ts";
import { clamp, quantile, SIGMA_PER_MAD } from "../math/statistics.ts";

/** A rectangle of the frame, in bins. */
export interface Bins {
  binPx: number;
  leftPx: number;
  topPx: number;
  columns: number;
  rows: number;
}

export interface Residual extends Bins {
  /** In steps of 1 / STEPS_PER_SIGMA, clipped; zero where `open` is. */
  values: Int8Array;
  /** 1 for searched sky, 0 for the rest and under stars. */
  open: Uint8Array;
  /** The middle of each tile that is burnt out. */
  burnt: Point[];
}

export const STEPS_PER_SIGMA = 16;
/** One bright star must not outweigh a faint line. */
export const CLIP_SIGMAS = 3;
/** Several times as wide as a fireball, yet following a halo or a cloud's edge. */
export const TILE_BINS = 12;
/** Unlit and heavily compressed parts are far quieter than the sky; without a floor their specks would pass for light. */
const NOISE_FLOOR_SHARE = 0.4;

function addRow(
  samples: Samples,
  from: number,
  stride: number,
  count: number,
  sums: Float32Array,
  to: number,
  end: number,
): void {
  const jump = stride * count;
  for (; to < end; to++, from += jump) {
    let total = samples[from] + samples[from + stride];
    for (let i = 2; i < count; i++) total += samples[from + i * stride];
    sums[to] += total;
  }
}

/** Sums of green, or of all of a mosaic, between the first and the last open tile of each row. */
function binnedSums({ samples, width, layout }: Raster, bins: Bins, openTiles: Uint8Array): Float32Array {
  const { binPx, leftPx, topPx, columns, rows } = bins, across = columns / TILE_BINS;
  const sums = new Float32Array(columns * rows), stride = layout === "rgb" ? 3 : 1;
  for (let row = 0; row < rows; row++) {
    const tileRow = Math.floor(row / TILE_BINS), tiles = openTiles.subarray(tileRow * across, (tileRow + 1) * across);
    const first = TILE_BINS * tiles.indexOf(1), end = TILE_BINS * (tiles.lastIndexOf(1) + 1);
    for (let y = topPx + row * binPx, last = y + binPx; y < last && end > 0; y++) {
      const from = (y * width + leftPx + first * binPx) * stride + (stride >> 1);
      addRow(samples, from, stride, binPx, sums, row * columns + first, row * columns + end);
    }
  }
  return sums;
}

/** Every second bin of every second row of a tile. */
function gatherTile(sums: Float32Array, corner: number, columns: number, into: Float32Array): void {
  for (let y = 0, to = 0; y < TILE_BINS; y += 2) {
    for (let at = corner + y * columns + (y >> 1 & 1), end = at + TILE_BINS; at < end; at += 2) into[to++] = sums[at];
  }
}

/** A number from each open tile's samples, as the median of it and its open neighbours. */
function mesh(sums: Float32Array, columns: number, openTiles: Uint8Array, absolute: boolean): Float32Array {
  const across = columns / TILE_BINS, down = openTiles.length / across;
  const own = new Float32Array(openTiles.length), smooth = new Float32Array(openTiles.length).fill(NaN);
  const samples = new Float32Array(TILE_BINS ** 2 / 4);
  for (let tile = 0; tile < own.length; tile++) {
    if (!openTiles[tile]) continue;
    gatherTile(sums, TILE_BINS * (Math.floor(tile / across) * columns + tile % across), columns, samples);
    if (absolute) { for (let i = 0; i < samples.length; i++) samples[i] = Math.abs(samples[i]); }
    own[tile] = selectInPlace(samples, samples.length, samples.length >> 1);
  }
  for (let tile = 0; tile < own.length; tile++) {
    if (!openTiles[tile]) continue;
    const column = tile % across, row = (tile - column) / across;
    let count = 1;
    samples[0] = own[tile];
    // Only in opposite pairs, so that a gradient cancels at the edge of the sky too.
    for (let pair = 0; pair < 4; pair++) {
      const step = pair === 0 ? 1 : across + pair - 2;
      if (pair !== 2 && (column === 0 || column === across - 1) || pair !== 0 && (row === 0 || row === down - 1)) {
        continue;
      }
      if (!openTiles[tile + step] || !openTiles[tile - step]) continue;
      samples[count++] = own[tile + step];
      samples[count++] = own[tile - step];
    }
    smooth[tile] = selectInPlace(samples, count, count >> 1);
  }
  return smooth;
}

function subtractPlane(
  sums: Float32Array,
  corner: number,
  columns: number,
  level: number,
  perX: number,
  perY: number,
): void {
  const middle = (TILE_BINS - 1) / 2;
  for (let y = 0; y < TILE_BINS; y++) {
    let sky = level + (y - middle) * perY - middle * perX;
    for (let at = corner + y * columns, end = at + TILE_BINS; at < end; at++, sky += perX) sums[at] -= sky;
  }
}

function scaleTile(
  sums: Float32Array,
  corner: number,
  columns: number,
  scale: number,
  values: Int8Array,
  open: Uint8Array,
): void {
  const limit = CLIP_SIGMAS * STEPS_PER_SIGMA;
  for (let y = 0; y < TILE_BINS; y++) {
    for (let at = corner + y * columns, end = at + TILE_BINS; at < end; at++) {
      const steps = sums[at] * scale;
      values[at] = steps > limit ? limit : steps < -limit ? -limit : steps;
      open[at] = 1;
    }
  }
}

/** The change from one bin to the next, from whichever neighbours of a tile are open. */
function slope(before: number, here: number, after: number): number {
  return ((after - before) / 2 || after - here || here - before || 0) / TILE_BINS;
}

/** `openTiles` has a 1 for each tile to be searched. */
export function residualOf(raster: Raster, bins: Bins, openTiles: Uint8Array, saturationLevel: number): Residual {
  const { columns, rows, binPx } = bins, across = columns / TILE_BINS, burnt: Point[] = [];
  const sums = binnedSums(raster, bins, openTiles), levels = mesh(sums, columns, openTiles, false);
  const cornerOf = (tile: number): number => TILE_BINS * (Math.floor(tile / across) * columns + tile % across);
  for (let tile = 0; tile < levels.length; tile++) {
    if (!openTiles[tile]) continue;
    const level = levels[tile], column = tile % across;
    const perX = slope(column > 0 ? levels[tile - 1] : NaN, level, column < across - 1 ? levels[tile + 1] : NaN);
    const perY = slope(
      tile >= across ? levels[tile - across] : NaN,
      level,
      tile + across < levels.length ? levels[tile + across] : NaN,
    );
    subtractPlane(sums, cornerOf(tile), columns, level, perX, perY);
    if (level >= saturationLevel * binPx ** 2) burnt.push(tileMiddle(bins, tile));
  }
  const deviations = mesh(sums, columns, openTiles, true);
  const rounding = raster.samples instanceof Float32Array ? 1e-30 : binPx / 3;
  const floor = Math.max(rounding, NOISE_FLOOR_SHARE * quantile(deviations.filter((one) => one >= 0), 0.5));
  const values = new Int8Array(columns * rows), open = new Uint8Array(columns * rows);
  for (let tile = 0; tile < levels.length; tile++) {
    if (!openTiles[tile]) continue;
    const scale = STEPS_PER_SIGMA / SIGMA_PER_MAD / Math.max(floor, deviations[tile]);
    scaleTile(sums, cornerOf(tile), columns, scale, values, open);
  }
  return { ...bins, values, open, burnt };
}

export function tileMiddle({ binPx, leftPx, topPx, columns }: Bins, tile: number): Point {
  const across = columns / TILE_BINS, sidePx = TILE_BINS * binPx;
  return {
    x: leftPx + (tile % across + 0.5) * sidePx - 0.5,
    y: topPx + (Math.floor(tile / across) + 0.5) * sidePx - 0.5,
  };
}

/** The bin that holds a pixel; −1 outside. */
export function binAt({ binPx, leftPx, topPx, columns, rows }: Bins, x: number, y: number): number {
  const column = Math.floor((x + 0.5 - leftPx) / binPx), row = Math.floor((y + 0.5 - topPx) / binPx);
  return column >= 0 && row >= 0 && column < columns && row < rows ? row * columns + column : -1;
}

/** Closes the bins whose middles lie within a radius of a place, and always the one that holds it. */
export function closeDisc(residual: Residual, xPx: number, yPx: number, radiusPx: number): void {
  const { binPx, columns, rows, values, open } = residual, radius = Math.max(0.71, radiusPx / binPx);
  const x = (xPx + 0.5 - residual.leftPx) / binPx - 0.5, y = (yPx + 0.5 - residual.topPx) / binPx - 0.5;
  for (let row = Math.max(0, Math.ceil(y - radius)); row <= y + radius && row < rows; row++) {
    const reach = Math.sqrt(radius * radius - (row - y) * (row - y));
    for (let column = clamp(Math.ceil(x - reach), 0, columns); column <= x + reach && column < columns; column++) {
      values[row * columns + column] = open[row * columns + column] = 0;
    }
  }
}
