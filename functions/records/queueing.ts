/**
 * The order of the work. Alerts go first, and then each station's newest frame. Any other job's priority falls with
 * the number of its station's that already wait in its lane, so a station with one frame goes ahead of another's backlog.
 * Reviews and second measurements wait behind all of their own station's frames, and no other's.
 */
import { sql } from "kysely";
import type { Job } from "../store/jobs.ts";
import type { Records, Store, Writer } from "../store/store.ts";
import type { FrameRow, Lane } from "../store/tables.ts";
import type { Station } from "./stations.ts";

/** Counting stops here, so that it costs the same behind any backlog. Deeper backlogs are served oldest first. */
export const DEEPEST = 1000;
export const ALERT_PRIORITY = 2;
const NEWEST_PRIORITY = 1;
/** Frames come in runs, and one review after the run is enough. */
const REVIEW_DELAY_MS = 1500;

async function countUpToDeepest(db: Records, rows: ReturnType<typeof sql>): Promise<number> {
  const { rows: [{ waiting }] } = await sql<{ waiting: number | string }>`
    select count(*) as waiting from (select 1 from ${rows} limit ${sql.lit(DEEPEST)}) as counted`.execute(db);
  return Number(waiting);
}

export function countWaitingFrames(db: Records, station: string, lane?: Lane): Promise<number> {
  const inLane = lane ? sql`and lane = ${lane}` : sql``;
  return countUpToDeepest(db, sql`frames where station = ${station} and lane is not null ${inLane}`);
}

export async function noticePriority(writer: Writer, station: string): Promise<number> {
  return 0 -
    await countUpToDeepest(writer, sql`notices where station = ${station} and state = 'queued' and state <> 'done'`);
}

/** For frames without a job, of a station that is locked. */
export async function queueFrames(
  store: Store,
  writer: Writer,
  station: string,
  ids: string[],
  lane: Lane,
): Promise<void> {
  if (ids.length === 0) return;
  const again = lane === "again", depth = await countWaitingFrames(writer, station, again ? undefined : lane);
  await writer.updateTable("frames").set({ lane }).where("station", "=", station).where("id", "in", ids).execute();
  await store.jobs.add(
    writer,
    ids.map((frame, i) => ({
      station,
      task: { kind: "measure", frame },
      priority: lane === "live" ? NEWEST_PRIORITY : (again ? -1 : 0) - Math.min(DEEPEST, depth + i),
      failures: 0,
    })),
  );
}

/** A frame that was the newest when it came takes an ordinary place once a later one is there. Null if its own holds. */
export async function lowerPriority(db: Records, job: Job, { station, time_ms }: FrameRow): Promise<number | null> {
  if (job.priority !== NEWEST_PRIORITY) return null;
  const later = await db.selectFrom("frames").select("id").where("station", "=", station)
    .where("time_ms", ">", time_ms).where("time_ms", "<=", Date.now()).limit(1).executeTakeFirst();
  return later ? 0 - await countWaitingFrames(db, station, "live") : null;
}

/** Has the station's provisional frames compared with its cameras, once its new frames are done. */
export async function queueReview(store: Store, writer: Writer, station: Station): Promise<void> {
  const { numUpdatedRows } = await writer.updateTable("stations").set({ review_queued: 1 }).where("id", "=", station.id)
    .where("review_queued", "=", 0).executeTakeFirstOrThrow();
  if (!numUpdatedRows) return;
  const priority = -1 - await countWaitingFrames(writer, station.id);
  const job = { station: station.id, task: { kind: "review" } as const, priority, failures: 0 };
  await store.jobs.add(writer, [job], REVIEW_DELAY_MS);
}
