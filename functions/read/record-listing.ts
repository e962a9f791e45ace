/** The long-run record's part of a static export. A year's report is made again only if a night up to its end changed. */
import { recordPaths as paths } from "../api/record-paths.ts";
import { contentId } from "../http/secrets.ts";
import type { Store } from "../store/store.ts";
import type { NightRow } from "../store/tables.ts";
import type { Section } from "./sections.ts";

function section(key: string, version: string, files: string[]): Section {
  return { key, version, files: () => Promise.resolve(files.map((path) => ({ path, version: null }))) };
}

/** `nights` are oldest first. */
export async function* recordSections(
  { records }: Store,
  id: string,
  stationVersion: string,
  nights: Pick<NightRow, "night" | "changed_ms">[],
): AsyncIterable<Section> {
  let version = stationVersion;
  for (const [year, some] of Map.groupBy(nights, ({ night }) => night.slice(0, 4))) {
    version = await contentId(version + JSON.stringify(some));
    yield section(`${id}/reports/${year}`, version, [paths.reportCsv(id, year), paths.report(id, year)]);
  }
  yield section(
    `${id}/record`,
    version,
    [paths.trendCsv, paths.trend, paths.badge, paths.card].map((path) => path(id)),
  );
  const meter = await records.selectFrom("meter_comparisons").select("made_ms").where("station", "=", id)
    .executeTakeFirst();
  yield section(`${id}/meter`, `${stationVersion} ${meter?.made_ms}`, [
    ...meter ? [paths.meterPlot(id)] : [],
    paths.meter(id),
  ]);
}
