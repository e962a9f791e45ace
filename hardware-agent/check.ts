/** `agent check`: tries each thing that the agent depends on, and says what to mend. The service stores no frame. */
import { statfsSync } from "node:fs";
import { extname, join } from "node:path";
import { checkWhole } from "../lib/image/inspect.ts";
import { describeBytes } from "../lib/text/bytes.ts";
import { openContext, openServer, type Surroundings } from "./agent.ts";
import { openCamera } from "./camera/open.ts";
import { describeSpan } from "./clock.ts";
import type { Context } from "./context.ts";
import { plainHttpWarning } from "./delivery/server.ts";
import { Journal, messageOf } from "./journal.ts";
import type { Settings } from "./settings.ts";
import { remove, withBytes, writeDurably } from "./spool/files.ts";
import { Timekeeper } from "./timekeeper.ts";
import { Tree } from "./watch/tree.ts";

/** Less than this holds hardly one exposure of a DSLR. */
const LEAST_FREE_BYTES = 50e6;
/** Programs that pause by day have written again within this. */
const STALE_AFTER_MS = 86_400_000;
/** The newest file may be in the writing, so a few are tried. */
const FILES_TRIED = 3;

type Finding = [verdict: "ok" | "note" | "MEND", text: string];
type Report = (part: string, attempt: () => Finding | Promise<Finding>) => Promise<void>;

/** False when something needs mending. */
export async function check(settings: Settings, world: Surroundings, print: (line: string) => void): Promise<boolean> {
  let sound = true;
  async function report(part: string, attempt: () => Finding | Promise<Finding>): Promise<void> {
    const [verdict, text] = await Promise.try(attempt).catch((error): Finding => ["MEND", messageOf(error)]);
    sound &&= verdict !== "MEND";
    print(`${verdict.padEnd(5)} ${part.padEnd(7)} ${world.journal.clean(text)}`);
  }
  let context: Context | undefined;
  await report("disk", async () => {
    try {
      return await checkDisk(context = openContext(settings, world));
    } catch (error) {
      return ["MEND", `cannot write to ${settings.spool} (${messageOf(error)}). Make room, or give it to this user`];
    }
  });
  const server = await checkServer(settings, world);
  for (const [part, finding] of Object.entries(server)) await report(part, () => finding);
  for (const unused of settings.unused) await report("setting", () => ["note", unused]);
  /** Has the service read a file. Without a server that answers, that is already reported. */
  const tryAtService = async (path: string): Promise<void> => {
    if (server.token[0] === "ok") await report("service", () => checkAtService(path, settings, world));
  };
  const { camera, watch } = settings;
  if (watch) {
    const found: string[] = [];
    await report("watch", () => checkFolder(watch, settings.spool, world.clock.wallMs(), found));
    for (const path of found) await tryAtService(path);
  } else if (!camera) await report("source", () => ["note", 'no --camera or --watch: only "enqueue" adds frames']);
  else await checkCamera(context, settings, report, tryAtService);
  return sound;
}

async function checkAtService(path: string, settings: Settings, world: Surroundings): Promise<Finding> {
  using file = await Deno.open(path);
  const kind = `the ${extname(path)} file`;
  const reply = await openServer(settings, world).tryFrame(file, world.stop);
  if (!reply.fault) return ["ok", `it reads ${kind}, as ${reply.value.sensor}`];
  if (/HTTP 40[45]/.test(reply.message)) return ["note", `it is too old to try ${kind} without storing it`];
  const advice = settings.camera && !/\.jpe?g$/i.test(path) ? ". With formats = jpeg, only the JPEG is sent" : "";
  return ["MEND", `it does not take ${kind}: ${reply.message}${advice}`];
}

async function checkDisk({ spool }: Context): Promise<Finding> {
  const probe = spool.path(`check-${Deno.pid}`);
  await writeDurably(probe, "Skygauge");
  remove(probe);
  const { bavail, bsize } = statfsSync(spool.root);
  const freeBytes = bavail * bsize, usedBytes = spool.usedBytes();
  const refused = spool.list("refused").length;
  const text = `${describeBytes(freeBytes)} free; ${spool.list().length} frame(s) waiting, ` +
    `${describeBytes(usedBytes)} of a cap of ${describeBytes(spool.capBytes)}`;
  if (freeBytes < LEAST_FREE_BYTES) return ["MEND", `${text}. The disk is nearly full: make room`];
  if (freeBytes + usedBytes < spool.capBytes) {
    return ["note", `${text}. An outage would fill the disk: lower --spool-cap`];
  }
  return refused ? ["note", `${text}; ${refused} refused, with reasons, in ${spool.path("refused")}`] : ["ok", text];
}

async function checkServer(settings: Settings, world: Surroundings): Promise<Record<string, Finding>> {
  const { clock, stop } = world;
  let tokenFault: string | undefined;
  try {
    world.token();
  } catch (error) {
    tokenFault = messageOf(error);
  }
  const askedMs = clock.steadyMs();
  const reply = await openServer(settings, tokenFault ? { ...world, token: () => "no-token" } : world).greet(stop);
  const warning = plainHttpWarning(settings.server);
  const answers: Finding = warning ? ["note", warning] : ["ok", `${settings.server} answers`];
  const now = new Date(clock.wallMs()).toISOString();
  if (reply.fault) {
    const reached = reply.fault === "token";
    const advice = reply.fault === "link" ? ". Check the network, --server, and that the service is running" : "";
    tokenFault ??= reached ? reply.message : undefined;
    return {
      server: reached ? answers : ["MEND", reply.message + advice],
      token: tokenFault ? ["MEND", tokenFault] : ["note", "not tried without the server"],
      clock: ["note", `it reads ${now}, and could not be compared with the server's. See: timedatectl`],
    };
  }
  const { station, time, timeZone, site } = reply.value;
  const timekeeper = new Timekeeper(clock, new Journal(clock, () => {}));
  timekeeper.compare(Date.parse(time), askedMs);
  const complaint = timekeeper.complaint();
  return {
    server: answers,
    token: ["ok", `station ${station}, at ${site.latitudeDeg}, ${site.longitudeDeg}, in ${timeZone}`],
    clock: complaint ? ["MEND", complaint] : ["ok", `${now} agrees with the server`],
  };
}

async function checkCamera(
  context: Context | undefined,
  settings: Settings,
  report: Report,
  tryAtService: (path: string) => Promise<void>,
): Promise<void> {
  if (!context) return report("camera", () => ["note", "not tried without a spool"]);
  try {
    using claim = await context.spool.claim();
    if (!claim) return report("camera", () => ["note", "not tried, because the agent is running and has the camera"]);
    await openCamera(context, settings).rehearse(async ({ sky, exposure: { exposureS, iso }, paths, shortfall }) => {
      const settingsUsed = `${Number(exposureS.toPrecision(3))} s at ISO ${iso}`;
      const taken = `the sky has a light value of ${sky.toFixed(1)}; a frame took ${settingsUsed}`;
      const only = `only its ${extname(paths[0])} file would be sent: ${shortfall}`;
      await report("camera", () => shortfall ? ["note", `${taken}, but ${only}`] : ["ok", taken]);
      for (const path of paths) await tryAtService(path);
    });
  } catch (error) {
    await report("camera", () => Promise.reject(error));
  }
}

/** Adds the newest whole frame to `found`. */
async function checkFolder(folder: string, spool: string, nowMs: number, found: string[]): Promise<Finding> {
  const unreadable: string[] = [];
  const tree = new Tree(folder, spool, {
    unreadable: (path, cause) => unreadable.push(`${path} cannot be read: ${cause}`),
    passedOver() {},
  });
  const frames = tree.walk(() => true)
    .flatMap(({ folder, frames }) => frames.map(({ name, writtenMs }) => ({ path: join(folder, name), writtenMs })))
    .toArray().sort((a, b) => b.writtenMs - a.writtenMs);
  if (unreadable.length) return ["MEND", unreadable[0]];
  if (!frames.length) return ["note", `${folder} holds no frames yet. Is it where the other program saves them?`];
  let flaw = "";
  for (const { path, writtenMs } of frames.slice(0, FILES_TRIED)) {
    try {
      await withBytes(path, checkWhole);
      found.push(path);
      const text = `${frames.length} frame(s); the newest is ${path}, ${describeSpan(nowMs - writtenMs)} old`;
      return nowMs - writtenMs > STALE_AFTER_MS ? ["note", `${text}. Is the other program running?`] : ["ok", text];
    } catch (error) {
      flaw ||= `${path} cannot be read: ${messageOf(error)}`;
    }
  }
  return ["MEND", flaw];
}
