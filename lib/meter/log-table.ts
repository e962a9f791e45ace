/** A meter's log as tables: the skyglow format of Unihedron, PySQM and TESS, or plain CSV. */
import { type CsvRow, parseCsv } from "../text/csv.ts";
import { parseDecimal } from "../text/number.ts";
import { parseLogTime } from "./log-times.ts";

export interface LogTable {
  /** The `# Key: value` lines above it, by key in lower case. */
  facts: Map<string, string>;
  /** Empty for a table without a header. */
  names: string[];
  rows: CsvRow[];
}

/** Surest first. */
const BRIGHTNESS_NAMES = [
  /\b(msas|mpsas|mpas|mpss)/,
  /mag\w*\W*(per\W*)?(sq\w*\W*)?arc/,
  /brightness|\bnsb\b|sky quality|helligkeit|brillo/,
  /\bmag(s|nitude?)?\b/,
  /\b(sqm|tess|reading|value)/,
];
const OTHER_QUANTITY = /err|sigma|uncert|\b(std|zp|zero|nelm|limit|serial|id|name|offset|moon|sun)|temp|freq/;
const TIME_NAME = /date|time|stamp|\b(utc?|gmt|m?jd|epoch|unix|year|hour|local|when)\b|fecha|hora|datum|zeit|heure/;
const COMMENT = /^"?\s*#/;
const FACT = /^"?\s*#\s*([^:]+):(.*)$/;
const MOST_TITLE_ROWS = 20;
/** A comma comes last, since it may mark decimals. */
const DELIMITERS = ["\t", ";", "|", ","];

const words = (name: string): string => name.toLowerCase().replaceAll("_", " ");

/** −1 if no name is that of a sky brightness. */
export function brightnessColumn(names: string[]): number {
  const candidates = names.map((name) => namesOtherQuantity(name) || isTimeName(name) ? "" : words(name));
  return BRIGHTNESS_NAMES.map((pattern) => candidates.findIndex((name) => pattern.test(name))).find((i) => i >= 0) ??
    -1;
}

export const namesOtherQuantity = (name: string): boolean => OTHER_QUANTITY.test(words(name));
export const isTimeName = (name: string): boolean => TIME_NAME.test(words(name));

/** Whatever the delimiter: a skyglow file puts commas between its names and semicolons between its values. */
function namesIn(line: string): string[] {
  const split = (marks: RegExp): string[] => line.replace(/^"?\s*#+/, "").split(marks);
  const isTabled = !COMMENT.test(line) && /[;\t|]/.test(line);
  const cells = split(isTabled ? /[;\t|]/ : /[,;\t|](?![^(]*\))/);
  return (cells.length > 1 ? cells : split(/(?<=\S)\s+/)).map((cell) => cell.replaceAll('"', "").trim());
}

function rowsOf(lines: string[], firstLine: number): CsvRow[] {
  const data = lines.map((line) => COMMENT.test(line) ? "" : line), sample = data.filter((line) => /\d/.test(line));
  const isUsual = (mark: string): boolean => sample.filter((line) => line.includes(mark)).length > sample.length / 2;
  const delimiter = DELIMITERS.find(isUsual), marks = delimiter ?? "\t";
  const text = data.map((line) => delimiter ? line : line.trim().replace(/\s+/g, marks)).join("\n");
  // A made-up first row settles the delimiter, whatever the header used.
  const rows = parseCsv(`first${marks}row\n${text}`, ([cell]) => cell === "first")?.rows ?? [];
  return rows.map(({ line, cells }) => ({ line: line + firstLine - 2, cells }));
}

const holdsValues = (cells: string[]): boolean =>
  cells.some((cell) => parseDecimal(cell) !== null || parseLogTime(cell, "dmy") !== null);

function factsIn(lines: string[]): [key: string, value: string][] {
  return lines.flatMap((line): [string, string][] => {
    const [, key, value] = FACT.exec(line.replaceAll('"', "")) ?? [];
    return key ? [[key.toLowerCase().replace(/\(.*/, "").trim(), value.replace(/[,;\s]+$/, "").trim()]] : [];
  });
}

/** The indices of the lines that name columns. A brightness among the names tells them from a title, if any has one. */
function headerLines(lines: string[]): number[] {
  const named = [...lines.keys()].filter((i) => {
    const names = /^"?\d/.test(lines[i]) || FACT.test(lines[i]) ? [] : namesIn(lines[i]);
    return names.length > 1 && names.some(isTimeName) && !holdsValues(names);
  });
  const withBrightness = named.filter((i) => brightnessColumn(namesIn(lines[i])) >= 0);
  return withBrightness.length > 0 ? withBrightness : named;
}

/** One table for each header, since logs are often joined end to end. */
export function logTables(text: string): LogTable[] {
  const lines = text.replace(/^\ufeff/, "").split(/\r\n?|\n/), headers = headerLines(lines);
  return [-1, ...headers].flatMap((header, i) => {
    const end = headers[i] ?? lines.length;
    const rows = rowsOf(lines.slice(header + 1, end), header + 2).filter(({ cells }) => /\d/.test(cells.join()));
    const isTitle = header < 0 && headers.length > 0 && rows.length <= MOST_TITLE_ROWS;
    if (isTitle || rows.length === 0) return [];
    const above = header < 0 ? lines.slice(0, end) : lines.slice((headers[i - 2] ?? -1) + 1, header);
    return { facts: new Map(factsIn(above)), names: header < 0 ? [] : namesIn(lines[header]), rows };
  });
}
