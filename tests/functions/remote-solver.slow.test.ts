/** The service with an astrometry.net endpoint. */
import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { runNextJob } from "../../functions/process/jobs/run-job.ts";
import { reprocess } from "../../functions/admin/reprocess.ts";
import type { Settings } from "../../functions/api/settings.ts";
import { changeStation } from "../../functions/records/stations.ts";
import { deadEndpoint, FakeNova, KEY, realSolver, serve, SOLVE_FIELD, WITH_KEY } from "../support/astrometry.ts";
import { openRig, spawnServer, starryFrame, stationClient, tinyFrame, until } from "../support/service.ts";

const frameAt = (minutes: number) => starryFrame(minutes, { widthPx: 900, heightPx: 860, zeroPoint: 13 });

async function solverRig(t: TestContext, solverUrl: string, settings: Partial<Settings> = {}) {
  const rig = await openRig(t, { settings: { solverUrl, solverKey: KEY, ...settings } });
  const realNow = Date.now;
  let skippedMs = 0;
  t.mock.method(Date, "now", () => realNow() + skippedMs);
  /** Runs what is due, then moves the clock on. */
  async function tick(seconds: number): Promise<void> {
    for (let jobs = await rig.store.jobs.count(); jobs > 0; jobs--) await runNextJob(rig.processor);
    skippedMs += 1000 * seconds;
  }
  async function finish(seconds = 0): Promise<void> {
    await until("the queue is empty", () => tick(seconds).then(async () => await rig.store.jobs.count() === 0));
  }
  return { ...rig, alps: await rig.station(), tick, finish };
}

test("the endpoint solves one frame, and then no other unless the station asks", SOLVE_FIELD, async (t) => {
  const solver = await realSolver(t), { alps, store, finish } = await solverRig(t, solver.url);
  const solverOf = async (id: string) => (await alps.frame(id)).result!.astrometry.solver;
  const first = await alps.send(frameAt(60)), second = await alps.send(frameAt(180));
  await finish();
  assert.deepEqual([await solverOf(first), await solverOf(second)], ["astrometry.net", "camera"]);
  assert.ok(Math.abs((await alps.night()).extinction! - 0.2) < 0.04);

  await delay(500);
  const tiles = solver.jobs.length;
  await reprocess(store, "alps");
  await finish();
  assert.ok(tiles >= 4 && tiles <= 10 && solver.jobs.length === tiles, solver.jobs.join("\n"));

  await changeStation(store, "alps", { solver: { solverEveryFrame: true } });
  const third = await alps.send(frameAt(240));
  await finish();
  assert.equal(await solverOf(third), "astrometry.net");
});

const FAULTS: Record<string, (t: TestContext) => Promise<[url: string, key: string, cause: RegExp]>> = {
  "a wrong key": (t) => Promise.resolve([serve(t, new FakeNova().handle), "wrong-key", /ASTROMETRY_API_KEY/]),
  "a dead endpoint": async () => [await deadEndpoint(), KEY, /reached|answer/],
  "a job that never ends": (t) => Promise.resolve([serve(t, new FakeNova().handle), KEY, /did not finish/]),
};

for (const [fault, prepare] of Object.entries(FAULTS)) {
  test(`after ${fault}, frames wait with the cause, hold no worker and are not lost`, async (t) => {
    const [url, solverKey, cause] = await prepare(t), rig = await solverRig(t, url, { solverKey });
    const ids = [await rig.alps.send(starryFrame(60)), await rig.alps.send(starryFrame(180))];
    const other = await rig.station({ id: "other", solver: { solverUrl: null } }),
      free = await other.send(tinyFrame(0));
    for (let hour = 0; hour < 30; hour++) await rig.tick(3600);
    assert.equal((await other.frame(free)).state, "done");
    for (const id of ids) {
      const { state, reason } = await rig.alps.frame(id);
      assert.equal(state, "queued");
      assert.match(reason!, cause);
      assert.doesNotMatch(reason!, /127\.0\.0\.1|wrong-key/);
    }
    await changeStation(rig.store, "alps", { solver: { solverUrl: null } });
    await rig.finish(3600);
    assert.equal((await rig.alps.night()).solvedFrames, 2);
  });

  test(`after ${fault}, a frame may fall back to the embedded solver, and says so`, async (t) => {
    const [url, solverKey, cause] = await prepare(t);
    const { alps, finish } = await solverRig(t, url, { solverKey, solverWhenDown: "embedded" });
    const id = await alps.send(starryFrame(60));
    await finish(600);
    const { astrometry, warnings } = (await alps.frame(id)).result!;
    assert.deepEqual([astrometry.solver, warnings.map(({ code }) => code)], ["embedded", ["solverFallback"]]);
    assert.match(warnings[0].message, cause);
  });
}

test(
  "a server that is killed and started again polls its submission, and sends no tile twice",
  SOLVE_FIELD,
  async (t) => {
    const solver = await realSolver(t), uploads: string[] = [];
    let held = true;
    const gate = serve(t, async (request) => {
      const { pathname } = new URL(request.url), body = request.method === "POST" ? await request.text() : null;
      if (pathname === "/api/upload") uploads.push(`${JSON.parse(new URLSearchParams(body!).get("request-json")!).x}`);
      if (held && pathname.startsWith("/api/submissions/")) return Response.json({ jobs: [null] });
      return fetch(solver.url + pathname, { method: request.method, headers: request.headers, body });
    });
    const rig = await openRig(t), { token, frame } = await rig.station();
    const start = () => spawnServer(rig.dataDir, ["--solver", gate], WITH_KEY.env);
    let server = await start();
    t.after(() => server.end("SIGKILL"));
    const id = await stationClient(server.request, "alps", token).send(frameAt(60));
    await until("a tile is at the endpoint", async () => (await frame(id)).reason !== null);
    assert.deepEqual([(await frame(id)).reason, uploads.length], ["waiting for astrometry.net: tile 1", 1]);
    await server.end("SIGKILL");

    held = false;
    server = await start();
    await until("the frame is measured", async () => (await frame(id)).state === "done");
    assert.equal((await frame(id)).result!.astrometry.solver, "astrometry.net");
    assert.equal(new Set(uploads).size, uploads.length);
    await server.end();
  },
);
