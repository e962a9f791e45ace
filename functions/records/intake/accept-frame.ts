/** The one way in for a frame, whether it was uploaded, fetched or imported: first its blob, then its record and job. */
import type { CaptureFields } from "../../api/ingest.ts";
import { isDiskFull } from "../../http/errors.ts";
import { contentId } from "../../http/secrets.ts";
import { originalKey } from "../../store/blob-keys.ts";
import type { Records, Store } from "../../store/store.ts";
import type { FrameRow } from "../../store/tables.ts";
import { filesOf, reprieve } from "../files.ts";
import { changeFrame, findFrame } from "../frames.ts";
import { queueFrames } from "../queueing.ts";
import { lockStation, type Station } from "../stations.ts";
import { measureAfresh } from "../withdraw.ts";
import { hintsFor } from "./capture.ts";
import { type Inspect, inspectFrame } from "./inspect.ts";
import { notingTrouble } from "./readiness.ts";

/** A frame this fresh is the one that the page shows as "now". */
const LIVE_MS = 15 * 60_000;

export interface Arrival {
  bytes: Uint8Array;
  capture: CaptureFields;
  /** From an archive, and not from the station as it runs. */
  imported?: boolean;
  /** Take it even if it was removed, or its original thinned out. */
  restore?: boolean;
}

export interface Acceptance {
  id: string;
  isNew: boolean;
  /** Its original was missing or damaged, and is whole again. */
  mended?: boolean;
  /** The operator removed it, so it was not stored. */
  removed?: boolean;
}

async function wasRemoved(db: Records, station: string, id: string): Promise<boolean> {
  return await db.selectFrom("removed_frames").select("id").where("station", "=", station).where("id", "=", id)
    .executeTakeFirst() !== undefined;
}

/** Forgets a frame's removal, and stops any deletion of its files that is still to come. */
function pardon(store: Store, frame: FrameRow): Promise<void> {
  return store.write(async (writer) => {
    await lockStation(writer, frame.station);
    await writer.deleteFrom("removed_frames").where("station", "=", frame.station).where("id", "=", frame.id).execute();
    await reprieve(writer, frame.preview_bytes === null ? filesOf(frame) : [originalKey(frame)]);
  });
}

/** Writes a known frame's original again, unless it is whole. Says whether it had to. */
async function mend(store: Store, known: FrameRow, bytes: Uint8Array): Promise<boolean> {
  const stored = known.has_original ? await store.blobs.get(originalKey(known)).catch(() => null) : null;
  if (stored && await contentId(stored) === known.id) return false;
  await notingTrouble(store, async () => {
    if (!known.has_original) await pardon(store, known);
    await store.blobs.put(originalKey(known), bytes);
    await store.write(async (writer) => {
      await lockStation(writer, known.station);
      const frame = await findFrame(writer, known.station, known.id);
      // It was removed or thinned out meanwhile.
      if (!frame || frame.has_original < known.has_original) return store.blobs.delete(originalKey(known));
      await changeFrame(writer, frame, { has_original: 1 });
      const suffered = frame.reason !== null || frame.lane !== null || frame.preview_bytes === 0;
      if (suffered) await measureAfresh(store, writer, frame.station, [frame]);
    });
  }, known);
  return true;
}

/** `created` says whether this call wrote the blob, or found it there. */
function record(store: Store, frame: FrameRow, created: boolean, imported: boolean): Promise<boolean> {
  return store.write(async (writer) => {
    await lockStation(writer, frame.station);
    if (await wasRemoved(writer, frame.station, frame.id)) {
      return store.blobs.delete(originalKey(frame)).then(() => false);
    }
    const added = await writer.insertInto("frames").values(frame).onConflict((on) => on.doNothing()).returning("id")
      .executeTakeFirst();
    if (!added) return false;
    if (!created && !await store.blobs.has(originalKey(frame))) throw new Error("another upload took the blob back");
    const live = frame.time_ms !== null && Math.abs(frame.received_ms - frame.time_ms) < LIVE_MS;
    await queueFrames(store, writer, frame.station, [frame.id], imported ? "imported" : live ? "live" : "late");
    return true;
  });
}

/** Under the write lock, so that an upload of the same bytes cannot be recorded between the look and the removal. */
function takeBack(store: Store, frame: FrameRow): Promise<void> {
  return store.write(async (writer) => {
    await lockStation(writer, frame.station);
    if (!await findFrame(writer, frame.station, frame.id)) await store.blobs.delete(originalKey(frame));
  });
}

/** When this returns, the frame would survive a power cut. Rejects with a `FrameError` for what is no frame. */
export async function acceptFrame(
  store: Store,
  station: Station,
  { bytes, capture, imported = false, restore = false }: Arrival,
  inspect: Inspect = inspectFrame,
): Promise<Acceptance> {
  const id = await contentId(bytes);
  const known = await findFrame(store.records, station.id, id);
  if (known) {
    return { id, isNew: false, mended: (restore || known.has_original === 1) && await mend(store, known, bytes) };
  }
  const removed = await wasRemoved(store.records, station.id, id);
  if (removed && !restore) return { id, isNew: false, removed };
  const { format, sensor, timeMs } = await inspect({ bytes, hints: hintsFor(station, capture) });
  const frame: FrameRow = {
    station: station.id,
    id,
    name: capture.name ?? "frame",
    format,
    bytes: bytes.length,
    received_ms: Date.now(),
    capture: JSON.stringify(capture),
    has_original: 1,
    state: "queued",
    reason: null,
    lane: null,
    time_ms: timeMs,
    night: null,
    measured_as: null,
    measurements: 0,
    sensor,
    solved: 0,
    learnt: 0,
    mounting: null,
    camera_id: null,
    maturity: null,
    spare_measurements: 0,
    evidence_key: null,
    corrections: 0,
    result_bytes: null,
    preview_bytes: null,
  };
  if (removed) await pardon(store, frame);
  return notingTrouble(store, async () => {
    const created = await store.blobs.create(originalKey(frame), bytes);
    try {
      return { id, isNew: await record(store, frame, created, imported) };
    } catch (error) {
      // After any other failure the record may yet have been written; the sender's retry will find the blob.
      if (created && isDiskFull(error)) await takeBack(store, frame).catch(() => {});
      throw error;
    }
  }, frame);
}
