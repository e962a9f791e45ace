import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { gphoto2Driver } from "../../hardware-agent/camera/gphoto2.ts";
import { Photographer } from "../../hardware-agent/camera/photographer.ts";
import { rpicamDriver } from "../../hardware-agent/camera/rpicam.ts";
import { skyLevel } from "../../hardware-agent/camera/sky-level.ts";
import { moonPlace } from "../../lib/sky/moon.ts";
import { sunPlace } from "../../lib/sky/sun.ts";
import { CANON_CHOICES, type Scene } from "../support/agent/stand-in-camera.ts";
import { makeWorld, standInRunner } from "../support/agent/world.ts";
import { cr2File } from "../support/raw-files.ts";

const SITE = { latitudeDeg: 32.3, longitudeDeg: 80 };
/** Local noon, with a waxing gibbous Moon that sets well before dawn. */
const NOON_MS = Date.parse("2025-01-08T06:40:00Z");
/** Light values of a clear sky by the Sun's altitude. */
const DAYLIGHT = [[-90, -20], [-18, -10], [-12, -4], [-6, 4], [0, 10], [10, 13], [90, 15.5]];

function skyAt(timeMs: number): number {
  const sunDeg = sunPlace(timeMs, SITE).altitudeDeg, moonDeg = moonPlace(timeMs, SITE).altitudeDeg;
  const upper = DAYLIGHT.findIndex(([altitudeDeg]) => altitudeDeg >= sunDeg);
  const [[a0, v0], [a1, v1]] = [DAYLIGHT[upper - 1], DAYLIGHT[upper]];
  const moonlight = 2 ** -5 * Math.max(0, Math.sin(moonDeg * Math.PI / 180));
  const passingCloud = 0.3 * Math.sin(timeMs / 3e5);
  return Math.log2(2 ** (v0 + (v1 - v0) * (sunDeg - a0) / (a1 - a0)) + moonlight + 2 ** -9.3) + passingCloud;
}

function studio(t: TestContext, kind: "gphoto2" | "rpicam", scene: (timeMs: number) => Scene) {
  const world = makeWorld(t, { errorMs: NOON_MS - Date.now() });
  const shots = [];
  const run = standInRunner(world.clock, () => scene(world.clock.wallMs()), (shot) => {
    shots.push({ ...shot, startMs: world.clock.wallMs() });
  });
  const driver = kind === "gphoto2" ? gphoto2Driver(run, "both") : rpicamDriver(run, "both", () => NaN);
  const levelOf = (path) => skyLevel(Deno.readFileSync(path));
  const photographer = new Photographer(world, { station: "roof", intervalS: 600, driver, levelOf });
  return { world, shots, photographer, real: () => shots.filter((shot) => !shot.test) };
}

for (const kind of ["gphoto2", "rpicam"] as const) {
  test(`${kind}: a simulated day, moonlit night and dark night give no black or burnt frame`, async (t) => {
    const { world, shots, photographer, real } = studio(t, kind, (timeMs) => ({ sky: skyAt(timeMs) }));
    world.clock.onSleep = () => world.clock.wallMs() > NOON_MS + 86_400_000 - 1000 && world.halt();
    await photographer.run();

    const jpegs = world.spool.list().filter((entry) => entry.file.endsWith(".jpg"));
    assert.equal(jpegs.length, 144);
    assert.equal(world.spool.list().length, 2 * 144, "each has its raw file");
    const levels = await Promise.all(jpegs.map((entry) => skyLevel(Deno.readFileSync(world.spool.fileOf(entry)))));
    t.diagnostic(`sky levels ${Math.min(...levels)} to ${Math.max(...levels)}; ${shots.length - 144} test shots`);
    assert.ok(Math.min(...levels) > 20 && Math.max(...levels) < 200, `levels ${levels}`);
    assert.ok(shots.length < 2.3 * 144, "one test shot is nearly always enough");
    assert.ok(shots.every((shot) => shot.exposureS <= 30));

    for (const [i, { startMs }] of real().entries()) {
      const { time } = world.spool.labelOf(jpegs[i]).fields;
      assert.ok(Math.abs(Date.parse(time) - startMs) < 300, `${time} is when the shutter opened`);
    }
    const night = real().filter((shot) => sunPlace(shot.startMs, SITE).altitudeDeg < -18);
    const moonUp = night.filter((shot) => moonPlace(shot.startMs, SITE).altitudeDeg > 0);
    assert.ok(moonUp.length > 15 && night.length - moonUp.length > 15, "the night is part moonlit, part dark");
    const settings = night.map(({ iso, fNumber, exposureS }) => `${iso} ${fNumber} ${exposureS}`);
    assert.ok(settings.filter((each, i) => i && each !== settings[i - 1]).length <= 3, `${settings}`);
    assert.equal(night.at(-1).exposureS, 30);
    assert.ok(jpegs[0].daylight && !jpegs[72].daylight);
  });
}

test("each of the paper's three ranges is reached from its first test shot", async (t) => {
  for (const [sky, expected] of [[13, [100, 5.6]], [6, [100, 5.6]], [3, [1600, 4.5]], [-9, [6400, 2.8]]]) {
    const { shots, photographer, real } = studio(t, "gphoto2", () => ({ sky }));
    await photographer.once();
    assert.deepEqual([shots[0].iso, shots[0].fNumber, shots[0].exposureS], [100, 5.6, 1 / 4000]);
    assert.deepEqual([real()[0].iso, real()[0].fNumber], expected);
  }
});

test("a camera with other choices gets the nearest ones, in its own spelling", async (t) => {
  const choices = {
    iso: ["Auto", "200", "400", "3200"],
    aperture: ["3.5", "4", "8"],
    shutterspeed: ["bulb", "60", "20.3", "8", "1", "1/30", "1/1000"],
    imageformat: ["L", "cL", "S3", "RAW + L", "RAW"],
  };
  const { photographer, real } = studio(t, "gphoto2", () => ({ sky: -9, choices }));
  await photographer.once();
  const set = real()[0].args.filter((arg) => /^\w+=/.test(arg));
  assert.deepEqual(set, ["iso=3200", "aperture=3.5", "shutterspeed=20.3", "imageformat=RAW + L"]);
});

test("a manual lens is neither set nor reported", async (t) => {
  const choices = { ...CANON_CHOICES, aperture: ["implicit auto"] };
  const { world, photographer } = studio(t, "gphoto2", () => ({ sky: 10, choices }));
  await photographer.once();
  assert.equal(world.spool.labelOf(world.spool.list()[0]).fields.aperture, undefined);
});

test("a dial on a scene mode is named as the cause", async (t) => {
  const { photographer } = studio(t, "gphoto2", () => ({ sky: 10, choices: { ...CANON_CHOICES, iso: ["Auto"] } }));
  await assert.rejects(photographer.once(), /dial to M/);
});

test("settings that the camera refused are never passed on as facts", async (t) => {
  const world = makeWorld(t), standIn = standInRunner(world.clock, () => ({ sky: 15 }));
  let refuses = /=RAW/;
  const stderr = "*** Error ***\nFailed to set new configuration value 100 for configuration entry iso.\n";
  const run = async (call) => ({ ...await standIn(call), ...refuses.test(`${call.args}`) && { stderr } });
  const driver = gphoto2Driver(run, "both");
  const photographer = new Photographer(world, { station: "roof", intervalS: 600, driver, levelOf: () => 60 });
  await photographer.once();
  assert.deepEqual(Object.keys(world.spool.labelOf(world.spool.list()[0]).fields), ["name", "time"]);
  refuses = /--set-config-value/;
  await assert.rejects(photographer.once(), /refused a setting/);
});

test("the meter follows a lamp that is switched on and off, and ends under a lens cap", async (t) => {
  let sky;
  const { world, photographer, real } = studio(t, "gphoto2", () => ({ sky }));
  for (sky of [-9, 12, -6, 15]) {
    await photographer.once();
    const level = await skyLevel(Deno.readFileSync(world.spool.fileOf(world.spool.list().at(-1))));
    assert.ok(level > 40 && level < 200, `level ${level} under a sky of ${sky}`);
  }
  sky = -40;
  await photographer.once();
  assert.equal(real().at(-1).exposureS, 30);
});

test("a Pi frame has fixed colour, no denoising, a DNG, and the exposure that the sensor really gave", async (t) => {
  const { world, photographer, real } = studio(t, "rpicam", () => ({ sky: -9, longestS: 11.76 }));
  await photographer.once();
  assert.match(
    real()[0].args.join(" "),
    /--immediate --shutter 30000000 --gain 8 --awbgains \S+ --denoise off .*--raw/,
  );
  const { name, exposure, iso } = world.spool.labelOf(world.spool.list()[0]).fields;
  assert.deepEqual([name.slice(-4), exposure, iso], [".dng", 11.76, 800]);
});

test("a Pi frame's start comes from the sensor's own stamp, in either of its units", async (t) => {
  const { folder } = makeWorld(t);
  for (const perMs of [1e3, 1e6]) {
    const metadata = { ExposureTime: 10e6, FrameWallClock: (NOON_MS + 24_000) * perMs };
    Deno.writeTextFileSync(`${folder}/metadata.json`, JSON.stringify(metadata));
    const result = {
      succeeded: true,
      hung: null,
      stdout: "",
      stderr: "",
      startedMs: 0,
      markerMs: 34_000,
      endedMs: 35_000,
    };
    const camera = await rpicamDriver(() => Promise.resolve(result), "both", (ms) => ms - NOON_MS).connect(folder);
    const shot = await camera.shoot({ iso: 800, fNumber: 2, exposureS: 10 }, "real", folder);
    assert.equal(Math.round(shot.startSteadyMs), 14_000);
  }
});

test("a Pi's test shot and its frame are both taken with the whole sensor, at full depth and unpacked", async (t) => {
  const { photographer, shots } = studio(t, "rpicam", () => ({ sky: 3 }));
  await photographer.once();
  assert.ok(shots.some(({ test }) => test));
  for (const { args } of shots) assert.match(args.join(" "), /--mode 4608:2592:10:U /);
});

test("a Canon's 30 s are sent as the 32 s that they last", async (t) => {
  const raw = [
    ...cr2File({ width: 72, height: 40, samples: new Uint16Array(2880) }, { left: 20, top: 4, exposureS: 30 }),
  ];
  const { world, photographer } = studio(t, "gphoto2", () => ({ sky: -12, raw }));
  await photographer.once();
  const fields = world.spool.list().map((entry) => world.spool.labelOf(entry).fields);
  assert.equal(fields.find(({ name }) => name.endsWith(".cr2")).exposure, 32);
});

test("a raw file that the service would refuse stays out of the spool, and its JPEG is sent", async (t) => {
  const raw = [...new TextEncoder().encode("\0\0\0\x18ftypheic".padEnd(99))];
  const { world, photographer } = studio(t, "gphoto2", () => ({ sky: 3, raw }));
  await photographer.once();
  assert.deepEqual(world.spool.list().map(({ file }) => file.slice(-4)), [".jpg"]);
  assert.match(world.log.join("\n"), /1 of 2 files: .*not supported.*formats = jpeg/);
});
