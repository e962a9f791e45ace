/** A number as people write it, with a decimal point or comma and any kind of minus sign; null for anything else. */
export function parseDecimal(text: string): number | null {
  const plain = text.trim().replace(/^[−–]/, "-").replace(",", ".");
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain)) return null;
  const value = Number(plain);
  return Number.isFinite(value) ? value : null;
}

/** Digits in threes, apart by a space or an apostrophe; or by points or commas, where the other mark settles which. */
const GROUPED = [
  /^[+-]?\d{1,3}([\s'’])\d{3}(\1\d{3})*([.,]\d+)?$/,
  /^[+-]?\d{1,3}(,)\d{3}((,\d{3})+(\.\d+)?|\.\d+)$/,
  /^[+-]?\d{1,3}(\.)\d{3}((\.\d{3})+(,\d+)?|,\d+)$/,
];

/**
 * Like `parseDecimal`, for an amount that someone typed, which may have its thousands marked. Throws a `RangeError` for
 * anything else, and for "3,400", which is 3400 to some and 3.4 to others.
 */
export function parseAmount(text: string): number {
  const plain = text.trim().replace(/^[−–]/, "-");
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(plain)) {
    const readings = `${plain.replace(",", "")} or ${parseDecimal(plain)}`;
    throw new RangeError(`"${text}" is ambiguous, since its comma may mark thousands or decimals; write ${readings}`);
  }
  const mark = GROUPED.map((pattern) => pattern.exec(plain)?.[1]).find(Boolean);
  const value = parseDecimal(mark ? plain.replaceAll(mark, "") : plain);
  if (value === null) throw new RangeError(`"${text}" is not a number`);
  return value;
}
