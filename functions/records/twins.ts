/** Files of one exposure in several formats count once, and the one closest to the sensor is measured. */
import type { FrameFormat } from "../../lib/image/capture.ts";
import { cameraTag, exposureStem, isIndiAllskyName } from "../../lib/image/frame-names.ts";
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
/** A camera's JPEG leaves out some rows and columns at the sensor's edge. */
const SAME_SIZE_SHARE = 0.02;

function sidesOf({ sensor }: FrameRow): number[] {
  return sensor.split(/[ x]/).slice(1).map(Number).sort((a, b) => a - b);
}

/**
 * Two cameras may name their files alike, so the sizes must agree too, in whole multiples. A DSLR's JPEG and
 * indi-allsky's display frame are cut and scaled freely, but their names tell their cameras apart.
 */
function haveOneSensor(a: FrameRow, b: FrameRow): boolean {
  if (a.format === "raw" || b.format === "raw" || isIndiAllskyName(a.name)) return true;
  const [smaller, larger] = [sidesOf(a), sidesOf(b)].sort((one, other) => one[0] - other[0]);
  const binning = Math.round(larger[0] / smaller[0]);
  return larger.every((side, i) => Math.abs(side / (binning * smaller[i]) - 1) <= SAME_SIZE_SHARE);
}

/** In doubt they are not: measuring an exposure twice does less harm than never measuring a camera. */
function areOneExposure(a: FrameRow, b: FrameRow): boolean {
  const stem = exposureStem(a.name);
  // A name such as "image.jpg" or "cam1.jpg" is every exposure's.
  const haveOneName = /\d{3}/.test(stem) && stem === exposureStem(b.name);
  const haveOneTime = Math.abs(a.time_ms! - b.time_ms!) <= SAME_TIME_MS && cameraTag(a.name) === cameraTag(b.name);
  return (haveOneName || haveOneTime) && haveOneSensor(a, b);
}

function framesNear(db: Records, { station, time_ms: timeMs, format }: FrameRow): Promise<FrameRow[]> {
  if (timeMs === null) return Promise.resolve([]);
  return db.selectFrom("frames").selectAll().where("station", "=", station)
    .where("time_ms", ">=", timeMs - SAME_NAME_MS).where("time_ms", "<=", timeMs + SAME_NAME_MS)
    .where("format", "<>", format).where("state", "<>", "failed").execute();
}

async function findTwins(db: Records, frame: FrameRow): Promise<FrameRow[]> {
  return (await framesNear(db, frame)).filter((other) => areOneExposure(frame, other));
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
  for (const twin of await framesNear(writer, frame)) {
    if (twin.measured_as !== frame.id) continue;
    await changeFrame(writer, twin, { state: "queued", measured_as: null, night: null });
    if (!twin.lane) await queueFrames(store, writer, frame.station, [twin.id], "late");
  }
}
