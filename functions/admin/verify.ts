/** Checks that a store is whole. It changes nothing, and a service may go on beside it. */
import { sql } from "kysely";
import { messageOf } from "../http/log.ts";
import type { Records, Store } from "../store/store.ts";
import { type Fault, type NeededFile, neededFiles, readNeeded, versionNeeded } from "./needed-files.ts";

export interface FaultyFile extends NeededFile {
  key: string;
  fault: Fault;
}

/** A file that is not there may have been removed, thinned out or replaced just now, so its record is read again. */
export async function confirmFault(store: Store, file: NeededFile): Promise<FaultyFile | null> {
  const found = await readNeeded(store.blobs, file);
  return "fault" in found && await versionNeeded(store.records, file) !== null ? { ...file, ...found } : null;
}

/** Reads every file that the records need. */
export async function verifyFiles(store: Store, onFile: (fault: FaultyFile | null) => void): Promise<void> {
  for await (const file of neededFiles(store.records)) {
    onFile("fault" in await readNeeded(store.blobs, file) ? await confirmFault(store, file) : null);
  }
}

/** Each query finds what should not be. It is one statement, and so sees no change half made. */
const CONTRADICTIONS = {
  "is measured, but missing from its night": sql`select station, id from frames
    where state = 'done' and measured_as is null
      and not exists (select 1 from points where points.station = frames.station and frame = frames.id)`,
  "counts in a night, but is not a measured frame": sql`select station, frame as id from points where not exists (
    select 1 from frames where frames.station = points.station and id = frame and state = 'done' and measured_as is null)`,
  "is in the light curves, but in no night": sql`select station, frame as id from survey_frames where not exists (
    select 1 from points where points.station = survey_frames.station and points.frame = survey_frames.frame)`,
  "is queued, but has no job": sql`select station, id from frames where state = 'queued' and lane is null
    and not exists (select 1 from withdrawals where withdrawals.station = frames.station and frame = frames.id)`,
};

/** What is wrong with the records, a line for each thing. `sqlite` has the database check its own pages too. */
export async function verifyRecords(db: Records, { sqlite }: { sqlite: boolean }): Promise<string[]> {
  if (sqlite) {
    const pages = await sql<{ integrity_check: string }>`pragma integrity_check`.execute(db)
      .then(({ rows }) => rows[0].integrity_check, messageOf);
    if (pages !== "ok") return [`skygauge.db: damaged (${pages})`];
  }
  const lines: string[] = [];
  for (const [what, query] of Object.entries(CONTRADICTIONS)) {
    const { rows } = await query.$castTo<{ station: string; id: string }>().execute(db);
    lines.push(...rows.map(({ station, id }) => `frame ${id} of ${station} ${what}`));
  }
  const nights = await db.selectFrom("nights").select(["station", "night", "summary"]).select((outer) =>
    outer.selectFrom("points").select(({ fn }) => fn.countAll<number>().as("count"))
      .whereRef("points.station", "=", "nights.station").whereRef("points.night", "=", "nights.night").as("frames")
  ).execute();
  for (const { station, night, summary, frames } of nights) {
    const counted = JSON.parse(summary).frames;
    if (counted !== frames) lines.push(`night ${night} of ${station} counts ${counted} frames, but has ${frames}`);
  }
  return lines;
}
