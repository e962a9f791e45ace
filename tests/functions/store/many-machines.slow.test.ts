/** Real servers and workers over one PostgreSQL and one bucket. */
import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { sql } from "kysely";
import { addStation, lockStation } from "../../../functions/records/stations.ts";
import { originalKey } from "../../../functions/store/blob-keys.ts";
import type { Store } from "../../../functions/store/store.ts";
import { spawnSkygauge, stationClient } from "../../support/service.ts";
import { acceptTinyFrame, tinyFrame } from "../../support/shared-store/frames.ts";
import { needsPostgres } from "../../support/shared-store/mod.ts";
import { freePort } from "../../support/shared-store/postgres.ts";
import { eventually } from "../../support/shared-store/eventually.ts";
import { openForTest, serversOfFile, sharedIn, SITE } from "../../support/shared-store/stores.ts";

// With this default, a crash loses the last commits, unless the store overrides it.
const servers = serversOfFile({ settings: { synchronous_commit: "off", wal_writer_delay: "10s" } });

const STATIONS = ["alps", "andes", "ali"];
const SEND_EVERY_MS = 400;

async function startMachine(t: TestContext, env: Record<string, string>, ...call: string[]) {
  let process: ReturnType<typeof spawnSkygauge>;
  const start = () => (process = spawnSkygauge(call, env)).says(/Serving at|Working on/);
  t.after(() => process.end("SIGKILL"));
  await start();
  return {
    output: () => process.output(),
    kill: () => process.end("SIGKILL"),
    stop: () => process.end(),
    start,
  };
}

/** Sends frames as an agent does, to each server in turn, and repeats each until it is acknowledged. */
function startSender(id: string, token: string, ports: number[]) {
  const acknowledged = new Map<string, Uint8Array>();
  let turn = 0, sending = true;
  const client = stationClient(
    (path, init) => fetch(`http://127.0.0.1:${ports[turn++ % ports.length]}/${path}`, init),
    id,
    token,
  );
  async function sendOnce(number: number): Promise<boolean> {
    const { bytes, time } = tinyFrame(number);
    const reply = await client.upload({ name: `${number}.png`, bytes }, { time, exposure: "10" })
      .then(async (response) => ({ status: response.status, body: await response.json() })).catch(() => null);
    if (!reply || reply.status === 503) return false;
    assert.ok([200, 202].includes(reply.status), JSON.stringify(reply));
    acknowledged.set(reply.body.id, bytes);
    return true;
  }
  const ended = (async () => {
    for (let number = 0; sending; number++) {
      await eventually("an acknowledgement", () => sendOnce(number));
      await delay(SEND_EVERY_MS);
    }
  })();
  return { client, acknowledged, stop: () => (sending = false, ended) };
}

async function countOf(store: Store, rows: string): Promise<number> {
  return (await sql.raw<{ count: number }>(`select count(*) from ${rows}`).execute(store.records)).rows[0].count;
}

test("kill -9 of any server or worker, and a database crash, lose and double no frame", needsPostgres, async (t) => {
  const { postgres, newStore } = await servers(), env = await newStore(), store = await openForTest(t, sharedIn(env));
  const tokens = await Promise.all(STATIONS.map(async (id) => (await addStation(store, { id, ...SITE })).token));
  const fronts = [], ports = [];
  for (const _ of ["first", "second"]) {
    ports.push(freePort());
    fronts.push(await startMachine(t, env, "serve", "--port", String(ports.at(-1)), "--workers", "0"));
  }
  const senders = STATIONS.map((id, i) => startSender(id, tokens[i], ports));
  t.after(() => Promise.allSettled(senders.map(({ stop }) => stop())));
  const acknowledgements = () => senders.reduce((sum, { acknowledged }) => sum + acknowledged.size, 0);
  const moreFrames = (least = acknowledgements() + 4) => eventually("more frames", () => acknowledgements() >= least);
  await eventually("every station's frames", () => senders.every(({ acknowledged }) => acknowledged.size >= 3));

  // At the worst moment. Behind these locks each worker has written a result and each sender's server an original,
  // and none has its record yet.
  const workers = await store.write(async (writer) => {
    await sql`set local idle_in_transaction_session_timeout = 0`.execute(writer);
    await sql`select 1 from stations for no key update`.execute(writer);
    const started = await Promise.all([1, 2, 3].map(() => startMachine(t, env, "worker", "--workers", "1")));
    const waiting = "pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
    await eventually("all to wait", async () => await countOf(store, waiting) === STATIONS.length + started.length);
    await Promise.all([...fronts, ...started].map(({ kill }) => kill()));
    return started;
  });
  await Promise.all([...fronts, ...workers].map(({ start }) => start()));

  // At any moment, while the others carry on.
  for (const machine of [workers[0], fronts[0], workers[1], fronts[1], workers[2]]) {
    await moreFrames();
    await machine.kill();
    await moreFrames();
    await machine.start();
  }

  // Nothing is restarted after this: all must find the database again by themselves.
  await moreFrames();
  await postgres.crash();
  await eventually("the workers to notice", () => workers.every(({ output }) => /store failed/.test(output())));
  await postgres.start();
  await moreFrames(acknowledgements() + 12);
  await Promise.all(senders.map(({ stop }) => stop()));
  await eventually("the queue to end", async () => await store.jobs.count() === 0, 300);

  for (const { client, acknowledged } of senders) {
    const frames = await store.records.selectFrom("frames").selectAll().where("station", "=", client.id).execute();
    assert.deepEqual(frames.map(({ id }) => id).sort(), [...acknowledged.keys()].sort());
    for (const frame of frames) {
      const { state, measurements, result } = await client.frame(frame.id);
      assert.deepEqual([state, measurements, result?.status], ["done", 1, "unsolved"]);
      assert.deepEqual(await store.blobs.get(originalKey(frame)), acknowledged.get(frame.id));
    }
    const counted = (await client.nights()).reduce((sum, night) => sum + night.frames, 0);
    assert.equal(counted, acknowledged.size);
  }
  for (const { stop, output } of [...fronts, ...workers]) assert.equal((await stop()).code, 0, output());
  t.diagnostic(`${acknowledgements()} frames`);
});

test("a worker that is deep in one station's backlog turns to another's frame next", needsPostgres, async (t) => {
  const env = await (await servers()).newStore(), store = await openForTest(t, sharedIn(env));
  for (const id of ["busy", "quiet"]) await addStation(store, { id, ...SITE });
  for (let i = 0; i < 50; i++) await acceptTinyFrame(store, "busy", i);
  const worker = await startMachine(t, env, "worker", "--workers", "1");
  const measured = () => Array.from(worker.output().matchAll(/job measure (\w+)/g), ([, station]) => station);
  await eventually("the backlog to be begun", () => measured().length > 0);

  // The lock stops the worker's count while the other frames arrive.
  const doneBefore = await store.write(async (writer) => {
    await lockStation(writer, "busy");
    for (let i = 0; i < 2; i++) await acceptTinyFrame(store, "quiet", i);
    return countOf(store, "points");
  });
  assert.ok(doneBefore < 45, "the backlog was over before the test began");
  await eventually("the quiet station", () => measured().filter((id) => id === "quiet").length === 2);
  // The job under way, and at most the one of the backlog that was as deep as the second frame.
  assert.ok(measured().lastIndexOf("quiet") <= doneBefore + 3, measured().join(" "));
});
