/** Compares a station with a meter's log, and keeps the result for the page. */
import { compareWithMeter, type ComparisonInput } from "../../lib/meter/compare.ts";
import type { MeterComparison } from "../../lib/meter/schema.ts";
import { MS_PER_DAY } from "../../lib/sky/time.ts";
import { publicSite } from "../records/privacy.ts";
import { lockStation, type Station } from "../records/stations.ts";
import type { Store } from "../store/store.ts";
import { meterView } from "./meter-frames.ts";

export type LogToCompare = Pick<ComparisonInput, "readings" | "field" | "device" | "shiftMin">;

export async function compareLog(
  store: Store,
  station: Station,
  log: LogToCompare,
): ReturnType<typeof compareWithMeter> {
  const logged = new Set(
    log.readings.map(({ timeMs }) => Math.floor((timeMs + (log.shiftMin ?? 0) * 60_000) / MS_PER_DAY)),
  );
  // A day to either side, in case the log's zone is wrong.
  const days = [...new Set([...logged].flatMap((day) => [day - 1, day, day + 1]))].sort((a, b) => a - b);
  const view = await meterView(
    store,
    station,
    days.map((day) => [day * MS_PER_DAY, (day + 1) * MS_PER_DAY]),
  );
  const place = { site: publicSite(station), timeZone: station.timeZone };
  const { comparison, pairs } = await compareWithMeter({ ...log, ...view, station: place });
  return { comparison: { ...comparison, simulated: comparison.simulated || station.simulated }, pairs };
}

/** In place of the station's last one; null only takes that away. */
export function keepComparison(store: Store, station: string, comparison: MeterComparison | null): Promise<void> {
  return store.write(async (writer) => {
    const { hidePosition } = await lockStation(writer, station);
    await writer.deleteFrom("meter_comparisons").where("station", "=", station).execute();
    if (!comparison) return;
    await writer.insertInto("meter_comparisons")
      .values({ station, made_ms: Date.now(), comparison: JSON.stringify({ ...comparison, hidePosition }) }).execute();
  });
}
