import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { measureBatch } from "../../cli/measuring/batch.ts";
import { MAX_BYTES } from "../../lib/image/limits.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import type { Measurement } from "../../lib/measure/measurement.ts";
import { cameraSchema } from "../../lib/schema/camera.ts";
import { frameResultSchema } from "../../lib/schema/result.ts";
import { simulateFile, simulateFrame } from "../../lib/simulate/mod.ts";
import type { SimulationOptions } from "../../lib/simulate/scene.ts";
import { parseCsv } from "../../lib/text/csv.ts";
import { skygauge } from "../support/cli.ts";
import { cr2File, dngFile } from "../support/raw-files.ts";
import { scratchFolder } from "../support/programs.ts";

const SMALL = { widthPx: 760 };
const QUIET = ["--out", "out", "--no-pictures"];
const hour = (hours: number) => Date.parse("2025-01-28T19:00Z") + hours * 3.6e6;
const readJson = (...path: string[]) => JSON.parse(Deno.readTextFileSync(join(...path)));
const codesOf = (result: { warnings: { code: string }[] }) => result.warnings.map(({ code }) => code);

async function writeFrame(cwd: string, name: string, options: SimulationOptions = {}) {
  const { bytes } = await simulateFile({ ...SMALL, ...options });
  Deno.mkdirSync(dirname(join(cwd, name)), { recursive: true });
  Deno.writeFileSync(join(cwd, name), bytes);
  return bytes;
}

async function measureAsJson(cwd: string, ...args: string[]) {
  const { code, stdout, stderr } = await skygauge(["measure", ...args, "--json"], { cwd });
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

test("one frame gives a table with errors, its result, its stars, four pictures and a camera", async (t) => {
  const cwd = scratchFolder(t);
  await writeFrame(cwd, "a b.fits");
  const { code, stdout } = await skygauge(["measure", "a b.fits", "--out", "out"], { cwd });
  assert.equal(code, 0);
  const result = frameResultSchema.parse(readJson(cwd, "out/a b.fits.result.json"));
  const [, extinction] = /Extinction +([\d.]+) ± [\d.]+ mag\/airmass/.exec(stdout)!;
  assert.ok(Math.abs(Number(extinction) - result.photometry.extinction!) < 0.006);
  assert.match(stdout, /simulated/);
  assert.equal(cameraSchema.parse(readJson(cwd, "out/camera.json")).quality.frames, 1);
  const stars = parseCsv(Deno.readFileSync(join(cwd, "out/a b.fits.stars.csv")), (cells) => cells[0] === "hip")!;
  assert.equal(stars.rows.length, result.astrometry.stars);
  assert.ok(stars.rows.some(({ cells }) => cells[1] === "Capella"));
  for (const picture of ["stars", "extinction", "brightness", "clouds"]) {
    assert.ok(existsSync(join(cwd, `out/a b.fits.${picture}.png`)));
  }

  await skygauge(["measure", "a b.fits", ...QUIET], { cwd });
  assert.ok(!existsSync(join(cwd, "out/a b.fits.stars.png")), "a picture of the earlier measurement is gone");
  assert.ok(!existsSync(join(cwd, "out/earlier")), "the same frame and camera leave nothing to keep");
});

test("bad files are named with their cause, the others are measured, and the exit status is 1", async (t) => {
  const cwd = scratchFolder(t);
  const good = await writeFrame(cwd, "good.fits");
  Deno.writeFileSync(join(cwd, "cut.fits"), good.subarray(0, 50_000));
  for (const name of ["empty.jpg", "huge.jpg", "text\x1b[2J.png"]) {
    Deno.writeTextFileSync(join(cwd, name), name[0] === "t" ? "hello" : "");
  }
  Deno.truncateSync(join(cwd, "huge.jpg"), MAX_BYTES + 1);
  const { code, stdout, stderr } = await skygauge(["measure", ".", "gone.jpg", ...QUIET], { cwd });
  assert.equal(code, 1);
  for (
    const line of [
      /cut\.fits.*cut short/,
      /empty\.jpg.*is empty/,
      /huge\.jpg.*too large/,
      /text.*is text/,
      /gone\.jpg.*no such file/,
    ]
  ) {
    assert.match(stderr, line);
  }
  assert.ok(!stderr.includes("\x1b") && !/^\s+at /m.test(stderr));
  assert.match(stdout, /1 frame measured, 5 failed/);
  assert.equal(readJson(cwd, "out/good.fits.result.json").status, "solved");
});

test("an overcast frame is a result: unsolved alone, and with its cloud among clear frames", async (t) => {
  const cwd = scratchFolder(t);
  await writeFrame(cwd, "0.fits", { time: hour(0), cloudFraction: 1 });
  const alone = await skygauge(["measure", "0.fits", ...QUIET], { cwd });
  assert.equal(alone.code, 0);
  assert.match(alone.stdout, /Stars +unsolved: \w/);
  assert.ok(!existsSync(join(cwd, "out/camera.json")));

  for (const i of [1, 2]) await writeFrame(cwd, `${i}.fits`, { time: hour(i) });
  const [threaded, single] = [
    await measureAsJson(cwd, ".", ...QUIET, "--jobs", "2"),
    await measureAsJson(cwd, ".", ...QUIET, "--jobs", "1"),
  ];
  assert.deepEqual(threaded, single);
  assert.ok(single[0].clouds.fraction > 0.9);
  const camera = readJson(cwd, "out/camera.json");
  assert.equal(camera.quality.frames, 2);
  assert.deepEqual(single.map(({ cameraId }: { cameraId: string }) => cameraId), Array(3).fill(camera.id));
});

test("frames after a bump, and those of another camera, get cameras of their own", async (t) => {
  const cwd = scratchFolder(t);
  const scenes = [{}, { rotationDeg: 20 }, { rotationDeg: 20 }, { widthPx: 700 }];
  for (const [i, scene] of scenes.entries()) await writeFrame(cwd, `${i}.fits`, { time: hour(i), ...scene });
  await measureAsJson(cwd, "0.fits", "--out", "first", "--no-pictures");
  const results = await measureAsJson(cwd, ".", "--camera", "first/camera.json", ...QUIET);
  const files = ["camera.json", "camera-2.json", "camera-2.json", "camera-3.json"].map((name) =>
    join(cwd, "out", name)
  );
  assert.deepEqual(results.map(({ cameraFile }: { cameraFile: string }) => cameraFile), files);
  assert.deepEqual(results.map(codesOf), [[], ["bumped"], ["bumped"], ["cameraMismatch"]]);
  assert.equal(readJson(files[1]).quality.frames, 2);
});

test("a long batch learns from a sample, and still finds a camera that the sample missed", async (t) => {
  const cwd = scratchFolder(t);
  const usual = await writeFrame(cwd, "1.fits", { widthPx: 700 });
  for (let i = 2; i < 39; i++) Deno.writeFileSync(join(cwd, `${i}.fits`), usual);
  await writeFrame(cwd, "0.fits");
  await writeFrame(cwd, "39.fits", { time: hour(5), cloudFraction: 1 });
  const known = new Map<string, Measurement>();
  let calls = 0;
  const { outcomes, groups } = await measureBatch(Array.from({ length: 40 }, (_, i) => join(cwd, `${i}.fits`)), {
    hints: {},
    camera: null,
    measurer(frame, options) {
      calls++;
      const key = `${frame.raster.width} ${frame.capture.times[0].middleMs} ${options.camera?.id}`;
      if (!known.has(key)) known.set(key, measureFrame(frame, options));
      return known.get(key)!;
    },
  });
  assert.equal(calls, 16 + 40 + 2);
  const [first, last] = [outcomes[0], outcomes[39]].map((outcome) => "result" in outcome ? outcome.result : null);
  assert.deepEqual([first?.cameraId, last?.cameraId], [groups[1].camera.id, groups[1].camera.id]);
  assert.ok(last!.clouds.fraction! > 0.9);
});

test("no result or camera is lost to another of the same name, in one call or the next", async (t) => {
  const cwd = scratchFolder(t);
  for (const [i, night] of ["a", "b"].entries()) await writeFrame(cwd, `${night}/image.fits`, { time: hour(i) });
  const together = await measureAsJson(cwd, "a", "b", "--out", "both", "--no-pictures");
  const times = ["a", "b"].map((night) => readJson(cwd, "both", night, "image.fits.result.json").time);
  assert.deepEqual(times, together.map(({ time }: { time: string }) => time));
  assert.notEqual(times[0], times[1]);

  await measureAsJson(cwd, "a/image.fits", ...QUIET);
  const firstCamera = readJson(cwd, "out/camera.json");
  await measureAsJson(cwd, "b/image.fits", ...QUIET);
  assert.equal(readJson(cwd, "out/image.fits.result.json").time, times[1]);
  const earlier = [...Deno.readDirSync(join(cwd, "out/earlier"))];
  assert.equal(
    readJson(cwd, "out/earlier", earlier.find((entry) => entry.isDirectory)!.name, "image.fits.result.json").time,
    times[0],
  );
  assert.deepEqual(readJson(cwd, "out/earlier", earlier.find((entry) => entry.isFile)!.name), firstCamera);
});

test("a simulated sky in a CR2 and in a DNG is measured with the file's own black level", async (t) => {
  const cwd = scratchFolder(t);
  const scene = {
    widthPx: 1200,
    heightPx: 1100,
    layout: "bayer",
    time: "2025-01-28T21:00Z",
    exposureS: 20,
    fwhmPx: 3,
  } as const;
  const pi = simulateFrame({ ...scene, bayerPattern: "BGGR", pedestal: 256, saturation: 4095 });
  const canon = simulateFrame({ ...scene, pedestal: 2048, saturation: 16383 });
  const sensor = { width: 1240, height: 1100, samples: new Uint16Array(1240 * 1100).fill(2048) };
  for (let y = 0; y < 1100; y++) {
    sensor.samples.set(canon.frame.raster.samples.subarray(1200 * y, 1200 * (y + 1)), 1240 * y + 40);
  }
  Deno.writeFileSync(
    join(cwd, "a.dng"),
    dngFile({ ...pi.frame.raster, samples: pi.frame.raster.samples as Uint16Array }),
  );
  Deno.writeFileSync(join(cwd, "b.cr2"), cr2File(sensor, { left: 40, top: 0, right: 0, bottom: 0 }));
  // A Canon's "20 s" last 20.16 s.
  for (const [name, pedestal, seconds] of [["a.dng", 256, "10.000"], ["b.cr2", 2048, "10.079"]] as const) {
    const [result] = await measureAsJson(cwd, name, "--lat", "46.5N", "--lon", "8", "--tz", "Europe/Zurich", ...QUIET);
    assert.deepEqual([result.time, result.sky.pedestal.counts], [`2025-01-28T21:00:${seconds}Z`, pedestal]);
    assert.ok(Math.abs(result.sky.zenithBrightness - pi.truth.zenithBrightness) < 0.15, name);
  }
});

test("a file that is no camera is refused before anything is written", async (t) => {
  const cwd = scratchFolder(t);
  const cases = {
    "{": /not JSON/,
    '{"formatVersion": 99}': /newer Skygauge/,
    '{"formatVersion": 1}': /not a camera file: id/,
  };
  for (const [content, message] of Object.entries(cases)) {
    Deno.writeTextFileSync(join(cwd, "camera.json"), content);
    const { code, stderr } = await skygauge(["measure", "a.fits", "--camera", "camera.json", ...QUIET], { cwd });
    assert.deepEqual([code, existsSync(join(cwd, "out"))], [1, false]);
    assert.match(stderr, message);
  }
});
