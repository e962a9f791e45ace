/** A keogram: one column of each frame, side by side in time. */
import type { Picture } from "../draw/mod.ts";
import type { Point } from "../math/point-grid.ts";
import { median } from "../math/statistics.ts";
import { fromAltAz, type Vector } from "../math/vector.ts";

/** About a degree a pixel. Stored columns have this height, so it stays. */
const KEOGRAM_HEIGHT_PX = 180;
const KEOGRAM_WIDTH_PX = 720;
const LONE_FRAME_MS = 10 * 60_000;
/** A frame's column is widened up to its neighbour's, unless frames are missing between them. */
const GAP_CADENCES = 1.25;

/** RGB from the northern horizon to the southern; without `toPicture`, the picture's middle column. */
export function keogramColumn(picture: Picture, toPicture: ((local: Vector) => Point | null) | null): Uint8Array {
  const { width, height, rgb } = picture, column = new Uint8Array(3 * KEOGRAM_HEIGHT_PX);
  for (let row = 0; row < KEOGRAM_HEIGHT_PX; row++) {
    const share = (row + 0.5) / KEOGRAM_HEIGHT_PX;
    const place = toPicture ? toPicture(fromAltAz(180 * share, 0)) : { x: width / 2, y: share * height };
    if (!place || !(place.x >= 0 && place.x < width && place.y >= 0 && place.y < height)) continue;
    const at = 3 * (Math.floor(place.y) * width + Math.floor(place.x));
    column.set(rgb.subarray(at, at + 3), 3 * row);
  }
  return column;
}

export interface KeogramSpan {
  widthPx: number;
  heightPx: number;
  startMs: number;
  endMs: number;
  cadenceMs: number;
}

/** `timesMs` is in ascending order, and not empty. */
export function keogramSpan(timesMs: number[]): KeogramSpan {
  const gaps = timesMs.slice(1).map((time, i) => time - timesMs[i]).filter((gap) => gap > 0);
  const cadenceMs = gaps.length > 0 ? median(gaps) : LONE_FRAME_MS, marginMs = Math.ceil(cadenceMs / 2);
  const startMs = timesMs[0] - marginMs, endMs = timesMs.at(-1)! + marginMs;
  return { widthPx: KEOGRAM_WIDTH_PX, heightPx: KEOGRAM_HEIGHT_PX, startMs, endMs, cadenceMs };
}

/** RGBA, transparent where there is no frame. The columns are in order of time. */
export function drawKeogram(columns: { timeMs: number; rgb: Uint8Array }[]): { span: KeogramSpan; rgba: Uint8Array } {
  const span = keogramSpan(columns.map(({ timeMs }) => timeMs)), { widthPx, heightPx, startMs, endMs } = span;
  const rgba = new Uint8Array(4 * widthPx * heightPx), pixelMs = (endMs - startMs) / widthPx;
  for (let x = 0, nearest = 0; x < widthPx; x++) {
    const distanceMs = (i: number) => Math.abs(columns[i].timeMs - (startMs + (x + 0.5) * pixelMs));
    while (nearest + 1 < columns.length && distanceMs(nearest + 1) <= distanceMs(nearest)) nearest++;
    if (distanceMs(nearest) > Math.max(pixelMs, GAP_CADENCES * span.cadenceMs) / 2) continue;
    const { rgb } = columns[nearest];
    for (let y = 0, at = 4 * x; y < heightPx; y++, at += 4 * widthPx) {
      rgba[at] = rgb[3 * y];
      rgba[at + 1] = rgb[3 * y + 1];
      rgba[at + 2] = rgb[3 * y + 2];
      rgba[at + 3] = 255;
    }
  }
  return { span, rgba };
}
