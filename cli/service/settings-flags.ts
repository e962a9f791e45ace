/** The service's settings as flags. Each has a variable too, SKYGAUGE_ and its name, over which the flag wins. */
import { usualWorkerCount } from "../../functions/hosts/workers.ts";
import {
  DEFAULT_SETTINGS as USUAL,
  type Environment,
  type Settings,
  settingsFrom,
} from "../../functions/api/settings.ts";
import type { Arguments } from "../arguments.ts";
import { type Option, UsageError } from "../command.ts";
import { orbitsOption, orbitSource } from "../orbit-flag.ts";

const USUAL_PORT = 8080;

export const listenOptions: Record<string, Option> = {
  port: { value: "N", help: `Port to listen on; 0 takes a free one (default ${USUAL_PORT})` },
  host: { value: "ADDRESS", help: "Address to listen on; 0.0.0.0 for the whole network (default 127.0.0.1)" },
};

export const workersOption: Record<string, Option> = {
  workers: { value: "N", help: "Frames measured at once (default: the cores, less one for a server; at most 4)" },
};

export const processOptions: Record<string, Option> = {
  "max-frame-mb": {
    value: "MB",
    help: `Largest frame that is accepted or fetched (default ${USUAL.maxFrameBytes / 1e6})`,
  },
  "keep-days": { value: "DAYS", help: "Remove original frames this long after they arrived (default: keep them)" },
  "disk-budget": {
    value: "SIZE",
    help: "Thin out old originals, then old previews, to stay within 20GB, or 50% of the room (default: none)",
  },
  "fetch-timeout": { value: "S", help: `Longest download of an announced frame (default ${USUAL.fetchTimeoutS})` },
  "measure-timeout": { value: "S", help: `Longest measurement of one frame (default ${USUAL.measureTimeoutS})` },
  orbits: orbitsOption,
  solver: { value: "URL", help: "Identify stars through this astrometry.net server; key in ASTROMETRY_API_KEY" },
  "solver-every-frame": { help: "Ask that server even when the camera is known" },
  "solver-when-down": { value: "wait|embedded", help: `What frames do if it fails (default ${USUAL.solverWhenDown})` },
};

export const ingestOptions: Record<string, Option> = {
  "rate-limit": { value: "N", help: `Requests a minute for each station (default ${USUAL.requestsPerMinute})` },
};

export function addressOf(args: Arguments): { port: number; hostname?: string } {
  return {
    port: args.number("port", { min: 0, max: 65535, integer: true }) ?? USUAL_PORT,
    hostname: args.has("host") ? args.required("host") : undefined,
  };
}

export function workerCount(args: Arguments, min = 1, spareCores?: number): number {
  return args.number("workers", { min, max: 256, integer: true }) ?? usualWorkerCount(spareCores);
}

/** `defaults` are variables that hold unless the environment or a flag says otherwise. */
export function settingsOf(args: Arguments, defaults: Environment = {}): Settings {
  const env = { ...defaults, ...Deno.env.toObject() };
  for (const [name, { value }] of Object.entries({ ...processOptions, ...ingestOptions })) {
    if (!args.has(name)) continue;
    const variable = `SKYGAUGE_${name.toUpperCase().replaceAll("-", "_")}`;
    env[variable] = value ? args.required(name) : "true";
    try {
      settingsFrom({ [variable]: env[variable] });
    } catch (error) {
      throw new UsageError((error as Error).message.replace(variable, `--${name}`));
    }
  }
  const settings = settingsFrom(env);
  if (settings.solverUrl && !settings.solverKey) {
    throw new UsageError("--solver needs the server's API key in ASTROMETRY_API_KEY");
  }
  const orbits = orbitSource(args);
  return orbits ? { ...settings, orbits } : settings;
}
