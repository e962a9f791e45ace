/** After a camera has changed: has those frames measured again that it would measure better. */
import { changeFrame } from "../../records/frames.ts";
import { listMountings, verdictOn } from "../../records/mountings.ts";
import { queueFrames } from "../../records/queueing.ts";
import type { Run } from "./run.ts";

/** Keeps the transaction short. The rest follows in another job. */
const FRAMES_AT_ONCE = 200;

export function review({ store, job, commit }: Run, after = ""): Promise<string> {
  return commit(async (writer, { id: station }) => {
    if (!after) await writer.updateTable("stations").set({ review_queued: 0 }).where("id", "=", station).execute();
    const mountings = await listMountings(writer, station);
    const frames = await writer.selectFrom("frames").selectAll().where("station", "=", station)
      .where("maturity", "is not", null).where("id", ">", after).orderBy("id").limit(FRAMES_AT_ONCE).execute();
    const again: string[] = [];
    for (const frame of frames) {
      // One that has a job is judged when that ends.
      const verdict = frame.lane || !frame.has_original ? null : verdictOn(frame, mountings);
      if (verdict && Object.keys(verdict.changes).length > 0) await changeFrame(writer, frame, verdict.changes);
      if (verdict?.measure) again.push(frame.id);
    }
    await queueFrames(store, writer, station, again, "again");
    if (frames.length === FRAMES_AT_ONCE) {
      await store.jobs.add(writer, [{ ...job, task: { kind: "review", after: frames.at(-1)!.id }, failures: 0 }]);
    }
    return `${again.length} to measure again`;
  });
}
