import assert from "node:assert/strict";
import test from "node:test";
import { measureFrame } from "../../lib/measure/frame.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";
import { observe, SMALL } from "../support/skies.ts";
import { assertNear } from "../sky/near.ts";

const MIRA_HIP = 10826;
const nova = { raDeg: 130.4, decDeg: 55.2, vMag: 3.2 };

test("a new star is found with its place and magnitude, among hot pixels, lamps and a beam", () => {
  const { result } = observe({ extraStars: [nova], hotPixels: 500, lamps: 20, beam: true, text: true });
  assert.equal(result.transients.length, 1);
  const [{ raDeg, decDeg, mag }] = result.transients;
  assertNear(raDeg, nova.raDeg, 0.05);
  assertNear(decDeg, nova.decDeg, 0.03);
  assertNear(mag, nova.vMag, 0.12);
});

test("planets, the Moon, cloud and Mira at maximum are not new", () => {
  const scenes = [
    { time: "2025-01-28T18:30Z", magnitudes: { [MIRA_HIP]: 2.5 } },
    { time: "2025-02-08T20:00Z", hotPixels: 500 },
    { cloudFraction: 0.4, layout: "bayer", fwhmPx: 3, hotPixels: 500 },
  ];
  for (const scene of scenes) {
    const { result, truth } = observe(scene);
    assert.ok(truth.stars.some(({ name, altitudeDeg }) => name === "Jupiter" && altitudeDeg > 30));
    assert.deepEqual(result.transients, []);
  }
});

test("a trail and a cosmic ray's blot are not new stars", () => {
  const { frame } = simulateFrame(SMALL), { samples, width } = frame.raster;
  for (let step = 0; step < 150; step++) {
    for (const across of [-1, 0, 1]) samples[(250 + (step >> 1) + across) * width + 300 + step] += across ? 3000 : 9000;
  }
  for (const at of [0, 1, width + 1]) samples[450 * width + 420 + at] += 20_000;
  assert.deepEqual(measureFrame(frame).result.transients, []);
});

test("without a time the zodiac is not searched, and an unsolved frame has no list", () => {
  const { frame } = simulateFrame({ ...SMALL, extraStars: [nova] });
  const { result } = measureFrame({ ...frame, capture: { ...frame.capture, times: [] } });
  assert.equal(result.transients.length, 1);
  assert.match(result.transientsReason, /zodiac/);
  assert.equal(observe({ cloudFraction: 1 }).result.transients, null);
});
