/** An RGB picture, and anti-aliased shapes on it. Here pixel (0, 0) covers the square from 0 to 1. */
import type { Point } from "../math/point-grid.ts";
import type { Colour } from "./colour-maps.ts";

export interface Picture {
  width: number;
  height: number;
  /** Red, green and blue bytes, interleaved, top row first. */
  rgb: Uint8Array;
}

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface Pen {
  colour: Colour;
  widthPx?: number;
  opacity?: number;
  /** Length of each dash and of each gap. */
  dashPx?: number;
}

/** Lines are drawn in pieces no longer than this, so that a diagonal does not visit its whole bounding box. */
const PIECE_PX = 8;

export function contains({ left, top, width, height }: Box, { x, y }: Point): boolean {
  return x >= left && x <= left + width && y >= top && y <= top + height;
}

export function overlap(a: Box, b: Box): boolean {
  return a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;
}

export class Canvas implements Picture {
  readonly rgb: Uint8Array;
  #left = 0;
  #top = 0;
  #right: number;
  #bottom: number;

  /** White at first. */
  constructor(readonly width: number, readonly height: number) {
    this.rgb = new Uint8Array(3 * width * height).fill(255);
    this.#right = width;
    this.#bottom = height;
  }

  /** Keeps what `draw` does inside a box. */
  within(box: Box, draw: () => void): void {
    const before = [this.#left, this.#top, this.#right, this.#bottom];
    this.#left = Math.max(this.#left, Math.round(box.left));
    this.#top = Math.max(this.#top, Math.round(box.top));
    this.#right = Math.min(this.#right, Math.round(box.left + box.width));
    this.#bottom = Math.min(this.#bottom, Math.round(box.top + box.height));
    draw();
    [this.#left, this.#top, this.#right, this.#bottom] = before;
  }

  /** Lays a colour over the pixel in a whole-numbered column and row. */
  blend(x: number, y: number, colour: Colour, opacity: number): void {
    if (!(opacity > 0) || x < this.#left || y < this.#top || x >= this.#right || y >= this.#bottom) return;
    const { rgb } = this, at = 3 * (y * this.width + x);
    rgb[at] += (colour[0] - rgb[at]) * opacity + 0.5;
    rgb[at + 1] += (colour[1] - rgb[at + 1]) * opacity + 0.5;
    rgb[at + 2] += (colour[2] - rgb[at + 2]) * opacity + 0.5;
  }

  /** `opacityAt` is asked about the centre of each pixel within `reach` of a point, on both axes. */
  #shade({ x, y }: Point, reach: number, colour: Colour, opacityAt: (dx: number, dy: number) => number): void {
    const right = Math.min(this.#right, x + reach), bottom = Math.min(this.#bottom, y + reach);
    for (let row = Math.max(this.#top, Math.floor(y - reach)); row < bottom; row++) {
      for (let column = Math.max(this.#left, Math.floor(x - reach)); column < right; column++) {
        this.blend(column, row, colour, opacityAt(column + 0.5 - x, row + 0.5 - y));
      }
    }
  }

  /** Snapped to whole pixels. */
  fill({ left, top, width, height }: Box, colour: Colour, opacity = 1): void {
    const [from, end] = [Math.round(left), Math.round(left + width)];
    for (let y = Math.round(top); y < Math.round(top + height); y++) {
      if (opacity === 1) this.paintRun(y, from, end, colour);
      else for (let x = from; x < end; x++) this.blend(x, y, colour, opacity);
    }
  }

  /** Covers the pixels of a row from the column `from` up to `end`. */
  paintRun(y: number, from: number, end: number, colour: Colour): void {
    if (y < this.#top || y >= this.#bottom) return;
    const { rgb } = this, red = colour[0], green = colour[1], blue = colour[2];
    const stop = 3 * (y * this.width + Math.min(end, this.#right)) | 0;
    for (let at = 3 * (y * this.width + Math.max(from, this.#left)) | 0; at < stop; at += 3) {
      rgb[at] = red;
      rgb[at + 1] = green;
      rgb[at + 2] = blue;
    }
  }

  /** A line one pixel wide, just outside a box. */
  outline({ left, top, width, height }: Box, colour: Colour): void {
    for (const y of [top - 1, top + height]) this.fill({ left: left - 1, top: y, width: width + 2, height: 1 }, colour);
    for (const x of [left - 1, left + width]) this.fill({ left: x, top, width: 1, height }, colour);
  }

  /** The picture must fit, at whole-numbered coordinates. */
  paste({ width, height, rgb }: Picture, left: number, top: number): void {
    for (let y = 0; y < height; y++) {
      this.rgb.set(rgb.subarray(3 * y * width, 3 * (y + 1) * width), 3 * ((top + y) * this.width + left));
    }
  }

  disc(centre: Point, radiusPx: number, colour: Colour, opacity = 1): void {
    this.#ring(centre, -Infinity, radiusPx, colour, opacity);
  }

  /** The pixels between two circles, with soft edges. */
  #ring({ x, y }: Point, innerPx: number, outerPx: number, colour: Colour, opacity: number): void {
    const reach = outerPx + 0.5, bottom = Math.min(this.#bottom, y + reach);
    for (let row = Math.max(this.#top, Math.floor(y - reach)) | 0; row < bottom; row++) {
      const downPx2 = (row + 0.5 - y) ** 2, halfPx = Math.sqrt(Math.max(0, reach * reach - downPx2));
      for (let column = Math.floor(x - halfPx) | 0; column < x + halfPx; column++) {
        const awayPx = Math.sqrt((column + 0.5 - x) ** 2 + downPx2);
        this.blend(column, row, colour, opacity * Math.min(1, reach - awayPx, awayPx + 0.5 - innerPx));
      }
    }
  }

  circle(centre: Point, radiusPx: number, pen: Pen): void {
    const { colour, widthPx = 1, opacity = 1 } = pen;
    if (radiusPx > 4 * PIECE_PX || pen.dashPx) {
      const corners = Math.max(16, Math.ceil(2 * Math.PI * radiusPx / PIECE_PX));
      const angles = Array.from({ length: corners + 1 }, (_, i) => 2 * Math.PI * i / corners);
      return this.line(
        angles.map((rad) => ({ x: centre.x + radiusPx * Math.cos(rad), y: centre.y + radiusPx * Math.sin(rad) })),
        pen,
      );
    }
    this.#ring(centre, radiusPx - widthPx / 2, radiusPx + widthPx / 2, colour, opacity);
  }

  /** Joins the points; a null lifts the pen. */
  line(points: readonly (Point | null)[], { colour, widthPx = 1, opacity = 1, dashPx = Infinity }: Pen): void {
    let travelledPx = 0;
    points.forEach((to, i) => {
      const from = points[i - 1], lengthPx = from && to ? Math.hypot(to.x - from.x, to.y - from.y) : 0;
      if (!from || !to || !(lengthPx > 0 && lengthPx < Infinity)) return;
      const alongX = (to.x - from.x) / lengthPx, alongY = (to.y - from.y) / lengthPx;
      const pieces = Math.ceil(lengthPx / PIECE_PX), halfPx = lengthPx / pieces / 2;
      for (let piece = 0; piece < pieces; piece++) {
        const middlePx = (2 * piece + 1) * halfPx;
        const middle = { x: from.x + middlePx * alongX, y: from.y + middlePx * alongY };
        this.#shade(middle, halfPx + widthPx, colour, (dx, dy) => {
          const along = dx * alongX + dy * alongY, across = Math.abs(dx * alongY - dy * alongX);
          // Each pixel belongs to one piece, so translucent joints are not drawn twice.
          if (across >= widthPx / 2 + 0.5 || along < -halfPx || along >= halfPx) return 0;
          const inGap = (travelledPx + middlePx + along) % (2 * dashPx) > dashPx;
          return inGap ? 0 : opacity * Math.min(1, widthPx / 2 + 0.5 - across);
        });
      }
      travelledPx += lengthPx;
    });
  }
}
