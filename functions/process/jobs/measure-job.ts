/** The job that measures a frame and files its result. */
import { stageOf } from "../../../lib/learn/mountings.ts";
import type { CaptureFields } from "../../api/ingest.ts";
import { contentId } from "../../http/secrets.ts";
import { discard, filesOf } from "../../records/files.ts";
import { changeFrame, findFrame } from "../../records/frames.ts";
import { hintsFor } from "../../records/intake/capture.ts";
import {
  chooseMounting,
  listMountings,
  MATURE,
  maturityOf,
  spanOf,
  SPARE_MEASUREMENTS,
  verdictOn,
} from "../../records/mountings.ts";
import { countFrame } from "../../records/nights.ts";
import { roughSite } from "../../records/privacy.ts";
import { lowerPriority, queueFrames, queueReview } from "../../records/queueing.ts";
import type { Station } from "../../records/stations.ts";
import { isStray } from "../../records/strays.ts";
import { displaceTwins, findBetterTwin, releaseTwins, yieldTo } from "../../records/twins.ts";
import { holdBack } from "../../records/withdraw.ts";
import { originalKey, previewKey, resultKey } from "../../store/blob-keys.ts";
import { flag } from "../../store/flag.ts";
import type { MeasureTask } from "../../store/jobs.ts";
import type { Store, Writer } from "../../store/store.ts";
import type { FrameRow, MountingRow } from "../../store/tables.ts";
import type { Analysis, AnalysisRequest, EvidenceOnly } from "../analysis/analyse.ts";
import { remoteContext } from "../analysis/remote-context.ts";
import type { Postponed } from "../analysis/remote-solve.ts";
import { Hopeless, type Run } from "./run.ts";
import { isFromTheFuture, lessonTime, measuredWith, queueLesson, teachOnly } from "./lesson-job.ts";
import { applyTeaching, loadCamera, Overtaken, prepareTeaching, type Teaching, untilNotOvertaken } from "./teach.ts";
import { alertAfterFrame } from "../../alerts/after-frame.ts";

interface Measured {
  analysis: Analysis;
  used: MountingRow | null;
  teaching: Teaching | null;
}

/** Measures a frame's original with this camera, and stores nothing. */
export async function analyseFrame(
  run: Pick<Run, "store" | "station" | "settings" | "analyst">,
  frame: FrameRow,
  used: MountingRow | null,
  saved: unknown,
  lesson: AnalysisRequest["lesson"] = null,
): Promise<Analysis | EvidenceOnly | Postponed> {
  const { store, station } = run;
  const bytes = await store.blobs.get(originalKey(frame));
  if (!bytes) throw new Hopeless("the original file is no longer in the store");
  if (await contentId(bytes) !== frame.id) throw new Hopeless("the original file is damaged in the store");
  const capture: CaptureFields = JSON.parse(frame.capture);
  return run.analyst.analyse({
    id: frame.id,
    bytes,
    hints: hintsFor(station, capture),
    clockDoubtful: capture.clock === "doubtful",
    roughSite: station.hidePosition ? roughSite(station.site) : null,
    teaches: used && !frame.learnt ? stageOf(spanOf(used)) : null,
    lesson,
    camera: used && await loadCamera(store, used),
    meterTie: station.meterTie,
    flatFrame: station.flatFrame,
    solver: await remoteContext(run, frame),
    orbits: run.settings.orbits,
    saved,
  });
}

/** Says so if the frame has a better twin, which then counts in its place. */
async function yieldIfTwinned(writer: Writer, frame: FrameRow): Promise<string | null> {
  const better = await findBetterTwin(writer, frame);
  if (!better) return null;
  await yieldTo(writer, frame, better);
  await changeFrame(writer, frame, { lane: null });
  return `the same exposure as ${better.id}`;
}

async function file(
  run: Run,
  writer: Writer,
  station: Station,
  begun: FrameRow,
  { analysis, used, teaching }: Measured,
): Promise<string> {
  const { store } = run, { id } = begun, current = await findFrame(writer, station.id, id);
  if (!current) return discard(writer, filesOf(begun)).then(() => "the frame is gone");
  if (current.corrections !== begun.corrections) {
    return queueFrames(store, writer, station.id, [id], "again").then(() => "the frame was changed meanwhile");
  }
  const sizes = { result_bytes: analysis.result.length, preview_bytes: analysis.preview.length };
  const before = { ...current, ...sizes, time_ms: analysis.statedTimeMs };
  if (isFromTheFuture(analysis.point?.time, before)) {
    await holdBack(store, writer, station, before, Date.parse(analysis.point!.time));
    await changeFrame(writer, before, { ...sizes, lane: null });
    return "dated in the future, and held back";
  }
  const yielded = await yieldIfTwinned(writer, before);
  if (yielded) return yielded;
  if (teaching && teaching.cameraRevision !== station.row.camera_revision) throw new Overtaken();

  const solved = analysis.status === "solved", daylight = analysis.status === "daylight";
  // However grown, a camera of version 1 starts its light anew, and what it measures is provisional until it has.
  const usedMaturity = used && analysis.oldCamera ? maturityOf("poor", used.solved_frames) : used?.maturity ?? 0;
  if (used && usedMaturity < used.maturity) {
    await writer.updateTable("mountings").set({ maturity: usedMaturity }).where("station", "=", station.id)
      .where("mounting", "=", used.mounting).where("camera_id", "=", used.camera_id).execute();
  }
  const taught = teaching && await applyTeaching(store, writer, station, before, teaching);
  const mounting = taught ?? (solved && before.solved ? before.mounting : null) ?? used?.mounting ?? null;
  const maturity = used?.mounting === mounting ? usedMaturity : 0;
  const frame: FrameRow = {
    ...before,
    state: "done",
    reason: null,
    lane: null,
    measured_as: null,
    night: await countFrame(writer, station, before, analysis),
    measurements: before.measurements + 1,
    solved: flag(solved),
    learnt: flag(before.learnt === 1 || teaching !== null),
    evidence_key: teaching ? analysis.evidence!.key : before.evidence_key,
    mounting,
    camera_id: used?.camera_id ?? null,
    // All that a day frame wants of a camera is where north is.
    maturity: maturity === MATURE || (daylight && analysis.hasOverlay) ? null : maturity,
    spare_measurements: daylight ? 0 : before.measurements === 0 ? SPARE_MEASUREMENTS : before.spare_measurements,
  };
  await changeFrame(writer, frame, frame);
  await displaceTwins(writer, frame);
  await alertAfterFrame(store, writer, station, before);
  if (analysis.teachesLater) await queueLesson(store, writer, frame);
  else if (measuredWith(station) !== measuredWith(run.station)) {
    await queueFrames(store, writer, station.id, [id], "again");
  } else if (verdictOn(frame, await listMountings(writer, station.id))) await queueReview(store, writer, station);
  return `${analysis.status}${before.measurements > 0 ? ", measured again" : ""}`;
}

function postpone({ store, job, commit }: Run, frame: FrameRow, { wait }: Postponed): Promise<string> {
  return commit(async (writer) => {
    const task = { kind: "measure", frame: frame.id, saved: wait.state } as const;
    await store.jobs.add(writer, [{ ...job, task }], Math.max(0, wait.notBeforeMs - Date.now()));
    await changeFrame(writer, frame, { reason: wait.message });
    return wait.message;
  });
}

export async function measureJob(run: Run, { frame: id, saved = null, lesson }: MeasureTask): Promise<string> {
  const { store, station, commit } = run;
  const frame = await findFrame(store.records, station.id, id);
  if (!frame) return commit(() => Promise.resolve("the frame is gone"));
  const priority = await lowerPriority(store.records, run.job, frame);
  if (priority !== null) {
    return commit((writer) =>
      store.jobs.add(writer, [{ ...run.job, priority }]).then(() => "a newer frame goes first")
    );
  }
  if (await findBetterTwin(store.records, frame)) {
    return commit(async (writer) =>
      await yieldIfTwinned(writer, frame) ?? Promise.reject(new Error("its twin has just failed"))
    );
  }

  const best = chooseMounting(await listMountings(store.records, station.id), frame);
  // A camera that knows only this frame has nothing to tell it.
  const used = frame.solved && best?.mounting === frame.mounting && best.solved_frames === 1 ? null : best;
  const analysis = await analyseFrame(run, frame, used, saved, await lessonTime(store, frame, used, lesson));
  if ("wait" in analysis) return postpone(run, frame, analysis);
  if ("onlyEvidence" in analysis) return teachOnly(run, frame, analysis);
  await Promise.all([
    store.blobs.put(resultKey(station.id, id), analysis.result),
    store.blobs.put(previewKey(station.id, id, station.hidePosition), analysis.preview),
    frame.measurements > 0 && store.blobs.delete(previewKey(station.id, id, !station.hidePosition)),
  ]);
  return untilNotOvertaken(async () => {
    // A frame teaches once. Were its next measurement to teach again, camera and frames could chase each other for ever.
    const teaching = analysis.evidence && !frame.learnt && !isFromTheFuture(analysis.point?.time, frame) &&
        !await isStray(store.records, frame)
      ? await prepareTeaching(run, frame, analysis.evidence)
      : null;
    return commit((writer, locked) => file(run, writer, locked, frame, { analysis, used, teaching }));
  });
}

/** A frame that has a result keeps it. */
export async function abandonFrame(
  store: Store,
  writer: Writer,
  station: string,
  id: string,
  reason: string,
): Promise<void> {
  const frame = await findFrame(writer, station, id);
  if (!frame) return;
  await changeFrame(writer, frame, {
    state: frame.state === "done" ? "done" : "failed",
    reason,
    lane: null,
    maturity: null,
  });
  if (frame.state !== "done") await releaseTwins(store, writer, frame);
}
