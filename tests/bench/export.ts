/** An export with nothing new, of a short record and of ten years. The records are copies of one simulated frame's. */
import { refreshNight } from "../../functions/records/nights.ts";
import { lockStation } from "../../functions/records/stations.ts";
import { previewKey, resultKey } from "../../functions/store/blob-keys.ts";
import { skygauge } from "../support/cli.ts";
import { cpuMs } from "../support/process-use.ts";
import { atMinute, openRig, tinyFrame } from "../support/service.ts";

const cleanUps = [], rig = await openRig({ after: (action) => cleanUps.push(action) }), { store, dataDir } = rig;
const alps = await rig.station(), site = `${dataDir}/site`;
await alps.send(tinyFrame(0));
await rig.settle();
const [frame, row] = await Promise.all(
  ["frames", "points"].map((table) => store.records.selectFrom(table).selectAll().executeTakeFirst()),
);
const blobs = await Promise.all(
  [resultKey, previewKey].map(async (key) => [key, await store.blobs.get(key("alps", frame.id))]),
);

async function addNights(from: number, to: number): Promise<void> {
  for (let back = from; back < to; back++) {
    const id = crypto.randomUUID().replaceAll("-", ""),
      timeMs = atMinute(-1440 * back),
      time = new Date(timeMs).toISOString();
    const night = time.slice(0, 10), point = JSON.stringify({ ...JSON.parse(row.point), id, time });
    for (const [key, bytes] of blobs) await store.blobs.put(key("alps", id), bytes);
    await store.write(async (writer) => {
      await writer.insertInto("frames").values({ ...frame, id, night, time_ms: timeMs }).execute();
      await writer.insertInto("points").values({ ...row, frame: id, night, seen_ms: timeMs, point }).execute();
      await refreshNight(writer, await lockStation(writer, "alps"), night);
    });
  }
}

async function timeExport(what: string): Promise<void> {
  const beforeMs = cpuMs(Deno.pid),
    { code, stdout, stderr } = await skygauge(["export", "--data", dataDir, "--out", site]);
  if (code !== 0) throw new Error(stderr);
  console.log(
    `${what}: ${((cpuMs(Deno.pid) - beforeMs) / 1000).toFixed(1)} s of CPU; ${stdout.trim().split(": ").at(-1)}`,
  );
}

for (const [from, to] of [[1, 10], [10, 3650]]) {
  await addNights(from, to);
  await timeExport(`${to} nights of one frame, first export`);
  for (let run = 0; run < 3; run++) await timeExport("  nothing new");
  await alps.send(tinyFrame(to / 100));
  await rig.settle();
  await timeExport("  one new frame");
}
for (const action of cleanUps) await action();
