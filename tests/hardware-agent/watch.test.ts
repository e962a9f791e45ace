import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { bytesUnder, namesIn } from "../../hardware-agent/spool/files.ts";
import { Watcher } from "../../hardware-agent/watch/watcher.ts";
import { encodeFits } from "../../lib/image/fits-write.ts";
import { makeWorld, noiseJpeg, waitingNames } from "../support/agent/world.ts";
import { INDI_ALLSKY } from "../support/layouts.ts";
import { mustRun } from "../support/programs.ts";

const HOUR_MS = 3_600_000;

function put(world, path: string, content = noiseJpeg(), writtenMs?: number): string {
  const file = join(world.folder, "images", path);
  Deno.mkdirSync(dirname(file), { recursive: true });
  Deno.writeFileSync(file, content);
  if (writtenMs) Deno.utimeSync(file, new Date(writtenMs), new Date(writtenMs));
  return file;
}

function watcher(world, options = {}): Watcher {
  return new Watcher(world, { folder: join(world.folder, "images"), isDelivering: () => false, ...options });
}

function timesByName({ spool }) {
  return Object.fromEntries(
    spool.list().map((entry) => spool.labelOf(entry).fields).map(({ name, time }) => [name, time]),
  );
}

function fits(cards = []): Uint8Array {
  return encodeFits({ width: 64, height: 64, samples: new Uint16Array(64 * 64).fill(1000 * Math.random()) }, cards);
}

test("frames of indi-allsky and Allsky are queued, their other pictures are not, and nothing is touched", async (t) => {
  const world = makeWorld(t);
  const frames = [
    "ccd_a1/exposures/20250128/night/28_22/ccd1_20250128_220000.jpg",
    "ccd_a1/exposures/20250128/day/28_12/ccd1_20250128_120000.jpg",
    "20250128/image-20250128230000.jpg",
    "20250128-clean/Zürich & $(x) 20250128230100.JPG",
  ];
  const others = [
    "latest.jpg",
    "ccd_a1/panoramas/20250128/night/28_22/panorama_ccd1_20250128_220000.jpg",
    "ccd_a1/timelapse/20250128/allsky-keogram_ccd1_20250128_night.jpg",
    "20250128/thumbnails/image-20250128230000.jpg",
    "20250128/keogram/keogram-20250128.jpg",
    "20250128/startrails/startrails-20250128.jpg",
    "20250128/allsky-20250128.mp4",
    "20250128/.image-20250128230200.jpg",
    "tmp/image.jpg",
  ];
  const files = [...frames, ...others].map((path) => put(world, path));
  Deno.symlinkSync("..", join(world.folder, "images/20250128/loop"));
  const state = () => files.map((file) => [Deno.readFileSync(file), Deno.statSync(file).mtime]);
  const before = state();
  await watcher(world).once();
  assert.deepEqual(waitingNames(world).sort(), frames.map((path) => path.split("/").at(-1)).sort());
  assert.deepEqual(state(), before);
});

test("Allsky's names give the start, indi-allsky's the end, and a UTC header is left to speak", async (t) => {
  const world = makeWorld(t);
  put(world, "a/image-20250128230000.jpg");
  put(world, "b/ccd1_20250128_230100.fit", fits([["EXPTIME", 60]]));
  put(world, "b/ccd1_20250128_230200.fit", fits([["DATE-OBS", "2025-01-28T22:01:00"], ["ROWORDER", "TOP-DOWN"]]));
  put(world, "c/sky.jpg");
  await watcher(world, { timeZone: "Europe/Berlin" }).once();
  assert.deepEqual(timesByName(world), {
    "image-20250128230000.jpg": "2025-01-28T22:00:00.000Z",
    "ccd1_20250128_230100.fit": "2025-01-28T22:00:00.000Z",
    "ccd1_20250128_230200.fit": undefined,
    "sky.jpg": undefined,
  });
});

test("the hour that occurs twice is resolved by when the file was written, or left to the server", async (t) => {
  const world = makeWorld(t);
  put(world, "image-20251026023000.jpg", noiseJpeg(), Date.parse("2025-10-26T00:30:40Z"));
  put(world, "image-20251026023100.jpg", noiseJpeg(), Date.parse("2025-10-26T01:31:40Z"));
  put(world, "image-20251026023200.jpg", noiseJpeg(), Date.parse("2025-11-05T12:00:00Z"));
  await watcher(world, { timeZone: "Europe/Berlin", sinceMs: -Infinity }).once();
  assert.deepEqual(Object.values(timesByName(world)).sort(), [
    "2025-10-26T00:30:00.000Z",
    "2025-10-26T01:31:00.000Z",
    undefined,
  ]);
});

test("day and night come from indi-allsky's folders, or else from the Sun at the station", async (t) => {
  const world = makeWorld(t);
  await world.spool.remember({ station: { timeZone: "Arctic/Longyearbyen", latitudeDeg: 78, longitudeDeg: 16 } });
  for (const path of ["image-20241221120000.jpg", "image-20250621000000.jpg", "day/21_00/ccd1_20251221_000000.jpg"]) {
    put(world, path);
  }
  await watcher(world).once();
  assert.deepEqual(world.spool.list().map((entry) => entry.daylight), [false, true, true]);
});

test("a file counts only when it is whole, however long its writer pauses", async (t) => {
  const world = makeWorld(t), watching = watcher(world);
  const whole = { "halves.jpg": noiseJpeg(), "cut.fits": fits(), "empty.jpg": noiseJpeg() };
  for (const [name, bytes] of Object.entries(whole)) {
    put(world, name, bytes.subarray(0, name === "empty.jpg" ? 0 : bytes.length / 2));
  }
  for (const pauseMs of [30_000, HOUR_MS]) {
    await watching.once();
    world.clock.skippedMs += pauseMs;
  }
  await watching.once();
  assert.deepEqual(waitingNames(world), []);
  assert.match(world.log.join("\n"), /skipped .*cut.fits: .*cut short/);

  for (const [name, bytes] of Object.entries(whole)) put(world, name, bytes);
  await watching.once();
  await watching.once();
  assert.deepEqual(waitingNames(world).sort(), Object.keys(whole).sort());
  for (const entry of world.spool.list()) {
    assert.deepEqual(Deno.readFileSync(world.spool.fileOf(entry)), whole[world.spool.labelOf(entry).fields.name]);
  }
});

test("a first start takes the last 24 hours; later starts take all that is new; older files go on request", async (t) => {
  const world = makeWorld(t);
  const restart = (options?) => watcher(makeWorld(t, { folder: world.folder }), options).once();
  put(world, "a/23h.jpg", noiseJpeg(), Date.now() - 23 * HOUR_MS);
  put(world, "a/25h.jpg", noiseJpeg(), Date.now() - 25 * HOUR_MS);
  put(world, "a/99h.jpg", noiseJpeg(), Date.now() - 99 * HOUR_MS);
  await restart();
  assert.deepEqual(waitingNames(world), ["23h.jpg"]);
  put(world, "b/while-down.jpg", noiseJpeg(), Date.now() - 700 * HOUR_MS);
  await restart();
  assert.deepEqual(waitingNames(world), ["while-down.jpg", "23h.jpg"]);
  await restart({ sinceMs: Date.now() - 48 * HOUR_MS });
  await restart({ sinceMs: Date.now() - 48 * HOUR_MS });
  assert.deepEqual(waitingNames(world), ["while-down.jpg", "25h.jpg", "23h.jpg"]);
});

test("a new file in a folder at rest is noticed, and so is one file that is written over", async (t) => {
  const world = makeWorld(t), watching = watcher(world);
  for (let i = 0; i < 12; i++) put(world, `night/${i}.jpg`);
  put(world, "live/current.jpg");
  for (let i = 0; i < 4; i++) await watching.once();
  put(world, "night/12.jpg");
  put(world, "live/current.jpg", noiseJpeg(), Date.now() + 5000);
  await watching.once();
  assert.deepEqual(waitingNames(world).slice(13), ["12.jpg", "current.jpg"]);
});

test("the record of a night goes when its owner deletes the night, but not when the disk is unmounted", async (t) => {
  const world = makeWorld(t);
  for (const path of ["1/a.jpg", "2/b.jpg"]) put(world, path);
  await watcher(world).once();
  const images = join(world.folder, "images"), recordBytes = bytesUnder(world.spool.path("seen"));
  Deno.renameSync(images, `${images}.away`);
  await assert.rejects(watcher(world).once(), /there is no folder/);
  Deno.mkdirSync(images);
  await watcher(world).once();
  assert.equal(bytesUnder(world.spool.path("seen")), recordBytes);

  Deno.renameSync(`${images}.away`, images);
  Deno.removeSync(join(images, "1"), { recursive: true });
  await watcher(world).once();
  assert.equal(namesIn(world.spool.path("seen")).length, 2, "the start and one night");
  assert.equal(world.spool.list().length, 2);
});

test("an archive larger than the cap waits for the link instead of being dropped", async (t) => {
  const world = makeWorld(t, { capBytes: 30_000 }), sent = [];
  for (let i = 0; i < 12; i++) put(world, `${i}.jpg`);
  world.clock.onSleep = () => world.spool.list().slice(0, 1).forEach((entry) => sent.push(world.spool.discard(entry)));
  await watcher(world, { isDelivering: () => true }).once();
  assert.equal(sent.length + world.spool.list().length, 12);
  assert.equal(world.spool.state().droppedFrames, 0);
});

test("of indi-allsky's images each exposure is queued once, in its best form, and the log says so", async (t) => {
  const world = makeWorld(t);
  for (const path of [...INDI_ALLSKY.frames, ...INDI_ALLSKY.others]) put(world, path);
  await watcher(world).once();
  assert.deepEqual(waitingNames(world).sort(), INDI_ALLSKY.frames.map((path) => path.split("/").at(-1)).sort());
  assert.match(world.log.join("\n"), /passed over .*program's work[^]*passed over .*better form/);
});

test("a better copy outside the watched folder does not count", async (t) => {
  const world = makeWorld(t);
  const display = put(world, INDI_ALLSKY.others[0]);
  put(world, INDI_ALLSKY.frames[0]);
  await watcher(world, { folder: dirname(display) }).once();
  assert.equal(waitingNames(world).length, 1);
});

test("every suffix that the service reads is watched, and other images and misnamed folders are reported", async (t) => {
  const world = makeWorld(t);
  const names = ["a.fits.fz", "b.webp", "c.NEF", "d.cr3", "e.fts.bz2"];
  const cwd = dirname(put(world, "f.xisf"));
  for (const name of names) put(world, name);
  await mustRun("bash", ["-c", String.raw`mkdir $'N\xe4chte'`], { cwd });
  await watcher(world).once();
  assert.deepEqual(waitingNames(world).sort(), names);
  for (const said of [/f.xisf.* is not read/, /warning: .*chte.*not UTF-8/]) assert.match(world.log.join("\n"), said);
});

test("an interval thins each camera's frames, also across a restart", async (t) => {
  const world = makeWorld(t);
  const putMinutes = (minutes: number[]) => {
    for (const minute of minutes) {
      for (const start of ["east/20250128/", "west/20250128/", "west/20250128/b_"]) {
        put(world, `${start}2025012822${`${minute}`.padStart(2, "0")}00.jpg`);
      }
    }
  };
  putMinutes([0, 3, 6, 9, 12]);
  await watcher(world, { intervalS: 600 }).once();
  assert.equal(waitingNames(world).length, 6);
  putMinutes([15, 18, 21]);
  await watcher(world, { intervalS: 600 }).once();
  const tens = waitingNames(world).map((name) => name.at(-8)).sort().join("");
  assert.equal(tens, "000111222");
});
