/** A station's nights as its long-run record. */
import type { Place } from "../sky/apparent.ts";
import { MS_PER_DAY } from "../sky/time.ts";
import type { SkySummary } from "../survey/schema.ts";
import { artificialLight } from "./artificial.ts";
import { changeOf } from "./change.ts";
import { darknessOf, darkNights, type MeterTie, periodOf, type RecordNight } from "./periods.ts";
import type { Period, Trend } from "./schema.ts";

export interface RecordInput {
  /** Oldest first. */
  nights: RecordNight[];
  site: Place;
  tie: MeterTie | null;
  /** The sky without stars, if any frame has shown it. */
  sky: Pick<SkySummary, "domes" | "domesReason"> | null;
}

export function longRunRecord({ nights, site, tie, sky }: RecordInput): Trend {
  const dark = darkNights(nights), byInstrument = Map.groupBy(dark, ({ darkSky }) => darkSky.instrument);
  const sinceMs = Date.parse(dark.at(-1)?.night ?? "") - 365 * MS_PER_DAY;
  const { darkness, used } = darknessOf(dark.filter(({ night }) => Date.parse(night) > sinceMs), tie);
  const periods = (dateLength: number): Period[] =>
    [...Map.groupBy(nights, ({ night }) => night.slice(0, dateLength))]
      .map(([period, some]) => periodOf(period, some, tie, [...byInstrument.keys()]));
  return {
    formatVersion: 1,
    simulated: nights.some(({ simulated }) => simulated),
    darkness: { ...darkness, from: used[0]?.night ?? null, to: used.at(-1)?.night ?? null },
    meterOffsetMag: tie?.offsetMag ?? null,
    artificial: artificialLight(darkness),
    trend: changeOf(dark, darkness, site),
    months: periods("YYYY-MM".length),
    years: periods("YYYY".length),
    cameras: [...byInstrument.values()].map((some, i) => (
      { camera: i + 1, from: some[0].night, to: some.at(-1)!.night, nights: some.length }
    )),
    domes: sky?.domes ?? null,
    domesReason: sky ? sky.domesReason : "no clear, moonless frame has shown the sky near the horizon",
  };
}
