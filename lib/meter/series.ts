/** Looking up a log by time. Its readings are in order. */
import type { Reading } from "./log.ts";

export const MINUTE_MS = 60_000;
/** Meters are commonly logged every 1, 5 or 15 minutes. */
const LONGEST_STEP_MS = 16 * MINUTE_MS;

/** The index of the first reading at or after a time. */
function firstFrom(readings: Reading[], timeMs: number): number {
  let low = 0;
  for (let high = readings.length; low < high;) {
    const middle = (low + high) >> 1;
    if (readings[middle].timeMs < timeMs) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function nearestReading(readings: Reading[], timeMs: number): Reading {
  const next = firstFrom(readings, timeMs), before = readings[next - 1], after = readings[next];
  return !after || (before && timeMs - before.timeMs <= after.timeMs - timeMs) ? before : after;
}

/** Interpolated; null in a gap of the log, and where the meter was saturated. */
export function readingAt(readings: Reading[], timeMs: number): number | null {
  const next = firstFrom(readings, timeMs), before = readings[next - 1], after = readings[next];
  if (after?.timeMs === timeMs) return after.mag || null;
  if (!before?.mag || !after?.mag || after.timeMs - before.timeMs > LONGEST_STEP_MS) return null;
  return before.mag + (after.mag - before.mag) * (timeMs - before.timeMs) / (after.timeMs - before.timeMs);
}

/** In order of time, with each moment once: daily and monthly files often hold the same readings. */
export function inOrder(readings: Reading[]): Reading[] {
  return readings.toSorted((a, b) => a.timeMs - b.timeMs).filter(({ timeMs }, i, all) => timeMs !== all[i - 1]?.timeMs);
}
