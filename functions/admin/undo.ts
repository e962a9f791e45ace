/** Removes frames, or corrects what came with them. All that was made from them follows. */
import type { CaptureFields } from "../api/ingest.ts";
import { contentId } from "../http/secrets.ts";
import { discard, filesOf, sweepDiscards } from "../records/files.ts";
import { changeFrame } from "../records/frames.ts";
import { hintsFor } from "../records/intake/capture.ts";
import { inspectFrame } from "../records/intake/inspect.ts";
import { refreshNight } from "../records/nights.ts";
import type { Station } from "../records/stations.ts";
import { releaseTwins } from "../records/twins.ts";
import { FUTURE_MS, withdrawEvidence, withdrawFrames } from "../records/withdraw.ts";
import { originalKey } from "../store/blob-keys.ts";
import type { Store } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";
import { inBatches } from "./batches.ts";

/** A frame that leaves rewrites its batch of the light curves, which takes some tens of milliseconds. */
const FRAMES_AT_ONCE = 16;
const CORRECTED_AT_ONCE = 200;
/** Within the values that a statement may have. */
const MOST_SHIFTED = 30_000;

/** Deletes frames with their files, and remembers them so that no sender brings them back. Queues what must follow. */
export async function removeFrames(store: Store, frames: FrameRow[], onFrame: () => void = () => {}): Promise<void> {
  // A twin goes first, so that it is not queued to count in place of its better file.
  const twinsFirst = frames.toSorted((a, b) => Number(a.measured_as === null) - Number(b.measured_as === null));
  await inBatches(store, twinsFirst, FRAMES_AT_ONCE, async (writer, station, some) => {
    await withdrawFrames(store, writer, station, some, "it is being removed");
    const ids = some.map(({ id }) => id);
    await writer.deleteFrom("frames").where("station", "=", station.id).where("id", "in", ids).execute();
    await writer.insertInto("removed_frames").values(ids.map((id) => ({ station: station.id, id }))).execute();
    await discard(writer, some.flatMap(filesOf));
    some.forEach(onFrame);
  });
  await sweepDiscards(store);
}

export interface Correction {
  /** Over what came with each frame. A field that is there but undefined is left to the file again. */
  fields: CaptureFields;
  /** Added to each frame's time. */
  shiftS?: number;
}

type Corrected = Pick<FrameRow, "capture" | "time_ms">;
/** `unreadable`: its original was thinned out or is damaged, so it cannot be measured again. */
export type Outcome = "corrected" | "unchanged" | "unreadable" | "timeless";

async function corrected(
  store: Store,
  station: Station,
  frame: FrameRow,
  { fields, shiftS }: Correction,
): Promise<Corrected | Exclude<Outcome, "corrected">> {
  const capture: CaptureFields = { ...JSON.parse(frame.capture), ...fields };
  // Whoever corrects a time vouches for it.
  if (shiftS || fields.time) capture.clock = undefined;
  if (!shiftS && JSON.stringify(capture) === frame.capture) return "unchanged";
  const bytes = frame.has_original ? await store.blobs.get(originalKey(frame)) : null;
  if (!bytes || await contentId(bytes) !== frame.id) return "unreadable";
  const middleMs = async (given: CaptureFields) =>
    (await inspectFrame({ bytes, hints: hintsFor(station, given) })).timeMs;
  if (shiftS) {
    const beforeMs = await middleMs(capture);
    if (beforeMs === null) return "timeless";
    // A time that is given is the exposure's start.
    const halfExposureMs = (await middleMs({ ...capture, time: new Date(beforeMs).toISOString() }))! - beforeMs;
    capture.time = new Date(beforeMs - halfExposureMs + 1000 * shiftS).toISOString();
  }
  return { capture: JSON.stringify(capture), time_ms: await middleMs(capture) };
}

/** Corrects frames, and queues them to be measured again. Each keeps its result until it has the new one. */
export async function correctFrames(
  store: Store,
  station: Station,
  frames: FrameRow[],
  correction: Correction,
  onFrame: () => void = () => {},
): Promise<Record<Outcome, number>> {
  const counts = { corrected: 0, unchanged: 0, unreadable: 0, timeless: 0 };
  const changes = new Map<string, Corrected>();
  for (const frame of frames) {
    const outcome = await corrected(store, station, frame, correction);
    if (typeof outcome === "string") counts[outcome]++;
    else changes.set(frame.id, outcome);
    onFrame();
  }
  // A shift that was left half done could not be given again.
  const size = correction.shiftS ? MOST_SHIFTED : CORRECTED_AT_ONCE;
  await inBatches(
    store,
    frames.filter(({ id }) => changes.has(id)),
    size,
    async (writer, locked, current) => {
      const some = current.filter((frame) => frame.has_original);
      await withdrawEvidence(store, writer, some);
      for (const frame of some) await releaseTwins(store, writer, frame);
      for (const frame of some) {
        const change = changes.get(frame.id)!;
        const timeMs = change.time_ms ?? -Infinity;
        // A time between its arrival and now means that it was the server's clock which was wrong.
        const arrivedLater = timeMs > frame.received_ms + FUTURE_MS && timeMs <= Date.now();
        await changeFrame(writer, frame, {
          ...change,
          ...arrivedLater && { received_ms: timeMs },
          ...(frame.measured_as || frame.state === "failed") && { state: "queued", measured_as: null, night: null },
        });
      }
      for (const night of new Set(some.map(({ night }) => night))) await refreshNight(writer, locked, night);
      counts.corrected += some.length;
      counts.unreadable += current.length - some.length;
    },
  );
  return counts;
}
