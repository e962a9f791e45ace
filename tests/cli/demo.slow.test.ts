import assert from "node:assert/strict";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { PNG } from "pngjs";
import { demoNights, demoPlace } from "../../cli/demo/plan.ts";
import { measure } from "../../lib/measure/mod.ts";
import { simulateFile } from "../../lib/simulate/mod.ts";
import { resolveScene } from "../../lib/simulate/options.ts";
import { moonPlace } from "../../lib/sky/moon.ts";
import { CAMERA } from "../dashboard/site.ts";
import { startProcess } from "../support/agent/process.ts";
import { RUN_SKYGAUGE, skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";

const ALGOL = 14576;
const PATIENCE_MS = 300_000;

async function startDemo(t: TestContext, args: string[], cwd: string) {
  const command = [...RUN_SKYGAUGE, "demo", ...args];
  const demo = startProcess(t, command, { TMPDIR: cwd, INIT_CWD: cwd }, cwd);
  let ended = false;
  demo.ended.then(() => ended = true);
  async function until(condition: () => unknown) {
    for (const endMs = Date.now() + PATIENCE_MS; !ended && Date.now() < endMs; await delay(200)) {
      const value = await condition();
      if (value) return value;
    }
    assert.fail(`the demo did not get there: ${demo.seen.stderr}`);
  }
  const url = await until(() => demo.seen.stdout.match(/^(http:\S+)\n/)?.[1]);
  return { ...demo, url, until, json: async (path: string) => await (await fetch(`${url}v1/${path}`)).json() };
}

test("at any hour and season the demo has a fresh frame and each kind of night", () => {
  for (const now of ["2025-03-14T06:10Z", "2025-06-21T12:00Z", "2025-09-21T17:45Z", "2025-12-31T23:59Z"]) {
    const nowMs = Date.parse(now), { site } = demoPlace(nowMs), nights = demoNights(site, nowMs);
    const frames = nights.flatMap(({ frames }) => frames), ageMs = nowMs - frames[0].time;
    assert.ok(ageMs > 0 && ageMs < 180_000 && frames.every(({ time }) => time <= frames[0].time), now);
    assert.ok(nights.every(({ frames }) => frames.length >= 8), now);
    assert.deepEqual(new Set(nights.map(({ weather }) => weather)), new Set(["clear", "hazy", "cloudy", "moonlit"]));
    const moons = nights.find(({ weather }) => weather === "moonlit").frames.map(({ time }) => moonPlace(time, site));
    assert.ok(moons.some((moon) => moon.altitudeDeg > 20 && moon.illuminatedFraction > 0.4), now);
    const scenes = frames.map(resolveScene);
    assert.deepEqual([scenes[0], scenes.at(-1)].map(({ extraStars }) => extraStars.length), [1, 0]);
    assert.ok(scenes.every(({ magnitudes }) => magnitudes[ALGOL] >= 2 && magnitudes[ALGOL] <= 3.5));
  }
});

test("the demo's nova is found beside a full Moon, a planet, and a Moon overhead", async () => {
  for (const now of ["2026-12-24T18:00Z", "2025-10-11T14:00Z"]) {
    const nowMs = Date.parse(now), [newest] = demoNights(demoPlace(nowMs).site, nowMs)[0].frames;
    const { result } = await measure((await simulateFile(newest)).bytes), [nova] = newest.extraStars;
    assert.ok(result.moon.altitudeDeg > 30 && result.transients.length === 1, now);
    assert.ok(
      Math.hypot(result.transients[0].raDeg - nova.raDeg, result.transients[0].decDeg - nova.decDeg) < 0.2,
      now,
    );
  }
});

test("the demo prints an address, measures a sky labelled as simulated, and leaves nothing behind", async (t) => {
  const cwd = scratchFolder(t), demo = await startDemo(t, [], cwd);
  assert.match(await (await fetch(demo.url)).text(), /<div id="app"/);
  const night = await demo.until(async () => (await demo.json("stations/demo/nights.json")).at(-1));
  assert.ok(night.simulated && (await demo.json("stations.json"))[0].simulated);
  assert.ok(Math.abs(night.extinction - 0.15) < 0.06, `extinction ${night.extinction}`);
  assert.equal((await demo.kill("SIGINT")).code, 0);
  assert.deepEqual([...Deno.readDirSync(cwd)].filter(({ name }) => name.startsWith("skygauge")), []);
});

test("the demo publishes a folder of frames, names a broken one, and keeps --data", async (t) => {
  const cwd = scratchFolder(t), { bytes } = await simulateFile({ ...CAMERA, time: "2025-01-28T21:00Z" });
  Deno.mkdirSync(join(cwd, "Mön roof"));
  Deno.writeFileSync(join(cwd, "Mön roof/one.fits"), bytes);
  Deno.writeTextFileSync(join(cwd, "Mön roof/broken.jpg"), "no picture");
  const demo = await startDemo(t, ["Mön roof", "--data", "kept"], cwd);
  await demo.until(() => demo.seen.stderr.includes("Done: 1 frame"));
  assert.match(demo.seen.stderr, /broken\.jpg: /);
  const [{ id, name, site }] = await demo.json("stations.json"),
    [night] = await demo.json(`stations/${id}/nights.json`);
  assert.deepEqual([name, site.latitudeDeg, night.night, night.solvedFrames], ["Mön roof", 46.5, "2025-01-28", 1]);
  await demo.kill("SIGINT");
  assert.match((await skygauge(["station", "list", "--data", "kept"], { cwd })).stdout, new RegExp(id));
});

test("the demo says what it lacks before it starts", async (t) => {
  const cwd = scratchFolder(t);
  Deno.writeFileSync(join(cwd, "sky.png"), PNG.sync.write(new PNG({ width: 200, height: 200 })));
  const calls = [["nowhere"], ["--lat", "10", "--lon", "10"], ["sky.png"]];
  const [absent, stray, siteless] = await Promise.all(calls.map((args) => skygauge(["demo", ...args], { cwd })));
  assert.deepEqual([absent.code, stray.code, siteless.code], [1, 2, 2]);
  assert.match(siteless.stderr, /give --lat and --lon/);
  assert.match(absent.stderr, /nowhere: .*no such file/);
  assert.match(stray.stderr, /name their folder too/);
});
