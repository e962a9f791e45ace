/** Makes a night's pictures from its stored previews and results, and stores their files. */
import type { FrameResult } from "../../../lib/schema/result.ts";
import { makeNightPictures, type NightSource } from "../../../lib/survey/night-pictures/make.ts";
import { LEAST_FRAMES, PICTURE_KINDS } from "../../../lib/survey/night-pictures/schema.ts";
import type { Log } from "../../http/log.ts";
import { contentId } from "../../http/secrets.ts";
import { discard, reprieve } from "../../records/files.ts";
import { isPublic, type MadePictures, madePictures, storedPictures } from "../../records/night-pictures.ts";
import { hideInResult, POINT_COLUMNS, publicPoint, roughSite } from "../../records/privacy.ts";
import type { Station } from "../../records/stations.ts";
import { storedResult } from "../../records/survey/station-survey.ts";
import { type NightKey, pictureKey, picturesPrefix, previewKey } from "../../store/blob-keys.ts";
import { type Flag, flag } from "../../store/flag.ts";
import type { Store, Writer } from "../../store/store.ts";
import { FFMPEG_FAILED, NO_FFMPEG, withFfmpeg } from "./ffmpeg.ts";

export interface PictureWork {
  store: Store;
  log: Log;
  /** Stopping leaves the night due. */
  signal?: AbortSignal;
  /** Fewer than usual, for a platform that limits a call's time. */
  mostFrames?: number;
}

interface Outcome {
  /** Null for a night of too few frames. */
  made: MadePictures | null;
  awaitsFfmpeg: Flag;
  /** Has the night's files deleted that its record does not name, such as those of a worker that died. */
  discardStrays(writer: Writer): Promise<void>;
}

async function outcomeOf(store: Store, key: NightKey, made: MadePictures | null): Promise<Outcome> {
  const present = await Array.fromAsync(store.blobs.list(picturesPrefix(key)), (blob) => blob.key);
  return {
    made,
    awaitsFfmpeg: flag(made?.timelapse === NO_FFMPEG || made?.timelapse === FFMPEG_FAILED),
    async discardStrays(writer) {
      const named = storedPictures(await madePictures(writer, key)).map(([kind, { id }]) => pictureKey(key, kind, id));
      const strays = present.filter((blob) => !named.includes(blob));
      if (strays.length > 0) await discard(writer, strays);
    },
  };
}

export function givenUp(store: Store, key: NightKey): Promise<Outcome> {
  const reason = "making it failed several times; see the server's log";
  return outcomeOf(store, key, { formatVersion: 1, starTrails: reason, timelapse: reason });
}

/** The maps stay, laid on the rounded site's horizon: an edge at a true altitude would give the position away. */
function asSeenInPublic(station: Station, result: FrameResult): FrameResult {
  if (!station.hidePosition) return result;
  return { ...hideInResult(result, roughSite(station.site)), sky: result.sky, clouds: result.clouds };
}

export async function makeAndStore(work: PictureWork, station: Station, night: string): Promise<Outcome> {
  const { store, log, signal, mostFrames } = work;
  const key = { station: station.id, night };
  const rows = await store.records.selectFrom("points")
    .innerJoin("frames", (on) => on.onRef("frames.station", "=", "points.station").onRef("id", "=", "frame"))
    .select([...POINT_COLUMNS, "preview_bytes"]).where("points.station", "=", station.id)
    .where("points.night", "=", night).execute();
  const frames = rows.map((row) => ({ point: publicPoint(station, row), thinned: row.preview_bytes === 0 }))
    .filter(({ point }) => point.status !== "daylight");
  if (frames.length < LEAST_FRAMES) return outcomeOf(store, key, null);

  const source: NightSource = {
    points: frames.map(({ point }) => point),
    timeZone: station.timeZone,
    async preview(frame) {
      signal?.throwIfAborted();
      const whole = station.hidePosition ? null : await store.blobs.get(previewKey(station.id, frame));
      return whole ?? store.blobs.get(previewKey(station.id, frame, true));
    },
    async result(frame) {
      const result = await storedResult(store, station.id, frame);
      return result && asSeenInPublic(station, result);
    },
  };
  const files = await withFfmpeg(log, (startVideo) => makeNightPictures(source, { startVideo, mostFrames }), signal);
  signal?.throwIfAborted();

  const earlier = await madePictures(store.records, key);
  const made: MadePictures = { formatVersion: 1, starTrails: "", timelapse: "" };
  for (const kind of PICTURE_KINDS) {
    const file = files[kind];
    const old = earlier?.[kind];
    // Once previews have been thinned out, the picture that was made from all of them is the better one.
    const keepsOld = typeof old === "object" && frames.some(({ thinned }) => thinned) &&
      (typeof file === "string" || (file.frames < old.frames && isPublic(station, old)));
    if (keepsOld) made[kind] = old;
    else if (typeof file === "string") made[kind] = file;
    else {
      const id = await contentId(file.bytes);
      await store.write((writer) => reprieve(writer, [pictureKey(key, kind, id)]));
      await store.blobs.put(pictureKey(key, kind, id), file.bytes);
      made[kind] = { ...file, id, bytes: file.bytes.length, skyOnly: station.hidePosition };
    }
  }
  return outcomeOf(store, key, made);
}
