/**
 * A picture that has no time, and whose format and size are those of none of the station's dated frames, is a mask, a
 * logo or a summary that lay among them. It keeps its result, but is not the latest frame and teaches no camera.
 */
import type { Records, Writer } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";

/** Where a stray stands in the order of frames. */
const BEFORE_ALL_MS = 0;

async function hasDatedFrame(db: Records, station: string, sensor?: string): Promise<boolean> {
  const found = await db.selectFrom("frames").select("id").where("station", "=", station)
    .where("time_ms", "is not", null).$if(sensor !== undefined, (query) => query.where("sensor", "=", sensor!))
    .orderBy("time_ms", "desc").limit(1).executeTakeFirst();
  return found !== undefined;
}

export async function isStray(
  db: Records,
  { station, sensor, time_ms }: Pick<FrameRow, "station" | "sensor" | "time_ms">,
): Promise<boolean> {
  return time_ms === null && await hasDatedFrame(db, station) && !await hasDatedFrame(db, station, sensor);
}

/** `frame` has just been counted. If it is dated, it may show pictures that came before it to be strays. */
export async function putStraysLast(writer: Writer, frame: FrameRow): Promise<void> {
  const undated = writer.selectFrom("points").where("points.station", "=", frame.station)
    .where("points.night", "is", null).where("seen_ms", ">", BEFORE_ALL_MS)
    .innerJoin("frames", (on) => on.onRef("frames.station", "=", "points.station").onRef("id", "=", "frame"));
  const suspects = frame.time_ms === null
    ? [frame]
    : await undated.select("sensor").distinct().where("sensor", "<>", frame.sensor).execute();
  for (const { sensor } of suspects) {
    if (!await isStray(writer, { station: frame.station, sensor, time_ms: null })) continue;
    await writer.updateTable("points").set({ seen_ms: BEFORE_ALL_MS }).where("station", "=", frame.station)
      .where("frame", "in", undated.select("frame").where("sensor", "=", sensor)).execute();
  }
}
