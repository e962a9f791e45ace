/** Files of one exposure in several formats count once, and the one closest to the sensor is measured. */
import type { FrameFormat } from "../../lib/image/capture.ts";
import type { Records, Store, Writer } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";
import { changeFrame } from "./frames.ts";
import { refreshNight, uncountFrame } from "./nights.ts";
import { queueFrames } from "./queueing.ts";
import { lockStation } from "./stations.ts";

const RANK: Record<FrameFormat, number> = { webp: 0, jpeg: 1, png: 2, tiff: 3, fits: 4, raw: 5 };
/** EXIF and file names give whole seconds. */
const SAME_TIME_MS = 1500;
/** With one name, the files may still be stamped at either end of a long exposure. */
const SAME_NAME_MS = 120_000;

/** Null for a name such as "image.jpg", which every exposure has. */
function stemOf(name: string): string | null {
  const stem = name.replace(/\.\w+(\.(gz|bz2))?$/i, "");
  return /\d/.test(stem) ? stem : null;
}

async function findTwins(db: Records, frame: FrameRow): Promise<FrameRow[]> {
  const timeMs = frame.time_ms, stem = stemOf(frame.name);
  if (timeMs === null) return [];
  const near = await db.selectFrom("frames").selectAll().where("station", "=", frame.station)
    .where("time_ms", ">=", timeMs - SAME_NAME_MS).where("time_ms", "<=", timeMs + SAME_NAME_MS)
    .where("format", "<>", frame.format).where("state", "<>", "failed").execute();
  return near.filter((other) =>
    Math.abs(other.time_ms! - timeMs) <= SAME_TIME_MS || (stem && stemOf(other.name) === stem)
  );
}

export async function findBetterTwin(db: Records, frame: FrameRow): Promise<FrameRow | null> {
  const [best] = (await findTwins(db, frame)).sort((a, b) => RANK[b.format] - RANK[a.format]);
  return best && RANK[best.format] > RANK[frame.format] ? best : null;
}

/** From now on the frame's state and result are the better file's. Its own job, if it has one, is the caller's affair. */
export async function yieldTo(writer: Writer, frame: FrameRow, better: Pick<FrameRow, "id" | "night">): Promise<void> {
  const formerNight = await uncountFrame(writer, frame);
  await changeFrame(writer, frame, {
    state: "done",
    reason: null,
    measured_as: better.id,
    night: better.night,
    maturity: null,
  });
  const station = await lockStation(writer, frame.station);
  for (const night of new Set([formerNight, better.night])) await refreshNight(writer, station, night);
}

/** `frame` has just been measured. */
export async function displaceTwins(writer: Writer, frame: FrameRow): Promise<void> {
  for (const twin of await findTwins(writer, frame)) {
    if (RANK[twin.format] < RANK[frame.format] && twin.state === "done") await yieldTo(writer, twin, frame);
  }
}

/** `frame` cannot be measured, so the files that yielded to it get their turn. */
export async function releaseTwins(store: Store, writer: Writer, frame: FrameRow): Promise<void> {
  for (const twin of await findTwins(writer, frame)) {
    if (twin.measured_as !== frame.id) continue;
    await changeFrame(writer, twin, { state: "queued", measured_as: null, night: null });
    if (!twin.lane) await queueFrames(store, writer, frame.station, [twin.id], "late");
  }
}
