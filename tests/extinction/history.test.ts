import assert from "node:assert/strict";
import test from "node:test";
import { usualSky } from "../../lib/extinction/history.ts";
import { assertNear } from "../sky/near.ts";
import { atDay, cameraWith, clearFrame, FLAT } from "../support/history.ts";

function usualOn(day, history, { capture = {}, ...now } = {}) {
  return usualSky(cameraWith(history), FLAT, {
    timeMs: atDay(day),
    capture: { iso: null, gain: 100, fNumber: null, exposureS: 1, ...capture },
    toneCurve: { kind: "linear", terms: [], whiteLevel: 65_535 },
    variancePerCount: null,
    addedLight: 0,
    ...now,
  });
}

const dusty = [[0, 0], [1, 0], [30, 0.3], [60, 0.7], [90, 0]].map(([day, lostMag]) => clearFrame(day, { lostMag }));

test("the zero point follows dust and a cleaning, and is least sure between them", () => {
  const [dirty, between, cleaned] = [60.1, 70, 90.1].map((day) => usualOn(day, dusty).frameZeroPoint);
  assertNear(dirty.value, 11.3, 1e-3);
  assertNear(dirty.dirtMag, 0.7, 1e-3);
  assertNear(cleaned.value, 12, 1e-3);
  assert.ok(dirty.error < 0.05 && between.error > 0.35);
  assertNear(usualOn(0, dusty).extinction, 0.2, 1e-3);
});

test("exposure and ISO scale it; a gain does so only through the photon noise", () => {
  const settings = { iso: 400, gain: 100, fNumber: null, exposureKnown: true };
  assertNear(
    usualOn(0, [clearFrame(0, { settings })], { capture: { iso: 800, exposureS: 5 } }).frameZeroPoint.value,
    14.5,
    1e-3,
  );
  const history = [clearFrame(0, { variancePerCount: 1 })];
  assert.equal(usualOn(0, history, { capture: { gain: 300 } }).frameZeroPoint, null);
  assertNear(usualOn(0, history, { capture: { gain: 300 }, variancePerCount: 10 }).frameZeroPoint.value, 14.5, 1e-3);
});

test("it is not verified where the file states no gain, or the frames belie what it states", () => {
  const settings = { iso: null, gain: null, fNumber: null, exposureKnown: true };
  assert.equal(usualOn(0, [clearFrame(0, { settings })], { capture: { gain: null } }).frameZeroPoint.verified, false);
  assert.equal(usualOn(0, [clearFrame(0), clearFrame(0.1, { lostMag: 0.8 })]).frameZeroPoint.verified, false);
  assert.equal(usualOn(0, [clearFrame(0), clearFrame(0.1)]).frameZeroPoint.verified, true);
});

test("frames under dew or a veil do not set it, and the dew is remembered for some hours", () => {
  const wet = clearFrame(0.2, { lostMag: 1, apertureCorrectionMag: 0.4 });
  const history = [clearFrame(0), clearFrame(0.05), clearFrame(0.1, { lostMag: 1, skyMag: 20 }), wet];
  assertNear(usualOn(0.21, history).frameZeroPoint.value, 12, 1e-3);
  assert.deepEqual([0.15, 0.25, 1].map((day) => usualOn(day, history).dewLately), [false, true, false]);
});

test("another camera is not judged by this one's frames", () => {
  assert.equal(usualOn(0, dusty, { capture: { cameraSerial: "second" } }), null);
});

test("the usual sky is brightened by the Moon", () => {
  assertNear(usualOn(0, dusty, { addedLight: 9 * 10 ** (0.4 * 1.1) }).skyMag, 18.5, 1e-3);
});
