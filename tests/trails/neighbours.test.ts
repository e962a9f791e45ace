import assert from "node:assert/strict";
import test from "node:test";
import { skyProjector } from "../../lib/geometry/mod.ts";
import { fromAltAz, fromRaDec, normalise } from "../../lib/math/vector.ts";
import { reviseTrails } from "../../lib/trails/mod.ts";
import { showerOf } from "../../lib/trails/shower.ts";
import { sunlightSigns } from "../../lib/trails/sunlight.ts";
import { modelAt, trailThrough } from "../support/made-trails.ts";

const START_MS = Date.parse("2025-01-28T23:00Z");
/** On a level line that passes north of the zenith, a unit of height above the camera. */
const flown = (east, north = 0.3) => normalise([east, north, 1]);

/** Exposures of 20 s; each has a list of [from, to, ...evidence]. */
function revised(frames, intervalS = 25) {
  return reviseTrails(
    frames.map((trails, i) => {
      const timeMs = START_MS + 1000 * intervalS * i, model = modelAt(timeMs);
      const made = trails.map(([from, to, ...evidence]) => trailThrough(model, [from, to], evidence));
      return { id: `${i}`, timeMs, exposureS: 20, model, trails: made };
    }).reverse(),
  );
}
const verdicts = ({ trails }) => trails.map(({ object, trail }) => `${object} ${trail.kind}`);

test("a later frame turns a meteor into an aircraft, unless its trail runs elsewhere or at another speed", () => {
  const first = [flown(-0.5), flown(-0.1), "tapered", "shadow"];
  assert.deepEqual(verdicts(revised([[first]])), ["1 meteor"]);
  assert.deepEqual(verdicts(revised([[first], [[flown(0.4), flown(0), "square", "shadow"]]])), [
    "1 aircraft",
    "1 aircraft",
  ]);
  assert.deepEqual(verdicts(revised([[first], [[flown(0, 0.7), flown(0.4, 0.7), "shadow"]]])), [
    "1 meteor",
    "2 unknown",
  ]);
  assert.deepEqual(verdicts(revised([[first], [[flown(0), flown(0.4), "shadow"]]], 140)), ["1 meteor", "2 unknown"]);
});

test("strobes or an orbit in one frame settle the others, and a sunlit object that shows neither stays unknown", () => {
  const pair = (...evidence) =>
    revised([[[flown(-0.5), flown(-0.1), "sunlit"]], [[flown(0), flown(0.4), "sunlit", ...evidence]]]);
  assert.deepEqual(verdicts(pair("strobes")), ["1 aircraft", "1 aircraft"]);
  assert.deepEqual(verdicts(pair("orbit")), ["1 satellite", "1 satellite"]);
  assert.deepEqual(verdicts(pair()), ["1 unknown", "1 unknown"]);
});

test("a trail that stops short is a meteor only if close frames on both sides are empty", () => {
  const frames = [[], [[flown(-0.5), flown(-0.1), "fades", "lopsided", "shadow"]], []];
  assert.deepEqual(verdicts(revised(frames)), ["1 meteor"]);
  assert.deepEqual(verdicts(revised(frames, 120)), ["1 unknown"]);
  assert.deepEqual(verdicts(revised(frames.slice(0, 2))), ["1 unknown"]);
});

test("a line that stands still is left out, but aircraft on one approach are not", () => {
  const wire = [flown(-0.5), flown(-0.1), "tapered", "shadow"], airliner = [flown(0, 1), flown(0.4, 1), "strobes"];
  const night = revised([[wire, airliner], [wire], [airliner]], 200);
  assert.deepEqual([night.fixed, verdicts(night)], [2, ["1 aircraft", "2 aircraft"]]);
});

test("satellites are sunlit at dusk and not at midnight, and cross the zenith at under 2.6° a second", () => {
  const signs = (sunDeg, degPerS) => sunlightSigns([[0, 0, 1]], fromAltAz(sunDeg, 270), degPerS).join();
  assert.deepEqual([signs(-12, 0.8), signs(-12, 3), signs(-12, 0.05)], [
    "sunlit,orbitalSpeed",
    "sunlit,tooFast",
    "sunlit",
  ]);
  // With the Sun at −30°, the shadow overhead is 985 km deep.
  assert.deepEqual([signs(-30, 0.4), signs(-30, 0.8), signs(-45, 0.4)], [
    "sunlit,orbitalSpeed",
    "sunlit,tooFast",
    "shadow",
  ]);
});

test("a meteor is consistent with a shower that is active, up, and in line behind it", () => {
  const showerAt = (time, ...ends) => {
    const model = modelAt(Date.parse(time)), { icrsToLocal } = skyProjector(model);
    const locals = ends.map(([ra, dec]) => icrsToLocal(fromRaDec(ra, dec)));
    return showerOf(trailThrough(model, locals, ["tapered", "shadow"]), model)?.code;
  };
  const peak = "2025-12-14T01:00Z";
  assert.equal(showerAt(peak, [112, 55], [112, 68]), "GEM");
  assert.equal(showerAt(peak, [100, 55], [124, 58]), undefined);
  assert.equal(showerAt(peak, [112, 25], [112, 42]), undefined);
  assert.equal(showerAt("2025-12-30T01:00Z", [112, 55], [112, 68]), undefined);
  assert.equal(showerAt("2025-12-13T15:30Z", [112, 55], [112, 68]), undefined);
});
