/** An arc of the sky, laid through the lens onto the pixels at even steps. */
import type { SkyProjector } from "../geometry/mod.ts";
import { distancePx, type Point } from "../math/point-grid.ts";
import { cross, dot, normalise, type Vector } from "../math/vector.ts";
import { floatsAt, kernels, MAX_STEPS } from "./kernels.ts";

type Lens = SkyProjector["lens"];

/** The great circle between two pixels or, with a third, the small circle: a satellite's track bends a little. */
export interface Arc {
  from: Point;
  to: Point;
  via: Point | null;
}

export interface Track {
  count: number;
  stepPx: number;
  /** Four for each step: x, y, and the unit vector across the track. */
  steps: Float32Array;
  /** The steps at which the arc itself begins and ends; the rest is its continuation. */
  first: number;
  last: number;
}

/** Over this angle a fisheye bends an arc by about a hundredth of a degree. */
const KNOT_RAD = 0.045;
const MAX_MARGIN_RAD = 0.7;

const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

/** Pixels along the arc and `marginPx` beyond both ends, as far as the lens sees, with the places of the ends. */
function knotsOf(lens: Lens, { from, to, via }: Arc, marginPx: number): { knots: Point[]; ends: number[] } | null {
  const a = lens.toDirection(from.x, from.y), b = lens.toDirection(to.x, to.y);
  const between = via && lens.toDirection(via.x, via.y);
  if (!a || !b || distancePx(from, to) < 1) return null;
  const axis = normalise(between ? cross(minus(between, a), minus(b, between)) : cross(a, b));
  const height = dot(axis, a), centre: Vector = [axis[0] * height, axis[1] * height, axis[2] * height];
  const u = minus(a, centre), v = cross(axis, u), spanRad = Math.atan2(dot(b, v), dot(minus(b, centre), u));
  if (!(spanRad > 0)) return null;
  const pieces = Math.ceil(spanRad / KNOT_RAD), stepRad = spanRad / pieces;
  const extra = Math.ceil(Math.min(MAX_MARGIN_RAD, spanRad * marginPx / distancePx(from, to)) / stepRad);
  const knots: Point[] = [], ends: number[] = [];
  for (let i = -extra; i <= pieces + extra; i++) {
    const c = Math.cos(i * stepRad), s = Math.sin(i * stepRad);
    const knot = lens.toPixel([
      centre[0] + c * u[0] + s * v[0],
      centre[1] + c * u[1] + s * v[1],
      centre[2] + c * u[2] + s * v[2],
    ]);
    if (i === 0 || i === pieces) ends.push(knots.length);
    if (knot) knots.push(knot);
    else if (i > pieces) break;
    else if (i >= 0) return null;
  }
  return { knots, ends };
}

/** Null for an arc that leaves the lens's field. */
export function traceArc(lens: Lens, arc: Arc, stepPx: number, marginPx: number): Track | null {
  const { knots, ends } = knotsOf(lens, arc, marginPx) ?? {};
  if (!knots || !ends) return null;
  const reachedPx = [0];
  for (let i = 1; i < knots.length; i++) reachedPx.push(reachedPx[i - 1] + distancePx(knots[i - 1], knots[i]));
  const first = Math.floor(Math.min(marginPx, reachedPx[ends[0]]) / stepPx),
    startPx = reachedPx[ends[0]] - first * stepPx;
  const count = 1 +
    Math.floor((Math.min(reachedPx[knots.length - 1], reachedPx[ends[1]] + marginPx) - startPx) / stepPx);
  const last = Math.min(count - 1, Math.round((reachedPx[ends[1]] - startPx) / stepPx));
  if (last <= first || count > MAX_STEPS) return null;
  const steps = new Float32Array(4 * count);
  for (let knot = 1, step = 0; knot < knots.length; knot++) {
    const { x, y } = knots[knot - 1], lengthPx = reachedPx[knot] - reachedPx[knot - 1];
    const alongX = (knots[knot].x - x) / lengthPx, alongY = (knots[knot].y - y) / lengthPx;
    let alongPx = startPx + step * stepPx - reachedPx[knot - 1];
    for (; step < count && alongPx <= lengthPx + 1e-6; step++, alongPx += stepPx) {
      steps[4 * step] = x + alongX * alongPx;
      steps[4 * step + 1] = y + alongY * alongPx;
      steps[4 * step + 2] = -alongY;
      steps[4 * step + 3] = alongX;
    }
  }
  return { count, stepPx, steps, first, last };
}

/** The pixel at a step of a track, moved across it. */
export function placeOn({ steps }: Track, step: number, acrossPx = 0): Point {
  return {
    x: steps[4 * step] + acrossPx * steps[4 * step + 2],
    y: steps[4 * step + 1] + acrossPx * steps[4 * step + 3],
  };
}

export function loadTrack({ steps }: Track): void {
  floatsAt(kernels().trackSteps(), steps.length).set(steps);
}

/** The best line that the kernels last found beside a track. `bent` says that the track itself was no great circle. */
export function lineFound(
  track: Track,
  bent: boolean,
): { arc: Arc; gain: number; ridge: number; first: number; last: number } {
  const { 0: gain, 1: first, 2: last, 3: start, 4: end, 5: bow, 6: ridge } = floatsAt(kernels().bestLine(), 7);
  const place = (step: number): Point => {
    const along = (step - track.first) / (track.last - track.first);
    return placeOn(track, step, track.stepPx / 2 * (start + along * (end - start + 4 * bow * (1 - along))));
  };
  const arc = { from: place(first), to: place(last), via: bent || bow !== 0 ? place(first + last >> 1) : null };
  return { arc, gain, ridge, first, last };
}
