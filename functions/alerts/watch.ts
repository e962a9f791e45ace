/** The alerts that no frame raises: silence, a full disk and the morning's summary. */
import { nightSpan } from "../../lib/survey/night-date.ts";
import { nightClock } from "../records/privacy.ts";
import { DAYLIGHT_SUN_DEG, MINUTE_MS } from "../records/sky/rules.ts";
import { skyLimitsOf, skyState, sunAltitudeDeg } from "../records/sky/state.ts";
import { lockStation, type Station, stationOf } from "../records/stations.ts";
import type { Records, Store } from "../store/store.ts";
import { raise } from "./outbox.ts";
import { isNewlyLowDisk, isNewSilence, type Memory } from "./rules.ts";
import { diskNews, type News, silenceNews, summaryNews } from "./wording.ts";

/** Many cameras rest by day and through twilight; by the end of the nautical one, all are at work. */
const WORKING_SUN_DEG = -12;
const SUMMARY_HOUR = 7;
/** After an outage of the service, a summary older than this is no longer this morning's. */
const LATEST_SUMMARY_MS = 6 * 60 * MINUTE_MS;

/** Frames that wait to be measured count: a slow server is not a silent station. */
async function silence(db: Records, station: Station, memory: Memory, nowMs: number): Promise<News[]> {
  const fromMs = nowMs - 2 * skyLimitsOf(station).staleAfterMin * MINUTE_MS;
  if (memory.silent || [fromMs, nowMs].some((timeMs) => sunAltitudeDeg(station, timeMs) > WORKING_SUN_DEG)) return [];
  const newest = await db.selectFrom("frames").select("time_ms").where("station", "=", station.id)
    .where("time_ms", "<=", nowMs).orderBy("time_ms", "desc").limit(1).executeTakeFirst();
  if (newest && newest.time_ms! >= fromMs) return [];
  // The stars may have chosen another of a frame's times than the one that it states first.
  const lastMs = Date.parse((await skyState(db, station, nowMs)).frameTime ?? "");
  return lastMs < fromMs && isNewSilence(memory, nowMs) ? [silenceNews(station, lastMs)] : [];
}

/** Due at seven by the station's clocks or at dawn, whichever is later; in a polar night, at noon. */
async function summary(db: Records, station: Station, { watched }: Memory, nowMs: number): Promise<News[]> {
  if (!watched || watched.summarised) return [];
  const { endMs } = nightSpan(watched.night, nightClock(station));
  const morning = Temporal.PlainDate.from(watched.night).add({ days: 1 }).toPlainDateTime({ hour: SUMMARY_HOUR });
  const isMorning = nowMs >= morning.toZonedDateTime(station.timeZone).epochMilliseconds;
  if (nowMs < endMs && !(isMorning && sunAltitudeDeg(station, nowMs) > DAYLIGHT_SUN_DEG)) return [];
  watched.summarised = true;
  const row = await db.selectFrom("nights").select("summary").where("station", "=", station.id)
    .where("night", "=", watched.night).executeTakeFirst();
  return row && nowMs < endMs + LATEST_SUMMARY_MS ? [summaryNews(JSON.parse(row.summary))] : [];
}

/** Call it every minute or so. It writes only when something has changed: the data may be on a memory card. */
export async function watchStations(store: Store, nowMs = Date.now()): Promise<void> {
  const rows = await store.records.selectFrom("alert_watches")
    .innerJoin("stations", "stations.id", "alert_watches.station").selectAll("stations").select("memory").execute();
  if (rows.length === 0) return;
  const { freeBytes } = await store.space();
  const findNews = async (db: Records, station: Station, memory: Memory) => [
    ...await silence(db, station, memory, nowMs),
    ...await summary(db, station, memory, nowMs),
    ...freeBytes !== null && isNewlyLowDisk(memory, freeBytes) ? [diskNews(freeBytes)] : [],
  ];
  for (const { memory, ...row } of rows) {
    const trial: Memory = JSON.parse(memory);
    await findNews(store.records, stationOf(row), trial);
    if (JSON.stringify(trial) === memory) continue;
    await store.write(async (writer) => {
      const station = await lockStation(writer, row.id);
      await raise(store, writer, station, nowMs, (memory) => findNews(writer, station, memory));
    });
  }
}
