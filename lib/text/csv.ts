/** The project's one CSV reader and writer. */
import { parse } from "csv-parse/sync";
import { decodeText } from "./decode.ts";

export type Cell = string | number | boolean | null | undefined;

export interface CsvRow {
  /** In the file, from 1, for messages. */
  line: number;
  /** Trimmed. */
  cells: string[];
}

export interface CsvTable {
  header: string[];
  rows: CsvRow[];
}

const DELIMITERS = [",", ";", "\t", "|"];
const FORMULA_START = /^\s*[=@+\-＝＠＋－]|^[\t\r]/;
/** A signed number or angle, or a lone sign, which no spreadsheet can run. */
const SIGNED_NUMBER = /^[+-][\d\s.,:°′″'"dms]*(e[+-]?\d+)?$/i;

/** Quoted as RFC 4180 says. `csv-stringify` takes nine times as long over a frame's star table. */
function formatCell(cell: Cell): string {
  if (typeof cell === "number") return Number.isFinite(cell) ? String(cell) : "";
  if (typeof cell !== "string") return String(cell ?? "");
  const disarmed = FORMULA_START.test(cell) && !SIGNED_NUMBER.test(cell) ? `'${cell}` : cell;
  // Some spreadsheets split at semicolons and tabs too, which could lay a formula bare.
  return /[",;\t\r\n]/.test(disarmed) ? `"${disarmed.replaceAll('"', '""')}"` : disarmed;
}

/** Null is an empty cell. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function formatCsv(header: string[], rows: Cell[][]): string {
  return [header, ...rows].map((row) => `${row.map(formatCell).join(",")}\n`).join("");
}

function splitRows(text: string, delimiter: string): CsvRow[] {
  const rows: CsvRow[] = [];
  parse(text, {
    delimiter,
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
    on_record: (cells: string[], { lines }: { lines: number }): null => {
      if (cells.some((cell) => cell.trim())) rows.push({ line: lines, cells: cells.map((cell) => cell.trim()) });
      return null;
    },
  });
  return rows;
}

/**
 * Reads a table in any common encoding, delimiter and line ending, without its empty rows. It starts at the first row
 * that `isHeader` accepts, so titles above it are passed over; null if there is none. Throws for an unclosed quote.
 */
export function parseCsv(input: Uint8Array | string, isHeader: (cells: string[]) => boolean): CsvTable | null {
  const text = (typeof input === "string" ? input : decodeText(input)).replace(/\r\n?/g, "\n").replace(/^\ufeff/, "");
  let failure: unknown;
  for (const delimiter of DELIMITERS.filter((candidate, i) => i === 0 || text.includes(candidate))) {
    try {
      const rows = splitRows(text, delimiter);
      const start = rows.findIndex(({ cells }) => isHeader(cells));
      if (start >= 0) return { header: rows[start].cells, rows: rows.slice(start + 1) };
    } catch (error) {
      failure ??= error;
    }
  }
  if (failure) throw failure;
  return null;
}
