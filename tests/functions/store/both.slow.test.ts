/** What every store must do. Each test runs against the embedded store and against PostgreSQL with S3. */
import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { sql } from "kysely";
import { DEFAULT_SETTINGS } from "../../../functions/api/settings.ts";
import { spendAllowance } from "../../../functions/ingest/admit.ts";
import { inlineAnalyst } from "../../../functions/process/analyst/inline-analyst.ts";
import { runNextJob } from "../../../functions/process/jobs/run-job.ts";
import { hasFfmpeg } from "../../../functions/process/pictures/ffmpeg.ts";
import { makeDuePictures } from "../../../functions/process/pictures/schedule.ts";
import { pictureBytes, thinPictures } from "../../../functions/process/pictures/thin-pictures.ts";
import {
  addStation,
  listStations,
  lockStation,
  removeStation,
  requireStation,
} from "../../../functions/records/stations.ts";
import type { Job } from "../../../functions/store/jobs.ts";
import { openStore, type StoreOptions } from "../../../functions/store/open.ts";
import type { Store } from "../../../functions/store/store.ts";
import { scratchFolder } from "../../support/programs.ts";
import { needsPostgres } from "../../support/shared-store/mod.ts";
import { eventually } from "../../support/shared-store/eventually.ts";
import { openForTest, serversOfFile, sharedIn, SITE } from "../../support/shared-store/stores.ts";
import { acceptTinyFrame } from "../../support/shared-store/frames.ts";

const servers = serversOfFile();

/** `open` gives another connection to the same data, as another process would have. */
type Check = (open: () => Promise<Store>, options: StoreOptions) => Promise<void>;

function testBoth(name: string, check: Check): void {
  const run = (t: TestContext, options: StoreOptions) => check(() => openForTest(t, options), options);
  test(`embedded: ${name}`, (t) => run(t, { dataDir: scratchFolder(t) }));
  test(`shared: ${name}`, needsPostgres, async (t) => run(t, sharedIn(await (await servers()).newStore())));
}

const bytesOf = (text: string) => new TextEncoder().encode(text);
const jobFor = (frame: string, priority = 0): Job => ({
  station: "alps",
  task: { kind: "measure", frame },
  priority,
  failures: 0,
});
const add = (store: Store, jobs: Job[], delayMs?: number) =>
  store.write((writer) => store.jobs.add(writer, jobs, delayMs));

async function takeAll({ jobs }: Store): Promise<Job[]> {
  const taken = [];
  for (let lease; (lease = await jobs.take());) {
    await jobs.renew(lease);
    taken.push(lease.job);
  }
  return taken;
}

testBoth("is started only when that is asked for, even by several at once", async (open, options) => {
  await assert.rejects(openStore({ ...options, create: false }), /holds no Skygauge data/);
  const [first, , third] = await Promise.all([open(), open(), open()]);
  await addStation(first, { id: "alps", ...SITE });
  assert.deepEqual((await listStations(third)).map(({ id }) => id), ["alps"]);
});

testBoth("refuses the data of a newer release", async (open) => {
  const store = await open();
  await store.write((writer) => sql`insert into kysely_migration values ('999-future', 'soon')`.execute(writer));
  await assert.rejects(open(), /newer Skygauge \(migration 999-future\)/);
});

testBoth("gives back numbers, text and bytes as they were written", async (open) => {
  const store = await open(), name = `'); drop table stations; -- 阿里 🔭 \\x00 $1 ?`;
  await addStation(store, { id: "alps", name, ...SITE });
  const row = {
    station: "alps",
    frame: name,
    night: null,
    seen_ms: 1719158400123.5,
    has_values: 1 as const,
    point: "",
    rough_sun_deg: -0.1 - 0.2,
    rough_moon_deg: 1e-300,
    keogram: Uint8Array.from({ length: 300 }, (_, i) => i).subarray(20),
    sky_map: null,
    cloud_fraction: 0.25,
    cloud_error: null,
    doubt: null,
    trails: null,
  };
  await store.write((writer) => writer.insertInto("points").values(row).execute());
  const [read] = await store.records.selectFrom("points").selectAll().execute();
  assert.deepEqual({ ...read }, row);
  assert.equal(read.keogram.buffer.byteLength, 280);
  assert.equal((await requireStation(store, "alps")).name, name);
  const { rows: [sums] } = await sql`select count(*) as n, avg(has_values) as mean from points`.execute(store.records);
  assert.deepEqual({ ...sums! }, { n: 1, mean: 1 });
  await assert.rejects(addStation(store, { id: "ALPS", ...SITE }), /already a station/);
});

testBoth("a transaction is unseen until it commits, and leaves nothing if it fails", async (open) => {
  const store = await open();
  await addStation(store, { id: "alps", ...SITE });
  const state = async () => [(await requireStation(store, "alps")).row.health, await store.jobs.count()];
  await assert.rejects(
    store.write(async (writer) => {
      await writer.updateTable("stations").set({ health: "{}" }).execute();
      await store.jobs.add(writer, [jobFor("a")]);
      assert.deepEqual(await state(), [null, 0]);
      throw new Error("on second thoughts");
    }),
    /second thoughts/,
  );
  assert.deepEqual(await state(), [null, 0]);
});

testBoth("writers that lock a station lose none of each other's changes", async (open) => {
  const stores = [await open(), await open()];
  await addStation(stores[0], { id: "alps", ...SITE });
  await Promise.all(Array.from({ length: 30 }, (_, i) =>
    stores[i % 2].write(async (writer) => {
      const { row } = await lockStation(writer, "alps");
      await delay(1);
      await writer.updateTable("stations").set({ camera_revision: row.camera_revision + 1 }).execute();
    })));
  assert.equal((await requireStation(stores[1], "alps")).row.camera_revision, 30);
});

testBoth("servers share one rate limit", async (open) => {
  const stores = [await open(), await open()];
  await addStation(stores[0], { id: "alps", ...SITE });
  const outcomes = await Promise.allSettled(
    Array.from({ length: 8 }, (_, i) => spendAllowance(stores[i % 2], "alps", 1)),
  );
  const refusals = outcomes.flatMap((outcome) => outcome.status === "rejected" ? [outcome.reason.status] : []);
  assert.deepEqual(refusals, Array(7).fill(429));
});

testBoth("jobs come by priority, then by age, and whole", async (open) => {
  const store = await open();
  const odd: Job = { ...jobFor("odd", -1), task: { kind: "measure", frame: "odd", saved: ["\0", "\ud800", 0.1] } };
  for (const job of [jobFor("last", -2000), jobFor("first"), odd, jobFor("second")]) await add(store, [job]);
  await add(store, []);
  assert.deepEqual(await takeAll(store), [jobFor("first"), jobFor("second"), odd, jobFor("last", -2000)]);
  assert.equal(await store.jobs.count(), 4);
});

testBoth("a delayed job waits its time", async (open) => {
  const store = await open(), startMs = Date.now();
  await add(store, [jobFor("tomorrow", 1)], 86_400_000);
  await add(store, [jobFor("soon")], 700.25);
  const lease = await eventually("the job", store.jobs.take);
  assert.deepEqual(lease.job, jobFor("soon"));
  assert.ok(Date.now() - startMs >= 700);
  assert.equal(await store.write((writer) => store.jobs.finish(writer, lease)), true);
  assert.deepEqual([await store.jobs.take(), await store.jobs.count()], [null, 1]);
});

testBoth("competing workers get each job once", async (open) => {
  const stores = [await open(), await open()], frames = Array.from({ length: 60 }, (_, i) => `f${i + 100}`);
  await add(stores[0], frames.map((frame) => jobFor(frame)));
  const done: string[] = [];
  await Promise.all([...stores, ...stores].map(async ({ jobs, write }) => {
    for (let lease; (lease = await jobs.take());) {
      assert.equal(await write((writer) => jobs.finish(writer, lease)), true);
      done.push(lease.job.task.frame);
    }
  }));
  assert.deepEqual(done.sort(), frames);
  assert.equal(await stores[1].jobs.count(), 0);
});

testBoth("a lease lasts while it is renewed; one that lapses passes on, and cannot finish", async (open) => {
  const [first, second] = [await open(), await open()];
  await add(first, [jobFor("kept", 1), jobFor("dropped")]);
  const kept = (await first.jobs.take())!, dropped = (await first.jobs.take())!;
  const next = await eventually("the lapse", () => first.jobs.renew(kept).then(second.jobs.take));
  assert.deepEqual([next.job, next.lapses, dropped.lapses], [jobFor("dropped"), 1, 0]);
  assert.equal(await second.jobs.take(), null);

  assert.equal(await first.write((writer) => first.jobs.finish(writer, dropped)), false);
  await assert.rejects(second.write((writer) => second.jobs.finish(writer, next).then(() => Promise.reject("undone"))));
  assert.equal(await second.write((writer) => second.jobs.finish(writer, next)), true);
  assert.equal(await first.write((writer) => first.jobs.finish(writer, kept)), true);
  assert.equal(await first.jobs.count(), 0);
});

testBoth("one station's backlog does not starve the others", async (open) => {
  const store = await open();
  for (const id of ["busy", "alps", "andes"]) await addStation(store, { id, ...SITE });
  for (let i = 0; i < 40; i++) await acceptTinyFrame(store, "busy", i);
  for (const id of ["alps", "andes"]) for (let i = 0; i < 3; i++) await acceptTinyFrame(store, id, i);
  const order = [];
  for (let lease; (lease = await store.jobs.take());) {
    await store.write((writer) => store.jobs.finish(writer, lease));
    order.push(lease.job.station);
  }
  assert.deepEqual(order, [...Array(3).fill(["busy", "alps", "andes"]).flat(), ...Array(37).fill("busy")]);
});

testBoth("the same frame sent to two servers at once is stored once", async (open) => {
  const stores = [await open(), await open()];
  await addStation(stores[0], { id: "alps", ...SITE });
  const outcomes = await Promise.all([...stores, ...stores].map((store) => acceptTinyFrame(store, "alps", 1)));
  assert.equal(outcomes.filter(({ isNew }) => isNew).length, 1);
  assert.equal(await stores[0].jobs.count(), 1);
});

testBoth("blobs are put, created once, read and deleted", async (open) => {
  const { blobs } = await open(), key = "stations/a+b/x.json.gz";
  assert.deepEqual([await blobs.get(key), await blobs.has(key)], [null, false]);
  await blobs.delete(key);
  assert.deepEqual([await blobs.create(key, bytesOf("one")), await blobs.create(key, bytesOf("two"))], [true, false]);
  assert.deepEqual([await blobs.get(key), await blobs.has(key)], [bytesOf("one"), true]);
  const large = Uint8Array.from({ length: 6e6 }, (_, i) => i % 251).subarray(7);
  await blobs.put(key, large);
  assert.deepEqual(await blobs.get(key), large);
  assert.deepEqual(await blobs.get(key, { start: 300, end: 310 }), large.slice(300, 310));
  assert.deepEqual(await Array.fromAsync(blobs.list("stations/a+b/")), [{ key, bytes: large.length }]);
  await blobs.delete(key);
  assert.equal(await blobs.get(key), null);
  for (const bad of ["../x", "a/../b", "/x", "a?b", "a//b", ""]) {
    await assert.rejects(blobs.put(bad, large), /not a valid blob key/);
  }
});

testBoth("a night's pictures are made by one of two workers, and thinned out", async (open) => {
  const [store, other] = [await open(), await open()];
  await addStation(store, { id: "alps", ...SITE });
  for (const number of [1, 2, 3]) await acceptTinyFrame(store, "alps", number);
  const logged = [];
  const log = (line) => logged.push(line);
  while (await runNextJob({ store, settings: DEFAULT_SETTINGS, analyst: inlineAnalyst, log }));
  await eventually("the night to be quiet", async () => {
    await Promise.all([store, other].map((each) => makeDuePictures({ store: each, log })));
    return logged.some((line) => line.startsWith("pictures"));
  });
  assert.equal(logged.filter((line) => line.startsWith("pictures")).length, 1);
  assert.equal(await thinPictures(store, await pictureBytes(store)), hasFfmpeg() ? 1 : 0);
  assert.deepEqual(await Array.fromAsync(store.blobs.list("stations/alps/nights/")), []);
});

testBoth("a listing goes past 1000 blobs, and a removed station leaves only its neighbour's", async (open) => {
  const store = await open(), { blobs } = store;
  for (const id of ["alps", "alps2"]) await addStation(store, { id, ...SITE });
  const neighbour = await acceptTinyFrame(store, "alps2", 1);
  const keys = Array.from({ length: 1030 }, (_, i) => `stations/alps/results/${i % 10}/${i}.json`);
  for (let i = 0; i < keys.length; i += 10) {
    await Promise.all(keys.slice(i, i + 10).map((key) => blobs.put(key, bytesOf(key))));
  }
  const listed = await Array.fromAsync(blobs.list("stations/alps/"));
  assert.deepEqual(listed.map(({ key }) => key).sort(), keys.sort());
  assert.ok(listed.every(({ key, bytes }) => bytes === key.length));

  await acceptTinyFrame(store, "alps", 1);
  await removeStation(store, "alps");
  const left = await Array.fromAsync(blobs.list("stations/"));
  assert.deepEqual(left.map(({ key }) => key.includes(`/alps2/originals/`) && key.includes(neighbour.id)), [true]);
  assert.deepEqual((await store.records.selectFrom("frames").select("station").execute()).map((row) => row.station), [
    "alps2",
  ]);
});
