/**
 * The job that has a station's cameras forget withdrawn frames. Each camera that held their evidence is learnt again
 * from the rest of its own, and replaced in one transaction. Its other frames then teach it anew.
 */
import { sql } from "kysely";
import type { Camera, Evidence } from "../../../lib/schema/camera.ts";
import type { ClearFrame } from "../../../lib/schema/instrument.ts";
import { listMountings, maturityOf } from "../../records/mountings.ts";
import { cameFrom, measureAfresh } from "../../records/withdraw.ts";
import { cameraKey } from "../../store/blob-keys.ts";
import { unpackJson } from "../../store/packed.ts";
import type { Writer } from "../../store/store.ts";
import type { MountingRow, WithdrawalRow } from "../../store/tables.ts";
import type { Lesson } from "../analysis/learn.ts";
import type { Run } from "./run.ts";
import { addVersion } from "./teach.ts";
import type { CameraVersion } from "../../api/read.ts";

interface Version {
  grade: CameraVersion["quality"]["grade"];
  /** What is left of it; null if it held nothing of the withdrawn frames. */
  remaining: { evidence: Evidence[]; history: ClearFrame[] } | null;
}

/** Every version of the mountings that the withdrawn frames taught, by its ID. */
async function versionsOf({ store, station }: Run, withdrawn: WithdrawalRow[], inUse: MountingRow[]) {
  const rows = await store.records.selectFrom("cameras").select("description").where("station", "=", station.id)
    .execute();
  const versions = new Map<string, Version>();
  for (const { id, quality, ...version } of rows.map(({ description }): CameraVersion => JSON.parse(description))) {
    const mounting = inUse.find(({ camera_id }) => camera_id === id)?.mounting ?? version.mounting;
    const frames = withdrawn.filter((frame) => frame.mounting === mounting);
    if (frames.length === 0) continue;
    const packed = await store.blobs.get(cameraKey(station.id, id));
    const { evidence = [], instrument: { history = [] } = {} } = packed ? unpackJson<Camera>(packed) : {};
    const remaining = {
      evidence: evidence.filter((piece) => !frames.some((frame) => cameFrom(piece, frame))),
      history: history.filter(({ timeMs }) => !frames.some((frame) => frame.time_ms === timeMs)),
    };
    const held = remaining.evidence.length < evidence.length || remaining.history.length < history.length;
    versions.set(id, { grade: quality.grade, remaining: held ? remaining : null });
  }
  return versions;
}

/** Learns and stores a camera. Null without any evidence. */
async function learnFrom(
  { store, station, analyst }: Run,
  { evidence: pieces, history }: NonNullable<Version["remaining"]>,
): Promise<Lesson | null> {
  let learnt = null as Lesson | null;
  for (const evidence of pieces) {
    const lesson = await analyst.learn({ camera: learnt?.camera ?? null, evidence, history });
    if (lesson?.camera) learnt = lesson;
  }
  if (learnt) await store.blobs.put(cameraKey(station.id, learnt.id), learnt.camera!);
  return learnt;
}

/** Counts a mounting's frames again, and gives it this camera. Without a camera the mounting goes. */
async function settleMounting(
  writer: Writer,
  { station, mounting, first_ms, last_ms }: MountingRow,
  camera: { id: string; grade: Version["grade"] } | null,
): Promise<void> {
  const own = { station, mounting };
  if (!camera) {
    await writer.deleteFrom("mountings").where(({ and }) => and(own)).execute();
    await writer.updateTable("frames").set({ mounting: null }).where(({ and }) => and(own)).execute();
    return;
  }
  const timeMs = sql<number>`case when time_ms < received_ms then time_ms else received_ms end`;
  const { count, first, last } = await writer.selectFrom("frames").where(({ and }) => and(own)).where("solved", "=", 1)
    .select(({ fn }) => [fn.countAll().as("count"), fn.min(timeMs).as("first"), fn.max(timeMs).as("last")])
    .executeTakeFirstOrThrow();
  const solvedFrames = Math.max(1, Number(count));
  await writer.updateTable("mountings").where(({ and }) => and(own)).set({
    camera_id: camera.id,
    maturity: maturityOf(camera.grade, solvedFrames),
    solved_frames: solvedFrames,
    first_ms: first ?? first_ms,
    last_ms: last ?? last_ms,
  }).execute();
}

export async function unlearnJob(run: Run): Promise<string> {
  const { store, job, station: { id: station, row: { camera_revision: revision } } } = run;
  const withdrawn = await store.records.selectFrom("withdrawals").selectAll().where("station", "=", station).execute();
  if (withdrawn.length === 0) return run.commit(() => Promise.resolve("nothing is left to forget"));
  const mountings = (await listMountings(store.records, station))
    .filter(({ mounting }) => withdrawn.some((frame) => frame.mounting === mounting));
  const versions = await versionsOf(run, withdrawn, mountings);
  const lessons = new Map<MountingRow, Lesson | null>();
  for (const mounting of mountings) {
    const remaining = versions.get(mounting.camera_id)?.remaining;
    if (remaining) lessons.set(mounting, await learnFrom(run, remaining));
  }

  return run.commit(async (writer, { row }) => {
    if (row.camera_revision !== revision) {
      await store.jobs.add(writer, [job]);
      return "the cameras changed meanwhile";
    }
    const frames = writer.selectFrom("frames").select(["id", "lane"]).where("station", "=", station)
      .where("has_original", "=", 1).where("measured_as", "is", null).where("state", "<>", "failed");
    let count = 0;
    async function again(chosen: typeof frames, changes = {}): Promise<void> {
      const found = await chosen.execute();
      await measureAfresh(store, writer, station, found, changes);
      count += found.filter(({ lane }) => !lane).length;
    }
    for (const mounting of mountings) {
      const lesson = lessons.get(mounting);
      // The withdrawn frames may have kept others out of the camera.
      if (lesson !== undefined) await again(frames.where("mounting", "=", mounting.mounting), { learnt: 0 });
      if (lesson) await addVersion(writer, station, mounting.mounting, lesson);
      const unchanged = { id: mounting.camera_id, grade: versions.get(mounting.camera_id)?.grade ?? "poor" };
      await settleMounting(
        writer,
        mounting,
        lesson === undefined ? unchanged : lesson && { ...lesson, ...lesson.quality },
      );
    }
    for (const [id, { remaining }] of versions) {
      if (!remaining) continue;
      await again(frames.where("camera_id", "=", id));
      // Its blob stays, since a frame that is restored may teach the same camera again at any moment.
      await writer.deleteFrom("cameras").where("station", "=", station).where("id", "=", id).execute();
    }
    for (const { frame } of withdrawn) {
      await again(frames.where("id", "=", frame));
      await writer.deleteFrom("withdrawals").where("station", "=", station).where("frame", "=", frame).execute();
    }
    await writer.updateTable("stations").set({ camera_revision: sql`camera_revision + 1` }).where("id", "=", station)
      .execute();
    return `${withdrawn.length} forgotten, ${count} to measure again`;
  });
}
