/** The agent of `skygauge run`: the same one as at a remote station, sending to the service in its own process. */
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import type { Service } from "../../functions/hosts/embedded.ts";
import type { Station } from "../../functions/records/stations.ts";
import { runAgent } from "../../hardware-agent/agent.ts";
import { systemClock } from "../../hardware-agent/clock.ts";
import { FLAGS, type Flags, WrongCall } from "../../hardware-agent/flags.ts";
import { Journal } from "../../hardware-agent/journal.ts";
import { agentSettings, type Settings } from "../../hardware-agent/settings.ts";
import { clamp } from "../../lib/math/statistics.ts";
import type { Arguments } from "../arguments.ts";
import { callerPath, type Option, UsageError } from "../command.ts";

const AGENT_FLAGS = ["watch", "since", "camera", "interval", "formats", "camera-timeout"] as const;
/** Of the disk budget, for frames in the spool, and again for those that wait to be measured. */
const WAITING_SHARE = 0.05;
/** The least holds the largest frame that the service takes. */
const SPOOL_BYTES = { least: 250e6, most: 4e9 };
/** A spool that took the last room on the disk could never be emptied into the store beside it. */
const MOST_WATCHED_IN_SPOOL = 8;
const PACE_EVERY_MS = 250;

export const sourceOptions: Record<string, Option> = {
  ...Object.fromEntries(AGENT_FLAGS.map((name) => [name, { value: FLAGS[name][0], help: FLAGS[name][1] }])),
  hook: { help: 'In place of --watch: take what a hook adds with "agent enqueue --spool DIR/spool"' },
};

/** The server and the station are filled in at the start. */
export function sourceOf(args: Arguments, dataDir: string): Settings {
  if (["watch", "camera", "hook"].filter((name) => args.has(name)).length !== 1) {
    throw new UsageError(
      "say where frames come from: one of --watch DIR, --camera gphoto2, --camera rpicam and --hook",
    );
  }
  const given = AGENT_FLAGS.filter((name) => args.has(name)).map((name) => [name, args.required(name)]);
  const fixed = Object.entries({ server: "http://localhost", station: "home", spool: join(dataDir, "spool") });
  const flags: Flags = Object.fromEntries(
    [...given, ...fixed].map(([name, text]) => [name, { text, where: `--${name}`, base: callerPath(".") }]),
  );
  try {
    return agentSettings(flags);
  } catch (error) {
    throw error instanceof WrongCall ? new UsageError(error.message) : error;
  }
}

interface OwnService {
  service: Service;
  station: Station;
  token: string;
  budgetBytes: number;
  /** Brings the store within its budget. */
  thinOut(): Promise<void>;
}

/** Holds an archive back to the speed at which it is measured and thinned out, so that it cannot overrun the budget. */
function paceFor(
  { service, station, budgetBytes, thinOut }: OwnService,
  stop: AbortSignal,
): (bytes: number) => Promise<void> {
  const mostBytes = WAITING_SHARE * budgetBytes;
  const waiting = service.store.records.selectFrom("frames").where("station", "=", station.id)
    .where("lane", "is not", null).where("measurements", "=", 0)
    .select(({ fn }) => fn.sum<number | null>("bytes").as("bytes"));
  let sentBytes = 0;
  return async (bytes) => {
    while (!stop.aborted && ((await waiting.executeTakeFirstOrThrow()).bytes ?? 0) > mostBytes) {
      await delay(PACE_EVERY_MS);
    }
    sentBytes += bytes;
    if (sentBytes <= mostBytes) return;
    sentBytes = 0;
    await thinOut();
  };
}

/** Runs until stopped. */
export async function runOwnAgent(source: Settings, own: OwnService, stop: AbortSignal): Promise<void> {
  const settings = {
    ...source,
    server: new URL(ownUrl(own.service)),
    station: own.station.id,
    mostWaiting: MOST_WATCHED_IN_SPOOL,
    spoolCapBytes: Math.round(clamp(WAITING_SHARE * own.budgetBytes, SPOOL_BYTES.least, SPOOL_BYTES.most)),
  };
  const journal = new Journal(systemClock);
  await runAgent(settings, { clock: systemClock, journal, token: () => own.token, pace: paceFor(own, stop), stop });
}

/** Where this process reaches its own service, which may listen on every address. */
export function ownUrl({ url }: Service): string {
  return `${url.replace("//0.0.0.0:", "//127.0.0.1:").replace("//[::]:", "//[::1]:")}/`;
}
