/** Housekeeping between jobs: old notices, discarded blobs, and originals past the retention or the disk budget. */
import { sql } from "kysely";
import { sweepDiscards } from "../records/files.ts";
import { findFrame } from "../records/frames.ts";
import { lockStation } from "../records/stations.ts";
import { FUTURE_MS, holdBack } from "../records/withdraw.ts";
import type { Store } from "../store/store.ts";
import type { Processor } from "./jobs/run-job.ts";
import { dropFiles, MEASURED_ORIGINALS, thin } from "./thin.ts";

const DAY_MS = 86_400_000;
/** Longer than any sender goes on retrying. */
const NOTICE_DAYS = 7;
const ORIGINALS_AT_ONCE = 100;

async function forgetOldNotices({ records, write }: Store): Promise<void> {
  const staleMs = Date.now() - NOTICE_DAYS * DAY_MS;
  if (await records.selectFrom("notices").select("id").where("received_ms", "<", staleMs).limit(1).executeTakeFirst()) {
    await write((writer) => writer.deleteFrom("notices").where("received_ms", "<", staleMs).execute());
  }
}

/** Earlier releases made nights of frames that are dated in the future. */
async function clearFutureNights(store: Store): Promise<void> {
  const tomorrow = new Date(Date.now() + DAY_MS).toISOString().slice(0, 10);
  for (
    const night of await store.records.selectFrom("nights").select(["station", "night"]).where("night", ">", tomorrow)
      .execute()
  ) {
    const frames = await store.records.selectFrom("frames").select("id").where(({ and }) => and(night))
      .where("measured_as", "is", null).where(sql<boolean>`time_ms > received_ms + ${FUTURE_MS}`).execute();
    for (const { id } of frames) {
      await store.write(async (writer) => {
        const station = await lockStation(writer, night.station);
        const frame = await findFrame(writer, station.id, id);
        if (frame?.night === night.night) await holdBack(store, writer, station, frame, frame.time_ms!);
      });
    }
  }
}

async function expireOriginals({ store, log }: Processor, keepDays: number): Promise<boolean> {
  const frames = await store.records.selectFrom("frames").selectAll().where(MEASURED_ORIGINALS.spare)
    .where("received_ms", "<", Date.now() - keepDays * DAY_MS).orderBy("received_ms").limit(ORIGINALS_AT_ONCE)
    .execute();
  if (frames.length === 0) return false;
  await dropFiles(store, frames, MEASURED_ORIGINALS);
  log(`removed ${frames.length} originals that arrived more than ${keepDays} days ago`);
  return frames.length === ORIGINALS_AT_ONCE;
}

/** Does a bounded share of the work, and says whether more is left. */
export async function tidy(processor: Processor): Promise<boolean> {
  const { store, settings: { keepDays, diskBudget }, log } = processor;
  await sweepDiscards(store);
  await forgetOldNotices(store);
  await clearFutureNights(store);
  if (keepDays !== null && await expireOriginals(processor, keepDays)) return true;
  return diskBudget !== null && thin(store, diskBudget, log);
}
