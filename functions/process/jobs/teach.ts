/**
 * A solved frame teaches its station's camera. The fit is made outside any transaction, and applied only if the
 * station's cameras are still those it began from: so two workers cannot lose each other's update.
 */
import { sql } from "kysely";
import type { Evidence } from "../../../lib/schema/camera.ts";
import type { CameraVersion, FramePoint } from "../../api/read.ts";
import { CONFIRMING_FRAMES, leansOnHistory } from "../../../lib/learn/mountings.ts";
import { frameTimeMs, listMountings, MATURE, maturityOf, mountingsFor } from "../../records/mountings.ts";
import { queueFrames, queueReview } from "../../records/queueing.ts";
import { requireStation, type Station } from "../../records/stations.ts";
import { cameraKey } from "../../store/blob-keys.ts";
import type { Store, Writer } from "../../store/store.ts";
import type { FrameRow, MountingRow } from "../../store/tables.ts";
import type { Lesson } from "../analysis/learn.ts";
import type { Run } from "./run.ts";

/** Within the values that a statement may have. */
const FRAMES_AT_ONCE = 200;

export interface Teaching {
  cameraRevision: number;
  /** Null starts a new one. */
  mounting: number | null;
  lesson: Lesson;
}

/** Another worker has changed the station's cameras meanwhile. */
export class Overtaken extends Error {}

export async function untilNotOvertaken(attempt: () => Promise<string>): Promise<string> {
  while (true) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Overtaken)) throw error;
    }
  }
}

export async function loadCamera(store: Store, { station, camera_id }: MountingRow): Promise<Uint8Array> {
  const camera = await store.blobs.get(cameraKey(station, camera_id));
  if (!camera) {
    throw new Error(`camera ${camera_id} is missing from the store; "skygauge reprocess --relearn" starts anew`);
  }
  return camera;
}

export async function prepareTeaching({ store, analyst }: Run, frame: FrameRow, evidence: Evidence): Promise<Teaching> {
  // The revision is read first, so that it is never newer than the mountings.
  const cameraRevision = (await requireStation(store, frame.station)).row.camera_revision;
  for (const mounting of [...mountingsFor(await listMountings(store.records, frame.station), frame), null]) {
    const lesson = await analyst.learn({ camera: mounting && await loadCamera(store, mounting), evidence });
    if (!lesson) continue;
    if (lesson.camera) await store.blobs.put(cameraKey(frame.station, lesson.id), lesson.camera);
    return { cameraRevision, mounting: mounting?.mounting ?? null, lesson: { ...lesson, camera: null } };
  }
  throw new Error("a frame's evidence did not start a camera");
}

/** Lists a camera among its station's versions, unless it is there already. */
export async function addVersion(writer: Writer, station: string, mounting: number, lesson: Lesson): Promise<void> {
  const { latest } = await writer.selectFrom("cameras").select(({ fn }) => fn.max("version").as("latest"))
    .where("station", "=", station).executeTakeFirstOrThrow();
  const { id, widthPx, heightPx, quality } = lesson, version = (latest ?? 0) + 1;
  const described: CameraVersion = {
    id,
    version,
    mounting,
    created: new Date().toISOString(),
    widthPx,
    heightPx,
    quality,
  };
  await writer.insertInto("cameras").values({ station, id, version, description: JSON.stringify(described) })
    .onConflict((on) => on.doNothing()).execute();
  await writer.updateTable("stations").set((row) => ({ camera_revision: row("camera_revision", "+", 1) }))
    .where("id", "=", station).execute();
}

/** Cloudy frames since a bump were measured with the mounting before it. The next review looks at them. */
async function doubtUnsolvedFrames(
  writer: Writer,
  { station, sensor, mounting, first_ms }: MountingRow,
): Promise<void> {
  await writer.updateTable("frames").set({ maturity: sql`coalesce(maturity, ${sql.lit(MATURE)})` })
    .where("station", "=", station).where("time_ms", ">=", first_ms).where("sensor", "=", sensor)
    .where("solved", "=", 0).where("mounting", "<>", mounting).where("measured_as", "is", null).execute();
}

/** A night's first clear frame gives its cloudy ones a better zero point. Provisional frames are left to the review. */
async function measureNightAgain(
  store: Store,
  writer: Writer,
  { station, mounting }: MountingRow,
  [fromMs, toMs]: number[],
): Promise<void> {
  const rows = await writer.selectFrom("points")
    .innerJoin(
      "frames",
      (on) => on.onRef("frames.station", "=", "points.station").onRef("frames.id", "=", "points.frame"),
    )
    .select(["frames.id", "point"]).where("points.station", "=", station).where("seen_ms", ">", fromMs).where(
      "seen_ms",
      "<",
      toMs,
    )
    .where("has_values", "=", 1).where("mounting", "=", mounting).where("has_original", "=", 1).where(
      "lane",
      "is",
      null,
    )
    .where("maturity", "is", null).execute();
  const ids = rows.filter(({ point }) => leansOnHistory(JSON.parse(point!) as FramePoint)).map(({ id }) => id);
  for (let first = 0; first < ids.length; first += FRAMES_AT_ONCE) {
    await queueFrames(store, writer, station, ids.slice(first, first + FRAMES_AT_ONCE), "again");
  }
}

/** The station is locked, and its camera revision is the teaching's. Gives the number of the frame's mounting. */
export async function applyTeaching(
  store: Store,
  writer: Writer,
  station: Station,
  frame: FrameRow,
  { mounting: number, lesson }: Teaching,
): Promise<number> {
  const mountings = await listMountings(writer, station.id), timeMs = frameTimeMs(frame);
  const before = mountings.find(({ mounting }) => mounting === number);
  const solvedFrames = (before?.solved_frames ?? 0) + (before && frame.solved && frame.mounting === number ? 0 : 1);
  const after: MountingRow = {
    station: station.id,
    mounting: number ?? (mountings.at(-1)?.mounting ?? 0) + 1,
    sensor: frame.sensor,
    camera_id: lesson.id,
    maturity: maturityOf(lesson.quality.grade, solvedFrames),
    solved_frames: solvedFrames,
    first_ms: Math.min(before?.first_ms ?? timeMs, timeMs),
    last_ms: Math.max(before?.last_ms ?? timeMs, timeMs),
  };
  await writer.insertInto("mountings").values(after)
    .onConflict((on) => on.columns(["station", "mounting"]).doUpdateSet(after)).execute();

  const changed = after.camera_id !== before?.camera_id;
  if (changed) await addVersion(writer, station.id, after.mounting, lesson);
  const widened = before !== undefined && solvedFrames >= CONFIRMING_FRAMES &&
    (before.solved_frames < CONFIRMING_FRAMES || after.first_ms < before.first_ms) &&
    mountings.some((other) => other !== before && other.sensor === after.sensor);
  for (const night of lesson.nightsGained) await measureNightAgain(store, writer, after, night);
  if (widened) await doubtUnsolvedFrames(writer, after);
  if (changed || widened || after.maturity !== before?.maturity) await queueReview(store, writer, station);
  return after.mounting;
}
