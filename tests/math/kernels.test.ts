import assert from "node:assert/strict";
import test from "node:test";
import * as fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { NormalEquations } from "../../lib/math/least-squares.ts";
import { distancePx, PointGrid } from "../../lib/math/point-grid.ts";
import { uniformStream } from "../../lib/math/random.ts";
import { sortedBy } from "../../lib/math/sort.ts";
import { assertNear } from "../sky/near.ts";

test("a sort by key agrees with the engine's own, for either sign and for ties", () => {
  fc.assert(fc.property(fc.array(fc.oneof(fc.float({ noNaN: true }), fc.integer({ min: -2, max: 2 }))), (keys) => {
    const items = keys.map((key, place) => ({ key, place }));
    assert.deepEqual(sortedBy(items, ({ key }) => key), items.toSorted((a, b) => a.key - b.key || 0));
  }));
});

test("a grid finds the points that a search of all of them finds, outside its frame too", () => {
  const place = fc.record({ x: fc.integer({ min: -20, max: 120 }), y: fc.integer({ min: -20, max: 70 }) });
  fc.assert(fc.property(fc.array(place, { maxLength: 80 }), place, fc.nat(40), (points, from, radius) => {
    const grid = new PointGrid(points, 100, 50), radiusPx = radius + 0.01;
    const away = (found) => found.map((point) => distancePx(point, from));
    const expected = away(points).filter((px) => px <= radiusPx).sort((a, b) => a - b);
    assert.deepEqual(away(grid.within(from.x, from.y, radiusPx)).sort((a, b) => a - b), expected);
    assert.deepEqual(away(grid.neighbours(from.x, from.y, 5, radiusPx)), expected.slice(0, 5));
    assert.deepEqual(away([grid.nearest(from.x, from.y, radiusPx) ?? []].flat()), expected.slice(0, 1));
  }));
});

test("equations summed in blocks solve as the whole matrix does, with unknowns that some blocks leave out", () => {
  const random = uniformStream(1, "equations");
  for (const [count, size] of [[9, 1], [125, 6], [126, 7], [127, 13], [701, 30]]) {
    const rows = Array.from(
      { length: count },
      (_, i) => Array.from({ length: size }, (_, j) => j % 3 === 1 && i < count / 2 ? 0 : random() - 0.5),
    );
    const values = rows.map(random), scales = rows.map(() => 0.5 + random());
    const [odd, even] = [new NormalEquations(size), new NormalEquations(size)];
    rows.forEach((row, i) => (i % 5 ? odd : even).add(row, values[i], scales[i] ** 2));
    odd.include(even);
    const weighted = new Matrix(rows.map((row, i) => row.map((term) => term * scales[i])));
    const expected = solve(weighted, Matrix.columnVector(values.map((value, i) => value * scales[i]))).to1DArray();
    odd.solveValues().forEach((value, j) => assertNear(value, expected[j], 1e-9));
  }
});
