/** The blobs that a store's records need, and how to tell that one is whole. */
import { gunzipSync } from "node:zlib";
import { checkWhole } from "../../lib/image/inspect.ts";
import type { PictureKind } from "../../lib/survey/night-pictures/schema.ts";
import { contentId } from "../http/secrets.ts";
import { previewKeys } from "../records/files.ts";
import { findFrame } from "../records/frames.ts";
import { madePictures, storedPictures } from "../records/night-pictures.ts";
import { cameraKey, originalKey, pictureKey, resultKey } from "../store/blob-keys.ts";
import type { Blobs, Records } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";

const FRAMES_AT_ONCE = 500;

export interface NeededFile {
  kind: "original" | "result" | "preview" | "camera" | PictureKind;
  station: string;
  /** Of the frame or the camera, or the date of the night. */
  id: string;
  /** The name that its frame came with. */
  name?: string;
  /** It is under one of these. */
  keys: string[];
  /** The same version means the same bytes. */
  version: string;
}

function neededBy(frame: FrameRow): NeededFile[] {
  const { station, id, name } = frame;
  const measured = frame.state === "done" && !frame.measured_as;
  const derived = { station, id, name, version: `${frame.received_ms} ${frame.measurements}` };
  const files: NeededFile[] = [];
  if (frame.has_original) files.push({ ...derived, kind: "original", keys: [originalKey(frame)], version: "" });
  if (measured) files.push({ ...derived, kind: "result", keys: [resultKey(station, id)] });
  if (measured && frame.preview_bytes !== 0) files.push({ ...derived, kind: "preview", keys: previewKeys(frame) });
  return files;
}

export async function* neededFiles(db: Records): AsyncGenerator<NeededFile> {
  for (const { id: station } of await db.selectFrom("stations").select("id").orderBy("id").execute()) {
    for (const { id } of await db.selectFrom("cameras").select("id").where("station", "=", station).execute()) {
      yield { kind: "camera", station, id, keys: [cameraKey(station, id)], version: "" };
    }
    const nights = await db.selectFrom("night_pictures").select(["night", "made"]).where("station", "=", station)
      .where("bytes", ">", 0).execute();
    for (const { night, made } of nights) {
      for (const [kind, { id }] of storedPictures(JSON.parse(made!))) {
        yield { kind, station, id: night, keys: [pictureKey({ station, night }, kind, id)], version: id };
      }
    }
    for (let after: string | undefined = ""; after !== undefined;) {
      const frames: FrameRow[] = await db.selectFrom("frames").selectAll().where("station", "=", station)
        .where("id", ">", after).orderBy("id").limit(FRAMES_AT_ONCE).execute();
      yield* frames.flatMap(neededBy);
      after = frames.at(-1)?.id;
    }
  }
}

/** The version of this file that these records need; null if they need none. */
export async function versionNeeded(db: Records, { kind, station, id, version }: NeededFile): Promise<string | null> {
  if (kind === "starTrails" || kind === "timelapse") {
    // Another version is another file.
    const pictures = storedPictures(await madePictures(db, { station, night: id }));
    return pictures.some(([, picture]) => picture.id === version) ? version : null;
  }
  if (kind === "camera") {
    const row = await db.selectFrom("cameras").select("id").where("station", "=", station).where("id", "=", id)
      .executeTakeFirst();
    return row ? "" : null;
  }
  const frame = await findFrame(db, station, id);
  return (frame && neededBy(frame).find((file) => file.kind === kind)?.version) ?? null;
}

/** An original or a night's picture is named by its hash, and gzip has a checksum. A preview has only its structure. */
async function isWhole({ kind, id, version }: NeededFile, bytes: Uint8Array): Promise<boolean> {
  if (kind === "original") return await contentId(bytes) === id;
  if (kind === "starTrails" || kind === "timelapse") return await contentId(bytes) === version;
  const check = async () => kind === "preview" ? await checkWhole(bytes) : JSON.parse(gunzipSync(bytes).toString());
  return check().then(() => true, () => false);
}

export type Fault = "missing" | "damaged";

/** Reads a file, and checks it. */
export async function readNeeded(
  blobs: Blobs,
  file: NeededFile,
): Promise<{ key: string; bytes: Uint8Array } | { key: string; fault: Fault }> {
  for (const key of file.keys) {
    // A bad sector, or a folder in the file's place, is this file's fault and not the whole store's.
    const bytes = await blobs.get(key).catch((error) => {
      if (["EIO", "EISDIR", "ENOTDIR"].includes(error?.code)) return new Uint8Array();
      throw error;
    });
    if (bytes) return await isWhole(file, bytes) ? { key, bytes } : { key, fault: "damaged" };
  }
  return { key: file.keys[0], fault: "missing" };
}
