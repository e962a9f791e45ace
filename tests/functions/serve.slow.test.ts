/** The real server, in a process of its own. */
import assert from "node:assert/strict";
import { request as httpRequest } from "node:http";
import { test, type TestContext } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { ingestPaths } from "../../functions/api/paths.ts";
import { uniformStream } from "../../lib/math/random.ts";
import { openRig, spawnServer, starryFrame, stationClient, tinyFrame, until } from "../support/service.ts";
import { skygauge } from "../support/cli.ts";

async function serverFor(t: TestContext, ...call: Parameters<typeof spawnServer>) {
  const server = await spawnServer(...call);
  t.after(() => server.end("SIGKILL"));
  return server;
}

test("a night sent through kill -9 at random moments has each acknowledged frame measured exactly once", async (t) => {
  const KILLS = 8, random = uniformStream(20250128, "kills");
  const rig = await openRig(t), { token, night } = await rig.station();
  // Frames of a size that no camera is learnt for are never measured again, so their count must be exactly 1.
  const starry = [0, 100, 200, 300].map((minutes) => starryFrame(minutes, { seed: minutes + 1 }));
  const unsent = await Promise.all(Array.from({ length: 40 }, (_, i) => starry[i / 10] ?? tinyFrame(10 * i)));
  const acknowledged: string[] = [];
  let log = "", killsAtWork = 0;

  for (let life = 0; life <= KILLS; life++) {
    const server = await serverFor(t, rig.dataDir, ["--workers", "2"]);
    const alps = stationClient(server.request, "alps", token), isLast = life === KILLS;
    const sendSome = async (count: number): Promise<void> => {
      for (; count > 0 && unsent.length > 0; count--) {
        acknowledged.push(await alps.send(unsent[0]));
        unsent.shift();
      }
    };
    if (isLast) {
      await sendSome(Infinity);
      await until("the queue is empty", async () => await rig.store.jobs.count() === 0);
    } else {
      await sendSome(2);
      // Every other kill falls among the measurements, however slowly they start; the rest among the uploads.
      if (life % 2) await server.says(/job measure/);
      const sending = sendSome(3).catch((error) => assert.ok(error instanceof TypeError, error));
      await delay(random() * (life % 2 ? 300 : 40));
      await server.end("SIGKILL");
      await sending;
      if (await rig.store.jobs.count() > 0) killsAtWork++;
    }
    await server.end();
    log += server.output();
  }

  assert.ok(killsAtWork >= KILLS / 2);
  assert.equal(new Set(acknowledged).size, 40);
  const { series, frames, solvedFrames, extinction } = await night();
  assert.deepEqual(series.map(({ id }) => id), acknowledged);
  assert.deepEqual([frames, solvedFrames], [40, 4]);
  assert.ok(Math.abs(extinction! - 0.2) < 0.05);
  for (const row of await rig.store.records.selectFrom("frames").selectAll().execute()) {
    assert.equal(row.state, "done");
    if (!row.solved) assert.equal(row.measurements, 1);
    assert.ok((log.match(new RegExp(`${row.id} \\d+ ms: (un)?solved\n`, "g")) ?? []).length <= 1);
  }
  const mountings = await rig.store.records.selectFrom("mountings").select("solved_frames").execute();
  assert.deepEqual(mountings.map(({ solved_frames }) => solved_frames), [4], "each frame taught the camera once");
});

test("the server", async (t) => {
  const rig = await openRig(t), server = await serverFor(t, rig.dataDir, ["--max-frame-mb", "5"]);
  const { token } = await rig.station(), alps = stationClient(server.request, "alps", token);

  await t.test("listens on loopback, serves the page, and sees a new station at once", async () => {
    assert.match(server.url, /^http:\/\/127\.0\.0\.1:\d+$/);
    assert.match(await (await server.request("")).text(), /<title>/);
    const id = await alps.send(tinyFrame(0));
    await until("the frame is measured", async () => (await alps.frame(id)).state === "done");
  });

  await t.test("refuses a body that is too large before it has been sent", async () => {
    const headers = { "Authorization": `Bearer ${token}`, "Content-Length": "9000000000" };
    const upload = httpRequest(`${server.url}/${ingestPaths.frames("alps")}`, { method: "POST", headers });
    const status = new Promise((resolve) => upload.on("response", ({ statusCode }) => resolve(statusCode)));
    upload.on("error", () => {}).write("SIMPLE  =");
    assert.equal(await status, 413);
    upload.destroy();
  });

  await t.test("says so when its port is taken", async () => {
    const { code, stderr } = await skygauge(["serve", "--data", rig.dataDir, "--port", new URL(server.url).port]);
    assert.deepEqual([code, /port \d+ is in use/.test(stderr)], [1, true]);
  });

  await t.test("at SIGTERM finishes the upload under way, puts its job back and exits with 0", async () => {
    const measuring = await alps.send(starryFrame(60)), { bytes } = await tinyFrame(1);
    const { readable, writable } = new TransformStream(), body = writable.getWriter();
    const allowance = async () => (await rig.store.records.selectFrom("allowances").selectAll().execute())[0].full_ms;
    const before = await allowance(), slow = alps.post(ingestPaths.frames("alps"), readable);
    await body.write(bytes.slice(0, 100));
    // An upload is counted against the station's allowance before its body is read.
    await until("the upload has begun", async () => await allowance() !== before);
    const ended = server.end();
    await until("new requests are turned away", async () => {
      const reply = await server.request("healthz");
      return await reply.text().then(() => reply.status === 503);
    });
    await body.write(bytes.slice(100)).then(() => body.close());
    const reply = await slow, { id } = await reply.json();
    assert.equal(reply.status, 202);
    assert.equal((await ended).code, 0);
    assert.match(server.output(), /stopped\n$/);
    for (let lease; (lease = await rig.store.jobs.take());) assert.equal(lease.lapses, 0, "a job was left leased");
    await rig.settle();
    const after = stationClient(rig.request, "alps", token);
    assert.deepEqual([(await after.frame(measuring)).state, (await after.frame(id)).state], ["done", "done"]);
  });

  await t.test("has logged a line for each request and job, without the token", () => {
    assert.equal(server.output().match(/Z POST \/v1\/stations\/alps\/frames 202 \d+ ms\n/g)!.length, 3);
    assert.match(server.output(), /Z job measure alps\/\w+ \d+ ms: unsolved\n/);
    assert.ok(!server.output().includes(token));
  });
});
