/**
 * Keeps a store within its disk budget, by deleting originals, previews and the nights' pictures. Measurements always stay, and so do
 * the frames that the cameras in use were learnt from.
 */
import { type RawBuilder, sql, type SqlBool } from "kysely";
import type { Camera } from "../../lib/schema/camera.ts";
import { describeBytes } from "../../lib/text/bytes.ts";
import type { DiskBudget } from "../api/settings.ts";
import type { Log } from "../http/log.ts";
import { discard, previewKeys, sweepDiscards } from "../records/files.ts";
import { changeFrame, findFrame } from "../records/frames.ts";
import { listMountings } from "../records/mountings.ts";
import { findStation, listStations, lockStation } from "../records/stations.ts";
import { stationSurvey } from "../records/survey/station-survey.ts";
import { cameFrom } from "../records/withdraw.ts";
import { cameraKey, camerasPrefix, originalKey, resultKey } from "../store/blob-keys.ts";
import { unpackJson } from "../store/packed.ts";
import type { Store, Writer } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";
import { pictureBytes, thinPictures } from "./pictures/thin-pictures.ts";

const FRAMES_AT_ONCE = 200;
/** What a file wastes on average, in blocks of 4 kB. */
const SLACK_BYTES = 2048;
/** Of the budget. Beyond it old videos would crowd out the previews of tonight. */
const PICTURES_SHARE = 0.25;

interface Stage {
  what: "original" | "preview";
  /** Which frames have such a file to spare. */
  spare: RawBuilder<SqlBool>;
}

/** A frame that waits still needs its original, and so does one whose better twin has yet to be measured. */
export const MEASURED_ORIGINALS: Stage = {
  what: "original",
  spare: sql`has_original = 1 and state = 'done' and lane is null and (measured_as is null or night is not null)
    and not exists (select 1 from withdrawals where withdrawals.station = frames.station and frame = frames.id)`,
};
const STAGES: Stage[] = [
  MEASURED_ORIGINALS,
  { what: "preview", spare: sql`preview_bytes > 0 and has_original = 0` },
  // Last, since nothing else is left of them.
  { what: "original", spare: sql`has_original = 1 and state = 'failed' and lane is null` },
];

/** What the store takes now, and what the budget allows it. */
export async function diskUse(store: Store, budget: DiskBudget): Promise<{ usedBytes: number; allowedBytes: number }> {
  const { recordBytes, freeBytes } = await store.space();
  const size = (column: string) =>
    sql`case when ${sql.raw(column)} > 0 then ${sql.raw(column)} + ${sql.lit(SLACK_BYTES)} else 0 end`;
  const { total } = await store.records.selectFrom("frames").select(
    sql<number | null>`sum(${size("has_original * bytes")} + ${size("result_bytes")} + ${size("preview_bytes")})`.as(
      "total",
    ),
  ).executeTakeFirstOrThrow();
  let usedBytes = recordBytes + (total ?? 0) + await pictureBytes(store);
  for (const { id } of await listStations(store)) {
    for await (const { bytes } of store.blobs.list(camerasPrefix(id))) usedBytes += bytes + SLACK_BYTES;
  }
  if ("bytes" in budget) return { usedBytes, allowedBytes: budget.bytes };
  if (freeBytes === null) throw new Error("a bucket has no size to take a share of; give a disk budget such as 500GB");
  return { usedBytes, allowedBytes: budget.share * (usedBytes + freeBytes) };
}

/** Notes the sizes of some files that an earlier release stored. Says whether there were any. */
async function noteSizes(store: Store): Promise<boolean> {
  const frames = await store.records.selectFrom("frames").selectAll().where("measurements", ">", 0)
    .where("result_bytes", "is", null).limit(FRAMES_AT_ONCE).execute();
  const sizeOf = async (key: string) => (await store.blobs.get(key))?.length ?? 0;
  for (const [station, own] of Map.groupBy(frames, (frame) => frame.station)) {
    const sizes = await Array.fromAsync(own, async (frame) => ({
      result_bytes: await sizeOf(resultKey(station, frame.id)),
      preview_bytes: Math.max(...await Promise.all(previewKeys(frame).map(sizeOf))) || null,
    }));
    await store.write(async (writer) => {
      await lockStation(writer, station);
      for (const [i, frame] of own.entries()) await changeFrame(writer, frame, sizes[i]);
    });
  }
  return frames.length > 0;
}

/** The frames whose originals the cameras in use were learnt from. */
async function teachers(store: Store, station: string): Promise<string[]> {
  const found: string[] = [];
  for (const { mounting, camera_id } of await listMountings(store.records, station)) {
    const packed = await store.blobs.get(cameraKey(station, camera_id));
    const { evidence = [] } = packed ? unpackJson<Camera>(packed) : {};
    const frames = await store.records.selectFrom("frames")
      .leftJoin("points", (on) => on.onRef("points.station", "=", "frames.station").onRef("frame", "=", "id"))
      .select(["id", "evidence_key", "seen_ms as time_ms"]).where("frames.station", "=", station)
      .where("mounting", "=", mounting).where("has_original", "=", 1).execute();
    found.push(...frames.filter((frame) => evidence.some((piece) => cameFrom(piece, frame))).map(({ id }) => id));
  }
  return found;
}

/** The frames whose previews the page cannot do without: the latest, the panorama's and those round a new source. */
async function onShow(store: Store, id: string): Promise<string[]> {
  const station = await findStation(store, id);
  if (!station) return [];
  const survey = stationSurvey(store, station);
  const shown = await store.records.selectFrom("points").select("frame").where("station", "=", id)
    .orderBy("seen_ms", "desc").orderBy("frame", "desc").limit(1).execute();
  shown.push(...await survey.panoramaFrames());
  for (const source of await survey.newSources()) shown.push(...(await survey.newSource(source.id))?.cutOuts ?? []);
  return shown.map(({ frame }) => frame);
}

const bytesOf = (frame: FrameRow, { what }: Stage): number => what === "original" ? frame.bytes : frame.preview_bytes!;

/**
 * Chooses frames until their files make up `excessBytes`. The oldest go first, but one in 16, by its ID, is kept 16
 * times as long, so that the whole record stays sampled; and one without stars only a quarter as long.
 */
async function choose(store: Store, stage: Stage, excessBytes: number): Promise<FrameRow[]> {
  const ageMs = sql`(${Date.now()} - case when time_ms < received_ms then time_ms else received_ms end)`;
  const expendable = sql`${ageMs} * case when id like '0%' then 1 else 16 end * (4 - 3 * solved)`;
  const chosen: FrameRow[] = [];
  const kept = new Map<string, Set<string>>();
  for (let offset = 0; chosen.length === 0; offset += FRAMES_AT_ONCE) {
    const frames = await store.records.selectFrom("frames").selectAll().where(stage.spare)
      .orderBy(expendable, "desc").orderBy("id").limit(FRAMES_AT_ONCE).offset(offset).execute();
    if (frames.length === 0) break;
    for (const frame of frames) {
      const { station, id } = frame;
      if (!kept.has(station)) {
        kept.set(station, new Set(await (stage.what === "original" ? teachers : onShow)(store, station)));
      }
      if (kept.get(station)!.has(id)) continue;
      chosen.push(frame);
      excessBytes -= bytesOf(frame, stage);
      if (excessBytes <= 0) break;
    }
  }
  return chosen;
}

/** Records that a frame no longer has this file, and has the file deleted. The station is locked. */
export async function dropFile(writer: Writer, frame: FrameRow, what: Stage["what"]): Promise<void> {
  await changeFrame(writer, frame, what === "original" ? { has_original: 0, maturity: null } : { preview_bytes: 0 });
  await discard(writer, what === "original" ? [originalKey(frame)] : previewKeys(frame));
  if (what === "original") return;
  // So that an export drops the preview too.
  await writer.updateTable("nights").set({ changed_ms: sql`changed_ms + 1` }).where("station", "=", frame.station)
    .where("night", "=", frame.night).execute();
}

/** Deletes one file of each frame, unless the frame has been queued or has changed since it was chosen. */
export async function dropFiles(store: Store, frames: FrameRow[], stage: Stage): Promise<void> {
  // One station at a time: a transaction across stations could deadlock with the jobs'.
  for (const [station, own] of Map.groupBy(frames, (frame) => frame.station)) {
    await store.write(async (writer) => {
      await lockStation(writer, station);
      for (const frame of own) {
        const now = await findFrame(writer, station, frame.id);
        if (JSON.stringify(now) === JSON.stringify(frame)) await dropFile(writer, frame, stage.what);
      }
    });
  }
  await sweepDiscards(store);
}

/** Does a bounded share of the thinning, and says whether there may be more. */
export async function thin(store: Store, budget: DiskBudget, log: Log): Promise<boolean> {
  if (await noteSizes(store)) return true;
  const { usedBytes, allowedBytes } = await diskUse(store, budget);
  if (usedBytes <= allowedBytes) return false;
  const excessBytes = usedBytes - allowedBytes;
  const freesPictures = async (bytes: number) => {
    const count = bytes > 0 ? await thinPictures(store, bytes) : 0;
    if (count > 0) log(`thinned out ${count} picture(s) of whole nights`);
    return count > 0;
  };
  if (await freesPictures(Math.min(excessBytes, await pictureBytes(store) - PICTURES_SHARE * allowedBytes))) {
    return true;
  }
  for (const stage of STAGES) {
    const frames = await choose(store, stage, excessBytes);
    if (frames.length === 0) continue;
    await dropFiles(store, frames, stage);
    const leftBytes = frames.reduce((bytes, frame) => bytes - bytesOf(frame, stage), usedBytes);
    log(
      `thinned out ${frames.length} ${stage.what}(s): ${describeBytes(leftBytes)} of ${
        describeBytes(allowedBytes)
      } used`,
    );
    return true;
  }
  return freesPictures(excessBytes);
}
