/** The service's settings as flags. Each has a variable too, SKYGAUGE_ and its name, over which the flag wins. */
import { usualWorkerCount } from "../../functions/hosts/workers.ts";
import { DEFAULT_SETTINGS as USUAL, type Settings, settingsFrom } from "../../functions/api/settings.ts";
import type { Arguments } from "../arguments.ts";
import { type Option, UsageError } from "../command.ts";

export const workersOption: Record<string, Option> = {
  workers: { value: "N", help: "Frames measured at once (default: the cores less one, at most 4)" },
};

export const processOptions: Record<string, Option> = {
  "max-frame-mb": {
    value: "MB",
    help: `Largest frame that is accepted or fetched (default ${USUAL.maxFrameBytes / 1e6})`,
  },
  "keep-days": { value: "DAYS", help: "Remove original frames this long after they arrived (default: keep them)" },
  "fetch-timeout": { value: "S", help: `Longest download of an announced frame (default ${USUAL.fetchTimeoutS})` },
  "measure-timeout": { value: "S", help: `Longest measurement of one frame (default ${USUAL.measureTimeoutS})` },
  solver: { value: "URL", help: "Identify stars through this astrometry.net server; key in ASTROMETRY_API_KEY" },
  "solver-every-frame": { help: "Ask that server even when the camera is known" },
  "solver-when-down": { value: "wait|embedded", help: `What frames do if it fails (default ${USUAL.solverWhenDown})` },
};

export const ingestOptions: Record<string, Option> = {
  "rate-limit": { value: "N", help: `Requests a minute for each station (default ${USUAL.requestsPerMinute})` },
};

export function workerCount(args: Arguments, min = 1): number {
  return args.number("workers", { min, max: 256, integer: true }) ?? usualWorkerCount();
}

export function settingsOf(args: Arguments): Settings {
  const env = Deno.env.toObject();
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
  return settings;
}
