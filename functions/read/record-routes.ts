/** The read API's routes for the long-run record. */
import { recordPaths as paths } from "../api/record-paths.ts";
import { trendSchema } from "../api/trend.ts";
import type { LongRun } from "../records/long-run.ts";
import type { Station } from "../records/stations.ts";
import type { Store } from "../store/store.ts";
import type { Publish } from "./survey-routes.ts";

const STATION = "{station}";

export function publishRecord(publish: Publish<Station>, store: Store): void {
  const longRun = async (station: Station): Promise<LongRun> =>
    (await import("../records/long-run.ts")).longRunOf(store, station);

  publish(
    paths.trend(STATION),
    "The site's darkness by month and year, and its trend",
    trendSchema,
    async (station) => (await longRun(station)).record,
  );
}
