/** Has stored frames measured again, at the operator's wish. */
import { SPARE_MEASUREMENTS } from "../records/mountings.ts";
import { queueFrames } from "../records/queueing.ts";
import { lockStation } from "../records/stations.ts";
import type { Store } from "../store/store.ts";

const FRAMES_AT_ONCE = 200;

export interface Selection {
  /** Nights, both included. */
  from?: string;
  to?: string;
  failedOnly?: boolean;
  /** Forget the station's cameras first, and learn them anew. */
  relearn?: boolean;
}

function forgetCameras(store: Store, station: string): Promise<void> {
  return store.write(async (writer) => {
    const { row } = await lockStation(writer, station);
    await writer.deleteFrom("mountings").where("station", "=", station).execute();
    await writer.updateTable("frames").set({ mounting: null, learnt: 0 }).where("station", "=", station).execute();
    await writer.updateTable("stations").set({ camera_revision: row.camera_revision + 1 }).where("id", "=", station)
      .execute();
  });
}

/** `gone` counts the selected frames whose original the retention has removed. */
export async function reprocess(
  store: Store,
  station: string,
  { from, to, failedOnly, relearn }: Selection = {},
): Promise<{ queued: number; gone: number }> {
  if (relearn) await forgetCameras(store, station);
  const counts = { queued: 0, gone: 0 };
  for (let after: string | undefined = ""; after !== undefined;) {
    after = await store.write(async (writer): Promise<string | undefined> => {
      await lockStation(writer, station);
      const frames = await writer.selectFrom("frames").select(["id", "has_original", "lane"])
        .where("station", "=", station).where("id", ">", after!).where("measured_as", "is", null)
        .$if(from !== undefined, (query) => query.where("night", ">=", from!))
        .$if(to !== undefined, (query) => query.where("night", "<=", to!))
        .$if(failedOnly === true, (query) => query.where("reason", "is not", null))
        .orderBy("id").limit(FRAMES_AT_ONCE).execute();
      const kept = frames.filter((frame) => frame.has_original);
      const ids = kept.filter((frame) => !frame.lane).map(({ id }) => id);
      if (ids.length > 0) {
        const chosen = writer.updateTable("frames").where("station", "=", station).where("id", "in", ids);
        await chosen.set({ learnt: 0, spare_measurements: SPARE_MEASUREMENTS, reason: null }).execute();
        await chosen.where("state", "=", "failed").set({ state: "queued" }).execute();
        await queueFrames(store, writer, station, ids, "again");
      }
      counts.queued += kept.length;
      counts.gone += frames.length - kept.length;
      return frames.at(-1)?.id;
    });
  }
  return counts;
}
