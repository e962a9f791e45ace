import assert from "node:assert/strict";
import { test } from "node:test";
import { sql } from "kysely";
import { ingestPaths, readPaths } from "../../functions/api/paths.ts";
import type { StationDetail } from "../../functions/api/read.ts";
import { createIngestApp } from "../../functions/ingest/app.ts";
import { createProcessApp } from "../../functions/process/app.ts";
import { createReadApp } from "../../functions/read/app.ts";
import { rotateToken } from "../../functions/records/stations.ts";
import type { Store } from "../../functions/store/store.ts";
import { assertRefused, openRig, stationClient, tinyFrame } from "../support/service.ts";

const text = (content: string) => new TextEncoder().encode(content);

async function contents({ records, jobs, blobs }: Store) {
  const frames = await records.selectFrom("frames").select("id").execute();
  const files = await Array.fromAsync(blobs.list("stations/")), unfinished = await Array.fromAsync(blobs.list("tmp/"));
  return { frames: frames.length, jobs: await jobs.count(), blobs: files.length + unfinished.length };
}
const NOTHING = { frames: 0, jobs: 0, blobs: 0 }, ONE_FRAME = { frames: 1, jobs: 1, blobs: 1 };

test("the same bytes are one frame, whatever their name, even when sent at once", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), { bytes } = await tinyFrame(0);
  const replies = await Promise.all(["a.fits", "b.fits", "c.fits"].map((name) => alps.upload({ name, bytes })));
  assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 200, 202]);
  const ids = new Set(await Promise.all(replies.map(async (reply) => (await reply.json()).id)));
  assert.equal(ids.size, 1);
  assert.deepEqual(await contents(rig.store), ONE_FRAME);
  const { state, result } = await alps.frame([...ids][0]);
  assert.deepEqual([state, result], ["queued", null]);
});

test("a token is good for one station, is stored only as a hash, and ends when it is rotated", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), other = await rig.station({ id: "other" });
  const frame = await tinyFrame(0), using = (token: string) => stationClient(rig.request, "alps", token);
  const refusal = await assertRefused(using(other.token).upload(frame), 401, /not that of station "alps"/);
  assert.equal(refusal.headers.get("WWW-Authenticate"), "Bearer");
  await assertRefused(rig.request(ingestPaths.frames("alps"), { method: "POST", body: frame.bytes }), 401, /no bearer/);
  await assertRefused(stationClient(rig.request, "nowhere", alps.token).upload(frame), 404, /no station "nowhere"/);
  const rows = await rig.store.records.selectFrom("stations").selectAll().execute();
  assert.ok(!JSON.stringify(rows).includes(alps.token.slice(3)));
  await assertRefused(using(rows[0].token_hash).upload(frame), 401, /token/);

  const next = await rotateToken(rig.store, "alps");
  await assertRefused(alps.upload(frame), 401, /token/);
  assert.deepEqual(await contents(rig.store), NOTHING);
  assert.equal((await using(next).upload(frame)).status, 202);
  assert.ok(![alps.token, other.token, next].some((token) => rig.logged.join().includes(token)));
});

test("a body that is too large is refused before it is read to its end", async (t) => {
  const rig = await openRig(t, { settings: { maxFrameBytes: 1e6 } }), alps = await rig.station();
  let chunks = 0;
  const endless = () =>
    new ReadableStream({
      pull(controller) {
        chunks++;
        controller.enqueue(new Uint8Array(1e5));
      },
    }, { highWaterMark: 0 });
  const path = ingestPaths.frames("alps");
  await assertRefused(alps.post(path, endless(), { "Content-Length": "2000000" }), 413, /limit is 1 MB/);
  assert.equal(chunks, 0);
  await assertRefused(alps.post(path, endless()), 413, /limit is 1 MB/);
  assert.equal(chunks, 11);
  assert.deepEqual(await contents(rig.store), NOTHING);
});

test("too many requests are told when to return, and cost no other station anything", async (t) => {
  const rig = await openRig(t, { settings: { requestsPerMinute: 2 } });
  const alps = await rig.station(), other = await rig.station({ id: "other" }), frame = await tinyFrame(0);
  for (let i = 0; i < 5; i++) await stationClient(rig.request, "alps", "wrong").upload(frame);
  await alps.send(frame);
  await alps.send(frame);
  const refusal = await assertRefused(alps.upload(frame), 429, /2 a minute/);
  assert.equal(refusal.headers.get("Retry-After"), "30");
  await other.send(frame);
});

test("what is no frame is refused by its cause, and leaves nothing", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  const fits = await tinyFrame(0), jpeg = await tinyFrame(0, { format: "jpeg" });
  const send = (bytes: Uint8Array<ArrayBuffer>) => alps.upload({ name: "frame.jpg", bytes });
  await assertRefused(send(new Uint8Array()), 400, /empty/);
  await assertRefused(send(text("<!DOCTYPE html><title>502 Bad Gateway</title>")), 415, /web page|HTML|not a/i);
  await assertRefused(send(fits.bytes.slice(0, 4000)), 422, /cut|trunc|ends/i);
  await assertRefused(send(jpeg.bytes.slice(0, -200)), 422, /cut|trunc|ends/i);
  const form = new FormData();
  form.set("file", new Blob([fits.bytes]));
  await assertRefused(alps.post(ingestPaths.frames("alps"), form), 415, /--data-binary/);
  const broken = ReadableStream.from(function* () {
    yield fits.bytes.slice(0, 2880);
    throw new Error("the link dropped");
  }());
  await assertRefused(alps.post(ingestPaths.frames("alps"), broken), 408, /broke off/);
  assert.deepEqual(await contents(rig.store), NOTHING);
});

test("a name or an ID with ../ is refused, and so is capture metadata that cannot be read", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), frame = await tinyFrame(0);
  for (const name of ["../../skygauge.db", "..\\up.fits", "..", "two\r\nlines.fits"]) {
    await assertRefused(alps.upload({ ...frame, name }), 400, /^name: .*without folders/);
  }
  await assertRefused(alps.post(ingestPaths.frames("..%2Falps"), frame.bytes), 400, /^station: /);
  await assertRefused(rig.request(readPaths.frame("alps", "..%2F..%2Fskygauge")), 400, /^frame: /);
  await assertRefused(rig.request(readPaths.camera("alps", "..%2Fresults%2Fa")), 400, /^camera: /);
  await assertRefused(rig.request(readPaths.night("alps", "2025-02-30")), 400, /^night: /);
  await assertRefused(alps.upload(frame, { time: "yesterday" }), 400, /yesterday/);
  await assertRefused(alps.upload(frame, { tz: "Mars/Olympus" }), 400, /Mars\/Olympus/);
  await assertRefused(alps.upload(frame, { exposure: "-3" }), 400, /^exposure: /);
  await assertRefused(alps.upload(frame, { iso: "auto" }), 400, /^iso: /);
  assert.deepEqual(await contents(rig.store), NOTHING);
});

test("capture metadata wins over the file, as scripts really write it", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  // An unescaped plus, a decimal comma and an unset variable.
  const query = "time=2025-03-01T23:00:00+01:00&exposure=7,5&iso=800&aperture=2.8&gain=&clock=doubtful";
  const { id } = await (await alps.post(`${ingestPaths.frames("alps")}?${query}`, (await tinyFrame(0)).bytes)).json();
  const local = await alps.send(tinyFrame(1), { time: "2025-07-01T23:30:00", exposure: "10" });
  await rig.settle();
  const { result, clockDoubtful, night } = await alps.frame(id), { time, exposureS, iso, fNumber, warnings } = result!;
  assert.deepEqual([time, exposureS, iso, fNumber], ["2025-03-01T22:00:03.750Z", 7.5, 800, 2.8]);
  assert.deepEqual([night, clockDoubtful], ["2025-03-01", true]);
  assert.ok(warnings.some(({ code }) => code === "doubtfulClock"));
  assert.equal((await alps.frame(local)).result!.time, "2025-07-01T21:30:05.000Z");
});

test("a disk too full for the file gives 507 and no half-stored frame; the retry succeeds", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), frame = await tinyFrame(0);
  const full = Object.assign(new Error("write failed"), { code: "ENOSPC" });
  const create = t.mock.method(rig.store.blobs, "create", () => Promise.reject(full));
  const refusal = await assertRefused(alps.upload(frame), 507, /disk is full/);
  assert.ok(Number(refusal.headers.get("Retry-After")) > 0);
  assert.deepEqual(await contents(rig.store), NOTHING);
  create.mock.restore();
  assert.equal((await alps.upload(frame)).status, 202);
});

test("a disk that takes the file but not its record gives the file back", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), { bytes } = await tinyFrame(0);
  const limitPages = (pages: number) =>
    rig.store.write((writer) => sql`pragma max_page_count = ${sql.lit(pages)}`.execute(writer));
  const send = (i: number) => alps.upload({ name: "x".repeat(255), bytes: Uint8Array.of(...bytes, ...text(`${i}`)) });
  // SQLite then refuses to grow, with the error of a full disk.
  await limitPages(1);
  let stored = 0, reply;
  while ((reply = await send(stored)).status === 202) assert.ok(++stored < 100);
  await assertRefused(reply, 507, /disk is full/);
  assert.deepEqual(await contents(rig.store), { frames: stored, jobs: stored, blobs: stored });
  await limitPages(1e6);
  assert.equal((await send(stored)).status, 202);
});

test("the agent's health is public, and a report that is none is refused", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), path = ingestPaths.health("alps");
  const time = "2025-01-28T20:00:00Z";
  const report = { lastCapture: time, spoolFrames: 3, spoolBytes: 9e6, lastError: { time, message: "no camera" } };
  assert.equal((await alps.post(path, JSON.stringify(report))).status, 204);
  await assertRefused(alps.post(path, "{"), 400, /not JSON/);
  await assertRefused(alps.post(path, '{"spoolFrames":-1}'), 400, /^spoolFrames: /);
  await assertRefused(stationClient(rig.request, "alps", "wrong").post(path, "{}"), 401, /token/);
  const { agent } = await alps.json<StationDetail>(readPaths.station("alps"));
  assert.deepEqual(agent, { ...agent, ...report });
});

test("ingest, process and read work apart, and each may be made anew for every request", async (t) => {
  const rig = await openRig(t, { settings: { processToken: "tick" } }), { token } = await rig.station();
  const via = (create: typeof createProcessApp, bearer: string) =>
    stationClient(async (path, init) => await create(rig.processor).request(`/${path}`, init), "alps", bearer);
  const ingest = via(createIngestApp, token), process = via(createProcessApp, "tick"), read = via(createReadApp, token);
  const id = await ingest.send(tinyFrame(0));
  await assertRefused(read.upload(await tinyFrame(1)), 404, /no POST/);
  assert.equal((await read.frame(id)).state, "queued");
  assert.deepEqual(await (await process.post("v1/process", "")).json(), { jobs: 1, waiting: 0 });
  assert.equal((await read.frame(id)).state, "done");
  for (const app of [ingest, process, read]) assert.deepEqual(await app.json("healthz"), { status: "ok" });
});
