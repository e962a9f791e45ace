import assert from "node:assert/strict";
import { test } from "node:test";
import { dngFile } from "../support/raw-files.ts";
import { failingOn, openRig, tinyFrame } from "../support/service.ts";

const samples = Uint16Array.from({ length: 64 * 64 }, (_, i) => 300 + i * 7919 % 13);
const raw = { name: "IMG_0042.dng", bytes: dngFile({ width: 64, height: 64, samples }) };
const jpeg = { ...await tinyFrame(0, { format: "jpeg" }), name: "IMG_0042.jpg" };
const AT = { time: "2025-01-28T21:00:00Z", exposure: "20" };

for (const order of [[raw, jpeg], [jpeg, raw]]) {
  for (const together of [true, false]) {
    const how = `${order[0].name} first, ${together ? "queued together" : "measured before the other comes"}`;
    test(`a raw file and its JPEG count once, and the raw file is measured: ${how}`, async (t) => {
      const rig = await openRig(t), alps = await rig.station(), ids = new Map<object, string>();
      for (const file of order) {
        ids.set(file, await alps.send(file, AT));
        if (!together) await rig.settle();
      }
      await rig.settle(2);
      assert.deepEqual((await alps.night()).series.map(({ id }) => id), [ids.get(raw)]);
      assert.equal((await alps.nights())[0].frames, 1);
      const { state, measuredAs, result, preview } = await alps.frame(ids.get(jpeg)!);
      assert.deepEqual([state, measuredAs, result!.frame.format], ["done", ids.get(raw), "raw"]);
      assert.equal((await rig.request(preview!.path)).status, 200);
    });
  }
}

test("files of one name are twins though stamped at either end of the exposure; other exposures are not", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  await alps.send(raw, AT);
  await alps.send(jpeg, { ...AT, time: "2025-01-28T21:00:21Z" });
  await alps.send(tinyFrame(1, { format: "jpeg" }), { ...AT, name: "IMG_0043.jpg", time: "2025-01-28T21:00:30Z" });
  await rig.settle();
  assert.equal((await alps.night()).frames, 2);
});

test("when the raw file cannot be measured, its JPEG counts", async (t) => {
  const rig = await openRig(t, { analyst: failingOn(/dng$/) }), alps = await rig.station();
  const rawId = await alps.send(raw, AT), jpegId = await alps.send(jpeg, AT);
  await rig.settle();
  assert.equal((await alps.frame(rawId)).state, "failed");
  assert.deepEqual((await alps.night()).series.map(({ id }) => id), [jpegId]);
});

test("two cameras that expose at the same moment are both measured", async (t) => {
  const pairs = [
    ["east_20250128_220000.fits", "west_20250128_220000.jpg", 1],
    ["ccd1_20250128_220020.fit", "ccd2_20250128_220020.jpg", 1],
    ["20250128_220000.fits", "20250128_220000.jpg", 1.3],
  ] as const;
  const rig = await openRig(t), alps = await rig.station();
  for (const [i, [fitsName, jpegName, stretch]] of pairs.entries()) {
    const time = `2025-01-28T2${i + 1}:00:00Z`;
    await alps.send(tinyFrame(i, { widthPx: 80, heightPx: 80 }), { time, name: fitsName });
    await alps.send(tinyFrame(i, { format: "jpeg", widthPx: 80 * stretch, heightPx: 80 }), { time, name: jpegName });
  }
  await rig.settle();
  assert.equal((await alps.night()).frames, 6);
});

test("indi-allsky's FITS, export and scaled display frame are one exposure", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  const files = { "ccd1_20250128_220020.jpg": "jpeg", "raw_ccd1_20250128_220020.png": "png" } as const;
  for (const [name, format] of Object.entries(files)) await alps.send(tinyFrame(0, { format, widthPx: 104 }), { name });
  const id = await alps.send(tinyFrame(0), { name: "ccd1_20250128_220020.fit" });
  await rig.settle();
  assert.deepEqual((await alps.night()).series.map(({ id }) => id), [id]);
});
