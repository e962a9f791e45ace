/** Angles as people type them: -33.9, 33.9S, S33.9, 0,4S, 78:18:00W, 33°54′S, -33 54 00, 33d54m00s. */
import { parseDecimal } from "../text/number.ts";

const NUMBER = String.raw`(\d+(?:[.,]\d*)?|[.,]\d+)`;
const SEXAGESIMAL = new RegExp(
  String.raw`^([+-]?) ?${NUMBER}(?:(?: ?(?:[:°º˚]|deg|d) ?| )${NUMBER}(?:(?: ?[:'′’m] ?| )${NUMBER} ?(?:["″”s]|'')?` +
    String.raw`| ?['′’m])?| ?(?:[°º˚]|deg|d))?$`,
);
/** A small s after the minutes' m is seconds, not south. */
const HEMISPHERE = /^(north|south|east|west|[nsew])\b ?|^([nsew])(?=\d)| ?(north|south|east|west|[nsew])$/i;
const SECONDS_UNIT = /m ?[\d.,]+ ?s$/;

/** A signed decimal or sexagesimal number, in the unit of its first field; null for anything else. */
function parseSexagesimal(text: string): number | null {
  const decimal = parseDecimal(text);
  if (decimal !== null) return decimal;
  const [, sign, ...fields] = SEXAGESIMAL.exec(text.trim().replace(/^[−–]/, "-").replace(/\s+/g, " ")) ?? [];
  const values = fields.filter((field) => field !== undefined).map((field) => Number(field.replace(",", ".")));
  const wellFormed = values.every((value, i) =>
    (i === 0 || value < 60) && (i === values.length - 1 || Number.isInteger(value))
  );
  if (values.length === 0 || !wellFormed) return null;
  return (sign === "-" ? -1 : 1) * values.reduce((sum, value, i) => sum + value / 60 ** i, 0);
}

function parseCoordinate(text: string, kind: string, letters: string, examples: string): number {
  const plain = text.trim().replace(/\s+/g, " ");
  const match = SECONDS_UNIT.test(plain) && /^[^a-z]/i.test(plain) ? null : HEMISPHERE.exec(plain);
  const letter = match?.[0].trim()[0].toUpperCase();
  const degrees = parseSexagesimal(match ? plain.replace(HEMISPHERE, "") : plain);
  if (degrees === null) throw new RangeError(`"${text}" is not a ${kind} such as ${examples}`);
  if (!letter) return degrees || 0;
  if (!letters.includes(letter)) {
    throw new RangeError(`"${text}" is not a ${kind}: are latitude and longitude swapped?`);
  }
  if (degrees < 0) throw new RangeError(`"${text}" has both a minus sign and a letter; give one of them`);
  return (letter === letters[0] ? degrees : -degrees) || 0;
}

/** Degrees north. Throws a `RangeError` that names the fault. */
export function parseLatitude(text: string): number {
  const degrees = parseCoordinate(text, "latitude", "NS", "-33.9, 33.9S or 33:54:00S");
  if (Math.abs(degrees) > 90) throw new RangeError(`"${text}" is beyond 90°: are latitude and longitude swapped?`);
  return degrees;
}

/** Degrees east, from −180 to 180; the range up to 360 is accepted. Throws a `RangeError` that names the fault. */
export function parseLongitude(text: string): number {
  const degrees = parseCoordinate(text, "longitude", "EW", "-78.3, 78.3W or 78:18:00W");
  if (Math.abs(degrees) > 360) throw new RangeError(`"${text}" is beyond 360°`);
  return Math.abs(degrees) > 180 ? degrees - Math.sign(degrees) * 360 : degrees;
}

/**
 * Degrees, from "279.23", "279°14′05″", "18:36:56.3", "18 36 56" or "18h36m56s". Fields without a unit are hours unless
 * there are 24 or more, and a single number is degrees unless `inHours`. Throws a `RangeError` that names the fault.
 */
export function parseRightAscension(text: string, inHours = false): number {
  const plain = text.trim().replace(/[ʰᵐˢ]/g, (unit) => unit.normalize("NFKC"));
  const value = parseSexagesimal(plain.replace(/^([\d.,]+) ?h/i, "$1d"));
  if (value === null) throw new RangeError(`"${text}" is not a right ascension such as 279.23 or 18:36:56`);
  const isHours = /^[\d.,]+ ?h/i.test(plain) ||
    (!/[°º˚d]/.test(plain) && (inHours || (parseDecimal(plain) === null && Math.abs(value) < 24)));
  const degrees = isHours ? 15 * value : value;
  if (Math.abs(degrees) > 360) throw new RangeError(`"${text}" is beyond ${isHours ? "24 hours" : "360°"}`);
  return degrees;
}

/** Degrees, from "38.78", "+38:47:01" or "38°47′01″". Throws a `RangeError` that names the fault. */
export function parseDeclination(text: string): number {
  const degrees = parseCoordinate(text, "declination", "NS", "38.78 or +38:47:01");
  if (Math.abs(degrees) > 90) throw new RangeError(`"${text}" is beyond 90°`);
  return degrees;
}
