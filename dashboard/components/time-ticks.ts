/** Ticks on round hours, days or months of a time zone's own clock. */
import { clockTime, DAY_MS, HOUR_MS, MINUTE_MS, MONTHS, wallClockMs } from "../format.ts";

export interface Tick {
  /** Along the axis. */
  at: number;
  label: string;
}

const STEPS_MS = [
  ...[1, 2, 5, 10, 30].map((minutes) => minutes * MINUTE_MS),
  ...[1, 2, 3, 4, 6, 12].map((hours) => hours * HOUR_MS),
  ...[1, 2, 4, 7, 14].map((days) => days * DAY_MS),
];
const STEPS_MONTHS = [1, 2, 3, 4, 6, 12, 24, 60, 120];
const MONTH_MS = 30.44 * DAY_MS;

/** At most about `most` ticks from `fromMs` to `toMs`. */
export function timeTicks(fromMs: number, toMs: number, timeZone: string, most: number): Tick[] {
  const leastStepMs = (toMs - fromMs) / Math.max(most, 2), ticks: Tick[] = [];
  const offsetMs = (timeMs: number) => Math.round((wallClockMs(timeMs, timeZone) - timeMs) / MINUTE_MS) * MINUTE_MS;
  const add = (wallMs: number, label: (timeMs: number) => string) => {
    const timeMs = wallMs - offsetMs(wallMs - offsetMs(fromMs));
    // An hour that the clocks skip would land on its neighbour.
    const exists = offsetMs(timeMs) === wallMs - timeMs;
    if (exists && timeMs >= fromMs && timeMs <= toMs) ticks.push({ at: timeMs, label: label(timeMs) });
  };
  const [firstWallMs, lastWallMs] = [fromMs, toMs].map((timeMs) => wallClockMs(timeMs, timeZone));
  const monthName = (date: Date) => MONTHS[date.getUTCMonth()].slice(0, 3);

  const stepMs = STEPS_MS.find((step) => step >= leastStepMs);
  if (stepMs !== undefined) {
    for (let wallMs = Math.floor(firstWallMs / stepMs) * stepMs; wallMs <= lastWallMs; wallMs += stepMs) {
      const date = new Date(wallMs);
      add(wallMs, (at) => stepMs < DAY_MS ? clockTime(at, timeZone) : `${date.getUTCDate()} ${monthName(date)}`);
    }
    return ticks;
  }
  const months = STEPS_MONTHS.find((step) => step * MONTH_MS >= leastStepMs) ?? STEPS_MONTHS.at(-1)!;
  const year = new Date(firstWallMs).getUTCFullYear();
  for (let month = 0; Date.UTC(year, month) <= lastWallMs; month += months) {
    const date = new Date(Date.UTC(year, month));
    add(date.getTime(), () => date.getUTCMonth() === 0 ? String(date.getUTCFullYear()) : monthName(date));
  }
  return ticks;
}
