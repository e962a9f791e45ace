/** A station's frames beside a meter's log. */
import { median, round } from "../math/statistics.ts";
import type { Place } from "../sky/apparent.ts";
import { spread } from "../survey/night-map.ts";
import { isMoonless } from "../survey/night-summary.ts";
import { agreementOf, withoutOutliers } from "./agreement.ts";
import { mendClock, shifted } from "./clock.ts";
import { shareInDaylight } from "./clock-shift.ts";
import type { MeterField } from "./field.ts";
import type { Reading } from "./log.ts";
import { type LeftOut, matchFrames, type MeterFrame, type Pair, PAIRED_WITHIN_MS } from "./pairs.ts";
import type { MeterComparison } from "./schema.ts";
import { inOrder, MINUTE_MS } from "./series.ts";
import { describeLeftOut } from "./words.ts";

export interface ComparisonInput {
  /** At least one. */
  readings: Reading[];
  /** Oldest first. */
  frames: MeterFrame[];
  /** Each of these frames' map as the meter would read it, without any tie. */
  fieldMags(frames: MeterFrame[], field: MeterField): Promise<(number | null)[]>;
  field: MeterField;
  device: string | null;
  station: { site: Place; timeZone: string };
  /** Added to the log's times, which are then not tested. */
  shiftMin?: number;
}

const MOST_SHOWN = 500;
const WINGS = { widening: 1.5, frames: 25 };

function whyNoPair(readings: Reading[], { frames, station }: ComparisonInput, leftOut: LeftOut): string {
  const span = (all: { timeMs: number }[]): string =>
    [all[0], all.at(-1)!].map(({ timeMs }) => new Date(timeMs).toISOString().slice(0, 16).replace("T", " ")).join(
      " to ",
    );
  const causes = describeLeftOut(leftOut);
  const found = causes
    ? `No frame near a reading can be used: ${causes}.`
    : `No frame lies within ${PAIRED_WITHIN_MS / MINUTE_MS} minutes of a reading. The log runs from ${
      span(readings)
    } UTC; ` +
      (frames.length > 0
        ? `the frames near it from ${span(frames)}.`
        : "the station has no frame within a day of that.");
  if (shareInDaylight(readings, station.site, 0) > 0) {
    return `${found} The log has dark readings in daylight, so its clock or zone is wrong: give --tz or --shift.`;
  }
  return causes || frames.length === 0 ? found : `${found} If the log's zone or clock is wrong, give --tz or --shift.`;
}

/** A real meter's response has wings, which reach a brighter sky. A wider field shows how much that could matter here. */
async function wingsErrorMag({ field, fieldMags }: ComparisonInput, frames: MeterFrame[]): Promise<number> {
  const some = spread(frames, WINGS.frames), stated = await fieldMags(some, field);
  const wide = await fieldMags(some, { ...field, fieldDeg: WINGS.widening * field.fieldDeg });
  const changes = stated.flatMap((mag, i) => mag === null || wide[i] === null ? [] : wide[i] - mag);
  return changes.length > 0 ? Math.abs(median(changes)) : 0;
}

export async function compareWithMeter(
  input: ComparisonInput,
): Promise<{ comparison: MeterComparison; pairs: Pair[] }> {
  const { frames, field, device, station, shiftMin } = input;
  const glimpses = frames.flatMap(({ timeMs, zenithMag }) => zenithMag === null ? [] : { timeMs, mag: zenithMag });
  const { readings, ...clock } = shiftMin === undefined
    ? mendClock(input.readings, glimpses, station)
    : { readings: inOrder(shifted(input.readings, shiftMin)), clockChecked: false, clockFaults: [] };
  const { matched, leftOut } = matchFrames(frames, readings, field, station.site);
  const mags = await input.fieldMags(matched.map(({ frame }) => frame), field);
  const all = matched.flatMap(({ frame, reading }, i): Pair[] => {
    const { night, timeMs } = frame, ours = mags[i];
    return ours === null
      ? []
      : [{ night, timeMs, ours: round(ours, 3), meter: reading.mag, moonlit: !isMoonless(frame) }];
  });
  leftOut.unmeasured += matched.length - all.length;
  const pairs = withoutOutliers(all);
  const comparison: MeterComparison = {
    formatVersion: 1,
    simulated: matched.some(({ frame }) => frame.simulated),
    device,
    fieldDeg: field.fieldDeg,
    altitudeDeg: field.altitudeDeg,
    readings: readings.length,
    pairs: pairs.length,
    nights: new Set(pairs.map(({ night }) => night)).size,
    from: pairs[0]?.night ?? null,
    to: pairs.at(-1)?.night ?? null,
    ...agreementOf(pairs, await wingsErrorMag(input, matched.map(({ frame }) => frame))),
    reason: pairs.length > 0 ? null : whyNoPair(readings, input, leftOut),
    leftOut: { ...leftOut, outliers: all.length - pairs.length },
    ...clock,
    sample: spread(pairs, MOST_SHOWN).map(({ timeMs, ours, meter, moonlit }) => (
      { time: new Date(timeMs).toISOString(), ours, meter, moonlit }
    )),
  };
  return { comparison, pairs };
}
