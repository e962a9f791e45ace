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
/** A comma comes last, since it may mark decimals. */
const DELIMITERS = ["\t", ";", "|", ","];

const words = (name: string): string => name.toLowerCase().replaceAll("_", " ");

/** −1 if no name is that of a sky brightness. */
export function brightnessColumn(names: string[]): number {
  const candidates = names.map((name) => OTHER_QUANTITY.test(words(name)) || isTimeName(name) ? "" : words(name));
  return BRIGHTNESS_NAMES.map((pattern) => candidates.findIndex((name) => pattern.test(name))).find((i) => i >= 0) ??
    -1;
}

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

/** One table for each header, since logs are often joined end to end. `wanted` is a column's name that the user gave. */
export function logTables(text: string, wanted?: string): LogTable[] {
  const lines = text.replace(/^\ufeff/, "").split(/\r\n?|\n/),
    tables: LogTable[] = [],
    facts = new Map<string, string>();
  let open = { start: 0, names: [] as string[], facts: new Map<string, string>() };
  const close = (end: number): void => {
    const rows = rowsOf(lines.slice(open.start, end), open.start + 1).filter(({ cells }) =>
      cells.some((cell) => /\d/.test(cell))
    );
    if (rows.length > 0) {
      tables.push({ facts: open.names.length > 0 ? open.facts : new Map(facts), names: open.names, rows });
    }
  };
  lines.forEach((line, i) => {
    if (/^"?\d/.test(line)) return;
    const [, key, value] = /^"?\s*#\s*([^:]+):(.*)$/.exec(line) ?? [];
    if (key) {
      facts.set(words(key).replace(/\(.*|"/g, "").trim(), value.replaceAll('"', "").replace(/[,;\s]+$/, "").trim());
    }
    const names = namesIn(line);
    const hasBrightness = brightnessColumn(names) >= 0 || names.some((name) => words(name) === words(wanted ?? "\n"));
    if (key || !hasBrightness || !names.some(isTimeName) || holdsValues(names)) return;
    close(i);
    open = { start: i + 1, names, facts: new Map(facts) };
  });
  close(lines.length);
  // What stands above the first header is a title.
  return tables.some(({ names }) => names.length > 0) ? tables.filter(({ names }) => names.length > 0) : tables;
}
