import assert from "node:assert/strict";
import test from "node:test";
import { ToneTable } from "../../lib/instrument/tone-curve.ts";
import { assertNear } from "../sky/near.ts";

const table = (kind, terms = []) => new ToneTable({ kind, terms, whiteLevel: 65_535 });

test("each curve gives the light that its standard or its formula does", () => {
  const cases = [
    ["sRGB", [], 0.5, 0.21404],
    ["rec709", [], 0.5, 0.25959],
    ["pi4", [], 40_642 / 65_535, 0.25],
    ["pi5", [], 38_445 / 65_535, 0.25],
    ["power", [Math.log(2)], 0.5, 0.25],
    ["midtones", [Math.log(9)], 0.5, 0.1],
    ["free", [1, 0, 0, 0, 0, 0], 0.5, (0.555 ** 2 - 0.055 ** 2) / (1.055 ** 2 - 0.055 ** 2)],
  ];
  for (const [kind, terms, stored, light] of cases) {
    assertNear(table(kind, terms).light(65_535 * stored) / 65_535, light, 2e-4, kind);
  }
});

test("stored is the inverse of light, and slope its derivative", () => {
  const curve = table("power", [Math.log(2)]);
  assertNear(curve.stored(curve.light(12_345.6)), 12_345.6, 1e-6);
  assertNear(curve.slope(16_384), 0.5, 1e-3);
  assert.ok(table("sRGB").light(-10) < 0, "noise below black stays below it");
});
