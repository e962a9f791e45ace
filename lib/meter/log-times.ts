/** The times in a meter's log, as loggers write them and as spreadsheets write them back. */
import { type ClockReading, instantsInZone, parseClockReading } from "../image/time.ts";
import { julianDate, MS_PER_DAY } from "../sky/time.ts";
import { parseDecimal } from "../text/number.ts";

export type DateOrder = "dmy" | "mdy";

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const CLOCK = /^(.*?\d)[,T_\s]+(?:at\s+)?(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?\s*(.*)$/i;
const YEAR_LAST = /^(\d\d?)([-/.])\s?(\d\d?)\2\s?(\d{4}|\d\d)$/;
const DAY_AND_NAME = /(\d\d?)(?:st|nd|rd|th)?[-\s./]*([a-z]{3})[a-z]*[-\s.,/]*(\d{4}|\d\d)$/i;
const NAME_AND_DAY = /([a-z]{3})[a-z]*[-\s.]+(\d\d?)(?:st|nd|rd|th)?[-\s,]+(\d{4})$/i;
const QUARTER_HOUR_MS = 900_000;

/** Counts of days or seconds. From 1995 to 2050 no two of them share a number. */
const COUNTS = [
  { zeroMs: 0, unitMs: 1000, isUtc: true },
  { zeroMs: 0, unitMs: 1, isUtc: true },
  { zeroMs: -julianDate(0) * MS_PER_DAY, unitMs: MS_PER_DAY, isUtc: true },
  { zeroMs: Date.UTC(1858, 10, 17), unitMs: MS_PER_DAY, isUtc: true },
  // A spreadsheet's days are local ones, and from 2036 they would pass for modified Julian dates.
  { zeroMs: Date.UTC(1899, 11, 30), unitMs: MS_PER_DAY, isUtc: false },
];

function countedTime(count: number): ClockReading | null {
  for (const { zeroMs, unitMs, isUtc } of COUNTS) {
    const wallMs = Math.round(zeroMs + count * unitMs);
    if (wallMs > Date.UTC(1995, 0) && wallMs < Date.UTC(2050, 0)) return { wallMs, offsetMinutes: isUtc ? 0 : null };
  }
  return null;
}

function yearFirst(date: string, order: DateOrder): string {
  const inFull = (year: string): string => year.length === 2 ? `20${year}` : year;
  const monthOf = (name: string): number => MONTHS.indexOf(name.toLowerCase()) + 1;
  let parts = YEAR_LAST.exec(date);
  if (parts) {
    const [, first, mark, second, year] = parts;
    return [inFull(year), ...order === "mdy" && mark !== "." ? [first, second] : [second, first]].join("-");
  }
  if ((parts = DAY_AND_NAME.exec(date))) return `${inFull(parts[3])}-${monthOf(parts[2])}-${parts[1]}`;
  if ((parts = NAME_AND_DAY.exec(date))) return `${parts[3]}-${monthOf(parts[1])}-${parts[2]}`;
  return date.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
}

/** Null for what is no date and time. `order` matters only where the year comes last. */
export function parseLogTime(text: string, order: DateOrder): ClockReading | null {
  const plain = parseClockReading(text), count = plain ? null : parseDecimal(text);
  if (plain || count !== null) return plain ?? countedTime(count!);
  const [, date, hour, minute, second = "", half, zone] = CLOCK.exec(text) ?? [];
  if (!date) return null;
  const hour24 = half ? Number(hour) % 12 + (/p/i.test(half) ? 12 : 0) : hour;
  return parseClockReading(`${yearFirst(date, order)} ${hour24}:${minute}${second}${zone}`);
}

/** The order of day and month that these times allow. Throws where both would do and give different dates. */
export function dateOrderOf(texts: string[]): DateOrder {
  const open = texts.filter((text) => /^\d\d?[-/]\d\d?[-/]/.test(text));
  const [dmy, mdy] = (["dmy", "mdy"] as const).map((order) => open.map((text) => parseLogTime(text, order)?.wallMs));
  const read = (times: (number | undefined)[]): number => times.filter((time) => time !== undefined).length;
  if (read(dmy) !== read(mdy)) return read(dmy) > read(mdy) ? "dmy" : "mdy";
  const doubtful = open.find((_, i) => dmy[i] !== mdy[i]);
  if (doubtful) throw new Error(`in "${doubtful}" the day or the month could come first; give --dates dmy or mdy`);
  return "dmy";
}

/** Turns a zone's clock readings into instants, in the log's order, which tells the two passes of a repeated hour apart. */
export function zoneClock(timeZone: string): (wallMs: number) => number {
  const offsets = new Map<number, number[]>();
  let lastMs = -Infinity;
  return (wallMs) => {
    const quarterMs = wallMs - wallMs % QUARTER_HOUR_MS;
    if (!offsets.has(quarterMs)) {
      offsets.set(quarterMs, instantsInZone(quarterMs, timeZone).map((timeMs) => timeMs - quarterMs));
    }
    const instants = offsets.get(quarterMs)!.map((offsetMs) => wallMs + offsetMs);
    return lastMs = instants.find((timeMs) => timeMs > lastMs) ?? instants[0];
  };
}
