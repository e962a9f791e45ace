import assert from "node:assert/strict";
import { test } from "node:test";
import { readPaths } from "../../functions/api/paths.ts";
import { encodePng } from "../../lib/image/encode.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { listMountings } from "../../functions/records/mountings.ts";
import { openRig, starryFrame, tinyFrame } from "../support/service.ts";

/** A picture without a time. */
async function undated(name: string, source: Promise<{ bytes: Uint8Array }>) {
  return { name, bytes: encodePng((await readFrame((await source).bytes)).raster) };
}

async function latestId(rig: Awaited<ReturnType<typeof openRig>>): Promise<string> {
  return (await (await rig.request(readPaths.latest("alps"))).json()).frame.id;
}

test("an undated picture unlike the station's frames is neither the latest frame nor a mounting", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  const frameId = await alps.send(tinyFrame(0));
  const strayId = await alps.send(await undated("summary.png", starryFrame(0)));
  await rig.settle();
  assert.equal((await alps.frame(strayId)).result?.status, "solved");
  assert.deepEqual([await latestId(rig), await listMountings(rig.store.records, "alps")], [frameId, []]);
});

test("such a picture stops being the latest when a dated frame comes, but one like the frames may be", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  const latestAfter = async (upload: Parameters<typeof alps.send>[0]): Promise<boolean> => {
    const id = await alps.send(upload);
    await rig.settle();
    return await latestId(rig) === id;
  };
  assert.ok(await latestAfter(await undated("mask.png", tinyFrame(0, { widthPx: 90 }))));
  assert.ok(await latestAfter(tinyFrame(1, { format: "png" })));
  assert.ok(await latestAfter(await undated("image.png", tinyFrame(2))));
});
