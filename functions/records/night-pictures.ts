/** The record of each night's star trails and timelapse: what has been made, and what is due. */
import { sql } from "kysely";
import { type NightPicture, PICTURE_KINDS, type PictureKind } from "../../lib/survey/night-pictures/schema.ts";
import { type NightKey, pictureKey } from "../store/blob-keys.ts";
import type { Records, Writer } from "../store/store.ts";
import { discard } from "./files.ts";
import type { Station } from "./stations.ts";

/** Frames come in runs, and the pictures wait at least this long for the next. */
export const LEAST_QUIET_MS = 3000;

export interface StoredPicture extends NightPicture {
  /** The hash of the file. */
  id: string;
  bytes: number;
  /** Made from previews that were cut down to the sky. */
  skyOnly: boolean;
}

/** Each picture, or why there is none. */
export type MadePictures = { formatVersion: 1 } & Record<PictureKind, StoredPicture | string>;

export async function madePictures(db: Records, { station, night }: NightKey): Promise<MadePictures | null> {
  const row = await db.selectFrom("night_pictures").select("made").where("station", "=", station)
    .where("night", "=", night).executeTakeFirst();
  return row?.made ? JSON.parse(row.made) : null;
}

export function storedPictures(made: MadePictures | null): [PictureKind, StoredPicture][] {
  return PICTURE_KINDS.flatMap((kind) => typeof made?.[kind] === "object" ? [[kind, made[kind]]] : []);
}

export const isPublic = ({ hidePosition }: Station, { skyOnly }: StoredPicture): boolean => skyOnly || !hidePosition;

/** Replaces what was made of a night, and has the files deleted that it no longer names. The station is locked. */
export async function replacePictures(writer: Writer, key: NightKey, made: MadePictures | null): Promise<void> {
  const earlier = await madePictures(writer, key);
  if (JSON.stringify(earlier) === JSON.stringify(made)) return;
  const keysOf = (some: MadePictures | null) => storedPictures(some).map(([kind, { id }]) => pictureKey(key, kind, id));
  const unneeded = keysOf(earlier).filter((blob) => !keysOf(made).includes(blob));
  if (unneeded.length > 0) await discard(writer, unneeded);
  const bytes = storedPictures(made).reduce((total, [, picture]) => total + picture.bytes, 0);
  await writer.updateTable("night_pictures").set({ made: made && JSON.stringify(made), bytes })
    .where("station", "=", key.station).where("night", "=", key.night).execute();
  // So that an export follows.
  await writer.updateTable("nights").set({ changed_ms: sql`changed_ms + 1` })
    .where("station", "=", key.station).where("night", "=", key.night).execute();
}

/** Has a night's pictures made again, and voids any that are being made. Those that it has stay until then. */
export async function renewPictures(writer: Writer, { station, night }: NightKey): Promise<void> {
  const nowMs = Date.now();
  const dueMs = nowMs + LEAST_QUIET_MS;
  await writer.insertInto("night_pictures").values({ station, night, changed_ms: nowMs, due_ms: dueMs })
    .onConflict((on) =>
      on.columns(["station", "night"]).doUpdateSet({
        changed_ms: sql`case when night_pictures.changed_ms < excluded.changed_ms
          then excluded.changed_ms else night_pictures.changed_ms + 1 end`,
        // A night under way is not looked at again before dawn.
        due_ms: sql`case when night_pictures.due_ms > excluded.due_ms
          then night_pictures.due_ms else excluded.due_ms end`,
        tries: 0,
      })
    ).execute();
}

/** For a night that has lost a frame: pictures that show it go at once. */
export async function withdrawPictures(writer: Writer, key: NightKey): Promise<void> {
  await replacePictures(writer, key, null);
  await renewPictures(writer, key);
}

/** Gives up one picture, and keeps the other. */
export async function dropPicture(writer: Writer, key: NightKey, kind: PictureKind, reason: string): Promise<void> {
  const made = await madePictures(writer, key);
  if (made) await replacePictures(writer, key, { ...made, [kind]: reason });
}
