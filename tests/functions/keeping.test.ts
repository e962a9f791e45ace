/** The store stays within its budget and stays whole. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { verifyFiles, verifyRecords } from "../../functions/admin/verify.ts";
import { writeOff } from "../../functions/admin/write-off.ts";
import { settingsFrom } from "../../functions/api/settings.ts";
import { diskUse } from "../../functions/process/thin.ts";
import { tidy } from "../../functions/process/tidy.ts";
import { originalKey, previewKey, resultKey } from "../../functions/store/blob-keys.ts";
import { assertRefused, openRig, publicPaths, starryFrame, tinyFrame } from "../support/service.ts";

const original = (id) => originalKey({ station: "alps", id, format: "fits" });

async function faultsOf({ store }) {
  const faults = [];
  await verifyFiles(store, (fault) => fault && faults.push(`${fault.key} ${fault.fault}`));
  return faults.sort();
}

test("a budget is an amount, a share or none", () => {
  const budgetOf = (text) => settingsFrom({ SKYGAUGE_DISK_BUDGET: text }).diskBudget;
  assert.deepEqual(["1,5 GB", "2GiB", "25%", "none", ""].map(budgetOf), [
    { bytes: 1.5e9 },
    { bytes: 2 ** 31 },
    { share: 0.25 },
    null,
    null,
  ]);
  for (const text of ["20", "0GB", "100%", "1,000MB", "-5GB"]) {
    assert.throws(() => budgetOf(text), /give an amount such as/);
  }
});

test("thinning takes old originals, then old previews, and never a measurement or the camera's frames", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), { store } = rig;
  const teacher = await alps.send(starryFrame(-60));
  const ids = await Array.fromAsync([-30 * 1440, 0, 10, 20], (minute) => alps.send(tinyFrame(minute)));
  await rig.settle();
  // As an earlier release left them.
  await store.write((writer) =>
    writer.updateTable("frames").set({ result_bytes: null, preview_bytes: null }).execute()
  );
  const nights = await alps.nights();
  const thinTo = async (diskBudget) => {
    while (await tidy({ ...rig.processor, settings: { ...rig.processor.settings, diskBudget } }));
  };
  const having = (key) => Promise.all([teacher, ...ids].map((id) => store.blobs.has(key(id))));
  const preview = (id) => previewKey("alps", id);

  await thinTo(null);
  await thinTo({ bytes: 1e12 });
  assert.ok((await having(original)).every(Boolean));
  const { usedBytes } = await diskUse(store, { bytes: 1 });
  const files = (await Array.fromAsync(store.blobs.list("stations/"))).reduce((sum, { bytes }) => sum + bytes, 0);
  const onDisk = files + (await store.space()).recordBytes;
  assert.ok(usedBytes >= onDisk && usedBytes < 1.1 * onDisk, `${usedBytes} for ${onDisk}`);

  // The database is held still, so that exactly one file is too many.
  const space = await store.space();
  store.space = () => Promise.resolve(space);
  await thinTo({ bytes: usedBytes - 1 });
  const kept = await having(original);
  assert.deepEqual([kept[0], kept.filter(Boolean).length, (await having(preview)).every(Boolean)], [true, 4, true]);

  await thinTo({ bytes: 1 });
  assert.deepEqual(await having(original), [true, false, false, false, false]);
  assert.deepEqual(await having(preview), [true, false, false, false, true]);
  assert.deepEqual(await alps.nights(), nights);
  const thinned = await alps.frame(ids[0]);
  assert.deepEqual([thinned.preview, thinned.result.status], [null, "unsolved"]);
  assert.ok(!(await publicPaths(store)).some((path) => path.endsWith(`${ids[0]}.jpg`)));
  assert.deepEqual(await faultsOf(rig), []);
});

test("verify names each file that is missing or damaged, and sending a frame again mends its original", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), { blobs } = rig.store;
  const lost = await alps.send(tinyFrame(0)), flipped = await alps.send(tinyFrame(1));
  const spoil = async (key) =>
    blobs.put(key, (await blobs.get(key)).map((byte, i, all) => i === all.length - 9 ? byte ^ 1 : byte));
  await blobs.delete(original(lost));
  await spoil(original(flipped));
  await rig.settle();
  assert.match((await alps.frame(flipped)).reason, /damaged/);
  assert.deepEqual(await faultsOf(rig), [`${original(lost)} missing`, `${original(flipped)} damaged`].sort());

  for (const minute of [0, 1]) assert.equal((await alps.upload(await tinyFrame(minute))).status, 200);
  await rig.settle();
  assert.deepEqual([await faultsOf(rig), (await alps.nights())[0].frames], [[], 2]);

  await spoil(resultKey("alps", lost));
  await blobs.put(previewKey("alps", lost), (await blobs.get(previewKey("alps", lost))).subarray(0, 200));
  assert.deepEqual(await faultsOf(rig), [`${previewKey("alps", lost)} damaged`, `${resultKey("alps", lost)} damaged`]);
  const faults = [];
  await verifyFiles(rig.store, (fault) => fault && faults.push(fault));
  assert.deepEqual(await Array.fromAsync(faults, (fault) => writeOff(rig.store, fault)), [false, true]);
  assert.deepEqual(await faultsOf(rig), [`${resultKey("alps", lost)} damaged`]);
  await rig.store.write((writer) => writer.deleteFrom("points").where("frame", "=", lost).execute());
  assert.match(
    (await verifyRecords(rig.store.records, { sqlite: true })).join("\n"),
    /missing from its night[^]*counts 2 frames, but has 1/,
  );
});

test("/readyz fails while frames cannot be stored, the station says why, and /healthz does not change", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  const trouble = async () => (await alps.json("v1/stations/alps.json")).storeTrouble;
  assert.deepEqual([(await rig.request("readyz")).status, await trouble()], [200, null]);

  const obstacle = join(rig.dataDir, "blobs", "stations");
  Deno.writeTextFileSync(obstacle, "a file where the folder should be");
  assert.equal((await alps.upload(await tinyFrame(0))).status, 503);
  await assertRefused(rig.request("readyz"), 503, /cannot write to its store/);
  assert.deepEqual([(await rig.request("healthz")).status, await trouble()], [
    200,
    "the server cannot write to its store",
  ]);
  Deno.removeSync(obstacle);
  assert.deepEqual([(await rig.request("readyz")).status, await trouble()], [200, null]);

  rig.store.space = () => Promise.resolve({ recordBytes: 0, freeBytes: 1000 });
  await assertRefused(rig.request("readyz"), 503, /disk is full/);
});
