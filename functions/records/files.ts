/** The blobs of a frame, and the one way in which blobs go: with their record, in one transaction. */
import { originalKey, previewKey, resultKey } from "../store/blob-keys.ts";
import type { Store, Writer } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";

/** Keeps the transaction short. */
const DELETED_AT_ONCE = 50;

type Named = Pick<FrameRow, "station" | "id" | "format">;

/** A frame has one of the two. */
export const previewKeys = (
  { station, id }: Named,
): string[] => [previewKey(station, id), previewKey(station, id, true)];

/** Every key under which the frame may have a blob. */
export function filesOf(frame: Named): string[] {
  return [originalKey(frame), resultKey(frame.station, frame.id), ...previewKeys(frame)];
}

/** Has `sweepDiscards` delete these blobs, if and only if the transaction commits. */
export async function discard(writer: Writer, keys: string[]): Promise<void> {
  await writer.insertInto("discards").values(keys.map((key) => ({ key }))).onConflict((on) => on.doNothing()).execute();
}

/** Takes back a `discard`. Once this has committed, the keys may be written again. */
export async function reprieve(writer: Writer, keys: string[]): Promise<void> {
  await writer.deleteFrom("discards").where("key", "in", keys).execute();
}

/** Deletes every discarded blob. The rows stay locked meanwhile, so no reprieved blob is among them. */
export async function sweepDiscards({ records, write, blobs }: Store): Promise<void> {
  const next = records.selectFrom("discards").select("key").orderBy("key").limit(DELETED_AT_ONCE);
  while (await next.executeTakeFirst()) {
    await write(async (writer) => {
      const rows = await writer.deleteFrom("discards").where("key", "in", next).returning("key").execute();
      await Promise.all(rows.map(({ key }) => blobs.delete(key)));
    });
  }
}
