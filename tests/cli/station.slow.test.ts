/** `station`, `import` and `reprocess`, as an operator calls them. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { readPaths } from "../../functions/api/paths.ts";
import type { StationDetail } from "../../functions/api/read.ts";
import { deadEndpoint, WITH_KEY } from "../support/astrometry.ts";
import { skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";
import {
  assertRefused,
  NIGHT,
  openRig,
  spawnSkygauge,
  starryFrame,
  stationClient,
  tinyFrame,
} from "../support/service.ts";

const SITE = ["--lat", "46.3721", "--lon", "8.4183", "--elevation", "1637", "--tz", "Europe/Zurich"];

test("a station is added, changed, listed, given a new token and removed", async (t) => {
  const rig = await openRig(t), station = (...args: string[]) => skygauge(["station", ...args, "--data", rig.dataDir]);
  const using = ({ stdout }: { stdout: string }) =>
    stationClient(rig.request, "alps", stdout.trimEnd().split("\n").at(-1)!);
  const alps = using(await station("add", "alps", ...SITE, "--name", "Furka Pass"));
  await alps.send(tinyFrame(0));
  const twice = await station("add", "ALPS", ...SITE);
  assert.deepEqual([twice.code, /already a station/.test(twice.stderr)], [1, true]);

  await station("set", "alps", "--description", "By the road", "--hide-position", "--lat", "46.6N", "--lon", "8.4183");
  const { name, description, site } = await alps.json<StationDetail>(readPaths.station("alps"));
  assert.deepEqual([name, description, site.latitudeDeg, site.longitudeDeg], ["Furka Pass", "By the road", 47, 8]);
  assert.match((await station("list")).stdout, /alps +Furka Pass +46\.6000 +8\.4183 +Europe\/Zurich +hidden +1\n/);
  assert.doesNotMatch((await station("list", "--json")).stdout, /whsec_|token/);

  await using(await station("rotate-token", "alps")).send(tinyFrame(1));
  await assertRefused(alps.upload(await tinyFrame(2)), 401, /token/);
  assert.match((await station("remove", "alps")).stderr, /deletes 2 frames .* --yes/);
  assert.equal((await station("remove", "alps", "--yes")).code, 0);
  assert.deepEqual(await alps.json(readPaths.stations), []);
});

test("a wrong call names its cause, and starts no data folder", async (t) => {
  const cwd = scratchFolder(t);
  const calls: [string[], number, RegExp][] = [
    [["station", "add", "../alps", ...SITE], 2, /a station ID has/],
    [["station", "add", "alps", ...SITE.slice(0, -1), "Mars/Olympus"], 2, /Mars\/Olympus/],
    [["station", "add", "alps", ...SITE, "--origin", "https://example.org/frames"], 2, /an origin has no path/],
    [["station", "list"], 1, /holds no Skygauge data/],
    [["reprocess", "--night", "28.1.2025"], 2, /not a date/],
    [["serve", "--keep-days", "0"], 2, /--keep-days/],
    [["serve", "--solver", "http://127.0.0.1:8090"], 2, /ASTROMETRY_API_KEY/],
  ];
  for (const [args, expected, cause] of calls) {
    const { code, stderr } = await skygauge([...args, "--data", "data"], { cwd, env: { ASTROMETRY_API_KEY: "" } });
    assert.match(stderr, cause);
    assert.equal(code, expected, stderr);
  }
  assert.deepEqual([...Deno.readDirSync(cwd)], []);
});

test("an archive is imported once, past its bad files, and can be measured again", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), cwd = scratchFolder(t);
  const call = (...args: string[]) => skygauge([...args, "--data", rig.dataDir], { cwd });
  Deno.mkdirSync(`${cwd}/archive/next night`, { recursive: true });
  const files = { "a.fits": starryFrame(60), "b.fits": tinyFrame(70), "next night/a.fits": tinyFrame(1500) };
  for (const [name, frame] of Object.entries(files)) Deno.writeFileSync(`${cwd}/archive/${name}`, (await frame).bytes);
  Deno.writeFileSync(`${cwd}/archive/cut.fits`, (await tinyFrame(0)).bytes.slice(0, 4000));

  const first = await call("import", "alps", "archive");
  assert.deepEqual([first.code, first.stdout], [1, "alps: 3 frames added, 0 already there, 1 not read\n"]);
  assert.match(first.stderr, /cut\.fits: [^]*Measuring: 3 of 3/);
  assert.deepEqual((await alps.nights()).map(({ frames, solvedFrames }) => [frames, solvedFrames]), [[2, 1], [1, 0]]);
  assert.match((await call("import", "alps", "archive")).stdout, /0 frames added, 3 already there/);

  const before = await alps.night(), again = await call("reprocess", "alps", "--night", NIGHT, "--relearn");
  assert.deepEqual([again.code, again.stdout], [0, "alps: 2 frames to measure again\n"]);
  assert.deepEqual(await alps.night(), before);
  assert.equal((await alps.frame(before.series[0].id)).measurements, 2);
  assert.equal(JSON.parse((await call("station", "camera", "alps")).stdout).quality.frames, 1);
});

test("an import that a dead solver holds up says why, and may be stopped without loss", async (t) => {
  const rig = await openRig(t), path = `${scratchFolder(t)}/a.fits`;
  await rig.station({ solver: { solverUrl: await deadEndpoint() } });
  Deno.writeFileSync(path, (await starryFrame(60)).bytes);
  const running = spawnSkygauge(["import", "alps", path, "--data", rig.dataDir], WITH_KEY.env);
  await running.says(/Held up: waiting for astrometry\.net, which .* stay queued/).finally(() =>
    running.end("SIGKILL")
  );
  assert.equal(await rig.store.jobs.count(), 1);
});
