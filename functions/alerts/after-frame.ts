/** The alerts that a frame raises. */
import { nightOf } from "../../lib/survey/night-date.ts";
import type { NewSourceEntry } from "../../lib/survey/schema.ts";
import { nightClock } from "../records/privacy.ts";
import { MINUTE_MS } from "../records/sky/rules.ts";
import { skyLimitsOf, skyState } from "../records/sky/state.ts";
import type { Station } from "../records/stations.ts";
import type { Store, Writer } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";
import { raise } from "./outbox.ts";
import { isNewSource, newsOfFrame } from "./rules.ts";
import { sourceNews, stateNews } from "./wording.ts";

/** Those that the frame shows, and that were confirmed after `fromMs`. */
async function confirmedSources(writer: Writer, frame: FrameRow, fromMs: number): Promise<NewSourceEntry[]> {
  const seen = writer.selectFrom("sightings").select("source").where("station", "=", frame.station)
    .where("frame", "=", frame.id);
  const rows = await writer.selectFrom("new_sources").select("entry").where("station", "=", frame.station)
    .where("id", "in", seen).where("confirmed", "=", 1).execute();
  return rows.map(({ entry }): NewSourceEntry => JSON.parse(entry))
    .filter(({ confirmedAt }) => Date.parse(confirmedAt!) >= fromMs);
}

/**
 * For the transaction that files a frame's result; `frame` is its record from before. It raises nothing if it was
 * imported, is measured again, or is too old to bear on the present.
 */
export async function alertAfterFrame(store: Store, writer: Writer, station: Station, frame: FrameRow): Promise<void> {
  if (frame.lane !== "live" && frame.lane !== "late") return;
  const nowMs = Date.now();
  const { staleAfterMin, safeAfterMin } = skyLimitsOf(station);
  const fromMs = nowMs - (2 * staleAfterMin + safeAfterMin) * MINUTE_MS;
  await raise(store, writer, station, nowMs, async (memory) => {
    const isRecent = await writer.selectFrom("points").select("frame").where("station", "=", station.id)
      .where("frame", "=", frame.id).where("night", "is not", null).where("seen_ms", ">=", fromMs).executeTakeFirst();
    if (!isRecent) return [];
    const state = await skyState(writer, station, nowMs);
    const events = newsOfFrame(memory, state, nightOf(nowMs, nightClock(station)), nowMs);
    const sources = (await confirmedSources(writer, frame, fromMs)).filter(({ id }) => isNewSource(memory, id));
    return [...events.map((event) => stateNews(station, event, state)), ...sources.map(sourceNews)];
  });
}
