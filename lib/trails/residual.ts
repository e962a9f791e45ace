/** The binned sky with its background taken out, in units of the local noise. It stays in the kernels' memory. */
import type { Raster, Samples } from "../image/raster.ts";
import type { Point } from "../math/point-grid.ts";
import { median } from "../math/statistics.ts";
import type { ArrayType } from "../wasm/workspace.ts";
import type { Area } from "./area.ts";
import { floatsAt, kernels, TILE_BINS } from "./kernels.ts";

export interface Sky {
  /** The stored value of a typical pixel. */
  level: number;
  /** The middle of each tile that is burnt out. */
  burnt: Point[];
}

export function makeResidual({ samples, width, layout }: Raster, area: Area, saturationLevel: number): Sky {
  const { binPx, leftPx, topPx, columns, rows, openTiles } = area, across = columns / TILE_BINS;
  const { memory, beginResidual, addPixelRow, finishResidual, ...places } = kernels();
  const channels = layout === "rgb" ? 3 : 1, burnt: Point[] = [];
  const line = new (samples.constructor as ArrayType<Samples>)(
    memory.buffer,
    places.pixelRow(),
    columns * binPx * channels,
  );
  new Uint8Array(memory.buffer, places.openTiles()).set(openTiles);
  beginResidual(columns, rows, binPx, leftPx, topPx);
  for (let tileRow = 0; tileRow < rows / TILE_BINS; tileRow++) {
    const tiles = openTiles.subarray(tileRow * across, (tileRow + 1) * across);
    const first = TILE_BINS * tiles.indexOf(1), count = TILE_BINS * (tiles.lastIndexOf(1) + 1) - first;
    for (let y = tileRow * TILE_BINS * binPx, end = y + TILE_BINS * binPx; y < end && first >= 0; y++) {
      const from = ((topPx + y) * width + leftPx + first * binPx) * channels;
      line.set(samples.subarray(from, from + count * binPx * channels));
      addPixelRow(samples.BYTES_PER_ELEMENT, channels, Math.floor(y / binPx) * columns + first, count);
    }
  }
  finishResidual(samples instanceof Float32Array ? 1e-30 : binPx / 3);
  const levels = floatsAt(places.tileLevels(), openTiles.length), sidePx = TILE_BINS * binPx;
  for (let tile = 0; tile < levels.length; tile++) {
    if (!(levels[tile] >= saturationLevel * binPx ** 2)) continue;
    burnt.push({ x: leftPx + (tile % across + 0.5) * sidePx, y: topPx + (Math.floor(tile / across) + 0.5) * sidePx });
  }
  return { level: median(levels.filter((_, tile) => openTiles[tile])) / binPx ** 2, burnt };
}
