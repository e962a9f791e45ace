import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { backUp } from "../../functions/admin/backup.ts";
import { selectFrames } from "../../functions/admin/selection.ts";
import { removeFrames } from "../../functions/admin/undo.ts";
import { startService } from "../../functions/hosts/embedded.ts";
import { addStation, requireStation } from "../../functions/records/stations.ts";
import { originalKey } from "../../functions/store/blob-keys.ts";
import { skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";
import { openRig, stationClient, until } from "../support/service.ts";
import { acceptTinyFrame, tinyFrame } from "../support/shared-store/frames.ts";
import { needsPostgres } from "../support/shared-store/mod.ts";
import { openForTest, serversOfFile, sharedIn, SITE } from "../support/shared-store/stores.ts";

const servers = serversOfFile();
const clientOf = ({ url }, token) => stationClient((path, init) => fetch(`${url}/${path}`, init), "alps", token);

for (const [kind, options] of [["a folder", {}], ["PostgreSQL and S3", needsPostgres]] as const) {
  test(`a backup of ${kind} that is taken during uploads is whole, and can be served`, options, async (t) => {
    const folder = scratchFolder(t), copy = join(folder, "copy");
    const env = kind === "a folder" ? { SKYGAUGE_DATA: join(folder, "data") } : await (await servers()).newStore();
    const store = env.DATABASE_URL ? sharedIn(env) : { dataDir: env.SKYGAUGE_DATA };
    const service = await startService({ ...store, workers: 1, settings: { requestsPerMinute: 1e6 } });
    const { token } = await addStation(service.store, { id: "alps", ...SITE });
    const send = (client, number) =>
      client.send({ name: `${number}.png`, bytes: tinyFrame(number).bytes }, { time: tinyFrame(number).time });
    const acknowledged = [];
    let sending = true, before;
    const sender = (async () => {
      for (let number = 0; sending; await new Promise((resolve) => setTimeout(resolve, 100))) {
        acknowledged.push(await send(clientOf(service, token), number++));
      }
    })();
    try {
      await until("some frames are measured", async () => (await clientOf(service, token).nights())[0]?.frames > 2);
      before = [...acknowledged];
      for (const call of [["backup", "--out", copy], ["verify"]]) {
        const { code, stdout, stderr } = await skygauge(call, { env });
        assert.equal(code, 0, stdout + stderr);
      }
      assert.ok(acknowledged.length > before.length);
    } finally {
      sending = false;
      await sender.finally(service.stop);
    }

    assert.equal((await skygauge(["verify", "--data", copy])).code, 0);
    assert.equal(Deno.statSync(join(copy, "skygauge.db")).mode & 0o077, 0);
    const restored = await startService({ dataDir: copy, workers: 1 });
    try {
      const alps = clientOf(restored, token), later = await send(alps, 900);
      await restored.idle();
      const counted = (await alps.night()).series.map(({ id }) => id);
      assert.deepEqual(counted, [...acknowledged.slice(0, counted.length - 1), later]);
      assert.ok(counted.length > before.length);
    } finally {
      await restored.stop();
    }
  });
}

test("a later backup copies only what is new, follows a removal under way, and spoils nothing", async (t) => {
  const rig = await openRig(t), { store, dataDir } = rig, copy = join(scratchFolder(t), "copy");
  await rig.station();
  const add = async (number) => (await acceptTinyFrame(store, "alps", number)).id;
  const back = (onFile?) => backUp(store, { dataDir }, copy, onFile);
  const kept = await add(0);
  await rig.settle();
  assert.deepEqual(await back(), { copied: 3, unchanged: 0, faults: [] });

  const doomed = await add(1),
    [frame] = await selectFrames(store.records, await requireStation(store, "alps"), { ids: [doomed] });
  const { get } = store.blobs;
  store.blobs.get = (key) => key.includes(doomed) ? removeFrames(store, [frame]).then(() => get(key)) : get(key);
  assert.deepEqual(await back(), { copied: 0, unchanged: 3, faults: [] });

  const lost = await add(2), keyOf = (id) => originalKey({ station: "alps", id, format: "png" });
  for (const id of [kept, lost]) await store.blobs.put(keyOf(id), Uint8Array.of(1));
  assert.deepEqual((await back()).faults.map(({ key }) => key), [keyOf(lost)]);
  const { code, stdout } = await skygauge(["verify", "--data", copy]);
  assert.deepEqual([code, stdout.split("\n")[0]], [1, `${keyOf(lost)}: missing (the original of frame)`]);
  assert.match(stdout, /4 files checked, 1 missing/);
});

test("a backup overwrites neither another folder, nor another station's backup, nor one that took frames", async (t) => {
  const [ours, theirs] = [await openRig(t), await openRig(t)], folder = scratchFolder(t), copy = join(folder, "copy");
  const back = ({ store, dataDir }, out) => backUp(store, { dataDir }, out);
  await ours.station();
  await back(ours, copy);
  await assert.rejects(back(ours, folder), /neither empty nor a backup/);
  await assert.rejects(back(theirs, copy), /holds a station "alps" that this store does not have/);
  const served = await openForTest(t, { dataDir: copy });
  await assert.rejects(back(ours, copy), /is in use/);
  await acceptTinyFrame(served, "alps", 1);
  await assert.rejects(back(ours, copy), /holds a frame that this store never had/);
});
