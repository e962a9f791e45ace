import assert from "node:assert/strict";
import test from "node:test";
import { fitsCamera, learnCamera } from "../../lib/learn/camera.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import { cameraSchema } from "../../lib/schema/camera.ts";
import { hoursLater, modelErrorPx, observe, warningCodes } from "../support/skies.ts";
import { assertNear } from "../sky/near.ts";

const POLARIS_HIP = 11767;
const scene = {
  exposureS: 3,
  hotPixels: 200,
  distortionPx: 1.5,
  obstructions: [{ azimuthDeg: 200, widthDeg: 40, altitudeDeg: 35 }],
};
const night = [0, 1.5, 3, 4.5, 6, 7.5].map((hours, seed) => observe({ ...scene, time: hoursLater(hours), seed }));
const evidence = night.map((frame) => frame.evidence), camera = learnCamera(null, evidence);
const later = (more, known = camera) =>
  observe({ ...scene, time: hoursLater(5.2), seed: 50, ...more }, { camera: known });

test("the camera does not depend on the order of its frames, nor on a repeat", () => {
  const oneByOne = evidence.toReversed().reduce((known, one) => learnCamera(known, [one]), null);
  assert.equal(oneByOne.id, camera.id);
  assert.deepEqual(learnCamera(camera, [evidence[2]]), camera);
  assert.deepEqual(cameraSchema.parse(JSON.parse(JSON.stringify(camera))), camera);
});

test("several frames fix the horizon and the vignetting better than one", () => {
  const single = learnCamera(null, [evidence[0]]);
  assert.ok(modelErrorPx(later(), 4, 12) < 0.9 * modelErrorPx(later({}, single), 4, 12));
  assert.ok(camera.vignetting.green.error < single.vignetting.green.error);
  assertNear(camera.vignetting.green.value, 0.15, 0.03, "vignetting");
  assert.equal(camera.quality.grade, "good");
});

test("hot pixels are learnt, and Polaris survives a night of it", () => {
  const isListed = ({ x, y }) => camera.badPixels.some(([badX, badY]) => Math.hypot(badX - x, badY - y) < 1.5);
  assert.ok(night[0].truth.hotPixels.filter(isListed).length > 100);
  for (const { truth } of night) assert.ok(!isListed(truth.stars.find(({ hip }) => hip === POLARIS_HIP)));
  const { stars, result } = later();
  assert.ok(stars.find(({ star }) => star.hip === POLARIS_HIP).source);
  assert.deepEqual([result.astrometry.solver, result.cameraId], ["camera", camera.id]);
});

test("a building is masked, and is not cloud", () => {
  const { stars, result } = later();
  const behind = stars.filter(({ azimuthDeg, altitudeDeg }) =>
    Math.abs(azimuthDeg - 200) < 12 && altitudeDeg > 12 && altitudeDeg < 28
  );
  assert.ok(behind.filter(({ flags }) => flags.includes("masked")).length > 0.9 * behind.length);
  assertNear(result.clouds.fraction, 0, 0.02, "cloud");
});

test("overcast with hot pixels is unsolved, yet has its cloud and sky brightness", () => {
  const { result, truth } = later({ cloudFraction: 1 });
  assert.deepEqual([result.status, result.photometry.extinction], ["unsolved", null]);
  assertNear(result.clouds.fraction, 1, 0.03, "cloud");
  assertNear(result.sky.zenithBrightness, truth.zenithBrightness, 0.12, "sky");
});

test("a bumped camera is noticed and solved again, and cannot spoil the old one", () => {
  const bumped = later({ rotationDeg: 15, tiltDeg: 2.5 });
  assert.ok(warningCodes(bumped.result).includes("bumped"));
  assertNear(modelErrorPx(bumped), 0, 0.06, "the model's error");
  assert.equal(fitsCamera(camera, bumped.evidence), false);
  assert.equal(learnCamera(camera, [bumped.evidence]).id, camera.id);
});

test("a camera of another size is set aside with a warning", () => {
  const { result } = later({ widthPx: 700, heightPx: 700 });
  assert.deepEqual([result.status, result.cameraId, warningCodes(result)], ["solved", null, ["cameraMismatch"]]);
});

test("a frame whose clock is an hour out teaches nothing", () => {
  const { frame } = later();
  const times = frame.capture.times.map((time) => ({ ...time, middleMs: time.middleMs + 3_600_000 }));
  const { result, evidence } = measureFrame({ ...frame, capture: { ...frame.capture, times } }, { camera });
  assert.ok(warningCodes(result).includes("clock"));
  assert.equal(learnCamera(camera, [evidence]), camera);
});

test("a camera of version 1 still shows an overcast sky, says that it is old, and learns its light anew", () => {
  const { instrument: _, ...summaries } = camera;
  const old = cameraSchema.parse({
    ...summaries,
    formatVersion: 1,
    id: "old",
    clearSkies: camera.clearSkies.map((sky) => ({ ...sky, settings: { ...sky.settings, device: undefined } })),
    evidence: camera.evidence.map(({ light: _, ...frame }) => ({ ...frame, starImages: camera.starImages })),
  });
  const { result } = later({ cloudFraction: 1 }, old);
  assertNear(result.clouds.fraction, 1, 0.03, "cloud");
  assert.ok(warningCodes(result).includes("oldCamera"));
  const renewed = learnCamera(old, [later({}, old).evidence]);
  assert.deepEqual([renewed.formatVersion, renewed.instrument.history.length], [2, 1]);
  assert.ok(!warningCodes(later({ cloudFraction: 1 }, renewed).result).includes("oldCamera"));
});
