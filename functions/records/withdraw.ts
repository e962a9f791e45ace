/** Takes back what a frame has added to its station. Everything here runs with the station locked. */
import { sql } from "kysely";
import type { Evidence } from "../../lib/schema/camera.ts";
import type { Store, Writer } from "../store/store.ts";
import type { FrameRow, WithdrawalRow } from "../store/tables.ts";
import { changeFrame } from "./frames.ts";
import { SPARE_MEASUREMENTS } from "./mountings.ts";
import { withdrawPictures } from "./night-pictures.ts";
import { refreshNight, uncountFrame } from "./nights.ts";
import { queueFrames } from "./queueing.ts";
import type { Station } from "./stations.ts";
import { releaseTwins } from "./twins.ts";

/** A clock that is ahead by less does little harm, and the stars' `clock` warning tells of it. */
export const FUTURE_MS = 3_600_000;
/** Frames are withdrawn in runs, and a camera need be learnt again only once after the run. */
const UNLEARN_DELAY_MS = 1000;
/** Before any frame, which would otherwise be measured with a camera that is known to be wrong. */
const UNLEARN_PRIORITY = 1;
/** Within the values that a statement may have. */
const FRAMES_AT_ONCE = 200;

/** Whether a piece of a camera's evidence came from this frame. */
export function cameFrom(evidence: Evidence, frame: Pick<WithdrawalRow, "evidence_key" | "time_ms">): boolean {
  return frame.evidence_key === null
    ? Date.parse(evidence.time ?? "") === frame.time_ms
    : evidence.key === frame.evidence_key;
}

/** A frame that waits to teach again has still taught before. */
const hasTaught = ({ learnt, solved, evidence_key }: FrameRow): boolean => Boolean(learnt || solved || evidence_key);

/** Has the cameras forget what these frames taught them. Those that still stand are then measured again. */
export async function withdrawEvidence(store: Store, writer: Writer, frames: FrameRow[]): Promise<void> {
  for (const frame of frames) {
    const { station, id, mounting, evidence_key } = frame;
    const row = await writer.selectFrom("points").select("point").where("station", "=", station).where("frame", "=", id)
      .executeTakeFirst();
    const time_ms = row?.point ? Date.parse(JSON.parse(row.point).time) : frame.time_ms;
    await writer.insertInto("withdrawals")
      .values({ station, frame: id, mounting: hasTaught(frame) ? mounting : null, evidence_key, time_ms })
      .onConflict((on) => on.doNothing()).execute();
    const corrections = frame.corrections + 1;
    await changeFrame(writer, frame, { solved: 0, learnt: 0, mounting: null, evidence_key: null, corrections });
  }
  if (frames.length === 0) return;
  const job = {
    station: frames[0].station,
    task: { kind: "unlearn" } as const,
    priority: UNLEARN_PRIORITY,
    failures: 0,
  };
  await store.jobs.add(writer, [job], UNLEARN_DELAY_MS);
}

/** Takes frames out of the nights, the survey and the cameras, and leaves them failed for this reason. */
export async function withdrawFrames(
  store: Store,
  writer: Writer,
  station: Station,
  frames: FrameRow[],
  reason: string,
): Promise<void> {
  await withdrawEvidence(store, writer, frames.filter(hasTaught));
  const nights = new Set<string | null>();
  for (const frame of frames) {
    nights.add(frame.night).add(await uncountFrame(writer, frame));
    await changeFrame(writer, frame, { state: "failed", reason, night: null, measured_as: null, maturity: null });
  }
  for (const frame of frames) await releaseTwins(store, writer, frame);
  for (const night of nights) {
    await refreshNight(writer, station, night);
    if (night !== null) await withdrawPictures(writer, { station: station.id, night });
  }
}

/** Keeps a frame that is dated after its own arrival out of the record, until its time is corrected. */
export function holdBack(
  store: Store,
  writer: Writer,
  station: Station,
  frame: FrameRow,
  timeMs: number,
): Promise<void> {
  const dated = new Date(timeMs).toISOString().slice(0, 16).replace("T", " ");
  const reason = `it is dated in the future (${dated} UTC), so it waits for "skygauge frames set" to correct its time`;
  return withdrawFrames(store, writer, station, [frame], reason);
}

/** Queues frames that have their originals. A measurement of one that is under way is thrown away and made again. */
export async function measureAfresh(
  store: Store,
  writer: Writer,
  station: string,
  frames: Pick<FrameRow, "id" | "lane">[],
  changes: Partial<FrameRow> = {},
): Promise<void> {
  for (let first = 0; first < frames.length; first += FRAMES_AT_ONCE) {
    const some = frames.slice(first, first + FRAMES_AT_ONCE);
    const chosen = writer.updateTable("frames").where("station", "=", station).where(
      "id",
      "in",
      some.map(({ id }) => id),
    );
    await chosen.set({ ...changes, spare_measurements: SPARE_MEASUREMENTS, corrections: sql`corrections + 1` })
      .execute();
    await chosen.where("lane", "is", null).set({ reason: null }).execute();
    await chosen.where("state", "=", "failed").set({ state: "queued" }).execute();
    await queueFrames(store, writer, station, some.filter(({ lane }) => !lane).map(({ id }) => id), "again");
  }
}
