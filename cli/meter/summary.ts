/** A comparison with a meter, for the terminal and as CSV. */
import type { Pair } from "../../lib/meter/pairs.ts";
import type { MeterComparison } from "../../lib/meter/schema.ts";
import { describeClock, describeLeftOut } from "../../lib/meter/words.ts";
import { plusMinus } from "../../lib/record/words.ts";
import { formatCsv } from "../../lib/text/csv.ts";
import { alignColumns, plural } from "../terminal.ts";

/** The comparison must have a pair. */
export function describeComparison(comparison: MeterComparison): string {
  const { pairs, nights, from, to, leftOut, offsetMag, moonlessOffsetMag } = comparison;
  const row = (
    title: string,
    value: number | null,
    error: number | null,
    unit: string,
    reason: string | null = null,
  ) => [title, value === null ? reason! : `${plusMinus(value, error!, 3).replaceAll("\u00a0", " ")} ${unit}`];
  return alignColumns([
    ...comparison.simulated ? [["Simulated", "These frames are not of a real sky."]] : [],
    [
      "Pairs",
      `${pairs} on ${plural(nights, "night")}, ${
        from === to ? from : `${from} to ${to}`
      }, in a field of ${comparison.fieldDeg}°`,
    ],
    ["Left out", describeLeftOut(leftOut) || "None"],
    row("Offset", offsetMag, comparison.offsetMagError, "mag, the meter's reading less ours"),
    ...moonlessOffsetMag === null || moonlessOffsetMag === offsetMag
      ? []
      : [row("  Moon down", moonlessOffsetMag, comparison.moonlessOffsetMagError, "mag")],
    row("Scatter", comparison.scatterMag, comparison.scatterMagError, "mag", "A scatter needs two pairs."),
    row(
      "Slope",
      comparison.slope,
      comparison.slopeError,
      "of the meter's magnitudes for each of ours",
      comparison.slopeReason,
    ),
    row("Drift", comparison.driftMagPerYear, comparison.driftMagPerYearError, "mag a year", comparison.driftReason),
    ...describeClock(comparison).map((line) => ["Clock", line]),
  ]);
}

/** Two sound instruments side by side differ by less than this. */
const MOST_MAG = { offset: 1.5, scatter: 0.3 };

export function doubtsAbout({ offsetMag, scatterMag }: MeterComparison): string[] {
  return Math.abs(offsetMag ?? 0) > MOST_MAG.offset || (scatterMag ?? 0) > MOST_MAG.scatter
    ? ["The two agree badly. Check the log's column and clock, where the meter points, and that no lamp shines on it."]
    : [];
}

export function pairsCsv(pairs: Pair[], simulated: boolean): string {
  return formatCsv(
    ["time", "night", "ours_mag_arcsec2", "meter_mag_arcsec2", "moonlit", "simulated"],
    pairs.map((
      { timeMs, night, ours, meter, moonlit },
    ) => [new Date(timeMs).toISOString(), night, ours, meter, moonlit, simulated]),
  );
}
