/** Which part of a frame is searched, and how coarsely. */
import type { SkyProjector } from "../geometry/mod.ts";
import type { Point } from "../math/point-grid.ts";
import { fromAltAz } from "../math/vector.ts";
import type { Lens } from "../schema/common.ts";
import { MAX_BINS, MAX_SIDE_BINS, TILE_BINS } from "./kernels.ts";

/** Lamps, masts and the dome's reflections crowd below this. Without a horizon, it counts from the edge of the field. */
export const LOWEST_ALTITUDE_DEG = 10;
const OUTLINE_POINTS = 48;

/** A rectangle of the frame, in bins and in tiles of them. */
export interface Area {
  binPx: number;
  leftPx: number;
  topPx: number;
  columns: number;
  rows: number;
  /** 1 for each tile whose middle is high enough. */
  openTiles: Uint8Array;
}

/** Where a row of pixels enters and leaves a convex outline. */
function spanAt(outline: readonly Point[], y: number): [number, number] {
  let left = Infinity, right = -Infinity;
  for (let i = 0; i < outline.length; i++) {
    const a = outline[i], b = outline[(i + 1) % outline.length];
    if ((a.y <= y) === (b.y <= y)) continue;
    const x = a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y);
    left = Math.min(left, x);
    right = Math.max(right, x);
  }
  return [left, right];
}

/** Bins are about a star wide, and even in a mosaic, so that each holds the colours alike. */
export function searchArea(projector: SkyProjector, lens: Lens, fwhmPx: number, mosaic: boolean): Area {
  const outline = Array.from({ length: OUTLINE_POINTS }, (_, i) => {
    // Part of a tilted camera's horizon is behind it.
    for (let altitudeDeg = LOWEST_ALTITUDE_DEG; altitudeDeg < 90; altitudeDeg += 10) {
      const place = projector.localToPixel(fromAltAz(altitudeDeg, 360 * i / OUTLINE_POINTS));
      if (place) return place;
    }
    return { x: lens.centreXPx, y: lens.centreYPx };
  });
  const extent = (places: number[], sizePx: number): [number, number] => {
    const from = Math.max(0, Math.floor(Math.min(...places)));
    return [from, Math.max(0, Math.min(sizePx, Math.max(...places)) - from)];
  };
  const [left, widthPx] = extent(outline.map(({ x }) => x), lens.widthPx);
  const [top, heightPx] = extent(outline.map(({ y }) => y), lens.heightPx);
  const least = Math.max(
    2,
    Math.round(fwhmPx),
    Math.ceil(Math.max(Math.sqrt(widthPx * heightPx / MAX_BINS), widthPx / MAX_SIDE_BINS, heightPx / MAX_SIDE_BINS)),
  );
  const binPx = mosaic ? least + least % 2 : least, tilePx = TILE_BINS * binPx;
  const across = Math.floor(widthPx / tilePx), down = Math.floor(heightPx / tilePx);
  const leftPx = left + Math.floor(widthPx % tilePx / 2), topPx = top + Math.floor(heightPx % tilePx / 2);
  const openTiles = new Uint8Array(across * down);
  for (let row = 0; row < down; row++) {
    const [from, to] = spanAt(outline, topPx + (row + 0.5) * tilePx).map((x) => Math.round((x - leftPx) / tilePx));
    if (to > 0) openTiles.fill(1, row * across + Math.max(0, from), row * across + Math.min(across, to));
  }
  return { binPx, leftPx, topPx, columns: across * TILE_BINS, rows: down * TILE_BINS, openTiles };
}
