/** Polynomial maps of the plane, in the terms of `fillDistortionTerms`: u, v, u², uv, v², u³, … */
import { distortionTermCount, fillDistortionTerms } from "../geometry/mod.ts";
import { dotProduct, NormalEquations } from "../math/least-squares.ts";
import type { Point } from "../math/point-grid.ts";

export interface PlaneMap {
  order: number;
  x: number[];
  y: number[];
}

/** The powers of u and v in each term. */
export function termPowers(order: number): [number, number][] {
  return Array.from({ length: order }, (_, i) => i + 1)
    .flatMap((degree) => Array.from({ length: degree + 1 }, (_, q): [number, number] => [degree - q, q]));
}

function termsAt(order: number, { x, y }: Point): Float64Array {
  const terms = new Float64Array(distortionTermCount(order));
  fillDistortionTerms(terms, order, x, y);
  return terms;
}

export function applyMap({ order, x, y }: PlaneMap, from: Point): Point {
  const terms = termsAt(order, from);
  return { x: dotProduct(x, terms), y: dotProduct(y, terms) };
}

/** The map that keeps the origin and best takes each `from` to its `to`. Null if the points cannot fix it. */
export function fitMap(pairs: readonly { from: Point; to: Point; weight: number }[], order: number): PlaneMap | null {
  const [x, y] = (["x", "y"] as const).map((axis) => {
    const normal = new NormalEquations(distortionTermCount(order));
    for (const { from, to, weight } of pairs) normal.add(termsAt(order, from), to[axis], weight);
    return normal.solve()?.values;
  });
  return x && y ? { order, x, y } : null;
}
