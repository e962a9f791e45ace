/** A station's long-run record, from its nights' summaries. No frame is read, and all of it is fit for the public. */
import { darkSkyFromSummary } from "../../lib/record/dark-sky.ts";
import type { RecordNight } from "../../lib/record/periods.ts";
import { longRunRecord, type RecordInput } from "../../lib/record/record.ts";
import type { Trend } from "../../lib/record/schema.ts";
import type { NightSummary } from "../../lib/survey/night-schema.ts";
import { ALL_MONTHS } from "../../lib/survey/survey.ts";
import type { Store } from "../store/store.ts";
import { roughSite } from "./privacy.ts";
import type { Station } from "./stations.ts";
import { publicSurvey } from "./survey/public-survey.ts";

export interface LongRun {
  nights: RecordNight[];
  record: Trend;
}

function recordNight(summary: NightSummary, { site, meterTie }: Station): RecordNight {
  const { night, simulated, nearV, clearHours, observedHours, sensitivity, extinction, statistics } = summary;
  const darkSky = summary.darkSky === undefined
    ? darkSkyFromSummary(summary, roughSite(site), meterTie?.offsetMag ?? 0)
    : summary.darkSky;
  const extinctionError = statistics.extinction.error;
  return { night, simulated, nearV, clearHours, observedHours, sensitivity, extinction, extinctionError, darkSky };
}

export function recordOf(station: Station, nights: RecordNight[], sky: RecordInput["sky"]): Trend {
  const record = longRunRecord({ nights, site: roughSite(station.site), tie: station.meterTie, sky });
  return { ...record, simulated: record.simulated || station.simulated };
}

interface Known extends LongRun {
  stationMs: number;
  /** Each night's `changed_ms`, in the order of `nights`. */
  versions: number[];
}

/** Each holds a few hundred bytes for every night. */
const MOST_STATIONS_KEPT = 50;
/** Within what a statement may hold; with more changes than this, all nights are read. */
const MOST_NIGHTS_NAMED = 200;
const kept = new WeakMap<Store, Map<string, Known>>();

/** Only the nights that have changed since the last call are read again. */
export async function longRunOf(store: Store, station: Station): Promise<LongRun> {
  const stations = kept.get(store) ?? kept.set(store, new Map()).get(store)!, stationMs = station.row.changed_ms;
  const known = stations.get(station.id), before = known?.stationMs === stationMs ? known : undefined;
  const all = store.records.selectFrom("nights").where("station", "=", station.id).select(["night", "changed_ms"]);
  const listed = await all.orderBy("night").execute();
  const read = new Map(before?.nights.map((night, i) => [night.night, { night, version: before.versions[i] }]));
  const changed = listed.filter((row) => read.get(row.night)?.version !== row.changed_ms).map(({ night }) => night);
  if (before && changed.length === 0 && listed.length === read.size) return before;

  const rows = changed.length === 0 ? [] : await all.select("summary")
    .$if(changed.length <= MOST_NIGHTS_NAMED, (query) => query.where("night", "in", changed)).execute();
  for (const { night, changed_ms, summary } of rows) {
    read.set(night, { night: recordNight(JSON.parse(summary), station), version: changed_ms });
  }
  const present = listed.flatMap(({ night }) => read.get(night) ?? []), nights = present.map(({ night }) => night);
  const sky = (await publicSurvey(store, station).skies()).find(({ period }) => period === ALL_MONTHS) ?? null;
  const record = recordOf(station, nights, sky);
  stations.delete(station.id);
  stations.set(station.id, { nights, record, stationMs, versions: present.map(({ version }) => version) });
  if (stations.size > MOST_STATIONS_KEPT) stations.delete(stations.keys().next().value!);
  return { nights, record };
}
