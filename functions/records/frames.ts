/** One frame's record. */
import type { Records, Writer } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";

export function findFrame(db: Records, station: string, id: string): Promise<FrameRow | undefined> {
  return db.selectFrom("frames").selectAll().where("station", "=", station).where("id", "=", id).executeTakeFirst();
}

export async function changeFrame(
  writer: Writer,
  { station, id }: FrameRow,
  changes: Partial<FrameRow>,
): Promise<void> {
  await writer.updateTable("frames").set(changes).where("station", "=", station).where("id", "=", id).execute();
}
