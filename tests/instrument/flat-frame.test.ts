import assert from "node:assert/strict";
import test from "node:test";
import { measureFrame, reduceFlatFrame } from "../../lib/mod.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";
import { assertNear } from "../sky/near.ts";
import { flatFrameOf } from "../support/flat-frame.ts";
import { SMALL, warningCodes } from "../support/skies.ts";

const scene = { ...SMALL, horizonDeg: 28, vignetting: 0.35, falloffPower: 4 };
const flat = flatFrameOf(scene);

test("behind trees, a flat frame fixes the extinction that the stars cannot", () => {
  const { frame, truth } = simulateFrame(scene);
  const alone = measureFrame(frame).result.photometry;
  const { photometry } = measureFrame(frame, { flatFrame: reduceFlatFrame(flat) }).result;
  assert.ok((alone.extinctionError ?? 1) > 0.08 && photometry.extinctionError < 0.06, `${photometry.extinctionError}`);
  assertNear(photometry.extinction, truth.extinction, photometry.extinctionError);
  assert.equal(photometry.extinctionBasis, "flatFrame");
});

test("a flat frame of another size is not used, and the result says so", () => {
  const { frame } = simulateFrame({ widthPx: 600 });
  assert.deepEqual(warningCodes(measureFrame(frame, { flatFrame: reduceFlatFrame(flat) }).result), ["flatFrame"]);
});

test("a picture that cannot be a flat frame is refused, with the cause", () => {
  const changed = (change) => () => reduceFlatFrame({ ...flat, raster: { ...flat.raster, ...change } });
  assert.throws(changed({ encoding: "display" }), /must be linear/);
  assert.throws(changed({ samples: flat.raster.samples.map((value) => Math.min(65_535, 4 * value)) }), /saturated/);
  assert.throws(changed({ samples: flat.raster.samples.map((_, i) => 9000 + i % 9973) }), /--pedestal/);
});
