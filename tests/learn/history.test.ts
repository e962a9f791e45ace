import assert from "node:assert/strict";
import test from "node:test";
import { fitFlatField } from "../../lib/extinction/flat-fit.ts";
import { throughFlat } from "../../lib/extinction/ring.ts";
import { learnFlatField } from "../../lib/learn/flat-field.ts";
import { extendHistory } from "../../lib/learn/history.ts";
import { likeliestFirst } from "../../lib/learn/mountings.ts";
import { nightsGained } from "../../lib/learn/teaching.ts";
import { hashed } from "../../lib/math/random.ts";
import { IDENTITY } from "../../lib/math/vector.ts";
import { airmass } from "../../lib/sky/atmosphere.ts";
import { assertNear } from "../sky/near.ts";
import { atDay, cameraWith, clearFrame } from "../support/history.ts";
import { plantedPatches, SHARP_LENS } from "../support/patches.ts";

test("a history stays bounded, and does not depend on the order of its frames", () => {
  const frames = Array.from({ length: 3000 }, (_, i) => clearFrame(Math.floor(i / 4) + i % 4 / 20));
  const shuffled = frames.toSorted((a, b) => hashed(1, a.timeMs / 1000, 0) - hashed(1, b.timeMs / 1000, 0));
  const inParts = Array.from({ length: 30 }, (_, i) => shuffled.slice(100 * i, 100 * i + 100)).reduce(
    extendHistory,
    [],
  );
  assert.deepEqual(inParts, extendHistory([], frames));
  assert.equal(inParts.length, 545);
});

test("only a night's first clear frame has its cloudy ones measured again", () => {
  const before = cameraWith([clearFrame(0)]);
  assert.deepEqual(nightsGained(before, cameraWith([clearFrame(0), clearFrame(0.2)])), []);
  const [[fromMs, toMs], ...others] = nightsGained(before, cameraWith([clearFrame(0), clearFrame(3)]));
  assert.ok(fromMs < atDay(2.7) && toMs > atDay(3.3) && others.length === 0);
});

test("behind trees, the clearest nights fix the level of the extinction", () => {
  const lossMag = (u) => 1.6 * u ** 4;
  const frames = [1, 2].map((seed) => ({
    ...plantedPatches({ seed, toDeg: 60, lossMag }),
    leastExtinction: 0.12,
    clearFrame: clearFrame(0),
  }));
  const history = Array.from({ length: 30 }, (_, day) => {
    const extinction = 0.15 + 0.01 * day;
    return clearFrame(day, { extinction, ringLossMag: extinction * (airmass(30) - 1) + lossMag(2 / 3) });
  });
  const missBy = (flat) => Math.abs(throughFlat(history[5], flat, IDENTITY).extinction - 0.2);
  const flat = learnFlatField(frames, history, SHARP_LENS, IDENTITY);
  assert.equal(flat.basis, "clearestNights");
  assertNear(missBy(flat), 0, 0.04);
  assert.ok(missBy(fitFlatField(frames, SHARP_LENS)) > 2 * missBy(flat));
  assert.equal(learnFlatField(frames, history.slice(0, 3), SHARP_LENS, IDENTITY).basis, "lowStars");
});

test("a frame gets the confirmed mounting that was last seen before it", () => {
  const [early, late, lone] = [[0, 10, 5], [20, 30, 5], [25, 25, 1]]
    .map(([firstMs, lastMs, solvedFrames]) => ({ firstMs, lastMs, solvedFrames }));
  assert.deepEqual([-5, 15, 26].map((timeMs) => likeliestFirst([early, late, lone], timeMs)[0]), [early, early, late]);
  assert.deepEqual(likeliestFirst([early, late, lone], 15), [early, lone, late]);
});
