/** The readings in a sky-quality meter's log. */
import { parseTimeZone } from "../image/time.ts";
import { decodeText } from "../text/decode.ts";
import { parseDecimal } from "../text/number.ts";
import { brightnessColumn, isTimeName, type LogTable, logTables, namesOtherQuantity } from "./log-table.ts";
import { type DateOrder, dateOrderOf, parseLogTime, zoneClock } from "./log-times.ts";

export interface Reading {
  timeMs: number;
  /** mag/arcsec². A meter that daylight has saturated writes 0. */
  mag: number;
  /** The zone in which the log's clock was read; `UTC` too for a time that states its offset. */
  zone: string;
}

export interface MeterLog {
  readings: Reading[];
  device: string | null;
  instrumentId: string | null;
  /** Full width at half maximum. */
  fieldDeg: number | null;
  warnings: string[];
}

export interface LogOptions {
  /** The zone that the user gave for times that state none. It wins over the log's header. */
  timeZone?: string;
  stationZone: string;
  dateOrder?: DateOrder;
  /** The name, or the number from 1, of the column with the readings. */
  column?: string;
  /** The user has said where the meter points. */
  aimed?: boolean;
}

/** No meter reads a darker sky: more is a code for "missing", or a capped meter. */
const DARKEST_READING = 24;
const CLOCK = /^\d\d?:\d\d/;
const SAMPLE_ROWS = 50;
const MISSING = /^(|-+|n\/?a|#n\/a|nan|null|none|-?inf\w*)$/i;

const parseReading = (cell: string = ""): number | null => parseDecimal(cell.replace(/\s*m(ag.*|p?sas)?$/i, ""));

/** A column, or a date's column and a clock's. */
function timeColumns({ names, rows }: LogTable): number[][] {
  const sample = rows.slice(0, SAMPLE_ROWS).map(({ cells }) => cells);
  const holdsTimes = (columns: number[]): boolean =>
    sample.filter((cells) => {
      const text = columns.map((i) => cells[i]).join(" ");
      // A bare number is a time only under a name that says so, or in the first column.
      const mayCount = columns[0] === 0 || isTimeName(names[columns[0]] ?? "") || text.includes(":");
      return mayCount && (parseLogTime(text, "dmy") ?? parseLogTime(text, "mdy"));
    }).length >= sample.length / 2;
  const all = [...Array(Math.max(...sample.map((cells) => cells.length))).keys()];
  const clocks = all.filter((i) => sample.some((cells) => CLOCK.test(cells[i] ?? "")));
  return all.flatMap((i) => {
    const clock = clocks.find((other) => other > i) ?? clocks.at(-1);
    const columns = [...clock === undefined ? [] : [[i, clock]], [i]].find(holdsTimes);
    return columns ? [columns] : [];
  });
}

function readingColumn({ names, rows }: LogTable, times: number[][], wanted: string | undefined): number {
  if (wanted !== undefined) {
    const index = /^\d+$/.test(wanted)
      ? Number(wanted) - 1
      : names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
    if (index < 0 || index >= rows[0].cells.length) throw new Error(`it has no column "${wanted}"`);
    return index;
  }
  if (brightnessColumn(names) >= 0) return brightnessColumn(names);
  const numeric = [...rows.at(-1)!.cells.keys()].filter((i) =>
    !times.flat().includes(i) && rows.some(({ cells }) => parseReading(cells[i]) !== null)
  );
  if (numeric.length === 1 && !namesOtherQuantity(names[numeric[0]] ?? "")) return numeric[0];
  throw new Error("no column is named as a sky brightness (MSAS, mag, SQM); give its name or number with --column");
}

/** With a name for each value. Spaces split a time in two, and commas a number, so that values can outnumber names. */
function withAllNames(table: LogTable): LogTable {
  const { names, rows } = table, { cells, line } = rows[rows.length >> 1];
  const extra = cells.findLastIndex(Boolean) + 1 - names.length, clock = cells.findIndex((cell) => CLOCK.test(cell));
  if (names.length === 0 || extra <= 0) return table;
  if (extra === 1 && clock > 0 && !isTimeName(names[clock] ?? "")) {
    return { ...table, names: names.toSpliced(clock, 0, names[clock - 1]) };
  }
  if (rows.some((row) => row.cells.some((cell) => /^-?\d+[.,]\d+$/.test(cell)))) return table;
  throw new Error(
    `line ${line} has more values than the header has names; decimal commas need semicolons between values`,
  );
}

function zoneOf({ facts }: LogTable, { timeZone, stationZone }: LogOptions, warn: (text: string) => void): string {
  const stated = facts.get("local timezone");
  if (timeZone || !stated) return timeZone ?? stationZone;
  try {
    return parseTimeZone(stated);
  } catch {
    warn(`its zone "${stated}" is not known, so its times are read in the station's, ${stationZone}`);
    return stationZone;
  }
}

function readingsOf(table: LogTable, options: LogOptions, warn: (text: string) => void): Reading[] {
  const { names, rows } = table, times = timeColumns(table);
  if (times.length === 0) {
    throw new Error(
      `line ${rows[0].line} has no date and time such as 2025-01-28T21:00:00: "${
        rows[0].cells.join(" ").slice(0, 60)
      }"`,
    );
  }
  // Without names, the skyglow format has UTC and then local time.
  const utc = names.length === 0 && times.length > 1
    ? times[0]
    : times.find((columns) =>
      columns.some((i) => /\b(utc?|gmt)\b(?!\s*[+\-−]\s*\d)/i.test(names[i]?.replaceAll("_", " ") ?? ""))
    );
  const columns = utc ?? times[0], column = readingColumn(table, times, options.column);
  const namedOffset = /(?:utc|gmt)\s*[+\-−][\d:]+/i.exec(columns.map((i) => names[i]).join(" "))?.[0];
  const zone = utc ? "UTC" : namedOffset ? parseTimeZone(namedOffset) : zoneOf(table, options, warn),
    inZone = zoneClock(zone);
  const texts = rows.map(({ cells }) => columns.map((i) => cells[i] ?? "").join(" "));
  const order = options.dateOrder ?? dateOrderOf(texts), unread: number[] = [];
  const readings = rows.flatMap(({ line, cells }, i): Reading[] => {
    const clock = parseLogTime(texts[i], order), mag = parseReading(cells[column]);
    if (!clock || (mag === null && !MISSING.test(cells[column] ?? "cut off"))) unread.push(line);
    if (!clock || mag === null || mag < 0 || mag > DARKEST_READING) return [];
    const { wallMs, offsetMinutes } = zone === "UTC" ? { ...clock, offsetMinutes: clock.offsetMinutes ?? 0 } : clock;
    return offsetMinutes === null
      ? [{ timeMs: inZone(wallMs), mag, zone }]
      : [{ timeMs: wallMs - offsetMinutes * 60_000, mag, zone: "UTC" }];
  });
  if (unread.length > 0) {
    warn(
      `${unread.length === 1 ? "line" : `${unread.length} lines, from line`} ${unread[0]}${
        unread.length === 1 ? "" : ","
      } could not be read`,
    );
  }
  return readings;
}

/** The formats disagree on what the two angles are, but every way to write the zenith has only 0 and 90. */
function pointsElsewhere(facts: LogTable["facts"]): boolean {
  const angles = facts.get("measurement direction per channel")?.match(/\d+\.?\d*/g)?.slice(0, 2).map(Number) ?? [];
  return !angles.includes(90) && angles.some((deg) => deg !== 0);
}

/** Throws an error that names the cause, but not the file, if there is no reading in it. */
export function parseMeterLog(bytes: Uint8Array, options: LogOptions): MeterLog {
  const text = decodeText(bytes), warnings = new Set<string>();
  if (text.startsWith("PK\x03\x04")) {
    throw new Error("it is a workbook or an archive; save the log from it as CSV or text");
  }
  if (text.includes("\0".repeat(2)) && !/\d:\d\d/.test(text)) throw new Error("it is not a text file");
  // A logger that loses power leaves zeros at the end of its file.
  const tables = logTables(text.replaceAll("\0", "")).map(withAllNames);
  const readings = tables.flatMap((table) => readingsOf(table, options, (warning) => warnings.add(warning)));
  if (readings.length === 0) {
    throw new Error(
      `it holds no reading from 0 to ${DARKEST_READING} mag/arcsec²${[...warnings].map((one) => `; ${one}`).join("")}`,
    );
  }
  const { facts } = tables[0], fieldDeg = Number(/\d+\.?\d*/.exec(facts.get("field of view") ?? "")?.[0]);
  if (!options.aimed && pointsElsewhere(facts)) {
    warnings.add("its header says that the meter does not point at the zenith; if so, give --altitude and --azimuth");
  }
  if (/^moving/i.test(facts.get("moving / stationary position") ?? "")) {
    warnings.add("its header says that the meter moved");
  }
  return {
    readings,
    device: facts.get("device type") || null,
    instrumentId: facts.get("instrument id") || null,
    fieldDeg: fieldDeg >= 5 && fieldDeg <= 120 ? fieldDeg : null,
    warnings: [...warnings],
  };
}
