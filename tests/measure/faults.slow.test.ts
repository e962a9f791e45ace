import assert from "node:assert/strict";
import test from "node:test";
import { measureFrame } from "../../lib/measure/mod.ts";
import { FAULTS, measureStation, missesOf, readScene } from "../support/faults.ts";
import { hoursLater, warningCodes } from "../support/skies.ts";

const USEFUL = { extinction: 0.04, zenithBrightness: 0.12, cloudFraction: 0.15 };
const OF_JPEG = { extinction: 0.05, zenithBrightness: 0.2, cloudFraction: 0.15 };

/** No value is wrong, and each frame gives what it owes within the `useful` errors. */
async function honestStation(kind, useful = USEFUL) {
  const station = await measureStation(FAULTS[kind]);
  for (const [i, frame] of station.frames.entries()) {
    const misses = missesOf(frame);
    for (const { quantity, miss, error } of misses) {
      assert.ok(Math.abs(miss) < 3 * error, `frame ${i}: ${quantity} misses by ${miss} ± ${error}`);
    }
    if (frame.truth.options.dewMag > 0) continue;
    for (const quantity of frame.truth.cloudFraction > 0 ? ["cloudFraction"] : Object.keys(useful)) {
      const { error } = misses.find((miss) => miss.quantity === quantity) ?? {};
      assert.ok(error <= useful[quantity], `frame ${i}: ${quantity} has the error ${error}`);
    }
  }
  return { camera: station.camera, results: station.frames.map(({ result }) => result) };
}

for (const kind of ["late falloff", "barrel", "soft side", "aurora", "unstated gain", "dark subtracted"]) {
  test(`${kind}: every value is right within its error, and useful`, async () => {
    await honestStation(kind);
  });
}

test("a smear is learnt as the camera's, and is not cloud", async () => {
  const { camera, results } = await honestStation("smear");
  assert.ok(Math.abs(Math.max(...camera.instrument.flatField.smears.values) - 0.8) < 0.25);
  assert.ok(results.every(({ clouds }) => clouds.fraction < 0.01));
});

test("behind trees the extinction has a wide error, most of it shared", async () => {
  const { results: [{ photometry }] } = await honestStation("trees", { ...USEFUL, extinction: 0.1 });
  assert.ok(photometry.extinctionSharedError > 0.05 && photometry.extinctionSharedError < photometry.extinctionError);
});

test("dust is not cloud, asks for a cleaning, and leaves an overcast sky's brightness right", async () => {
  const { results } = await honestStation("dust");
  assert.deepEqual(results.map(warningCodes), [[], [], ["dome"], []]);
  assert.match(results[2].warnings[0].message, /passes 5\d % .* clean it/);
  assert.notEqual(results[3].sky.zenithBrightness, null);
});

test("dew gives the warning, and neither a sky nor a clear one; nor does the frost that follows it", async () => {
  const { results, camera } = await honestStation("dew");
  assert.deepEqual(results.map(warningCodes), [[], [], [], ["dome"], ["dome"]]);
  const { frame } = await readScene({ time: hoursLater(8.5), dewMag: 9 });
  for (const result of [...results.slice(3), measureFrame(frame, { camera }).result]) {
    assert.deepEqual([result.sky.zenithBrightness, result.clouds.fraction, warningCodes(result)], [null, null, [
      "dome",
    ]]);
    assert.match(result.sky.reason, /Dew or frost/);
  }
});

test("a header's black level gives way to the corners, frame by frame", async () => {
  const { results } = await honestStation("warm sensor");
  assert.deepEqual(results.map(({ sky }) => Math.round(sky.pedestal.counts / 10) * 10), [2000, 1400, 900]);
  assert.ok(results.every((result) => warningCodes(result).includes("blackLevel")));
});

test("an exposure that is stated wrongly changes the zero point alone", async () => {
  const { results } = await honestStation("wrong exposure");
  assert.deepEqual(results.map(warningCodes), [[], [], ["sensitivity"]]);
});

test("an unfiltered camera's sky has the error of its band, and says that it is not V", async () => {
  const { results: [{ sky }] } = await honestStation("unfiltered", { ...USEFUL, zenithBrightness: 0.4 });
  assert.equal(sky.passband.nearV, false);
});

for (
  const [kind, curve] of [["sRGB JPEG", "sRGB"], ["Rec. 709 JPEG", "rec709"], ["linear JPEG", "linear"], [
    "gamma",
    "power",
  ]]
) {
  test(`${kind}: the stars pick out the curve`, async () => {
    const { results } = await honestStation(kind, OF_JPEG);
    assert.deepEqual(results.map(({ photometry }) => photometry.toneCurve), results.map(() => curve));
  });
}

test("a stretch that moves black gives extinction and cloud, and says what to turn off", async () => {
  const { results } = await honestStation("stretched JPEG", { extinction: 0.05, cloudFraction: 0.15 });
  assert.ok(results.every(({ sky }) => sky.zenithBrightness === null));
  assert.match(results[0].sky.reason, /stretch.* off/i);
});

test("overcast under the Moon is cloud", async () => {
  const moonlit = [0, 0.1, 0.2].map((hours) => ({
    time: Date.parse("2025-02-11T21:00Z") + hours * 3_600_000,
    exposureS: 2,
  }));
  const { frames } = await measureStation([...moonlit, { ...moonlit[0], cloudFraction: 1, cloudGlow: 4, seed: 2 }]);
  assert.deepEqual(frames.map(({ result }) => Math.round(result.clouds.fraction ?? NaN)), [0, 0, 0, 1]);
});

test("a grey veil is cloud where the gain is known, and in doubt where it is not", async () => {
  const veil = { time: hoursLater(3), cloudFraction: 1, cloudDepthMag: 1, cloudGlow: 1 };
  const [linear, jpeg] = await Promise.all(
    [{}, { format: "jpeg", layout: "mono" }].map(async (file) =>
      (await measureStation([{ time: hoursLater(0) }, { time: hoursLater(6) }, veil], file)).frames[2].result
    ),
  );
  assert.ok(linear.clouds.fraction > 0.9 && Math.abs(linear.sky.zenithBrightness - 21) < 0.15);
  assert.deepEqual([jpeg.clouds.fraction, jpeg.sky.zenithBrightness], [null, null]);
  assert.match(jpeg.clouds.reason, /veil.*gain/);
});
