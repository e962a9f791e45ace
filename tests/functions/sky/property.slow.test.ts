/** Random nights through the real ingest, queue and store. The rule is written out again here on purpose. */
import * as fc from "fast-check";
import assert from "node:assert/strict";
import { test } from "node:test";
import { readPaths } from "../../../functions/api/paths.ts";
import { DEFAULT_SETTINGS } from "../../../functions/api/settings.ts";
import { createApp } from "../../../functions/app.ts";
import { runNextJob } from "../../../functions/process/jobs/run-job.ts";
import { addStation } from "../../../functions/records/stations.ts";
import { openStore } from "../../../functions/store/open.ts";
import { fakeClock, PLANTED, plantedAnalyst, plantedFrame } from "../../support/planted-sky.ts";
import { scratchFolder } from "../../support/programs.ts";
import { ALPS, atMinute, stationClient } from "../../support/service.ts";

const mostly = (usual, weight: number, rare) => fc.oneof({ arbitrary: usual, weight }, { arbitrary: rare, weight: 1 });

const nights = fc.array(
  fc.record({
    kind: mostly(fc.constant("clear"), 6, fc.constantFrom(...Object.keys(PLANTED), "doubted")),
    // The rare ones are outages of the camera, and of the network.
    afterMin: mostly(fc.integer({ min: 1, max: 10 }), 12, fc.integer({ min: 11, max: 40 })),
    underWayMin: mostly(fc.constant(0), 4, fc.integer({ min: 1, max: 40 })),
    jobs: mostly(fc.constant(9), 4, fc.integer({ min: 0, max: 1 })),
    killed: mostly(fc.constant(false), 12, fc.constant(true)),
    lookAfterMin: fc.integer({ min: 0, max: 12 }),
  }),
  { minLength: 10, maxLength: 20 },
);

/** `known` are the frames that have been processed. */
function maySaySafe(known: { kind: string; minute: number }[], nowMinute: number): boolean {
  const frames = known.toSorted((a, b) => b.minute - a.minute);
  let laterMinute = nowMinute;
  for (const { kind, minute } of frames) {
    if (kind !== "clear" || laterMinute - minute > 10) return false;
    if (frames[0].minute - minute >= 15) return true;
    laterMinute = minute;
  }
  return false;
}

test("over nights, outages, kills and orders of arrival, safe needs fresh, clear and trusted frames", async (t) => {
  const setClock = fakeClock(t, atMinute(0));
  const dataDir = scratchFolder(t);
  const seen = { safe: 0, unsafe: 0, kills: 0 };
  const start = async () => {
    const store = await openStore({ dataDir });
    const processor = { store, settings: DEFAULT_SETTINGS, analyst: plantedAnalyst, log() {} };
    return { ...processor, app: createApp(processor) };
  };
  let service = await start();
  let stations = 0;

  async function liveThrough(night): Promise<void> {
    const id = `s${stations++}`;
    const { token } = await addStation(service.store, { id, site: ALPS, timeZone: "UTC" });
    const station = stationClient(async (path, init) => await service.app.request(`/${path}`, init), id, token);
    let minute = 0;
    const frames = night.map((frame) => ({ ...frame, minute: minute += frame.afterMin }));
    const moments = frames.flatMap((frame) => [
      { at: frame.minute + frame.underWayMin, frame },
      { at: frame.minute + frame.lookAfterMin + 0.5 },
    ]).sort((a, b) => a.at - b.at);
    const sent = new Map();
    for (const { at, frame } of moments) {
      setClock(atMinute(at));
      if (frame) {
        const isDoubted = frame.kind === "doubted";
        const [upload, fields] = await plantedFrame(isDoubted ? "clear" : frame.kind, atMinute(frame.minute));
        sent.set(await station.send(upload, { ...fields, ...isDoubted && { clock: "doubtful" } }), frame);
      }
      if (frame?.killed) {
        // The worker dies with a job in hand.
        await service.store.jobs.take();
        await service.store.close();
        service = await start();
        seen.kills++;
      }
      for (let job = 0; job < (frame?.jobs ?? 1) && await runNextJob(service); job++);
      const done = await service.store.records.selectFrom("frames").select("id").where("station", "=", id)
        .where("state", "<>", "queued").execute();
      const { safe } = await station.json(readPaths.state(id));
      assert.equal(safe, maySaySafe(done.map((row) => sent.get(row.id)), at), `at minute ${at}`);
      seen[safe ? "safe" : "unsafe"]++;
    }
  }

  try {
    await fc.assert(fc.asyncProperty(nights, liveThrough), { seed: 14, numRuns: 30, endOnFailure: true });
  } finally {
    await service.store.close();
  }
  assert.ok(seen.safe > 100 && seen.unsafe > 100 && seen.kills > 10, JSON.stringify(seen));
});
