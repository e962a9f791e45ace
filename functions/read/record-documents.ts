/** The long-run record's documents. The routes load this file on demand. */
import { comparisonSvg } from "../../lib/meter/plot.ts";
import type { MeterComparison, MeterDocument } from "../../lib/meter/schema.ts";
import { badgeSvg } from "../../lib/record/badge.ts";
import { cardPage } from "../../lib/record/card.ts";
import { yearReportPage } from "../../lib/record/report.ts";
import type { Trend } from "../../lib/record/schema.ts";
import { monthsCsv, recordNightsCsv } from "../../lib/record/tables.ts";
import { longRunOf, recordOf } from "../records/long-run.ts";
import { publicSite } from "../records/privacy.ts";
import type { Station } from "../records/stations.ts";
import { publicSurvey } from "../records/survey/public-survey.ts";
import type { Store } from "../store/store.ts";

export async function trend(store: Store, station: Station): Promise<Trend> {
  return (await longRunOf(store, station)).record;
}

export async function trendCsv(store: Store, station: Station): Promise<string> {
  return monthsCsv(await trend(store, station));
}

export async function badge(store: Store, station: Station): Promise<string> {
  return badgeSvg(await trend(store, station));
}

/** Links are relative, so that they hold wherever an export is put. */
export async function card(store: Store, station: Station): Promise<string> {
  return cardPage(station.name, await trend(store, station), `../../../#/stations/${station.publicId}/darkness`);
}

/** The year's nights, and the record as it stood at their end. Null for a year without a night. */
async function untilEndOf(store: Store, station: Station, year: string) {
  const until = (await longRunOf(store, station)).nights.filter(({ night }) => night.slice(0, 4) <= year);
  const nights = until.filter(({ night }) => night.slice(0, 4) === year);
  return nights.length > 0 ? { nights, record: recordOf(station, until, null) } : null;
}

export async function report(store: Store, station: Station, year: string): Promise<string | null> {
  const found = await untilEndOf(store, station, year);
  return found && yearReportPage({
    ...found,
    name: station.name,
    site: publicSite(station),
    positionHidden: station.hidePosition,
    sky: await publicSurvey(store, station).sky(year),
    downloads: [
      { label: "The year’s nights (CSV)", href: `${year}.csv` },
      { label: "All months (CSV)", href: "../trend.csv" },
      { label: "The record (JSON)", href: "../trend.json" },
    ],
  });
}

export async function reportCsv(store: Store, station: Station, year: string): Promise<string | null> {
  const found = await untilEndOf(store, station, year);
  return found && recordNightsCsv(found.nights, found.record);
}

export async function meter({ records }: Store, { id, hidePosition }: Station): Promise<MeterDocument> {
  const row = await records.selectFrom("meter_comparisons").selectAll().where("station", "=", id).executeTakeFirst();
  if (!row) return { comparison: null };
  const { hidePosition: wasHidden, ...comparison }: MeterComparison & { hidePosition: boolean } = JSON.parse(
    row.comparison,
  );
  // Pairs that were chosen from the true position time its twilight, so they keep only their dates.
  const sample = hidePosition && !wasHidden
    ? comparison.sample.map((pair) => ({ ...pair, time: `${pair.time.slice(0, 10)}T00:00:00.000Z` }))
    : comparison.sample;
  return { comparison: { ...comparison, sample, made: new Date(row.made_ms).toISOString() } };
}

export async function meterPlot(store: Store, station: Station): Promise<string | null> {
  const { comparison } = await meter(store, station);
  return comparison && comparisonSvg(comparison);
}
