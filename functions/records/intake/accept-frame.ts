/** The one way in for a frame, whether it was uploaded, fetched or imported: first its blob, then its record and job. */
import type { CaptureFields } from "../../api/ingest.ts";
import { isDiskFull } from "../../http/errors.ts";
import { contentId } from "../../http/secrets.ts";
import { originalKey } from "../../store/blob-keys.ts";
import type { Store } from "../../store/store.ts";
import type { FrameRow } from "../../store/tables.ts";
import { findFrame } from "../frames.ts";
import { queueFrames } from "../queueing.ts";
import { lockStation, type Station } from "../stations.ts";
import { hintsFor } from "./capture.ts";
import { type Inspect, inspectFrame } from "./inspect.ts";

/** A frame this fresh is the one that the page shows as "now". */
const LIVE_MS = 15 * 60_000;

/** `created` says whether this call wrote the blob, or found it there. */
function record(store: Store, frame: FrameRow, created: boolean, imported: boolean): Promise<boolean> {
  return store.write(async (writer) => {
    await lockStation(writer, frame.station);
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
  { bytes, capture, imported = false }: { bytes: Uint8Array; capture: CaptureFields; imported?: boolean },
  inspect: Inspect = inspectFrame,
): Promise<{ id: string; isNew: boolean }> {
  const id = await contentId(bytes);
  if (await findFrame(store.records, station.id, id)) return { id, isNew: false };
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
  const created = await store.blobs.create(originalKey(frame), bytes);
  try {
    return { id, isNew: await record(store, frame, created, imported) };
  } catch (error) {
    // After any other failure the record may yet have been written; the sender's retry will find the blob.
    if (created && isDiskFull(error)) await takeBack(store, frame).catch(() => {});
    throw error;
  }
}
