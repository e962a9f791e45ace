/** Flags as checked values. */
import { resolve } from "node:path";
import { instantsInZone, parseTime, parseTimeZone } from "../lib/image/time.ts";
import { parseBytes } from "../lib/text/bytes.ts";
import { decodeText } from "../lib/text/decode.ts";
import { parseDecimal } from "../lib/text/number.ts";
import type { Formats } from "./camera/camera.ts";
import { type FlagName, type Flags, WrongCall } from "./flags.ts";
import { messageOf } from "./journal.ts";

/** The paper's cadence. */
const DEFAULT_INTERVAL_S = 600;
/** Connecting, setting and downloading a raw file take a DSLR about 15 s. */
const DEFAULT_CAMERA_TIMEOUT_S = 60;
const SECONDS: Record<string, number> = { "": 1, s: 1, sec: 1, m: 60, min: 60, h: 3600 };
const LONGEST_DURATION_S = 86_400;

/** The sources of frames that each of these settings works with; the others work with all. */
const SOURCES: Partial<Record<FlagName, ("camera" | "watch" | "hook")[]>> = {
  "interval": ["camera", "watch"],
  "formats": ["camera"],
  "camera-timeout": ["camera"],
  "since": ["watch"],
  "tz": ["watch", "hook"],
};

/** All that `enqueue` needs. */
export interface SpoolSettings {
  spool: string;
  spoolCapBytes?: number;
  timeZone?: string;
}

export interface Settings extends SpoolSettings {
  server: URL;
  station: string;
  tokenFile?: string;
  camera?: "gphoto2" | "rpicam";
  intervalS: number;
  /** The interval as it was given, by which watched frames are thinned. */
  thinToS?: number;
  formats: Formats;
  cameraTimeoutS: number;
  watch?: string;
  sinceMs?: number;
  /** Watched frames in the spool at one time, where the server shares its disk. */
  mostWaiting?: number;
  /** A sentence for each setting that was given and does nothing with this source of frames. */
  unused: string[];
}

type Parser<T> = (text: string, base: string) => T;

function optional<T>(flags: Flags, name: FlagName, parse: Parser<T>): T | undefined {
  const given = flags[name];
  try {
    return given && parse(given.text.trim(), given.base);
  } catch (error) {
    throw new WrongCall(`${given?.where}: ${messageOf(error)}`);
  }
}

function required<T>(flags: Flags, name: FlagName, parse: Parser<T>): T {
  const value = optional(flags, name, parse);
  if (value === undefined) throw new WrongCall(`--${name} is required, as a flag or in the settings file`);
  return value;
}

export function spoolSettings(flags: Flags): SpoolSettings {
  return {
    spool: required(flags, "spool", parsePath),
    spoolCapBytes: optional(flags, "spool-cap", parseSize),
    timeZone: optional(flags, "tz", parseTimeZone),
  };
}

function unusedSettings(flags: Flags): string[] {
  const source = flags.camera ? "camera" : flags.watch ? "watch" : "hook";
  return Object.entries(SOURCES).flatMap(([name, sources]) => {
    const given = flags[name as FlagName];
    const needed = sources.filter((kind) => kind !== "hook").join(" or ");
    return given && !sources.includes(source) ? `${given.where} has no effect without ${needed}` : [];
  });
}

export function agentSettings(flags: Flags): Settings {
  if (flags.camera && flags.watch) throw new WrongCall("give --camera or --watch, not both");
  const settings = {
    server: required(flags, "server", parseServer),
    station: required(flags, "station", parseStation),
    ...spoolSettings(flags),
    tokenFile: optional(flags, "token-file", parsePath),
    camera: optional(flags, "camera", oneOf("gphoto2", "rpicam")),
    intervalS: optional(flags, "interval", parseDuration) ?? DEFAULT_INTERVAL_S,
    thinToS: optional(flags, "interval", parseDuration),
    unused: unusedSettings(flags),
    formats: optional(flags, "formats", oneOf("both", "raw", "jpeg")) ?? "both",
    cameraTimeoutS: optional(flags, "camera-timeout", parseDuration) ?? DEFAULT_CAMERA_TIMEOUT_S,
    watch: optional(flags, "watch", parsePath),
  };
  if (settings.watch && `${settings.watch}/`.startsWith(`${settings.spool}/`)) {
    throw new WrongCall("the watched folder cannot be the spool, or lie inside it");
  }
  return { ...settings, sinceMs: optional(flags, "since", (text) => parseSince(text, settings.timeZone)) };
}

/** Read afresh at each call. */
export function readToken({ tokenFile }: Settings): string {
  const fromFile = (): string => tokenFile ? decodeText(Deno.readFileSync(tokenFile)).trim() : "";
  const token = Deno.env.get("SKYGAUGE_TOKEN")?.trim() || fromFile();
  if (!token) throw new Error('there is no token: set SKYGAUGE_TOKEN or --token-file to what "station add" printed');
  if (!/^[!-~]+$/.test(token)) throw new Error("the token must be one word: only the last line that was printed");
  return token;
}

function parsePath(text: string, base: string): string {
  if (text.startsWith("~")) throw new Error("write the folder out in full: a service does not know ~");
  return resolve(base, text);
}

function oneOf<const T extends string>(...choices: T[]): Parser<T> {
  return (text) => {
    const choice = choices.find((choice) => choice === text.toLowerCase());
    if (!choice) throw new Error(`"${text}" is not one of ${choices.join(", ")}`);
    return choice;
  };
}

function notAnAmount(text: string, examples: string): Error {
  const ambiguous = /^[1-9]\d{0,2},\d{3}(?!\d)/.test(text);
  return new Error(
    `"${text}" ${ambiguous ? "can be read in two ways; leave out the comma" : `is not an amount such as ${examples}`}`,
  );
}

function parseSize(text: string): number {
  const bytes = parseBytes(text);
  if (!bytes) throw notAnAmount(text, "500MB or 4GB");
  return bytes;
}

/** Reads "90s" or "10min" as seconds. */
export function parseDuration(text: string): number {
  const [, digits = "", unit = ""] = /^(?![1-9]\d{0,2},\d{3}(?!\d))([\d.,]+)\s*([a-z]*)$/.exec(text.toLowerCase()) ??
    [];
  const seconds = (parseDecimal(digits) ?? 0) * SECONDS[unit.replace(/^(sec|min|h)(ond|ute|our)?s?$/, "$1")];
  if (!(seconds > 0 && seconds <= LONGEST_DURATION_S)) throw notAnAmount(text, "90s or 10min");
  return seconds;
}

/** The text is never quoted, in case it holds a password. */
function parseServer(text: string): URL {
  const url = URL.parse(text.replace(/\/*$/, "/"));
  if (!url || !/^https?:$/.test(url.protocol)) throw new Error("give an address such as https://sky.example.org");
  if (url.username || url.password || url.search || url.hash) {
    throw new Error("give the address alone, without a password or a query");
  }
  return url;
}

function parseStation(text: string): string {
  if (!/^[A-Za-z0-9][\w-]{0,63}$/.test(text)) throw new Error(`"${text}" is not an ID of letters, digits, - and _`);
  return text;
}

function parseSince(text: string, timeZone = Temporal.Now.timeZoneId()): number {
  if (text.toLowerCase() === "all") return -Infinity;
  const { wallMs, offsetMinutes } = parseTime(/^\d{4}[-/.]\d\d?[-/.]\d\d?$/.test(text) ? `${text} 00:00` : text);
  return offsetMinutes === null ? instantsInZone(wallMs, timeZone)[0] : wallMs - 60_000 * offsetMinutes;
}
