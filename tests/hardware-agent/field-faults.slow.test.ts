/** What has gone wrong at real stations, against the real service. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { gphoto2Driver } from "../../hardware-agent/camera/gphoto2.ts";
import { Photographer } from "../../hardware-agent/camera/photographer.ts";
import { namesIn } from "../../hardware-agent/spool/files.ts";
import { Watcher } from "../../hardware-agent/watch/watcher.ts";
import { installStandIn, startAgent } from "../support/agent/process.ts";
import { digestOf, startStation } from "../support/agent/station.ts";
import { makeWorld, noiseJpeg, scratch, standInRunner, until } from "../support/agent/world.ts";

const DAY_MS = 86_400_000;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function photographer(world, onRealShot = (_shot) => {}): Photographer {
  const run = standInRunner(world.clock, () => ({ sky: -8 }), (shot) => shot.test || onRealShot(shot));
  const driver = gphoto2Driver(run, "both");
  return new Photographer(world, { station: "roof", intervalS: 600, driver, levelOf: () => 60 });
}

test("through a clock stepped +27 days mid-exposure and then −1 h, capture keeps its pace and doubts its past", async (t) => {
  const station = await startStation(t), world = makeWorld(t, { errorMs: -27 * DAY_MS + 3_600_000 });
  const starts = [];
  world.clock.onSleep = () => {
    if (starts.length === 3) world.clock.errorMs -= 3_600_000;
    if (starts.length === 5) world.halt();
  };
  await photographer(world, ({ startSteadyMs }) => {
    if (starts.push(startSteadyMs) === 2) world.clock.errorMs += 27 * DAY_MS;
  }).run();
  for (const i of [2, 3, 4]) assert.ok(Math.abs(starts[i] - starts[i - 1] - 600_000) < 2000, "every ten minutes");
  assert.match(world.log.join("\n"), /jumped 27 days forward[^]*jumped 60 minutes back/);

  // The server's clock is the real one, which has not lived through the skipped hour.
  t.mock.method(world.timekeeper, "compare", function (serverMs, askedMs) {
    Object.getPrototypeOf(this).compare.call(this, serverMs + world.clock.skippedMs, askedMs);
  });
  assert.ok(await station.courier({ ...world, stop: new AbortController().signal }).drain());
  const frames = (await station.frames()).filter(({ name }) => name.endsWith(".cr2"))
    .sort((a, b) => a.time.localeCompare(b.time));
  assert.deepEqual(frames.map(({ clock }) => clock), ["doubtful", "doubtful", "doubtful", undefined, undefined]);
  const trueMs = (steadyMs) => steadyMs + Date.now() - performance.now();
  for (const [i, { time }] of frames.entries()) assert.ok(Math.abs(Date.parse(time) - trueMs(starts[i])) < 3000, time);
});

test("frames from an earlier run are doubtful unless the server had confirmed the clock", async (t) => {
  const station = await startStation(t), world = makeWorld(t), camera = photographer(world);
  await camera.once();
  world.timekeeper.compare(world.clock.wallMs(), world.clock.steadyMs());
  await camera.once();
  await station.courier(makeWorld(t, { folder: world.folder })).drain();
  assert.deepEqual((await station.frames()).map(({ clock }) => clock), ["doubtful", "doubtful", undefined, undefined]);
});

/** While `full`, every write of a file gets half-way and fails. */
function fillableDisk(t) {
  const disk = { full: false };
  const noSpace = () => Object.assign(new Error("No space left on device (os error 28)"), { code: "ENOSPC" });
  for (const method of ["writeFile", "writeTextFile", "writeFileSync", "writeTextFileSync"]) {
    const real = Deno[method].bind(Deno);
    t.mock.method(Deno, method, (path, data, options) => {
      if (!disk.full || !`${path}`.includes("/spool/")) return real(path, data, options);
      const written = real(path, data.slice(0, data.length / 2), options);
      if (written) return written.then(() => Promise.reject(noSpace()));
      throw noSpace();
    });
  }
  return disk;
}

test("on a full disk capture resumes unaided, and the frame that was already taken is saved", async (t) => {
  const station = await startStation(t), world = makeWorld(t), disk = fillableDisk(t), taken = [];
  world.clock.onSleep = () => {
    if (world.clock.sleeps.length === 5) disk.full = false;
    if (taken.length === 6) world.halt();
  };
  await photographer(world, ({ files }) => {
    taken.push(...files.map((file) => digestOf(Deno.readFileSync(file))));
    disk.full = taken.length === 4;
  }).run();
  assert.match(world.log.join("\n"), /camera: No space left[^]*camera: working again/);
  await station.courier(makeWorld(t, { folder: world.folder })).drain();
  assert.deepEqual((await station.frames()).map(({ digest }) => digest).sort(), taken.sort());
  assert.deepEqual(["queue", "work"].flatMap((folder) => namesIn(world.spool.path(folder))), []);
});

test("on a full disk watched frames wait where they are, and delivery goes on", async (t) => {
  const station = await startStation(t), world = makeWorld(t), disk = fillableDisk(t), folder = scratch(t);
  const watcher = new Watcher(world, { folder, isDelivering: () => true });
  Deno.writeFileSync(join(folder, "before.jpg"), noiseJpeg());
  await watcher.once();
  disk.full = true;
  Deno.writeFileSync(join(folder, "during.jpg"), noiseJpeg());
  await assert.rejects(watcher.once(), /No space left/);
  assert.ok(await station.courier(world).drain());
  disk.full = false;
  await watcher.once();
  await station.courier(world).drain();
  assert.deepEqual(station.link.uploads, [{ name: "before.jpg", status: 202 }, { name: "during.jpg", status: 202 }]);
});

function flagsFor(station, folder: string): string[] {
  return ["--server", station.directUrl, "--station", "roof", "--spool", join(folder, "spool")];
}

test("a gphoto2 that hangs, is busy, or fails with status 0 is ended, reset, waited for and reported", async (t) => {
  const station = await startStation(t);
  const camera = installStandIn(t, { sky: 14, shots: ["ok", "hang", "busy", "silent", "busy", "ok"] });
  Deno.writeTextFileSync(join(camera.folder, "skygauge-power-cycle"), "#!/bin/sh\n", { mode: 0o755 });
  const flags = [...flagsFor(station, scratch(t)), "--camera", "gphoto2", "--interval", "0.3", "--camera-timeout", "8"];
  const agent = startAgent(t, flags, { SKYGAUGE_TOKEN: station.token, PATH: camera.PATH });
  await until(
    "the hang is reported",
    async () => /hung|gphoto2 failed/.test((await station.health()).lastError?.message),
  );
  await until("two exposures have arrived", async () => (await station.frames()).length >= 4);
  const { code, stderr } = await agent.kill("SIGTERM");
  assert.equal(code, 0);
  assert.match(
    stderr,
    /gphoto2 hung[^]*-110.*camera is busy[^]*Could not capture[^]*ran skygauge-power-cycle[^]*working again/,
  );

  const calls = camera.calls().filter(({ args }) => args);
  assert.throws(() => Deno.kill(calls.find(({ fate }) => fate === "hang").pid, "SIGCONT"), "the hung child is gone");
  assert.ok(calls.some(({ args }) => args[0] === "--reset"));
  const lastFailure = calls.findLastIndex(({ fate }) => fate === "busy");
  assert.ok(calls[lastFailure + 1].atMs - calls[lastFailure].atMs > 4 * 300, "it waits longer than its interval");
  assert.ok(!(JSON.stringify(calls) + stderr).includes(station.token), "no log, argument or child sees the token");
  assert.equal(calls[0].environment.LC_ALL, "C");
});

/** Kills the agent at seeded moments after it has begun to work, then leaves one running. */
async function killRepeatedly(start, sign: RegExp, times: number, withinMs: number) {
  let seed = 20250128;
  for (let i = 0; i < times; i++) {
    const agent = start();
    await until("the agent works", () => sign.test(agent.seen.stderr));
    await pause((seed = seed * 48271 % 2147483647) / 2147483647 * withinMs);
    await agent.kill("SIGKILL");
  }
  return start();
}

test("kill -9 at random moments loses and doubles no watched frame", async (t) => {
  const station = await startStation(t), folder = scratch(t), images = scratch(t), written = [];
  let writing = true;
  const writer = (async () => {
    while (writing) {
      const bytes = noiseJpeg(128), path = join(images, `${written.length}.jpg`);
      Deno.writeFileSync(path, bytes.subarray(0, 2000));
      await pause(100);
      Deno.writeFileSync(path, bytes.subarray(2000), { append: true });
      written.push(digestOf(bytes));
    }
  })();
  const start = () =>
    startAgent(t, [...flagsFor(station, folder), "--watch", images], { SKYGAUGE_TOKEN: station.token });
  await killRepeatedly(start, / sent /, 8, 1200).finally(() => writing = false);
  await writer;
  await until("all have arrived", async () => (await station.frames()).length >= written.length);
  assert.deepEqual((await station.frames()).map(({ digest }) => digest).sort(), written.sort());
  await until("the spool is empty", () => !namesIn(join(folder, "spool/queue")).length);
  assert.deepEqual(namesIn(join(folder, "spool/refused")), []);
});

test("kill -9 at random moments loses and doubles no frame that the camera finished", async (t) => {
  const station = await startStation(t), camera = installStandIn(t, { sky: 15 });
  const flags = [...flagsFor(station, scratch(t)), "--camera", "rpicam", "--interval", "0.1"];
  const start = () => startAgent(t, flags, { SKYGAUGE_TOKEN: station.token, PATH: camera.PATH });
  await killRepeatedly(start, / took /, 6, 1000);
  const finished = camera.calls().flatMap(({ digests }) => digests ?? []);
  assert.ok(finished.length >= 12);
  const stored = async () => (await station.frames()).map(({ digest }) => digest);
  await until("all have arrived", async () => new Set(await stored()).isSupersetOf(new Set(finished)));
  assert.equal(new Set(await stored()).size, (await stored()).length);
});
