import { sortedBy } from "./sort.ts";

export interface Point {
  x: number;
  y: number;
}

const DENSITY_NEIGHBOURS = 7;

/** What the latest search found: places in its grid's order, and their squared distances. */
let places = new Int32Array(0);
let squares = new Float64Array(0);

/** Moves the nearest `count` of the `found` to the front, in order. By insertion, which for a handful beats sorting. */
function putNearestFirst(found: number, count: number): void {
  const near = places, apart = squares;
  for (let i = 1; i < found; i++) {
    const place = near[i], square = apart[i];
    if (i >= count && square >= apart[count - 1]) continue;
    let at = Math.min(i, count - 1);
    for (; at > 0 && apart[at - 1] > square; at--) {
      near[at] = near[at - 1];
      apart[at] = apart[at - 1];
    }
    near[at] = place;
    apart[at] = square;
  }
}

/** Finds points of the image plane near a place, in constant time for evenly spread points. They must not move. */
export class PointGrid<T extends Point> {
  readonly #points: readonly T[];
  readonly #cellPx: number;
  readonly #columns: number;
  readonly #rows: number;
  /** The points cell by cell: where each cell starts, their indices, and their x and y in turn. */
  readonly #starts: Int32Array;
  readonly #indices: Int32Array;
  readonly #xy: Float64Array;

  constructor(points: readonly T[], widthPx: number, heightPx: number) {
    this.#points = points;
    this.#cellPx = Math.max(4, Math.sqrt(widthPx * heightPx / (2 * points.length + 1)));
    this.#columns = Math.ceil(widthPx / this.#cellPx);
    this.#rows = Math.ceil(heightPx / this.#cellPx);
    this.#starts = new Int32Array(this.#columns * this.#rows + 1);
    this.#indices = new Int32Array(points.length);
    this.#xy = new Float64Array(2 * points.length);
    const given = new Float64Array(2 * points.length);
    for (let i = 0; i < points.length; i++) {
      given[2 * i] = points[i].x;
      given[2 * i + 1] = points[i].y;
    }
    this.#sortIntoCells(given);
    if (places.length >= points.length) return;
    places = new Int32Array(points.length);
    squares = new Float64Array(points.length);
  }

  #sortIntoCells(given: Float64Array): void {
    const starts = this.#starts, cells = new Int32Array(given.length / 2);
    for (let i = 0; i < cells.length; i++) {
      cells[i] = this.#index(given[2 * i + 1], this.#rows) * this.#columns + this.#index(given[2 * i], this.#columns);
      starts[cells[i]]++;
    }
    for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
    for (let i = cells.length - 1; i >= 0; i--) {
      const place = --starts[cells[i]];
      this.#indices[place] = i;
      this.#xy[2 * place] = given[2 * i];
      this.#xy[2 * place + 1] = given[2 * i + 1];
    }
  }

  #index(px: number, count: number): number {
    const index = px / this.#cellPx;
    return index >= count ? count - 1 : index > 0 ? index | 0 : 0;
  }

  /** Gives the number found. */
  #search(x: number, y: number, radiusPx: number): number {
    const starts = this.#starts, xy = this.#xy, columns = this.#columns, near = places, apart = squares;
    const left = this.#index(x - radiusPx, columns), right = this.#index(x + radiusPx, columns);
    const bottom = this.#index(y + radiusPx, this.#rows);
    let found = 0;
    for (let row = this.#index(y - radiusPx, this.#rows); row <= bottom; row++) {
      for (let place = starts[row * columns + left], end = starts[row * columns + right + 1]; place < end; place++) {
        const dx = xy[2 * place] - x, dy = xy[2 * place + 1] - y;
        near[found] = place;
        apart[found] = dx * dx + dy * dy;
        found += +(apart[found] <= radiusPx * radiusPx);
      }
    }
    return found;
  }

  #firstFound(count: number): T[] {
    const found: T[] = [];
    for (let i = 0; i < count; i++) found.push(this.#points[this.#indices[places[i]]]);
    return found;
  }

  within(x: number, y: number, radiusPx: number): T[] {
    return this.#firstFound(this.#search(x, y, radiusPx));
  }

  countWithin(x: number, y: number, radiusPx: number): number {
    return this.#search(x, y, radiusPx);
  }

  nearest(x: number, y: number, radiusPx: number): T | null {
    const found = this.#search(x, y, radiusPx);
    putNearestFirst(found, 1);
    return found > 0 ? this.#points[this.#indices[places[0]]] : null;
  }

  /** Up to `count` points no farther than `limitPx`, nearest first. */
  neighbours(x: number, y: number, count: number, limitPx = Infinity): T[] {
    const farthestPx = Math.min(limitPx, this.#cellPx * (this.#columns + this.#rows));
    for (let radiusPx = this.#cellPx * Math.sqrt(count) * 0.6;; radiusPx *= 1.4) {
      const found = this.#search(x, y, Math.min(radiusPx, farthestPx));
      if (found < count && radiusPx < farthestPx) continue;
      putNearestFirst(found, count);
      return this.#firstFound(Math.min(found, count));
    }
  }

  /** Points per square pixel round a place, from the distance to the nearest few. */
  densityPerPx2(x: number, y: number): number {
    const near = this.neighbours(x, y, DENSITY_NEIGHBOURS), farthest = near.at(-1);
    return farthest ? near.length / (Math.PI * Math.max(1, distancePx(farthest, { x, y })) ** 2) : 0;
  }
}

/** As `map`, but visits the points from the top of the frame down: on a large frame, memory is then read far quicker. */
export function mapDownFrame<T, U>(items: readonly T[], placeOf: (item: T) => Point, visit: (item: T) => U): U[] {
  const results: U[] = Array(items.length);
  for (const i of sortedBy([...items.keys()], (i) => placeOf(items[i]).y)) results[i] = visit(items[i]);
  return results;
}

export function distancePx(a: Point, b: Point): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}
