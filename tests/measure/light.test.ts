import assert from "node:assert/strict";
import test from "node:test";
import { skyProjector } from "../../lib/geometry/sky-model.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import { frameResultSchema } from "../../lib/schema/result.ts";
import { simulateFile, simulateFrame } from "../../lib/simulate/mod.ts";
import { cellOfDirection } from "../../lib/sky/healpix.ts";
import { cameraFrom, hoursLater, observe, SMALL, warningCodes } from "../support/skies.ts";
import { assertNear } from "../sky/near.ts";

const camera = cameraFrom({ time: hoursLater(0), seed: 11 }, { time: hoursLater(4), seed: 12 });

test("vignetting is taken out of the extinction, and left in the plain fit", () => {
  const { result } = observe({ vignetting: 0.35, extinction: 0.15 }),
    { extinction, zeroPoint, plainFit } = result.photometry;
  assertNear(extinction, 0.15, 0.025, "extinction");
  assertNear(zeroPoint, 12, 0.06, "zero point");
  assert.ok(plainFit.extinction > 0.25);
  assert.deepEqual(frameResultSchema.parse(JSON.parse(JSON.stringify(result))), result);
});

test("each band of a mosaic has its own extinction and zero point", () => {
  const { result: { photometry }, truth } = observe({
    layout: "bayer",
    fwhmPx: 3,
    zeroPoint: 13,
    widthPx: 1100,
    heightPx: 1000,
  });
  for (
    const [found, known] of [
      [photometry, truth],
      ...["red", "blue"].map((band) => [photometry.bands[band], truth.bands[band]]),
    ]
  ) {
    assertNear(found.extinction, known.extinction, 0.04, "extinction");
    assertNear(found.zeroPoint, known.zeroPoint, 0.1, "zero point");
  }
});

test("a JPEG's tone curve is undone, and its sky brightness has a wide error", async () => {
  const { bytes, name, truth } = await simulateFile({ format: "jpeg", widthPx: 1400, fwhmPx: 2.8, zeroPoint: 13 });
  const { result: { photometry, sky } } = measureFrame(await readFrame(bytes, { name }));
  assertNear(photometry.extinction, truth.extinction, 0.05, "extinction");
  assert.ok(sky.zenithBrightnessError > 0.25);
  assertNear(sky.zenithBrightness, truth.zenithBrightness, sky.zenithBrightnessError, "sky");
});

test("the same sky at 5 s and 30 s, with a pedestal and wide stars, agrees within 0.05 mag", () => {
  const [short, long] = [5, 30].map((exposureS) =>
    observe({ exposureS, pedestal: 2000, fwhmPx: 3.5, zeroPoint: 13, widthPx: 1300, heightPx: 1200 }).result.sky
      .zenithBrightness
  );
  assertNear(short, long, 0.05);
  assertNear(long, 21, 0.08);
});

test("without a pedestal or unlit corners the sky brightness is null, until one is given", () => {
  const { frame, truth } = simulateFrame({ ...SMALL, focalPx: 450 });
  const skyWith = (blackLevel) => measureFrame({ ...frame, raster: { ...frame.raster, blackLevel } }).result.sky;
  assert.equal(skyWith(null).zenithBrightness, null);
  assert.match(skyWith(null).reason, /pedestal/);
  assertNear(skyWith(500).zenithBrightness, truth.zenithBrightness, 0.12);
});

test("the brightness map and the cloud map follow the truth, cell by cell", () => {
  const { result, truth } = observe({ cloudFraction: 0.3, lightDomes: [{ azimuthDeg: 60 }] }, { camera });
  const pairs = (found, known) =>
    found.values.flatMap((value, i) => i < 1000 && value !== null ? [[value, known.values[i]]] : []);
  const share = (list, holds) => list.filter(holds).length / 1000;
  assert.ok(share(pairs(result.sky.map, truth.brightnessMap), ([a, b]) => Math.abs(a - b) < 0.2) > 0.85);
  assert.ok(share(pairs(result.clouds.map, truth.transmissionMap), ([a, b]) => a < 0.63 === b < 0.63) > 0.85);
  assertNear(result.clouds.fraction, 0.3, 0.07, "cloud");
  assertNear(result.photometry.extinction, 0.2, 0.035, "extinction");
});

test("faint stars that compression has erased are not cloud", async () => {
  for (const [jpegQuality, seed] of [[30, 1], [25, 2]]) {
    const scene = { format: "jpeg", jpegQuality, seed, skyBrightness: 19.5, zeroPoint: 13, hotPixels: 0 };
    const { bytes, name } = await simulateFile(scene);
    assertNear(measureFrame(await readFrame(bytes, { name })).result.clouds.fraction, 0, 0.05, "cloud");
  }
});

test("stars that a flaw in the dome has moved are not cloud", () => {
  const { frame } = simulateFrame(), { width, samples: before } = frame.raster;
  const samples = before.map((value, i) => Math.hypot(i % width - 620, i / width - 450) < 110 ? before[i + 5] : value);
  const { result } = measureFrame({ ...frame, raster: { ...frame.raster, samples } });
  assertNear(result.clouds.fraction, 0, 0.02, "cloud");
  assert.deepEqual(result.transients, []);
});

test("haze is extinction, not cloud", () => {
  const { result } = observe({ extinction: 0.55 }, { camera });
  assertNear(result.photometry.extinction, 0.55, 0.04, "extinction");
  assertNear(result.clouds.fraction, 0, 0.05, "cloud");
});

test("the Moon is not cloud, and a gain halved under it is not extinction", () => {
  const { result } = observe({ time: "2025-02-10T21:00Z", zeroPoint: 11.25, electronsPerCount: 2 }, { camera });
  assert.ok(result.moon.illuminatedFraction > 0.9 && result.moon.altitudeDeg > 40);
  assertNear(result.clouds.fraction, 0, 0.08, "cloud");
  assertNear(result.photometry.extinction, 0.2, 0.05, "extinction");
  assert.deepEqual(warningCodes(result), ["sensitivity"]);
});

test("daylight has no cloud fraction", () => {
  const { result } = observe({ time: "2025-01-29T11:00Z" }, { camera });
  assert.deepEqual([result.status, result.clouds.fraction], ["unsolved", null]);
  assert.match(result.clouds.reason, /Daylight/);
  assert.match(result.reason, /^Daylight/);
});

test("text and an icon inside the circle move neither centre nor zero point, and their cells are masked", () => {
  const { frame, result: plain } = observe(), samples = frame.raster.samples.slice(), { width } = frame.raster;
  const paint = (left, top, columns, rows, inked) => {
    for (let y = 0; y < rows; y++) {
      for (let x = 0; x < columns; x++) if (inked(x, y)) samples[(top + y) * width + left + x] = 65_535;
    }
  };
  paint(20, 200, 230, 56, (x, y) => y % 14 < 10 && x % 9 < 7 && (x % 9 < 2 || y % 14 % 4 === (x / 9 | 0) % 3));
  paint(600, 150, 40, 40, (x, y) => Math.hypot(x - 20, y - 20) < 18);
  paint(395, 20, 14, 20, (x, y) => x < 2 || x > 11 || Math.abs(x - 0.7 * y) < 1.5);
  const { result } = measureFrame({ ...frame, raster: { ...frame.raster, samples } }), { model } = result.astrometry;
  const zenith = (of) => skyProjector(of.astrometry.model).localToPixel([0, 0, 1]);
  assertNear(Math.hypot(zenith(result).x - zenith(plain).x, zenith(result).y - zenith(plain).y), 0, 0.05, "zenith");
  assertNear(result.photometry.zeroPoint, plain.photometry.zeroPoint, 0.02, "zero point");
  const covered = cellOfDirection(result.sky.map.nside, skyProjector(model).pixelToLocal(200, 228));
  assert.deepEqual([result.sky.map.values[covered], result.clouds.map.values[covered]], [null, null]);
  assertNear(result.clouds.fraction, 0, 0.02, "cloud");
});

test("a tie to a meter shifts the brightness, and the result says so", () => {
  const [free, tied] = [null, { offsetMag: -0.4, errorMag: 0.1 }].map((meterTie) =>
    observe({}, { meterTie }).result.sky
  );
  assertNear(tied.zenithBrightness - free.zenithBrightness, -0.4, 0.002);
  assert.deepEqual([free.meterOffsetMag, tied.meterOffsetMag], [null, -0.4]);
});
