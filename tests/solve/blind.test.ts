import assert from "node:assert/strict";
import test from "node:test";
import { detectSources } from "../../lib/detect/detection.ts";
import { uniformStream } from "../../lib/math/random.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";
import { PROJECTIONS } from "../../lib/simulate/projections.ts";
import { solveFrame } from "../../lib/solve/solution.ts";
import { assertNear } from "../sky/near.ts";
import { modelErrorPx, observe, SMALL, warningCodes } from "../support/skies.ts";
import { ALTERATIONS } from "../support/alterations.ts";

Object.keys(PROJECTIONS).forEach((projection, i) =>
  test(`a ${projection} lens is solved with no hint`, () => {
    const site = { latitudeDeg: 75 - 38 * i, longitudeDeg: 70 * i - 150, elevationM: 0 };
    const seen = observe({ projection, site, rotationDeg: 77 * i, mirrored: i % 2 === 1, tiltDeg: i });
    assert.equal(seen.result.astrometry.solver, "embedded");
    assert.ok(seen.result.astrometry.falseAlarmLog10 < -18);
    assertNear(modelErrorPx(seen, 30), 0, 0.06, "the model's error");
  })
);

test("a cropped frame with its centre far off is solved", () => {
  const seen = observe({ widthPx: 900, heightPx: 500, focalPx: 520, centreXPx: 300, centreYPx: 330 });
  assertNear(modelErrorPx(seen), 0, 0.06, "the model's error");
});

test("lamps, a beam, text, hot pixels and the Moon do not derail it", () => {
  const seen = observe({ lamps: 25, beam: true, text: true, hotPixels: 600, time: "2025-02-09T21:00Z" });
  assert.ok(seen.result.moon.altitudeDeg > 30);
  assertNear(modelErrorPx(seen), 0, 0.1, "the model's error");
});

test("all eight flips and quarter turns give the same stars and extinction", async () => {
  const { frame, stars, result } = observe();
  const bright = (list) => list.filter(({ source, star }) => source && star.vMag < 4.5).map(({ star }) => star.hip);
  let { raster } = frame;
  for (let i = 1; i < 8; i++) {
    raster = await ALTERATIONS[i % 2 ? "flipped" : "transposed"](raster);
    const turned = measureFrame({ ...frame, raster }), found = new Set(bright(turned.stars));
    assertNear(bright(stars).filter((hip) => !found.has(hip)).length, 0, 3, "bright stars lost");
    assertNear(turned.result.astrometry.stars, result.astrometry.stars, 0.04 * result.astrometry.stars, "stars");
    assertNear(turned.result.photometry.extinction, result.photometry.extinction, 0.012, "extinction");
  }
});

test("a camera that looks 20° above the horizon is solved, and gives a true extinction or a reason", () => {
  const seen = observe({ tiltDeg: 70 }), { extinction, extinctionError, reason } = seen.result.photometry;
  assertNear(modelErrorPx(seen), 0, 0.25, "the model's error");
  if (extinction === null) assert.match(reason, /time or the site/);
  else assertNear(extinction, seen.truth.extinction, 3 * extinctionError);
});

test("without a site or a time the geometry is solved, and what needs airmass is null", () => {
  const { frame, truth } = simulateFrame(SMALL);
  const { result } = measureFrame({ ...frame, capture: { ...frame.capture, site: null, times: [] } });
  assert.equal(result.status, "solved");
  assertNear(modelErrorPx({ result, truth }), 0, 0.08, "the model's error");
  assert.deepEqual([result.time, result.photometry.extinction, result.sky.zenithBrightness], [null, null, null]);
  assert.match(result.photometry.reason, /need the site and the time/);
});

test("a wrong clock, a wrong sign and swapped coordinates are each called out, with no extinction", () => {
  const site = { latitudeDeg: -33.9, longitudeDeg: 18.4, elevationM: 0 },
    { frame } = simulateFrame({ ...SMALL, site, tiltDeg: 0 });
  const [time] = frame.capture.times;
  const mistakes = [
    [{ times: [{ ...time, middleMs: time.middleMs + 3_600_000 }] }, /clock (1 h 0|59) min ahead/],
    [{ site: { ...site, longitudeDeg: -18.4 } }, /longitude 36\.\d° out/],
    [{ site: { ...site, latitudeDeg: 33.9 } }, /latitude 67\.\d° out/],
    [{ site: { ...site, latitudeDeg: 18.4, longitudeDeg: -33.9 } }, /contradict/],
  ];
  for (const [mistake, message] of mistakes) {
    const { result } = measureFrame({ ...frame, capture: { ...frame.capture, ...mistake } });
    assert.equal(result.status, "solved");
    assert.match(result.warnings.find(({ code }) => code === "clock").message, message);
    assert.deepEqual([result.photometry.extinction, result.sky.zenithBrightness], [null, null]);
  }
});

test("of two times in a file, the stars choose the true one", () => {
  const { frame, truth } = simulateFrame(SMALL), [time] = frame.capture.times;
  const times = [{ ...time, middleMs: time.middleMs - 31 * 86_400_000 }, { ...time, origin: "name" }];
  const { result } = measureFrame({ ...frame, capture: { ...frame.capture, times } });
  assert.deepEqual([result.time, result.origins.time, warningCodes(result)], [truth.time, "name", []]);
});

test("noise, and overcast with 300 hot pixels, are not solved", () => {
  for (const scene of [{ zeroPoint: 0, exposureS: 1, hotPixels: 0 }, { cloudFraction: 1, hotPixels: 300, lamps: 10 }]) {
    const { result, evidence } = observe(scene);
    assert.deepEqual([result.status, result.astrometry.model, result.clouds.fraction, evidence], [
      "unsolved",
      null,
      null,
      null,
    ]);
    assert.match(result.reason, /cloud/);
  }
});

test("shuffled star lists are not solved", () => {
  const { frame } = simulateFrame(SMALL), detection = detectSources(frame.raster), { sources } = detection;
  assert.ok(solveFrame(frame, detection, null).solution);
  for (let seed = 0; seed < 3; seed++) {
    const random = uniformStream(seed, "shuffle"), other = () => sources[Math.floor(random() * sources.length)];
    const shuffles = [
      sources.map((source) => ({ ...source, y: other().y })),
      // The hardest kind: the sky's own density and rough patterns are kept.
      sources.map((source) => ({
        ...source,
        x: source.x + 24 * (random() - 0.5),
        y: source.y + 24 * (random() - 0.5),
      })),
    ];
    for (const shuffled of shuffles) {
      assert.equal(solveFrame(frame, { ...detection, sources: shuffled }, null).solution, null);
    }
  }
});
