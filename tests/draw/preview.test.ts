import assert from "node:assert/strict";
import { test } from "node:test";
import { preview } from "../../lib/draw/preview.ts";
import { resample } from "../../lib/draw/resample.ts";
import type { Raster } from "../../lib/image/raster.ts";
import { median } from "../../lib/math/statistics.ts";
import { simulateFrame, type SimulationOptions } from "../../lib/simulate/mod.ts";
import { assertNear } from "../sky/near.ts";

function rasterOf(width: number, height: number, valueAt: (x: number, y: number) => number, more = {}): Raster {
  const samples = new Float32Array(width * height).map((_, i) => valueAt(i % width, Math.floor(i / width)));
  const plain = { layout: "mono", bayerPattern: null, encoding: "linear", whiteLevel: null, blackLevel: null } as const;
  return { width, height, samples, ...plain, ...more };
}

test("a slope keeps its values and its place, shrunk or enlarged", () => {
  const raster = rasterOf(90, 70, (x, y) => 3 * x + 5 * y), region = { left: 10, top: 7, width: 60, height: 45 };
  for (const [width, height] of [[16, 12], [140, 105]]) {
    const { values } = resample(raster, region, width, height);
    for (const [column, row] of [[0, 0], [5, 9], [width - 1, height - 1]]) {
      const x = 9.5 + (column + 0.5) * 60 / width, y = 6.5 + (row + 0.5) * 45 / height;
      assertNear(values[3 * (row * width + column) + 2], 3 * x + 5 * y, 0.3);
    }
  }
});

test("a Bayer mosaic gives its three colours at any size, with no pattern left", () => {
  for (const bayerPattern of ["RGGB", "BGGR", "GRBG", "GBRG"]) {
    const valueAt = (x: number, y: number) => 10 * (1 + "RGB".indexOf(bayerPattern[2 * (y % 2) + x % 2]));
    const raster = rasterOf(41, 31, valueAt, { layout: "bayer", bayerPattern });
    for (const side of [7, 30, 75]) {
      const { values } = resample(raster, { left: 1, top: 0, width: 40, height: 31 }, side, side);
      values.forEach((value, i) => assertNear(value, 10 * (1 + i % 3), 1e-3));
    }
  }
});

test("a night sky comes out dark grey with white stars, whatever its counts", () => {
  const scenes: SimulationOptions[] = [{}, { layout: "bayer", pedestal: 9000 }, { format: "jpeg", exposureS: 3 }, {
    exposureS: 0.5,
  }];
  for (const scene of scenes) {
    const { frame, truth } = simulateFrame({ widthPx: 550, ...scene }),
      { width, height, rgb } = preview(frame.raster, 440);
    const at = (x: number, y: number, channel: number) => rgb[3 * (Math.round(y) * width + Math.round(x)) + channel];
    assert.deepEqual([width, height], [440, 400]);
    for (const channel of [0, 1, 2]) {
      assertNear(
        median(Array.from({ length: 150 }, (_, i) => at(145 + i, 200, channel))),
        50,
        22,
        JSON.stringify(scene),
      );
    }
    assert.ok(at(0.8 * truth.stars[0].x, 0.8 * truth.stars[0].y, 1) > 230);
  }
});

test("black, saturated and tiny frames give black, white and tiny previews", () => {
  assert.deepEqual(new Set(preview(rasterOf(40, 30, () => 0)).rgb), new Set([0]));
  assert.deepEqual(new Set(preview(rasterOf(40, 30, () => 4095, { whiteLevel: 4095 })).rgb), new Set([255]));
  assert.equal(preview(rasterOf(1, 1, () => 5)).rgb.length, 3);
});
