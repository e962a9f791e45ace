import { lockStation, type Station } from "../records/stations.ts";
import type { Store, Writer } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";

/** Longer than a waiting writer sleeps between two tries. */
const PAUSE_MS = 30;

/**
 * Changes frames a few at a time, with their station locked, so that a running service is not held up. `change` gets
 * each frame as it is by then, and none that has gone.
 */
export async function inBatches(
  store: Store,
  frames: Pick<FrameRow, "station" | "id">[],
  size: number,
  change: (writer: Writer, station: Station, frames: FrameRow[]) => Promise<void>,
): Promise<void> {
  for (let first = 0; first < frames.length; first += size) {
    const ids = frames.slice(first, first + size).map(({ id }) => id);
    await store.write(async (writer) => {
      const station = await lockStation(writer, frames[0].station);
      const current = await writer.selectFrom("frames").selectAll().where("station", "=", station.id)
        .where("id", "in", ids).execute();
      if (current.length > 0) await change(writer, station, current);
    });
    // SQLite's lock is not fair: another process gets it only if it is seen to be free.
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
}
