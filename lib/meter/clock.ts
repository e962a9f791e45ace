/** Finds what is wrong with a log's clock or zone, names it, and mends the times. */
import type { Place } from "../sky/apparent.ts";
import { clockShiftMin, type Glimpse } from "./clock-shift.ts";
import type { Reading } from "./log.ts";
import type { ClockFault } from "./schema.ts";
import { inOrder, MINUTE_MS } from "./series.ts";

const HOUR_MS = 60 * MINUTE_MS;

export interface MendedLog {
  readings: Reading[];
  clockChecked: boolean;
  clockFaults: ClockFault[];
}

interface MixUp extends Pick<ClockFault, "kind" | "shiftMin"> {
  cause: string;
}

/** Minutes east of UTC. */
function zoneOffset(timeZone: string): (timeMs: number) => number {
  const known = new Map<number, number>();
  return (timeMs) => {
    const hourMs = timeMs - timeMs % HOUR_MS;
    if (!known.has(hourMs)) {
      known.set(
        hourMs,
        Temporal.Instant.fromEpochMilliseconds(hourMs).toZonedDateTimeISO(timeZone).offsetNanoseconds / 6e10,
      );
    }
    return known.get(hourMs)!;
  };
}

function inWords(shiftMin: number): string {
  const hours = Math.floor(Math.abs(shiftMin) / 60), minutes = Math.abs(shiftMin) % 60;
  const span = [hours && `${hours} h`, minutes && `${minutes} min`].filter(Boolean).join(" ");
  return `${span} ${shiftMin < 0 ? "ahead" : "behind"}`;
}

/** The usual mix-ups, likeliest first, for readings that were taken to be in `zone`. */
function mixUps(
  timeMs: number,
  zone: string,
  stationZone: string,
): MixUp[] {
  const offsetAt = zoneOffset(stationZone), localMin = offsetAt(timeMs), readMin = zoneOffset(zone)(timeMs);
  const seasons = [-122, 122].map((days) => offsetAt(timeMs + days * 24 * HOUR_MS));
  const otherSeasonMin = seasons.find((min) => min !== localMin) ?? localMin;
  const summerTime = `the logger's clock has missed a change to ${
    otherSeasonMin < localMin ? "summer" : "winter"
  } time`;
  const all = zone === "UTC"
    ? [
      { kind: "localAsUtc", shiftMin: -localMin, cause: `they are given as UTC, but are local time (${stationZone})` },
      {
        kind: "localAsUtc",
        shiftMin: -otherSeasonMin,
        cause: `they are given as UTC, but are local time, and ${summerTime}`,
      },
      {
        kind: "zone",
        shiftMin: localMin,
        cause: "the zone's offset has been taken from times that were in UTC already",
      },
    ] as const
    : [
      { kind: "utcAsLocal", shiftMin: readMin, cause: `they were read as local time (${zone}), but are UTC` },
      { kind: "zone", shiftMin: readMin - localMin, cause: `they were read in ${zone}, but are the station's time` },
      { kind: "summerTime", shiftMin: readMin - otherSeasonMin, cause: summerTime },
    ] as const;
  return all.filter(({ shiftMin }) => shiftMin !== 0);
}

export const shifted = (readings: Reading[], shiftMin: number): Reading[] =>
  readings.map((reading) => ({ ...reading, timeMs: reading.timeMs + shiftMin * MINUTE_MS }));

const dayOf = ({ timeMs }: Reading): string => new Date(timeMs).toISOString().slice(0, 10);

function faultOf(readings: Reading[], shiftMin: number, usual: MixUp[], season: string | null): ClockFault {
  const other: Omit<MixUp, "shiftMin"> = shiftMin % 60 === 0
    ? { kind: "zone", cause: "the logger is set to another zone" }
    : { kind: "clock", cause: "the logger's clock is wrong" };
  const { kind, cause } = usual.find((one) => one.shiftMin === shiftMin) ?? other;
  const from = dayOf(readings[0]),
    to = dayOf(readings.at(-1)!),
    when = season ? `in ${season}` : from === to ? `on ${from}` : `from ${from} to ${to}`;
  return { kind, shiftMin, from, to, message: `The log's times ${when} are ${inWords(shiftMin)}: ${cause}.` };
}

/** Summer and winter are tested apart, since a wrong zone is wrong by different amounts in them. */
export function mendClock(all: Reading[], glimpses: Glimpse[], station: { site: Place; timeZone: string }): MendedLog {
  const offsetAt = zoneOffset(station.timeZone);
  const groups = [...Map.groupBy(inOrder(all), ({ timeMs, zone }) => `${zone} ${offsetAt(timeMs)}`).values()];
  const offsetsMin = groups.map(([{ timeMs }]) => offsetAt(timeMs)), winterMin = Math.min(...offsetsMin);
  const hasSeasons = offsetsMin.some((min) => min !== winterMin);
  const tested = groups.map((readings, i) => {
    const { timeMs, zone } = readings[readings.length >> 1], usual = mixUps(timeMs, zone, station.timeZone);
    const shiftMin = clockShiftMin(readings, glimpses, station.site, usual.map((one) => one.shiftMin));
    const season = !hasSeasons ? null : offsetsMin[i] === winterMin ? "winter" : "summer";
    return { readings, shiftMin, fault: shiftMin ? faultOf(readings, shiftMin, usual, season) : null };
  });
  return {
    readings: inOrder(tested.flatMap(({ readings, shiftMin }) => shifted(readings, shiftMin ?? 0))),
    clockChecked: tested.every(({ shiftMin }) => shiftMin !== null),
    clockFaults: tested.flatMap(({ fault }) => fault ?? []),
  };
}
