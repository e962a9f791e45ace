/**
 * A young camera learns from a blind measurement, which costs as much as the frame's own. So the two are separate runs
 * of the frame's job. In a backlog the lesson comes first, since each frame would otherwise be measured twice.
 */
import { stageOf } from "../../../lib/learn/mountings.ts";
import { discard, filesOf } from "../../records/files.ts";
import { changeFrame, findFrame } from "../../records/frames.ts";
import { spanOf } from "../../records/mountings.ts";
import { countWaitingFrames } from "../../records/queueing.ts";
import type { Station } from "../../records/stations.ts";
import { findBetterTwin } from "../../records/twins.ts";
import { FUTURE_MS } from "../../records/withdraw.ts";
import type { MeasureTask } from "../../store/jobs.ts";
import type { Store, Writer } from "../../store/store.ts";
import type { FrameRow, MountingRow } from "../../store/tables.ts";
import type { AnalysisRequest, EvidenceOnly } from "../analysis/analyse.ts";
import type { Run } from "./run.ts";
import { applyTeaching, Overtaken, prepareTeaching, type Teaching, untilNotOvertaken } from "./teach.ts";

export function isFromTheFuture(time: string | null | undefined, frame: FrameRow): boolean {
  return Date.parse(time ?? "") > frame.received_ms + FUTURE_MS;
}

/** The settings that a measurement depends on, for comparing. */
export function measuredWith({ site, timeZone, pedestal, meterTie, flatFrame, hidePosition }: Station): string {
  return JSON.stringify([site, timeZone, pedestal, meterTie, flatFrame, hidePosition]);
}

export async function lessonTime(
  { records }: Store,
  frame: FrameRow,
  used: MountingRow | null,
  lesson: MeasureTask["lesson"],
): Promise<AnalysisRequest["lesson"]> {
  if (lesson) return lesson === "due" && !frame.learnt ? "only" : null;
  // An undated picture may be a stray.
  if (frame.learnt || frame.measurements > 0 || frame.time_ms === null) return null;
  if (used && stageOf(spanOf(used)) === "grown") return null;
  const isBacklog = frame.lane !== "live" && await countWaitingFrames(records, frame.station) > 1;
  return isBacklog ? "only" : "later";
}

/** For a frame that has just been filed. */
export async function queueLesson(store: Store, writer: Writer, frame: FrameRow): Promise<void> {
  await changeFrame(writer, frame, { lane: "again" });
  const task = { kind: "measure", frame: frame.id, lesson: "due" } as const;
  await store.jobs.add(writer, [{ station: frame.station, task, priority: 0, failures: 0 }]);
}

async function fileLesson(
  { store, job, station: before }: Run,
  writer: Writer,
  station: Station,
  begun: FrameRow,
  { onlyEvidence, statedTimeMs }: EvidenceOnly,
  teaching: Teaching,
): Promise<string> {
  const current = await findFrame(writer, station.id, begun.id);
  if (!current) return discard(writer, filesOf(begun)).then(() => "the frame is gone");
  const stands = current.corrections === begun.corrections && measuredWith(station) === measuredWith(before) &&
    !isFromTheFuture(onlyEvidence.time, current) && !await findBetterTwin(writer, current);
  if (stands) {
    if (teaching.cameraRevision !== station.row.camera_revision) throw new Overtaken();
    // No mounting has counted the frame yet, even if it is filed as solved.
    const uncounted = { ...current, solved: 0, time_ms: statedTimeMs } as const;
    const mounting = await applyTeaching(store, writer, station, uncounted, teaching);
    await changeFrame(writer, current, { solved: 1, learnt: 1, evidence_key: onlyEvidence.key, mounting });
  }
  // It is measured with what it has taught, after the frames that were queued behind it.
  const priority = job.priority - 1 - await countWaitingFrames(writer, station.id);
  const task = { kind: "measure", frame: begun.id, lesson: "given" } as const;
  await store.jobs.add(writer, [{ ...job, task, priority, failures: 0 }]);
  return stands ? "taught the camera" : "the frame was changed meanwhile";
}

export function teachOnly(run: Run, frame: FrameRow, evidence: EvidenceOnly): Promise<string> {
  return untilNotOvertaken(async () => {
    const teaching = await prepareTeaching(run, frame, evidence.onlyEvidence);
    return run.commit((writer, locked) => fileLesson(run, writer, locked, frame, evidence, teaching));
  });
}
