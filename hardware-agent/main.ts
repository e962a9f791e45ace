/** The station agent's command line. */
import { resolve } from "node:path";
import manifest from "../deno.json" with { type: "json" };
import { runAgent, type Surroundings } from "./agent.ts";
import { systemClock } from "./clock.ts";
import { callerFolder, FLAGS, type Flags, readFlags, WrongCall } from "./flags.ts";
import { Journal, messageOf } from "./journal.ts";
import { collectGarbagePromptly } from "./memory.ts";
import { agentSettings, readToken, type Settings, spoolSettings } from "./settings.ts";
import { Spool } from "./spool/spool.ts";

const HELP = `Takes frames at a station, or follows another program's, and delivers them to a Skygauge service.

Usage:
  agent --server URL --station ID --spool DIR (--watch DIR | --camera gphoto2 | --camera rpicam)
  agent --settings FILE
  agent check …              Try the disk, the server, the token, the clock, and a real frame
  agent enqueue [FILE…] …    Add frames to the spool from a hook; needs only --spool
  agent send …               Deliver what "enqueue" adds, with no source of its own
  agent unit --settings FILE Print a systemd unit with the narrowest permissions

Flags:
${Object.entries(FLAGS).map(([name, [value, help]]) => `  ${`--${name} ${value}`.padEnd(22)} ${help}`).join("\n")}

Example, with the station's token in SKYGAUGE_TOKEN:
  deno task -q agent --server https://sky.example.org --station roof --spool spool --camera rpicam`;

const journal = new Journal(systemClock);

function surroundings(settings: Settings): Surroundings {
  const stopping = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    Deno.addSignalListener(signal, () => stopping.signal.aborted ? Deno.exit(1) : stopping.abort());
  }
  return { clock: systemClock, journal, token: () => readToken(settings), stop: stopping.signal };
}

function run(flags: Flags, needsSource: boolean): Promise<boolean> {
  const settings = agentSettings(needsSource ? flags : { ...flags, camera: undefined, watch: undefined });
  const source = flags.camera ?? flags.watch;
  if (source && !needsSource) settings.unused.push(`${source.where} has no effect with "send"`);
  if (needsSource && !settings.camera && !settings.watch) {
    throw new WrongCall('give --watch DIR, --camera gphoto2 or --camera rpicam; or "agent send" if hooks add frames');
  }
  try {
    readToken(settings);
  } catch (error) {
    throw new WrongCall(messageOf(error));
  }
  collectGarbagePromptly();
  return runAgent(settings, surroundings(settings), "once" in flags);
}

async function enqueueFiles(flags: Flags, files: string[]): Promise<boolean> {
  const { enqueue, factsFromHook } = await import("./enqueue.ts");
  const { spool, spoolCapBytes, timeZone } = spoolSettings(flags);
  // A settings file also serves "send", but a flag can only be meant for this call.
  for (const [name, given] of Object.entries(flags)) {
    const isUsed = ["settings", "spool", "spool-cap", "tz"].includes(name);
    if (!isUsed && given?.where.startsWith("--")) journal.note(`warning: ${given.where} has no effect with "enqueue"`);
  }
  // Allsky gives its hooks no argument.
  const named = files.length ? files : [Deno.env.get("CURRENT_IMAGE") ?? ""];
  if (!named[0]) throw new WrongCall("enqueue needs a file, or CURRENT_IMAGE");
  const facts = { ...factsFromHook((name) => Deno.env.get(name)), timeZone };
  const paths = named.map((file) => resolve(callerFolder(), file));
  return enqueue(new Spool(spool, journal, spoolCapBytes), journal, paths, facts);
}

async function printUnit({ settings: file, ...flags }: Flags): Promise<boolean> {
  if (!file || Object.values(flags).some((given) => given?.where.startsWith("--"))) {
    throw new WrongCall("unit takes --settings FILE and no other flag: the service reads only that file");
  }
  const { unitFor } = await import("./unit.ts");
  const user = Deno.env.get("USER");
  if (!user) throw new WrongCall("set USER to the account that is to run the agent");
  console.log(unitFor(agentSettings(flags), resolve(file.base, file.text), user).trimEnd());
  return true;
}

/** Whether it succeeded. */
async function main(args: string[]): Promise<boolean> {
  const { flags, words: [action, ...files] } = readFlags(args);
  if (flags.help || flags.version) {
    console.log(flags.help ? HELP : manifest.version);
    return true;
  }
  if (action === "enqueue") return enqueueFiles(flags, files);
  if (!files.length) {
    if (action === undefined || action === "send") return run(flags, action === undefined);
    if (action === "unit") return printUnit(flags);
    if (action === "check") {
      const settings = agentSettings(flags);
      return (await import("./check.ts")).check(settings, surroundings(settings), console.log);
    }
  }
  // The word is not quoted: it may be a token.
  throw new WrongCall("the actions are check, enqueue, send and unit, and only enqueue takes files");
}

try {
  Deno.exit(await main(Deno.args) ? 0 : 1);
} catch (error) {
  const wrongCall = error instanceof WrongCall;
  console.error(`agent: ${journal.clean(messageOf(error))}${wrongCall ? ' (see "agent --help")' : ""}`);
  Deno.exit(wrongCall ? 2 : 1);
}
