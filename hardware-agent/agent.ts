/** Puts the agent together: one source that fills the spool, and a courier that empties it. */
import type { Clock } from "./clock.ts";
import type { Context, Source } from "./context.ts";
import { Courier } from "./delivery/courier.ts";
import { plainHttpWarning, Server } from "./delivery/server.ts";
import { type Journal, messageOf } from "./journal.ts";
import type { Settings } from "./settings.ts";
import { Spool } from "./spool/spool.ts";
import { Timekeeper } from "./timekeeper.ts";

/** What the agent takes from the world round it. */
export interface Surroundings {
  clock: Clock;
  journal: Journal;
  token: () => string;
  stop: AbortSignal;
  /** Resolves when the server has room for a frame of this size. */
  pace?: (bytes: number) => Promise<void>;
}

export function openServer({ server, station }: Settings, { journal, token, pace }: Surroundings): Server {
  const concealed = (): string => {
    const secret = token();
    journal.conceal(secret);
    return secret;
  };
  return new Server({ url: server, station, token: concealed, pace });
}

export function openContext(settings: Settings, { clock, journal, stop }: Surroundings): Context {
  const spool = new Spool(settings.spool, journal, settings.spoolCapBytes);
  return { clock, journal, stop, spool, timekeeper: new Timekeeper(clock, journal) };
}

/** Only the kind of source that is used is loaded. */
async function openSource(context: Context, settings: Settings, courier: Courier): Promise<Source | null> {
  const { camera, watch, timeZone, sinceMs, mostWaiting, thinToS: intervalS } = settings;
  if (camera) return (await import("./camera/open.ts")).openCamera(context, settings);
  if (!watch) return null;
  const { Watcher } = await import("./watch/watcher.ts");
  return new Watcher(context, {
    folder: watch,
    timeZone,
    sinceMs,
    intervalS,
    mostWaiting,
    isDelivering: () => courier.failures === 0,
  });
}

/** Runs until stopped, or with `once` until one frame is delivered. False when that did not succeed. */
export async function runAgent(settings: Settings, surroundings: Surroundings, once = false): Promise<boolean> {
  const context = openContext(settings, surroundings);
  const { journal, spool } = context;
  using claim = await spool.claim();
  if (!claim) throw new Error(`another agent is using the spool ${spool.root}`);
  await spool.remember({ capBytes: spool.capBytes });
  await spool.reserve(0);

  for (const warning of [plainHttpWarning(settings.server), ...settings.unused]) {
    if (warning) journal.note(`warning: ${warning}`);
  }
  const sourceName = settings.camera ?? (settings.watch ? "watch" : "enqueue");
  const courier = new Courier(context, openServer(settings, surroundings), sourceName);
  const source = await openSource(context, settings, courier);
  journal.note(`station ${settings.station}: ${sourceName} to ${settings.server}, ${spool.list().length} waiting`);
  if (!once) {
    await Promise.all([source?.run(), courier.run()]);
    return true;
  }

  let taken = true;
  const taking = source?.once().catch((error) => {
    journal.warn(messageOf(error));
    taken = false;
  });
  const delivered = await courier.drain(taking);
  await taking;
  if (!delivered) journal.note(`${spool.list().length} frame(s) wait in the spool for the next run`);
  return taken && delivered;
}
