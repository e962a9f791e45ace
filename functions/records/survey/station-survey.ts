/** A station's survey as its owner may see it: `publicSurvey` is what everyone else gets. */
import { sql } from "kysely";
import type { FrameResult } from "../../../lib/schema/result.ts";
import { LISTED_SIGHTINGS } from "../../../lib/survey/new-sources/sightings.ts";
import { EARLIER_FRAMES, type SearchedFrame, sourceInFull } from "../../../lib/survey/new-sources/source.ts";
import { PANORAMA_SLOTS } from "../../../lib/survey/panorama/slots.ts";
import type { NewSourceEntry } from "../../../lib/survey/schema.ts";
import { skyComposite, tiedComposite, tiedSummary } from "../../../lib/survey/sky/composite.ts";
import { joinTallies, type SkyTally } from "../../../lib/survey/sky/tally.ts";
import { byPeriod, type Survey } from "../../../lib/survey/survey.ts";
import { variableEntries } from "../../../lib/survey/variables/entries.ts";
import { viewOf } from "../../../lib/survey/view.ts";
import { previewKey, resultKey } from "../../store/blob-keys.ts";
import { unpackJson } from "../../store/packed.ts";
import type { Records, Store } from "../../store/store.ts";
import type { Station } from "../stations.ts";
import type { StoredResult } from "../stored-result.ts";
import { readPoints } from "./curves.ts";
import { readSightings } from "./new-sources.ts";

/** A station's odd glints and satellites would otherwise lengthen the list for ever. */
const LISTED = [{ confirmed: 1, most: 100 }, { confirmed: 0, most: 20 }] as const;

export async function storedResult({ blobs }: Store, station: string, frame: string): Promise<FrameResult | null> {
  const packed = await blobs.get(resultKey(station, frame));
  return packed && unpackJson<StoredResult>(packed).result;
}

async function searchedBefore(records: Records, station: string, timeMs: number): Promise<SearchedFrame[]> {
  const rows = await records.selectFrom("survey_frames")
    .select(["frame", "time_ms as timeMs", "zenith_ra_deg as raDeg", "zenith_dec_deg as decDeg"])
    .where("station", "=", station).where("searched", "=", sql.lit(1)).where("time_ms", "<", timeMs)
    .orderBy("time_ms", "desc").limit(EARLIER_FRAMES).execute();
  return rows.map(({ frame, timeMs, ...zenith }) => ({ frame, timeMs, zenith }));
}

export function stationSurvey(store: Store, { id: station, meterTie }: Station): Survey {
  const { records, blobs } = store, offsetMag = meterTie?.offsetMag ?? null;
  const skies = records.selectFrom("survey_skies").where("station", "=", station).where("summary", "is not", null);
  const sources = records.selectFrom("new_sources").select("entry").where("station", "=", station);
  return {
    async variables() {
      const rows = await records.selectFrom("survey_months").selectAll().where("station", "=", station).execute();
      return variableEntries(rows.map(({ month, totals }) => [month, JSON.parse(totals)]));
    },
    points: (hip, month) => readPoints(records, station, hip, month),
    async skies() {
      const rows = await skies.select("summary").execute();
      return rows.map(({ summary }) => tiedSummary(JSON.parse(summary!), offsetMag)).sort(byPeriod);
    },
    async sky(period) {
      const isYear = /^\d{4}$/.test(period);
      const rows = await skies.select("tally").where("period", isYear ? "like" : "=", isYear ? `${period}-%` : period)
        .execute();
      if (rows.length === 0) return null;
      const tally = rows.map((row) => unpackJson<SkyTally>(row.tally)).reduce((all, one) => joinTallies(all, one));
      return tiedComposite(skyComposite(tally, period), offsetMag);
    },
    async panoramaFrames() {
      const bySlot = Array.from(
        { length: PANORAMA_SLOTS },
        (_, slot) =>
          records.selectFrom("survey_frames").select(["frame", "simulated"]).where("station", "=", station)
            .where("slot", "=", slot).orderBy("merit", "desc").orderBy("frame", "desc").limit(1).execute(),
      );
      return (await Promise.all(bySlot)).flat().map(({ frame, simulated }) => ({ frame, simulated: simulated === 1 }));
    },
    async newSources() {
      const lists = LISTED.map(({ confirmed, most }) =>
        sources.where("confirmed", "=", confirmed).orderBy("first_ms", "desc").orderBy("id").limit(most).execute()
      );
      return (await Promise.all(lists)).flat().map(({ entry }) => JSON.parse(entry));
    },
    async newSource(id) {
      const row = await sources.where("id", "=", id).executeTakeFirst();
      if (!row) return null;
      const entry: NewSourceEntry = JSON.parse(row.entry);
      const sightings = await readSightings(records, station, id, "latest", LISTED_SIGHTINGS);
      const earlier = await searchedBefore(records, station, Date.parse(entry.first.time));
      return sourceInFull(entry, sightings, earlier, (frame) => storedResult(store, station, frame));
    },
    async view(frame) {
      const result = await storedResult(store, station, frame);
      const preview = await blobs.get(previewKey(station, frame)) ?? await blobs.get(previewKey(station, frame, true));
      return result && preview && viewOf(result, preview);
    },
  };
}
