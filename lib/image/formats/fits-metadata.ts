/** Time, site and settings from the cards that all-sky cameras write. */
import type { Warning } from "../../schema/common.ts";
import type { Metadata, Stamp } from "../container.ts";
import { parseLatitude, parseLongitude } from "../coordinates.ts";
import type { FitsHeader } from "../fits-header.ts";
import { type ClockReading, parseClockReading } from "../time.ts";
import { leadOverUtcS } from "../time-scales.ts";
import { fitsEquipment, isFromIndiDriver } from "./fits-equipment.ts";
import { fitsExposure } from "./fits-exposure.ts";

const DAY_MS = 86_400_000;
const JULIAN_DATE_OF_1970 = 2440587.5;
const MODIFIED_JULIAN_DATE_OF_1970 = 40587;

/** In order of trust, each with the cards that may hold the time of day when it holds only a date. */
const DATE_CARDS: [key: string, marks: Stamp["marks"], timeKeys: string[]][] = [
  ["DATE-AVG", "middle", []],
  ["DATE-BEG", "start", []],
  ["DATE-OBS", "start", ["TIME-OBS", "UTSTART", "UT-START", "UT", "UTC", "TIME"]],
  ["DATE_OBS", "start", ["TIME_OBS"]],
  ["DATE-STA", "start", []],
  ["OBSDATE", "start", ["OBSSTART", "OBSTIME"]],
  ["DATE-END", "end", ["TIME-END"]],
  ["UT", "start", []],
  ["UTC", "start", []],
];
const DAY_COUNT_CARDS: [key: string, marks: Stamp["marks"], daysAt1970: number][] = [
  ["MJD-AVG", "middle", MODIFIED_JULIAN_DATE_OF_1970],
  ["MJD-OBS", "start", MODIFIED_JULIAN_DATE_OF_1970],
  ["JD", "start", JULIAN_DATE_OF_1970],
];

function stamp(reading: ClockReading, marks: Stamp["marks"], label: string): Stamp {
  return { reading, marks, convention: "utc", origin: "header", label };
}

function readDate(header: FitsHeader, key: string, marks: Stamp["marks"], timeKeys: string[]): Stamp[] {
  const date = header.text(key)?.replace(/^(\d\d)\/(\d\d)\/(\d\d)$/, "19$3-$2-$1");
  if (date === undefined) return [];
  for (const timeKey of [undefined, ...timeKeys]) {
    const reading = parseClockReading(timeKey ? `${date}T${header.text(timeKey)?.trim()}` : date);
    if (!reading) continue;
    if (key.startsWith("UT")) reading.offsetMinutes ??= 0;
    return [stamp(reading, marks, timeKey ? `${key} and ${timeKey}` : key)];
  }
  return [];
}

function readDayCount(header: FitsHeader, key: string, marks: Stamp["marks"], daysAt1970: number): Stamp[] {
  const days = (header.number(key) ?? NaN) - daysAt1970;
  // Outside these years the card is a placeholder, or counts from another day.
  if (!(Math.abs(days) < 100 * 365)) return [];
  return [stamp({ wallMs: Math.round(days * DAY_MS), offsetMinutes: null }, marks, key)];
}

/** For a camera without an INDI driver, indi-allsky writes the local time after the readout into DATE-OBS. */
function hasLocalEndTime(header: FitsHeader): boolean {
  const fromDriver = header.card("ROWORDER") || isFromIndiDriver(header);
  return !fromDriver && fitsEquipment(header).program === "indi-allsky";
}

/** A reading that states no zone is in the scale that TIMESYS names. Under an unknown one it stays open to both. */
function inUtc(stated: Stamp, timeScale: string | undefined): Stamp {
  const { wallMs, offsetMinutes } = stated.reading;
  if (timeScale === undefined || offsetMinutes !== null) return stated;
  if (/^(LOCAL|LT)\b/i.test(timeScale)) return { ...stated, convention: "local" };
  const leadS = leadOverUtcS(timeScale, wallMs);
  if (leadS === null) return stated;
  const label = leadS ? `${stated.label}, from ${timeScale}` : stated.label;
  return { ...stated, label, reading: { wallMs: wallMs - Math.round(1000 * leadS), offsetMinutes: 0 } };
}

function stampsOf(header: FitsHeader, warnings: Warning[]): Stamp[] {
  const timeScale = header.text("TIMESYS");
  const isKnown = timeScale === undefined || leadOverUtcS(timeScale, 0) !== null;
  const dates = DATE_CARDS.flatMap((card) => readDate(header, ...card)).map((date) => inUtc(date, timeScale));
  if (!isKnown && !dates.some(({ convention }) => convention === "local")) {
    const message = `the time scale "${timeScale}" (TIMESYS) is unknown, and is read as UTC`;
    warnings.push({ code: "timeScale", message });
  }
  const local = (known: Stamp): Stamp => ({ ...known, convention: "local" });
  return [
    ...hasLocalEndTime(header) ? dates.map((date): Stamp => ({ ...local(date), marks: "end" })) : dates,
    // A count of days is never in a zone.
    ...DAY_COUNT_CARDS.flatMap((card) => readDayCount(header, ...card))
      .map((days) => inUtc(days, isKnown ? timeScale ?? "UTC" : "UTC")),
    ...readDate(header, "DATE-LOC", "start", []).map(local),
    // The file's own date is UTC under any time scale.
    ...readDate(header, "DATE", "end", ["TIME"]).map((date) => ({
      ...inUtc(date, timeScale && "UTC"),
      secondary: true,
    })),
  ];
}

function coordinate(header: FitsHeader, keys: string[], parse: (text: string) => number): number | undefined {
  for (const key of keys) {
    try {
      return parse(header.text(key) ?? "");
    } catch {
      // Absent, or a placeholder such as "unknown" or -999: the next card may do.
    }
  }
}

export function fitsMetadata(header: FitsHeader): Metadata {
  const latitudeKeys = ["SITELAT", "OBSGEO-B", "OBSLAT", "LAT-OBS", "LATITUDE", "GPSLAT", "GEOLAT", "GLAT"];
  const longitudeKeys = ["SITELONG", "OBSGEO-L", "OBSLONG", "LONG-OBS", "LONGITUD", "GPSLON", "GEOLON", "GLON"];
  const warnings: Warning[] = [];
  const gain = header.number("GAIN", "GAINRAW");
  return {
    origin: "header",
    stamps: stampsOf(header, warnings),
    latitudeDeg: coordinate(header, latitudeKeys, parseLatitude),
    longitudeDeg: coordinate(header, [...longitudeKeys, "SITELON", "OBSLON"], parseLongitude),
    elevationM: header.number("SITEELEV", "OBSGEO-H", "OBSALT", "ALT-OBS", "SITEALT", "GEOELEV") ??
      (header.number("GPSALT") || undefined),
    ...fitsExposure(header, warnings),
    warnings,
    iso: header.number("ISOSPEED", "ISO"),
    // indi-allsky writes −1 for a camera without a gain setting.
    gain: gain === -1 ? undefined : gain,
    fNumber: header.number("FOCRATIO"),
    equipment: fitsEquipment(header),
    simulated: header.value("SIMULATE") === true || /^simulated\b/i.test(header.text("OBJECT") ?? ""),
  };
}
