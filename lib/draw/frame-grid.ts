/** Coordinate lines and labels over a picture of a frame. */
import type { SkyProjector } from "../geometry/mod.ts";
import type { Point } from "../math/point-grid.ts";
import { fromAltAz, fromRaDec, toRaDec, type Vector } from "../math/vector.ts";
import { type Box, type Canvas, contains, overlap } from "./canvas.ts";
import { fromHex } from "./colour-maps.ts";
import { fixed } from "./figure.ts";
import { COMPASS_POINTS, OVERLAY } from "./sky-disc.ts";
import { drawText, textBox, type TextStyle } from "./text.ts";

export const GRID_COLOUR = fromHex("f0c860");
const COMPASS_OUTSET_PX = 22;
const GRID_PEN = { colour: GRID_COLOUR, widthPx: 1.3, opacity: 0.7 };
const GRID_LABEL: TextStyle = { ...OVERLAY, colour: GRID_COLOUR, sizePx: 21, bold: true };
const COMPASS_LABEL: TextStyle = { ...GRID_LABEL, sizePx: 28 };

/** Writes each label at the first of its places that is inside the box and free, or not at all. */
export type Labeller = (text: string, places: (Point | null)[], style: TextStyle) => void;

export function labeller(canvas: Canvas, box: Box): Labeller {
  const taken: Box[] = [];
  return (text, places, style) => {
    for (const place of places) {
      if (!place) continue;
      const { left, top, width, height } = textBox(text, place, style);
      const room = { left: left - 3, top: top - 3, width: width + 6, height: height + 6 };
      const corners = [{ x: room.left, y: room.top }, { x: room.left + room.width, y: room.top + room.height }];
      if (!corners.every((corner) => contains(box, corner)) || taken.some((other) => overlap(other, room))) continue;
      taken.push(room);
      return drawText(canvas, text, place, style);
    }
  };
}

function steps(from: number, to: number, step: number): number[] {
  return Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, i) => from + i * step);
}

/** A little further out than `end`, coming from `inner`. */
function beyond(end: Point | null, inner: Point | null): Point | null {
  if (!end || !inner) return null;
  const scale = COMPASS_OUTSET_PX / Math.hypot(end.x - inner.x, end.y - inner.y);
  return { x: end.x + scale * (end.x - inner.x), y: end.y + scale * (end.y - inner.y) };
}

/** `place` takes an apparent direction to the canvas. */
export function drawAltitudeGrid(canvas: Canvas, place: (local: Vector) => Point | null, label: Labeller): void {
  const at = (altitudeDeg: number, azimuthDeg: number): Point | null => place(fromAltAz(altitudeDeg, azimuthDeg));
  const circles = [0, 30, 60];
  for (const altitudeDeg of circles) canvas.line(steps(0, 360, 1).map((az) => at(altitudeDeg, az)), GRID_PEN);
  for (const azimuthDeg of [0, 90, 180, 270]) {
    canvas.line(steps(0, 90, 1).map((altitudeDeg) => at(altitudeDeg, azimuthDeg)), { ...GRID_PEN, dashPx: 4 });
  }
  // Where the horizon is cropped away, a compass point moves up until it is in the picture.
  for (const azimuthDeg of [0, 90, 180, 270]) {
    const spoke = steps(0, 80, 1).map((altitudeDeg) => at(altitudeDeg, azimuthDeg));
    label(COMPASS_POINTS[azimuthDeg / 45], [beyond(spoke[0], spoke[10]), ...spoke], COMPASS_LABEL);
  }
  for (const altitudeDeg of circles) {
    label(`${altitudeDeg}°`, steps(45, 400, 15).map((az) => at(altitudeDeg, az)), GRID_LABEL);
  }
}

/** For a frame whose horizon is not known. */
export function drawEquatorialGrid(
  canvas: Canvas,
  sky: SkyProjector,
  place: (local: Vector) => Point | null,
  label: Labeller,
): void {
  function at(raDeg: number, decDeg: number): Point | null {
    const local = sky.icrsToLocal(fromRaDec(raDeg, decDeg));
    return local[2] > 0 ? place(local) : null;
  }
  const parallels = steps(-60, 60, 30), meridians = steps(0, 315, 45);
  for (const decDeg of parallels) canvas.line(steps(0, 360, 1).map((ra) => at(ra, decDeg)), GRID_PEN);
  for (const raDeg of meridians) {
    canvas.line(steps(-90, 90, 1).map((dec) => at(raDeg, dec)), { ...GRID_PEN, dashPx: 4 });
  }
  const { raDeg: axisRaDeg, decDeg: axisDecDeg } = toRaDec(sky.localToIcrs([0, 0, 1]));
  const betweenMeridiansDeg = 45 * Math.floor(axisRaDeg / 45) + 22.5, poleward = Math.sign(axisDecDeg) || 1;
  for (const decDeg of parallels) {
    label(`${decDeg > 0 ? "+" : ""}${fixed(decDeg, 0)}°`, [at(betweenMeridiansDeg, decDeg)], GRID_LABEL);
  }
  for (const raDeg of meridians) {
    label(`${raDeg / 15} h`, [15, 45, 70].map((dec) => at(raDeg, poleward * dec)), GRID_LABEL);
  }
}
