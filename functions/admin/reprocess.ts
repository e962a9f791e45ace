/** Has stored frames measured again, and cameras learnt again, at the operator's wish. */
import { FrameError } from "../../lib/image/errors.ts";
import type { Evidence } from "../../lib/schema/camera.ts";
import type { Lesson } from "../process/analysis/learn.ts";
import { AnalysisError } from "../process/analyst/analyst.ts";
import { analyseFrame } from "../process/jobs/measure-job.ts";
import type { Processor } from "../process/jobs/run-job.ts";
import { Hopeless } from "../process/jobs/run.ts";
import { applyTeaching } from "../process/jobs/teach.ts";
import { changeFrame, findFrame } from "../records/frames.ts";
import { listMountings } from "../records/mountings.ts";
import { lockStation, requireStation, type Station } from "../records/stations.ts";
import type { StoredResult } from "../records/stored-result.ts";
import { measureAfresh } from "../records/withdraw.ts";
import { cameraKey, resultKey } from "../store/blob-keys.ts";
import { unpackJson } from "../store/packed.ts";
import type { Store } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";
import { inBatches } from "./batches.ts";
import { frameQuery, type Selection } from "./selection.ts";

const FRAMES_AT_ONCE = 200;
/** Spread over a mounting's frames. Some were solved only with the camera's help. */
const BLIND_TRIES = 12;

type Learner = Omit<Processor, "log">;

/** Queues the selected frames. `gone` counts those whose original has been thinned out. */
export async function reprocess(
  store: Store,
  id: string,
  selection: Selection = {},
): Promise<{ queued: number; gone: number }> {
  const frames = await frameQuery(store.records, await requireStation(store, id), selection).select(["station", "id"])
    .where("measured_as", "is", null).execute();
  const counts = { queued: 0, gone: 0 };
  await inBatches(store, frames, FRAMES_AT_ONCE, async (writer, station, some) => {
    const kept = some.filter((frame) => frame.has_original);
    await measureAfresh(store, writer, station.id, kept.filter((frame) => !frame.lane), { learnt: 0 });
    counts.queued += kept.length;
    counts.gone += some.length - kept.length;
  });
  return counts;
}

/** Solves a frame without a camera, and without a new call to astrometry.net. Null if that fails. */
async function blindEvidence(learner: Learner, station: Station, frame: FrameRow): Promise<Evidence | null> {
  const packed = await learner.store.blobs.get(resultKey(station.id, frame.id));
  const solver = packed && unpackJson<StoredResult>(packed).outsideMatches ? station.solver : { solverUrl: null };
  try {
    const analysis = await analyseFrame({ ...learner, station: { ...station, solver } }, frame, null, null);
    return !("result" in analysis) ? null : analysis.evidence;
  } catch (error) {
    if (error instanceof Hopeless || error instanceof FrameError || error instanceof AnalysisError) return null;
    throw error;
  }
}

async function firstSolved(learner: Learner, station: Station, frames: FrameRow[]) {
  const tried = frames.filter((_, i) => i % Math.ceil(frames.length / BLIND_TRIES) === 0);
  for (const frame of tried) {
    const evidence = await blindEvidence(learner, station, frame);
    if (evidence) return { frame, evidence };
  }
  return null;
}

/**
 * Starts each of a station's cameras anew from one of its selected frames, for `reprocess` to go on from. A camera is
 * forgotten only in the transaction that brings its successor, so one with no frame to learn from is `kept`.
 */
export async function relearn(
  learner: Learner,
  id: string,
  selection: Selection = {},
): Promise<{ replaced: number; kept: number }> {
  const { store, analyst } = learner;
  const station = await requireStation(store, id);
  const frames = await frameQuery(store.records, station, selection).selectAll().where("solved", "=", 1).where(
    "has_original",
    "=",
    1,
  ).execute();
  const mountings = await listMountings(store.records, station.id);
  const replaced: number[] = [];
  const successors: { frame: FrameRow; evidence: Evidence; lesson: Lesson }[] = [];
  for (const { mounting } of mountings) {
    const solved = await firstSolved(learner, station, frames.filter((frame) => frame.mounting === mounting));
    if (!solved) continue;
    replaced.push(mounting);
    const { evidence, frame } = solved;
    // A wrong zone splits a camera at each change of the clocks, and the right one joins it again.
    const alike = successors.filter((other) => other.frame.sensor === frame.sensor);
    const fits = await Array.fromAsync(alike, ({ lesson }) => analyst.learn({ camera: lesson.camera, evidence }));
    if (fits.some(Boolean)) continue;
    const lesson = (await analyst.learn({ camera: null, evidence }))!;
    await store.blobs.put(cameraKey(station.id, lesson.id), lesson.camera!);
    successors.push({ ...solved, lesson });
  }
  if (replaced.length === 0) return { replaced: 0, kept: mountings.length };

  await store.write(async (writer) => {
    const locked = await lockStation(writer, station.id);
    await writer.deleteFrom("mountings").where("station", "=", station.id).where("mounting", "in", replaced).execute();
    await writer.updateTable("frames").set({ mounting: null, learnt: 0 }).where("station", "=", station.id)
      .where("mounting", "in", replaced).execute();
    for (const { frame: { id }, evidence, lesson } of successors) {
      const frame = await findFrame(writer, station.id, id);
      if (!frame) throw new Error("a frame was removed while the camera was learnt from it; run this again");
      const teaching = { cameraRevision: locked.row.camera_revision, mounting: null, lesson };
      const mounting = await applyTeaching(store, writer, locked, frame, teaching);
      await changeFrame(writer, frame, { mounting, evidence_key: evidence.key });
    }
  });
  return { replaced: replaced.length, kept: mountings.length - replaced.length };
}
