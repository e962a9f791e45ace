/** The sky as a disc, seen from below: north up, east left, altitude in equal steps. */
import type { Point } from "../math/point-grid.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { SkyMap } from "../schema/common.ts";
import { cellAt } from "../sky/healpix.ts";
import type { Canvas } from "./canvas.ts";
import type { Colour } from "./colour-maps.ts";
import { hatchingAt, INK, LABEL, SMALL } from "./figure.ts";
import { drawText, type TextStyle } from "./text.ts";

export interface SkyDisc extends Point {
  radiusPx: number;
}

/** A run of pixels this long, with both ends in one cell, is taken to be in it throughout. A power of two. */
const RUN_PX = 8;

export const COMPASS_POINTS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];
/** For writing over a picture of the sky. */
export const OVERLAY: TextStyle = { ...SMALL, colour: INK.white, halo: INK.black, align: "middle" };

export function placeOnDisc({ x, y, radiusPx }: SkyDisc, altitudeDeg: number, azimuthDeg: number): Point {
  const outPx = radiusPx * (1 - altitudeDeg / 90), azimuthRad = azimuthDeg * RAD_PER_DEG;
  return { x: x - outPx * Math.sin(azimuthRad), y: y - outPx * Math.cos(azimuthRad) };
}

/** For each stretch of a row that lies in one cell: the row, its first column, its end and the cell. */
function cellRuns({ x: centreX, y: centreY, radiusPx }: SkyDisc, nside: number): number[] {
  const runs: number[] = [];
  const cellIn = (x: number, north: number): number => {
    const east = centreX - x - 0.5, out = Math.sqrt(east * east + north * north) / radiusPx;
    return cellAt(nside, out * Math.PI / 2, Math.atan2(east, north));
  };
  for (let y = Math.ceil(centreY - radiusPx); y + 0.5 < centreY + radiusPx; y++) {
    const north = centreY - y - 0.5, halfChord = Math.sqrt(radiusPx ** 2 - north ** 2);
    const end = Math.round(centreX + halfChord);
    for (let from = Math.round(centreX - halfChord); from < end;) {
      const cell = cellIn(from, north);
      let last = from;
      while (last < end && cellIn(last + RUN_PX, north) === cell) last += RUN_PX;
      for (let step = RUN_PX >> 1; step > 0; step >>= 1) if (cellIn(last + step, north) === cell) last += step;
      runs.push(y, from, Math.min(end, last + 1), cell);
      from = last + 1;
    }
  }
  return runs;
}

/** A frame has two maps of one shape, and finding the cells takes longer than painting them. */
let latest: { shape: string; runs: number[] } | undefined;

/** Each cell in one flat colour, so that the map's true resolution shows; hatched where it has no value. */
export function paintSkyMap(
  canvas: Canvas,
  disc: SkyDisc,
  { nside, values }: SkyMap,
  colourOf: (value: number) => Colour,
): void {
  const colours = values.map((value) => value === null ? null : colourOf(value));
  const top = Math.floor(disc.y), shape = [disc.x, disc.y - top, disc.radiusPx, nside].join();
  if (latest?.shape !== shape) latest = { shape, runs: cellRuns({ ...disc, y: disc.y - top }, nside) };
  for (let at = 0, { runs } = latest; at < runs.length; at += 4) {
    const y = top + runs[at], from = runs[at + 1], end = runs[at + 2], colour = colours[runs[at + 3]];
    if (colour) canvas.paintRun(y, from, end, colour);
    else for (let x = from; x < end; x++) canvas.paintRun(y, x, x + 1, hatchingAt(x, y));
  }
}

/** Altitude circles, azimuth ticks and compass points, which need 50 px round the disc. */
export function drawSkyGrid(canvas: Canvas, disc: SkyDisc): void {
  // Light on dark, so that one of the two shows on any colour.
  const pens = [{ colour: INK.black, widthPx: 2.4, opacity: 0.2 }, { colour: INK.white, widthPx: 1, opacity: 0.7 }];
  for (const pen of pens) {
    for (const altitudeDeg of [30, 60]) canvas.circle(disc, disc.radiusPx * (1 - altitudeDeg / 90), pen);
    canvas.line([placeOnDisc(disc, 88, 0), placeOnDisc(disc, 88, 180)], pen);
    canvas.line([placeOnDisc(disc, 88, 90), placeOnDisc(disc, 88, 270)], pen);
  }
  for (const altitudeDeg of [30, 60]) {
    const at = placeOnDisc(disc, altitudeDeg, 0);
    canvas.fill({ left: at.x - 20, top: at.y - 12, width: 40, height: 24 }, INK.white, 0.8);
    drawText(canvas, `${altitudeDeg}°`, at, { ...SMALL, align: "middle" });
  }
  canvas.circle(disc, disc.radiusPx, { colour: INK.text, widthPx: 2 });
  const outside = (byPx: number, azimuthDeg: number): Point =>
    placeOnDisc(disc, -90 * byPx / disc.radiusPx, azimuthDeg);
  for (let azimuthDeg = 0; azimuthDeg < 360; azimuthDeg += 15) {
    const name = COMPASS_POINTS[azimuthDeg / 45];
    canvas.line([outside(0, azimuthDeg), outside(name ? 11 : 6, azimuthDeg)], { colour: INK.text, widthPx: 1.4 });
    if (!name) continue;
    const style = name.length === 1 ? { ...LABEL, sizePx: 26, bold: true } : { ...SMALL, colour: INK.quiet };
    drawText(canvas, name, outside(31, azimuthDeg), { ...style, align: "middle" });
  }
}
