/** The read API's routes for the long-run record, and for the comparison with a meter. */
import type { z } from "zod";
import { meterDocumentSchema } from "../../lib/meter/schema.ts";
import { recordPaths } from "../api/record-paths.ts";
import { trendSchema } from "../api/trend.ts";
import type { Station } from "../records/stations.ts";
import type { Store } from "../store/store.ts";
import type { Publish } from "./survey-routes.ts";

const CSV = "text/csv; charset=utf-8", HTML = "text/html; charset=utf-8", SVG = "image/svg+xml; charset=utf-8";

const ROUTES: [name: keyof typeof recordPaths, summary: string, type: z.ZodType | string][] = [
  ["trend", "The site's darkness by month and year, and its trend", trendSchema],
  ["trendCsv", "Its months, as CSV", CSV],
  ["badge", "The site's darkness, as a badge for other sites", SVG],
  ["card", "The same, as a small page for an iframe", HTML],
  ["report", "A year's report, as one page to print", HTML],
  ["reportCsv", "The nights behind a year's report, as CSV", CSV],
  ["meter", "The latest comparison with a sky-quality meter", meterDocumentSchema],
  ["meterPlot", "The same, as a plot", SVG],
];

export function publishRecord(publish: Publish<Station>, store: Store): void {
  for (const [name, summary, type] of ROUTES) {
    publish(recordPaths[name]("{station}", "{year}"), summary, type, async (station, { year }) => {
      return (await import("./record-documents.ts"))[name](store, station, year);
    });
  }
}
