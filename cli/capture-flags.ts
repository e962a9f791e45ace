/** The flags that say where, when and how a frame was taken. */
import type { CaptureHints } from "../lib/image/capture.ts";
import { parseLatitude, parseLongitude } from "../lib/image/coordinates.ts";
import { parseTime, parseTimeZone } from "../lib/image/time.ts";
import { parseAmount } from "../lib/text/number.ts";
import type { Arguments } from "./arguments.ts";
import { type Option, UsageError } from "./command.ts";

/** From the shore of the Dead Sea to above any mountain. */
const ELEVATION_M = { min: -500, max: 9000 };
const METRES_PER_FOOT = 0.3048;
const MAX_EXPOSURE_S = 86_400;

export const siteOptions: Record<string, Option> = {
  lat: { value: "DEG", help: "Latitude: -33.9, 33.9S or 33:54:00S" },
  lon: { value: "DEG", help: "Longitude, positive east: -78.3, 78.3W or 78:18:00W" },
  elevation: { value: "M", help: "Height above sea level, in metres" },
  tz: { value: "ZONE", help: "Zone of any time that states none: Europe/Berlin, UTC or +08:00" },
};

export const captureOptions: Record<string, Option> = {
  ...siteOptions,
  time: { value: "ISO", help: "Start of the exposure: 2024-06-23T22:15:00+02:00" },
  exposure: { value: "S", help: "Length of the exposure, in seconds" },
  iso: { value: "N", help: "ISO setting" },
  gain: { value: "N", help: "Gain setting, in the camera's own unit" },
  pedestal: { value: "COUNTS", help: "Value of a pixel that received no light" },
};

/** Seconds, also as "30s" or a camera's "1/60". */
function parseExposure(text: string): number {
  const [top, bottom = 1, ...rest] = text.replace(/\s*(s|sec|")$/, "").split("/").map(parseAmount);
  const seconds = rest.length === 0 ? top / bottom : NaN;
  if (!(seconds > 0 && seconds <= MAX_EXPOSURE_S)) throw new RangeError(`"${text}" is not an exposure in seconds`);
  return seconds;
}

/** Metres, also as "1500 m" or "4900 ft". */
function parseElevation(text: string): number {
  const [, amount, unit = "m"] = /^(.*?)\s*(m|ft)?$/is.exec(text.trim())!;
  const metres = parseAmount(amount) * (unit.toLowerCase() === "ft" ? METRES_PER_FOOT : 1);
  if (metres < ELEVATION_M.min) throw new RangeError(`${text} is less than ${ELEVATION_M.min}`);
  if (metres > ELEVATION_M.max) throw new RangeError(`${text} is more than ${ELEVATION_M.max}`);
  // A point is the decimal mark that scripts write, so it cannot be refused.
  if (/^[1-8]\.\d{3}$/.test(amount)) {
    console.error(`--elevation ${text} is read as ${metres} m; if the point marks thousands, leave it out`);
  }
  return metres;
}

/** Reads whichever of `captureOptions` were given; throws a `UsageError` for a value that makes no sense. */
export function captureHints(args: Arguments): CaptureHints {
  if (args.has("lat") !== args.has("lon")) throw new UsageError("--lat and --lon go together");
  args.parsed("time", parseTime);
  const hints: CaptureHints = {
    latitudeDeg: args.parsed("lat", parseLatitude),
    longitudeDeg: args.parsed("lon", parseLongitude),
    elevationM: args.parsed("elevation", parseElevation),
    timeZone: args.parsed("tz", parseTimeZone),
    time: args.text("time"),
    exposureS: args.parsed("exposure", parseExposure),
    iso: args.number("iso", { min: 1 }),
    gain: args.number("gain"),
    pedestal: args.number("pedestal"),
  };
  return Object.fromEntries(Object.entries(hints).filter(([, value]) => value !== undefined));
}
