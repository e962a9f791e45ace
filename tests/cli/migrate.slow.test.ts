import assert from "node:assert/strict";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { sql } from "kysely";
import { keepComparison } from "../../functions/admin/meter-log.ts";
import { createApp } from "../../functions/app.ts";
import { silent } from "../../functions/http/log.ts";
import { inlineAnalyst } from "../../functions/process/analyst/inline-analyst.ts";
import { runNextJob } from "../../functions/process/jobs/run-job.ts";
import { DEFAULT_SETTINGS } from "../../functions/api/settings.ts";
import { addStation, listStations, renameStation } from "../../functions/records/stations.ts";
import { moveFolder } from "../../functions/admin/move.ts";
import { openMovingFolder } from "../../functions/store/moving-folder.ts";
import { openStore } from "../../functions/store/open.ts";
import type { SharedStore } from "../../functions/store/shared-store.ts";
import type { Store } from "../../functions/store/store.ts";
import { skygauge } from "../support/cli.ts";
import { compared } from "../support/meter-comparison.ts";
import { campaign } from "../support/meter-logs.ts";
import { scratchFolder } from "../support/programs.ts";
import { ALPS, spawnSkygauge, starryFrame, stationClient } from "../support/service.ts";
import { allBlobs, allPublicFiles, allRecords } from "../support/shared-store/contents.ts";
import { acceptTinyFrame } from "../support/shared-store/frames.ts";
import { needsPostgres } from "../support/shared-store/mod.ts";
import { eventually } from "../support/shared-store/eventually.ts";
import { openForTest, serversOfFile, sharedIn, SITE } from "../support/shared-store/stores.ts";

const servers = serversOfFile();
/** With a nova, so that the tables of new sources have rows too. */
const novaFrame = (minutes: number) => starryFrame(minutes, { extraStars: [{ raDeg: 70.3, decDeg: 68.4, vMag: 2.5 }] });

function serviceOn(store: Store) {
  const processor = { store, settings: DEFAULT_SETTINGS, analyst: inlineAnalyst, log: silent };
  const app = createApp(processor);
  return {
    client: (id: string, token: string) =>
      stationClient(async (path, init) => await app.request(`/${path}`, init), id, token),
    settle: (jobsLeft = 0) =>
      eventually("the queue", async () => !await runNextJob(processor) && await store.jobs.count() === jobsLeft),
  };
}

async function inFolder<T>(dataDir: string, use: (store: Store) => Promise<T>): Promise<T> {
  const store = await openStore({ dataDir });
  return use(store).finally(store.close);
}

/** A folder with one station and so many waiting frames, and an empty store to move it to. */
async function beforeMove(t: TestContext, frames: number) {
  const cwd = scratchFolder(t), dataDir = join(cwd, "my data"), env = await (await servers()).newStore();
  const { token } = await inFolder(dataDir, async (store) => {
    const secrets = await addStation(store, { id: "alps", name: "Älpli 阿里", ...SITE, site: ALPS });
    for (let i = 0; i < frames; i++) await acceptTinyFrame(store, "alps", i);
    return secrets;
  });
  return { dataDir, env, token, migrate: () => skygauge(["migrate", "--data", "my data"], { cwd, env }) };
}

test("moves every record, file and job, and the stations carry on with their tokens", needsPostgres, async (t) => {
  const { dataDir, env, token, migrate } = await beforeMove(t, 2);
  const before = await inFolder(dataDir, async (store) => {
    const { client, settle } = serviceOn(store), alps = client("alps", token);
    const hidden = await addStation(store, { id: "Hidden", ...SITE, site: ALPS, hidePosition: true });
    for (const minutes of [0, 60, 120]) await alps.send(novaFrame(minutes));
    await client("Hidden", hidden.token).send(novaFrame(0));
    await settle();
    await renameStation(store, "Hidden", "roof");
    const waiting = await alps.send(novaFrame(180));
    await store.write(async (writer) => {
      const notice = { station: "alps", id: "n", name: "x", received_ms: Date.now(), state: "done", reason: null };
      await writer.insertInto("notices").values(notice).execute();
      const chunk = { station: "alps", batch: 1, hip: 1, month: "2020-01", points: Uint8Array.of(0, 92, 255) };
      await writer.insertInto("curve_chunks").values(chunk).execute();
      await writer.insertInto("removed_frames").values({ station: "alps", id: "gone" }).execute();
      await writer.insertInto("withdrawals").values({ station: "alps", frame: "gone", mounting: 1, time_ms: 0.5 })
        .execute();
      await writer.insertInto("discards").values({ key: "stations/alps/results/go/gone.json.gz" }).execute();
      const alert = {
        id: "a",
        kind: "webhook",
        url: "http://127.0.0.1/",
        events: "[]",
        created_ms: 1,
        failures: 0,
        disabled: 1,
      };
      await writer.insertInto("alerts").values({ station: "Hidden", ...alert }).execute();
      await writer.insertInto("alert_watches").values({ station: "Hidden", memory: "{}" }).execute();
      const tomorrow = { station: "alps", task: { kind: "review" }, priority: 0, failures: 3 };
      await store.jobs.add(writer, [tomorrow], 86_400_000);
    });
    await keepComparison(store, "Hidden", await compared(campaign({ nights: ["2025-01-28"] }), { shiftMin: 0 }));
    const [records, blobs, files] = [await allRecords(store), await allBlobs(store), await allPublicFiles(store)];
    return { waiting, records, blobs, files };
  });
  const empty = Object.keys(before.records).filter((table) => before.records[table].length === 0);
  assert.deepEqual(empty, [], "this test must put something in every table");

  const { code, stdout, stderr } = await migrate();
  assert.equal(code, 0, stderr);
  assert.match(stdout, new RegExp(`Moved 2 stations: .* 2 jobs and ${Object.keys(before.blobs).length} files\\.`));
  const target = await openForTest(t, sharedIn(env));
  assert.deepEqual(await allRecords(target), before.records);
  assert.deepEqual(await allBlobs(target), before.blobs);
  assert.deepEqual(await allPublicFiles(target), before.files);
  assert.deepEqual(await inFolder(dataDir, allRecords), before.records);

  const { client, settle } = serviceOn(target), alps = client("alps", token);
  assert.equal((await alps.upload(await novaFrame(0))).status, 200);
  const later = await alps.send(novaFrame(240));
  await settle(1);
  for (const id of [before.waiting, later]) {
    assert.equal((await alps.frame(id)).result?.astrometry.solver, "camera");
  }
  assert.match((await migrate()).stdout, /Already moved/);
  assert.equal(await target.jobs.count(), 1);
});

test("resumes after a failure among the files, and after kill -9 among the records", needsPostgres, async (t) => {
  const { dataDir, env, migrate } = await beforeMove(t, 40), target = await openForTest(t, sharedIn(env));
  const rewritten = "stations/alps/results/00/rewritten.json.gz";
  await inFolder(dataDir, ({ blobs }) => blobs.put(rewritten, Uint8Array.of(1)));

  const folder = await openMovingFolder(dataDir);
  let puts = 0;
  const put: Store["blobs"]["put"] = (...blob) =>
    ++puts > 15 ? Promise.reject(new Error("the link is down")) : target.blobs.put(...blob);
  const failing = { ...target, blobs: { ...target.blobs, put } } as SharedStore;
  await assert.rejects(moveFolder(folder, failing, () => ({ step() {} })).finally(folder.close), /link is down/);
  assert.equal(Object.keys(await allBlobs(target)).length, 15);
  assert.deepEqual(await listStations(target), []);

  // The lock holds the command in the middle of its transaction: the station is written, and its frames are not.
  await target.write(async (writer) => {
    await sql`lock table frames`.execute(writer);
    const moving = spawnSkygauge(["migrate", "--data", dataDir], env);
    const blocked = sql`select 1 from pg_locks where not granted and relation = 'frames'::regclass`;
    await eventually("the frames", async () => (await blocked.execute(writer)).rows.length > 0)
      .finally(() => moving.end("SIGKILL"));
  });
  assert.deepEqual(await listStations(target), []);

  await inFolder(dataDir, ({ blobs }) => blobs.put(rewritten, Uint8Array.of(2)));
  assert.match((await migrate()).stdout, /40 jobs and 41 files \(40 already there\)/);
  assert.deepEqual(await allRecords(target), await inFolder(dataDir, allRecords));
  assert.deepEqual(await allBlobs(target), await inFolder(dataDir, allBlobs));
  assert.equal(await target.jobs.count(), 40);
});

test("refuses a folder in use, and adds the frames that it took after its move", needsPostgres, async (t) => {
  const { dataDir, env, migrate } = await beforeMove(t, 1);
  const inUse = await inFolder(dataDir, migrate);
  assert.equal(inUse.code, 1);
  assert.match(inUse.stderr, /is in use; stop its server/);

  assert.equal((await migrate()).code, 0);
  await inFolder(dataDir, (store) => acceptTinyFrame(store, "alps", 99));
  assert.match((await migrate()).stdout, /Already moved\. Added 1 frame that came since/);
  const framesOf = async ({ records }: Store) =>
    JSON.stringify(await records.selectFrom("frames").select(["id", "capture", "time_ms"]).orderBy("id").execute());
  const target = await openForTest(t, sharedIn(env));
  assert.equal(await framesOf(target), await inFolder(dataDir, framesOf));
  assert.equal(await target.jobs.count(), 2);
});

test("joins a store that has other stations, but never one of the same name", needsPostgres, async (t) => {
  const first = await beforeMove(t, 1), second = await beforeMove(t, 2);
  const target = await openForTest(t, sharedIn(first.env));
  await addStation(target, { id: "andes", ...SITE });
  assert.equal((await first.migrate()).code, 0);
  assert.deepEqual((await listStations(target)).map(({ id }) => id), ["alps", "andes"]);

  const { code, stderr } = await skygauge(["migrate", "--data", second.dataDir], { env: first.env });
  assert.equal(code, 1);
  assert.match(stderr, /already has another station "alps"; nothing was moved/);
  assert.equal(Object.keys(await allBlobs(target)).length, 1);
});

test("says what is missing from the call", async (t) => {
  const cwd = scratchFolder(t), env = { DATABASE_URL: "" };
  const nowhere = await skygauge(["migrate", "--data", "data"], { cwd, env });
  assert.equal(nowhere.code, 2);
  assert.match(nowhere.stderr, /set DATABASE_URL and SKYGAUGE_S3_URL/);
});
