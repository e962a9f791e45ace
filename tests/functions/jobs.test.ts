import assert from "node:assert/strict";
import { test } from "node:test";
import { readPaths } from "../../functions/api/paths.ts";
import type { StationDetail } from "../../functions/api/read.ts";
import type { Analyst } from "../../functions/process/analyst/analyst.ts";
import { childAnalyst } from "../../functions/process/analyst/child-analyst.ts";
import { inlineAnalyst } from "../../functions/process/analyst/inline-analyst.ts";
import { MOST_LAPSES, runNextJob } from "../../functions/process/jobs/run-job.ts";
import { tidy } from "../../functions/process/tidy.ts";
import { reprocess } from "../../functions/admin/reprocess.ts";
import { removeStation } from "../../functions/records/stations.ts";
import { assertRefused, failingOn, openRig, stationClient, tinyFrame } from "../support/service.ts";

const FAULTY = new URL("../support/faulty-analyst.ts", import.meta.url);

test("a frame that crashes the measuring process fails with the reason, and blocks no other", async (t) => {
  const analyst = childAnalyst(300, FAULTY), rig = await openRig(t, { analyst }), alps = await rig.station();
  t.after(analyst.stop);
  const crash = await alps.send(tinyFrame(0), { name: "crash" }), good = await alps.send(tinyFrame(10));
  await runNextJob(rig.processor);
  await runNextJob(rig.processor);
  assert.deepEqual([(await alps.frame(crash)).state, (await alps.frame(good)).state], ["queued", "done"]);
  await rig.settle();
  const { state, reason } = await alps.frame(crash);
  assert.deepEqual([state, reason], ["failed", "the measurement crashed (SIGKILL)"]);
  const { failures, queuedFrames } = await alps.json<StationDetail>(readPaths.station("alps"));
  assert.deepEqual([failures.map(({ name }) => name), queuedFrames], [["crash"], 0]);
});

test("a measurement that hangs is ended at its time limit", async (t) => {
  const analyst = childAnalyst(1, FAULTY), rig = await openRig(t, { analyst }), alps = await rig.station();
  t.after(analyst.stop);
  const id = await alps.send(tinyFrame(0), { name: "hang" });
  await rig.settle();
  const { state, reason } = await alps.frame(id);
  assert.deepEqual([state, reason], ["failed", "the measurement did not end within 1 s"]);
});

test("retries wait ever longer; a failed frame is kept, and can be reprocessed", async (t) => {
  const rig = await openRig(t, { analyst: failingOn(/bad/) }), alps = await rig.station();
  const add = t.mock.method(rig.store.jobs, "add");
  const bad = await alps.send(tinyFrame(0), { name: "bad" });
  await alps.send(tinyFrame(10));
  await rig.settle();
  const delaysMs = add.mock.calls.flatMap(({ arguments: [, [job], delayMs] }) => job.failures > 0 ? [delayMs!] : []);
  assert.ok(delaysMs.length === 2 && delaysMs[0] > 1000 && delaysMs[1] > delaysMs[0], `${delaysMs}`);
  assert.equal((await alps.night()).frames, 1);

  rig.processor.analyst = inlineAnalyst;
  assert.deepEqual(await reprocess(rig.store, "alps", { failedOnly: true }), { queued: 1, gone: 0 });
  await rig.settle();
  const { state, reason } = await alps.frame(bad);
  assert.deepEqual([state, reason, (await alps.night()).frames], ["done", null, 2]);
});

test("a disk that is full while a result is written delays the frame, and does not fail it", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), id = await alps.send(tinyFrame(0));
  const put = t.mock.method(rig.store.blobs, "put", () => Promise.reject(new Error("No space left on device")));
  for (let attempt = 0; attempt < 5; attempt++) await rig.skipWaits().then(() => runNextJob(rig.processor));
  assert.equal((await alps.frame(id)).state, "queued");
  put.mock.restore();
  await rig.settle();
  assert.equal((await alps.frame(id)).state, "done");
});

test("a worker that outlives its lease changes nothing", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), id = await alps.send(tinyFrame(0));
  t.mock.method(rig.store.jobs, "renew", () => Promise.resolve());
  const slow: Analyst = {
    ...inlineAnalyst,
    analyse: (request) => rig.settle().then(() => inlineAnalyst.analyse(request)),
  };
  await runNextJob({ ...rig.processor, analyst: slow });
  assert.match(rig.logged.at(-1)!, /taken it over/);
  assert.deepEqual([(await alps.frame(id)).measurements, (await alps.night()).frames], [1, 1]);
});

test("a job that keeps ending its whole worker is given up", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), id = await alps.send(tinyFrame(0));
  for (let death = 0; death < MOST_LAPSES; death++) await rig.skipWaits().then(() => rig.store.jobs.take());
  await rig.settle();
  assert.match((await alps.frame(id)).reason!, /the worker died/);
});

test("a station's one frame, and a frame taken just now, go ahead of a backlog", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), other = await rig.station({ id: "other" });
  for (let minute = 0; minute < 6; minute++) await alps.send(tinyFrame(minute));
  const lone = await other.send(tinyFrame(0)), live = await alps.send(tinyFrame(9), { time: new Date().toISOString() });
  for (let job = 0; job < 3; job++) await runNextJob(rig.processor);
  assert.deepEqual([(await other.frame(lone)).state, (await alps.frame(live)).state], ["done", "done"]);
});

test("only a caller with the process token drains the queue, as far as it asks", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  const drain = (token: string, query = "") => stationClient(rig.request, "", token).post(`v1/process${query}`, "");
  for (const minute of [0, 1, 2]) await alps.send(tinyFrame(minute));
  await assertRefused(drain("tick"), 401, /off until SKYGAUGE_PROCESS_TOKEN/);
  rig.processor.settings.processToken = "tick";
  await assertRefused(drain(alps.token), 401, /not the server's/);
  await assertRefused(drain("tick", "?jobs=0"), 400, /^jobs: /);
  assert.deepEqual(await (await drain("tick", "?jobs=2")).json(), { jobs: 2, waiting: 1 });
});

test("originals are kept unless a retention is set; results stay, and so do the originals of failed frames", async (t) => {
  const rig = await openRig(t, { analyst: failingOn(/bad/) }), alps = await rig.station();
  const old = await alps.send(tinyFrame(0)), bad = await alps.send(tinyFrame(1), { name: "bad" });
  await rig.store.write((writer) =>
    writer.updateTable("frames").set({ received_ms: Date.now() - 3 * 864e5 }).execute()
  );
  const fresh = await alps.send(tinyFrame(2));
  await rig.settle();
  async function keptAfterTidying(): Promise<string[]> {
    await tidy(rig.processor);
    const originals = await Array.fromAsync(rig.store.blobs.list("stations/alps/originals/"));
    return [old, bad, fresh].filter((id) => originals.some(({ key }) => key.includes(id)));
  }
  assert.deepEqual(await keptAfterTidying(), [old, bad, fresh]);
  rig.processor.settings.keepDays = 2;
  assert.deepEqual(await keptAfterTidying(), [bad, fresh]);
  assert.deepEqual(await reprocess(rig.store, "alps"), { queued: 2, gone: 1 });
  await rig.settle();
  assert.ok((await alps.frame(old)).result);
  assert.equal((await alps.night()).frames, 2);
});

test("removing a station removes its files and ends its jobs", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  await alps.send(tinyFrame(0));
  await rig.settle();
  await alps.send(tinyFrame(1));
  await removeStation(rig.store, "alps");
  await rig.settle();
  assert.deepEqual(await Array.fromAsync(rig.store.blobs.list("stations/")), []);
  await assertRefused(rig.request(readPaths.nights("alps")), 404, /no station/);
  assert.deepEqual(await (await rig.station()).nights(), []);
});
