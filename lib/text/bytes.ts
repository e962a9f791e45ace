/** Amounts of data, as people write them. */
import { parseDecimal } from "./number.ts";

const UNITS = [["TB", 1e12], ["GB", 1e9], ["MB", 1e6], ["kB", 1e3]] as const;

/** "1.5 GB". */
export function describeBytes(bytes: number): string {
  const [unit, size] = UNITS.find(([, size]) => bytes >= size) ?? UNITS.at(-1)!;
  return `${Number((bytes / size).toFixed(1))} ${unit}`;
}

/** Reads "500MB", "4 g" or "2GiB". Null without a unit, and for "1,000MB", which can be read in two ways. */
export function parseBytes(text: string): number | null {
  const [, digits, prefix = "", binary] = /^([\d.,]+)\s*(?:([kmgt])(?:(i)b|b)?|b)$/.exec(text.trim().toLowerCase()) ??
    [];
  const amount = digits && !/^[1-9]\d{0,2},\d{3}$/.test(digits) && parseDecimal(digits);
  return amount ? Math.round(amount * (binary ? 1024 : 1000) ** " kmgt".indexOf(prefix)) : null;
}
