/**
 * Points arrive by frame and are read by star. A frame's points are one value until a batch of frames has gathered,
 * which is then turned into one row for each star: a row for each point would write a thousand pages a frame.
 */
import { sql } from "kysely";
import { concatenate } from "../../../lib/image/bytes.ts";
import { addToTotals, monthOf } from "../../../lib/survey/variables/entries.ts";
import { pointsOfStar, splitAtTime, splitByStar, unpackPoints } from "../../../lib/survey/variables/packed.ts";
import type { VariablePoint } from "../../../lib/survey/variables/points.ts";
import type { Records, Writer } from "../../store/store.ts";
import type { CurveChunkRow, SurveyFrameRow } from "../../store/survey-tables.ts";

/** Every curve is read through the frames that wait, and a frame that leaves rewrites its batch. */
const BATCH_FRAMES = 32;
/** Within the values that a statement may have. */
const ROWS_AT_ONCE = 250;

export async function countInTotals(
  writer: Writer,
  station: string,
  points: VariablePoint[],
  sign: 1 | -1,
): Promise<void> {
  if (points.length === 0) return;
  const month = monthOf(points[0].timeMs);
  const before = await writer.selectFrom("survey_months").select(["revision", "totals"])
    .where("station", "=", station).where("month", "=", month).executeTakeFirst();
  const totals = JSON.stringify(addToTotals(JSON.parse(before?.totals ?? "{}"), points, sign));
  const changes = { revision: (before?.revision ?? 0) + 1, totals };
  await writer.insertInto("survey_months").values({ station, month, ...changes })
    .onConflict((on) => on.columns(["station", "month"]).doUpdateSet(changes)).execute();
}

async function insertChunks(writer: Writer, chunks: CurveChunkRow[]): Promise<void> {
  for (let first = 0; first < chunks.length; first += ROWS_AT_ONCE) {
    await writer.insertInto("curve_chunks").values(chunks.slice(first, first + ROWS_AT_ONCE)).execute();
  }
}

export async function batchIfDue(writer: Writer, station: string): Promise<void> {
  const waiting = await writer.selectFrom("survey_frames").select(["frame", "time_ms"])
    .where("station", "=", station).where("batch", "is", null).execute();
  if (waiting.length < BATCH_FRAMES) return;
  // Within a batch a frame is known by its time.
  const ids = [...new Map(waiting.map(({ frame, time_ms }) => [time_ms, frame])).values()];
  const frames = await writer.selectFrom("survey_frames").select(["time_ms", "points"])
    .where("station", "=", station).where("frame", "in", ids).execute();
  const last = await writer.selectFrom("curve_chunks").select("batch").where("station", "=", station)
    .orderBy("batch", "desc").limit(1).executeTakeFirst();
  const batch = (last?.batch ?? 0) + 1;
  for (const [month, members] of Map.groupBy(frames, ({ time_ms }) => monthOf(time_ms))) {
    const byStar = splitByStar(concatenate(members.map(({ points }) => points!)));
    await insertChunks(writer, [...byStar].map(([hip, points]) => ({ station, batch, hip, month, points })));
  }
  await writer.updateTable("survey_frames").set({ batch, points: null })
    .where("station", "=", station).where("frame", "in", ids).execute();
}

/** Gives the frame's points. */
export async function takeFromBatch(
  writer: Writer,
  { station, batch, time_ms }: SurveyFrameRow,
): Promise<VariablePoint[]> {
  const chunks = await writer.deleteFrom("curve_chunks").where("station", "=", station).where("batch", "=", batch)
    .where("month", "=", monthOf(time_ms)).returningAll().execute();
  const taken: VariablePoint[] = [];
  await insertChunks(
    writer,
    chunks.flatMap((chunk) => {
      const { own, others } = splitAtTime(chunk.points, time_ms);
      if (own) taken.push(...unpackPoints(own));
      return others ? [{ ...chunk, points: others }] : [];
    }),
  );
  return taken;
}

/** In one statement, so that a batch made meanwhile can neither hide a point nor double it. */
export async function readPoints(db: Records, station: string, hip: number, month?: string): Promise<VariablePoint[]> {
  const rows = await db.selectFrom("curve_chunks").select(sql<Uint8Array | null>`points`.as("points"))
    .where("station", "=", station).where("hip", "=", hip)
    .$if(month !== undefined, (query) => query.where("month", "=", month!))
    .unionAll(db.selectFrom("survey_frames").select("points").where("station", "=", station).where("batch", "is", null))
    .execute();
  return pointsOfStar(rows.map(({ points }) => points!), hip, month);
}
