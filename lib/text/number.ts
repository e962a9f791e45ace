/** A number as people write it, with a decimal point or comma and any kind of minus sign; null for anything else. */
export function parseDecimal(text: string): number | null {
  const plain = text.trim().replace(/^[−–]/, "-").replace(",", ".");
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain)) return null;
  const value = Number(plain);
  return Number.isFinite(value) ? value : null;
}
