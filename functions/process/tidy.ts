/** Removes what has had its time: originals past the retention, and old notices. */
import { sql } from "kysely";
import { changeFrame } from "../records/frames.ts";
import { originalKey } from "../store/blob-keys.ts";
import type { Processor } from "./jobs/run-job.ts";

const DAY_MS = 86_400_000;
/** Longer than any sender goes on retrying. */
const NOTICE_DAYS = 7;
const ORIGINALS_AT_ONCE = 100;

/** Does a bounded share of the work, and says whether more is left. */
export async function tidy({ store, settings: { keepDays }, log }: Processor): Promise<boolean> {
  const staleMs = Date.now() - NOTICE_DAYS * DAY_MS;
  if (
    await store.records.selectFrom("notices").select("id").where("received_ms", "<", staleMs).limit(1)
      .executeTakeFirst()
  ) {
    await store.write((writer) => writer.deleteFrom("notices").where("received_ms", "<", staleMs).execute());
  }
  if (keepDays === null) return false;
  // A frame that waits, or has failed, still needs its original.
  const frames = await store.records.selectFrom("frames").selectAll().where("has_original", "=", sql.lit(1))
    .where("received_ms", "<", Date.now() - keepDays * DAY_MS).where("state", "=", "done").where("lane", "is", null)
    .where((row) => row.or([row("measured_as", "is", null), row("night", "is not", null)]))
    .orderBy("received_ms").limit(ORIGINALS_AT_ONCE).execute();
  if (frames.length === 0) return false;
  await Promise.all(frames.map((frame) => store.blobs.delete(originalKey(frame))));
  // One at a time: a transaction across stations could deadlock with the jobs'.
  for (const frame of frames) {
    await store.write((writer) => changeFrame(writer, frame, { has_original: 0, maturity: null }));
  }
  log(`removed ${frames.length} originals that arrived more than ${keepDays} days ago`);
  return frames.length === ORIGINALS_AT_ONCE;
}
