import assert from "node:assert/strict";
import test from "node:test";
import { nearPolyline } from "../../lib/math/polyline.ts";
import { measureFrame } from "../../lib/measure/mod.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";
import { measureVariables } from "../../lib/survey/variables/measure.ts";
import { assertNear } from "../sky/near.ts";
import { AIRLINER, FIREBALL, foundAlong } from "../support/crossings.ts";

const CAMERA = { widthPx: 760, heightPx: 720, fwhmPx: 1.9, exposureS: 20 };
const ALGOL_HIP = 14576;

function measured(options, alter = (_raster) => {}) {
  const { frame, truth } = simulateFrame({ ...CAMERA, ...options });
  alter(frame.raster);
  return { frame, truth, ...measureFrame(frame) };
}

test("a meteor and a turning aircraft are found along their paths, with their light and their kinds", () => {
  const { result, truth } = measured({ crossings: [FIREBALL, { ...AIRLINER, turnDegPerS: 1.5 }], mirrored: true });
  assert.equal(result.trails.length, 2);
  for (const one of truth.trails) {
    const [trail] = foundAlong(one, result.trails), isNear = nearPolyline(one.path, 2);
    assert.equal(trail.kind, one.kind);
    assert.ok(trail.path.slice(1, -1).every(({ x, y }) => isNear(x, y)));
    assertNear(trail.mag, one.mag, 1.5 * trail.magError);
    assert.ok(trail.falseAlarmLog10 < -3);
  }
  const meteor = result.trails.find(({ kind }) => kind === "meteor");
  assertNear(meteor.lengthDeg, FIREBALL.lengthDeg, 2 * meteor.lengthErrorDeg);
  const mags = meteor.path.flatMap(({ magPerDeg }) => magPerDeg ?? []);
  assert.ok(Math.min(...mags) < Math.min(mags[0], mags.at(-1)) - 1.5);
  assert.deepEqual(result.transients, []);
});

test("at dusk a steady satellite is one, and a flare is no meteor", () => {
  const crossings = [
    { kind: "satellite", altitudeDeg: 75, azimuthDeg: 250, headingDeg: 30, mag: 0.5, heightKm: 330 },
    { kind: "satellite", altitudeDeg: 50, azimuthDeg: 200, headingDeg: 100, mag: 5, heightKm: 500, flareMag: 6 },
  ];
  const { result, truth } = measured({ widthPx: 1000, heightPx: 960, time: "2025-01-28T17:50Z", crossings });
  const [steady, flare] = truth.trails.map((one) => foundAlong(one, result.trails)[0]);
  assert.deepEqual([steady.kind, flare.kind], ["satellite", "unknown"]);
  assert.ok(flare.evidence.includes("tapered"));
});

test("a trail in a mosaic is found, and one across Algol leaves it without a point", () => {
  const options = { layout: "bayer", fwhmPx: 2.6 }, plain = measured(options);
  const { altitudeDeg, azimuthDeg } = plain.truth.stars.find(({ hip }) => hip === ALGOL_HIP);
  const crossed = measured({ ...options, crossings: [{ ...FIREBALL, altitudeDeg, azimuthDeg }] });
  const hasPoint = (one) => measureVariables(one.frame.raster, one).some(({ hip }) => hip === ALGOL_HIP);
  assert.deepEqual([plain.result.trails.length, crossed.result.trails.length], [0, 1]);
  assert.deepEqual([hasPoint(plain), hasPoint(crossed)], [true, false]);
  assert.ok(crossed.stars.find(({ star }) => star.hip === ALGOL_HIP).flags.includes("trail"));
});

/** Adds a line whose cut across is given, from one pixel towards another. */
function drawLine({ samples, width }, [fromX, fromY], [toX, toY], countsAt) {
  const length = Math.hypot(toX - fromX, toY - fromY),
    [alongX, alongY] = [(toX - fromX) / length, (toY - fromY) / length];
  samples.forEach((value, at) => {
    const [x, y] = [at % width - fromX, Math.floor(at / width) - fromY], along = x * alongX + y * alongY;
    const across = y * alongX - x * alongY;
    if (along >= 0 && along <= length && Math.abs(across) < 20) samples[at] = value + countsAt(across);
  });
}
const gaussian = (peak, sigmaPx, centrePx = 0) => (across) =>
  peak * Math.exp(-(((across - centrePx) / sigmaPx) ** 2) / 2);

test("a beam, a contrail, a lit wire, a bad column and a caption are no trails, though a line like them is", () => {
  const { result } = measured({ beam: true, text: true, lamps: 10, hotPixels: 300 }, (raster) => {
    drawLine(raster, [150, 250], [330, 120], gaussian(600, 4));
    drawLine(raster, [200, 480], [420, 600], (across) => gaussian(750, 0.9)(across) - gaussian(650, 1, 3)(across));
    drawLine(raster, [520, 150], [520, 560], gaussian(1000, 0.4));
    drawLine(raster, [340, 250], [440, 320], gaussian(600, 0.9));
  });
  assert.equal(result.trails.length, 1);
  assert.equal(foundAlong({ path: [{ x: 340, y: 250 }, { x: 440, y: 320 }] }, result.trails).length, 1);
});

test("the Moon's spikes are no trails", () => {
  const options = { time: "2025-02-05T19:00Z", exposureS: 10 },
    { frame, truth } = simulateFrame({ ...CAMERA, ...options });
  const { x, y } =
    truth.stars.toSorted((a, b) =>
      [a, b].map((star) =>
        Math.hypot(star.altitudeDeg - truth.moon.altitudeDeg, star.azimuthDeg - truth.moon.azimuthDeg)
      )
        .reduce((first, second) => first - second)
    )[0];
  drawLine(frame.raster, [x + 20, y + 15], [x + 140, y + 105], gaussian(900, 0.9));
  drawLine(frame.raster, [x - 90, y - 120], [x + 60, y - 200], gaussian(900, 0.9));
  const { trails } = measureFrame(frame).result;
  assert.equal(trails.length, 1);
  assert.ok(trails[0].path.every((point) => point.y < y - 100));
});

test("an unsolved frame is not searched", () => {
  const { result } = measured({ widthPx: 200, heightPx: 200, cloudFraction: 1, crossings: [FIREBALL] });
  assert.equal(result.trails, null);
  assert.match(result.trailsReason, /not solved/);
});
