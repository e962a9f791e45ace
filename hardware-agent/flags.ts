/** The agent's flags, from its command line and from a settings file that uses the same names. */
import { isUtf8 } from "node:buffer";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { decodeText } from "../lib/text/decode.ts";
import { messageOf } from "./journal.ts";

/** The call itself is wrong; the exit status is 2. */
export class WrongCall extends Error {}

/** By name: what stands for its value (nothing for a switch), and its help. */
export const FLAGS = {
  "settings": ["FILE", 'Lines of "name = value", with the names of these flags. Flags win'],
  "server": ["URL", "The Skygauge service"],
  "station": ["ID", "This station's ID there"],
  "token-file": ["FILE", "Holds the station's token. SKYGAUGE_TOKEN wins"],
  "spool": ["DIR", "Where frames wait for the server"],
  "spool-cap": ["SIZE", "The most that the spool may hold, such as 500MB (4GB at first; it is remembered)"],
  "camera": ["KIND", "gphoto2 or rpicam"],
  "interval": ["TIME", "Between frames, such as 90s or 5min (a camera: 10min; a watched folder: every frame)"],
  "formats": ["KIND", "both, raw or jpeg (both)"],
  "camera-timeout": ["TIME", "What the camera's program may take on top of its exposure (60s)"],
  "watch": ["DIR", "Send the frames that another program writes here"],
  "since": ["DATE", 'Also send watched frames from before the first start: since this date, or "all"'],
  "tz": ["ZONE", "The zone of the times in file names (this machine's, or else the station's)"],
  "once": ["", "Take one frame, or look once at the folder; send what is waiting; stop"],
  "help": ["", "Show this text"],
  "version": ["", "Show the version"],
} as const;
export type FlagName = keyof typeof FLAGS;

export interface Given {
  text: string;
  /** For messages: "--interval", "agent.conf, line 3: interval". */
  where: string;
  /** The folder that a relative path starts from. */
  base: string;
}
export type Flags = Partial<Record<FlagName, Given>>;

const NO_TOKEN_HERE = "the token is no flag or setting, where others could read it: " +
  "put it in SKYGAUGE_TOKEN, or in a file of its own and give --token-file";

export const PROJECT_ROOT = resolve(fileURLToPath(new URL("..", import.meta.url)));

/** `deno task` moves to the project's root, and leaves the folder it was called from in INIT_CWD. */
export function callerFolder(): string {
  return (Deno.cwd() === PROJECT_ROOT && Deno.env.get("INIT_CWD")) || Deno.cwd();
}

function isFlag(name: string): name is FlagName {
  return Object.hasOwn(FLAGS, name);
}

export function readFlags(args: string[]): { flags: Flags; words: string[] } {
  const options = Object.entries(FLAGS).map(([name, [value]]) => [name, { type: value ? "string" : "boolean" }]);
  const { tokens, positionals } = parseArgs({
    args,
    options: Object.fromEntries(options),
    strict: false,
    tokens: true,
  });
  const flags: Flags = {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const name = token.rawName === "-h" ? "help" : token.name;
    if (!isFlag(name)) throw new WrongCall(name === "token" ? NO_TOKEN_HERE : `there is no flag ${token.rawName}`);
    const [wanted] = FLAGS[name];
    const text = token.value ?? "";
    if (Boolean(wanted) !== (text !== "" && !text.startsWith("--"))) {
      throw new WrongCall(`--${name} ${wanted ? `needs a value (${wanted})` : "takes no value"}`);
    }
    flags[name] = { text, where: `--${name}`, base: callerFolder() };
  }
  if (!flags.settings) return { flags, words: positionals };
  const saved = readSettingsFile(resolve(flags.settings.base, flags.settings.text));
  // A source on the command line replaces the file's, of whichever kind.
  if (flags.camera || flags.watch) saved.camera = saved.watch = undefined;
  return { flags: { ...saved, ...flags }, words: positionals };
}

function readSettingsFile(path: string): Flags {
  let bytes: Uint8Array;
  try {
    bytes = Deno.readFileSync(path);
  } catch (error) {
    throw new WrongCall(`the settings file cannot be read: ${messageOf(error)}`);
  }
  // In a legacy code page an accented letter is a guess, and a path must be exact.
  const isUnicode = isUtf8(bytes) || bytes.includes(0);
  const flags: Flags = {};
  for (const [index, rawLine] of decodeText(bytes).split(/\r\n|\r|\n/).entries()) {
    const line = rawLine.replace(/[\u200b\ufeff]|\p{Cc}$/gu, "").trim();
    if (/^([#;]|\[.*\]$|$)/.test(line)) continue;
    // A line that is not understood is never quoted: it may be the token.
    const place = `${path}, line ${index + 1}`;
    const [, key, rest] = /^(?:--)?([A-Za-z][\w-]*)\s*[=:]\s*(.*)$/.exec(line) ?? [];
    if (!key) throw new WrongCall(`${place}: expected "name = value"`);
    const name = key.toLowerCase().replaceAll("_", "-");
    if (name.endsWith("token")) throw new WrongCall(`${place}: ${NO_TOKEN_HERE}`);
    if (!isFlag(name) || !FLAGS[name][0] || name === "settings") {
      throw new WrongCall(`${place}: there is no setting "${key}"`);
    }
    const text = /^["'“‘](.*?)["'”’]\s*(#.*)?$/.exec(rest)?.[1] ?? rest.replace(/(^|\s+)#.*$/, "");
    if (!text) throw new WrongCall(`${place}: ${name} has no value`);
    if (!isUnicode && /[^ -~]/.test(text)) throw new WrongCall(`${place}: save the file as UTF-8`);
    if (flags[name] && flags[name].text !== text) throw new WrongCall(`${place}: ${name} is set a second time`);
    flags[name] = { text, where: `${place}: ${name}`, base: dirname(path) };
  }
  return flags;
}
