import { join } from "node:path";
import { servePage } from "../../dashboard/serve.ts";
import { type Bridge, startBridge } from "../../functions/hosts/bridge/bridge.ts";
import { startService } from "../../functions/hosts/embedded.ts";
import { type Log, logToConsole } from "../../functions/http/log.ts";
import { newToken, sha256 } from "../../functions/http/secrets.ts";
import { thin } from "../../functions/process/thin.ts";
import { parseDuration } from "../../hardware-agent/settings.ts";
import type { Arguments } from "../arguments.ts";
import { type Command, type Option, UsageError } from "../command.ts";
import { readManifest } from "../export/manifest.ts";
import { siteFolder } from "../export/site.ts";
import { exists, isWithin } from "../files.ts";
import { describeFirstFrame } from "../run/first-frame.ts";
import { ownUrl, runOwnAgent, sourceOf, sourceOptions } from "../run/own-agent.ts";
import { checkNewStation, describeStation, ownStation, ownStationOptions } from "../run/own-station.ts";
import { keepPublishing, type Publishing } from "../run/publish.ts";
import { bridgeChoice, bridgeOptions, ROOF_CAUTION } from "../service/bridge-flags.ts";
import { announceBudget } from "../service/budget.ts";
import {
  addressOf,
  listenOptions,
  processOptions,
  settingsOf,
  workerCount,
  workersOption,
} from "../service/settings-flags.ts";
import { stopSignal } from "../service/signals.ts";
import { folderChoice, withStore } from "../service/store-flags.ts";
import { unitFor, unitOption } from "../service/unit.ts";
import { printable } from "../terminal.ts";

/** The other half is left to the camera's own program, the static copy and the system. */
const USUAL_BUDGET = "50%";
const USUAL_PUBLISH_S = 300;
/** The only sender is the station itself. */
const NO_RATE_LIMIT = "1000000";

/** What each start must be told, and so what a unit holds. */
const startOptions: Record<string, Option> = {
  data: { value: "DIR", help: "The folder that keeps the station's record (or SKYGAUGE_DATA)" },
  ...sourceOptions,
  station: { value: "ID", help: "The station's ID (default home)" },
  ...listenOptions,
  publish: { value: "DIR", help: "Keep a static copy of the page current in this folder" },
  "publish-command": {
    value: "COMMAND",
    help: "Run this in a shell when that copy has changed; its folder is $SKYGAUGE_SITE",
  },
  "publish-every": { value: "TIME", help: `Between two updates of that copy (default ${USUAL_PUBLISH_S / 60}min)` },
  bridge: { help: "Also offer the sky to Alpaca clients and INDI, and with --mqtt to Home Assistant" },
  ...bridgeOptions("bridge-"),
  ...workersOption,
  ...processOptions,
  "disk-budget": {
    value: "SIZE",
    help: `Thin out old originals, then old previews, beyond 20GB, say, or none (default ${USUAL_BUDGET} of the room)`,
  },
};

function publishingOf(args: Arguments): Publishing | null {
  if (args.has("publish")) {
    const everyS = args.parsed("publish-every", parseDuration) ?? USUAL_PUBLISH_S;
    return { outDir: siteFolder(args, "publish"), everyS, command: args.text("publish-command") };
  }
  const stray = ["publish-command", "publish-every"].find((name) => args.has(name));
  if (stray) throw new UsageError(`--${stray} needs --publish`);
  return null;
}

function bridgingOf(args: Arguments): ReturnType<typeof bridgeChoice> | null {
  if (args.has("bridge")) return bridgeChoice(args, "bridge-");
  const stray = Object.keys(bridgeOptions("bridge-")).find((name) => args.has(name));
  if (stray) throw new UsageError(`--${stray} needs --bridge`);
  return null;
}

/** Requests that went well are the page's and the agent's own, and would bury the frames. */
const log: Log = (line) => /^[A-Z]+ \S+ [234]\d\d /.test(line) || logToConsole(line);

async function checkFolders(watch: string | undefined, ours: Record<string, string | undefined>): Promise<void> {
  if (!watch) return;
  for (const [flag, folder] of Object.entries(ours)) {
    if (folder && (isWithin(folder, watch) || (flag === "data" && isWithin(watch, join(folder, "blobs"))))) {
      throw new UsageError(`--${flag} and --watch overlap, so Skygauge's own pictures would be taken for frames`);
    }
  }
  if (!await exists(watch)) {
    console.error(printable(`Warning: there is no folder ${watch} yet. Frames are taken once there is.`));
  }
}

export const command: Command = {
  summary: "Run a station: follow a folder or drive a camera, measure, and serve the page",
  usage: [
    "skygauge run --data DIR (--watch DIR | --camera KIND) --lat DEG --lon DEG --tz ZONE [--port N]",
    "skygauge run --data DIR (--watch DIR | --camera KIND) [--publish DIR] [--print-unit]",
  ].join("\n"),
  example: "skygauge run --data data --watch /var/www/html/allsky/images --lat 46.5 --lon 8 --tz Europe/Zurich",
  options: { ...startOptions, ...ownStationOptions, ...unitOption },
  async run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const dataDir = folderChoice(args);
    if (!dataDir) throw new UsageError("--data is required");
    const source = sourceOf(args, dataDir);
    const publishing = publishingOf(args);
    const bridging = bridgingOf(args);
    const token = newToken();
    const defaults = { SKYGAUGE_DISK_BUDGET: USUAL_BUDGET, SKYGAUGE_RATE_LIMIT: NO_RATE_LIMIT };
    const settings = { ...settingsOf(args, defaults), ownTokenHash: await sha256(token) };
    const options = { dataDir, ...addressOf(args), workers: workerCount(args), settings, page: servePage, log };
    await checkFolders(source.watch, { data: dataDir, publish: publishing?.outDir });
    if (publishing) await readManifest(publishing.outDir);
    if (!await exists(join(dataDir, "skygauge.db"))) checkNewStation(args);

    const station = await withStore(args, (store) => ownStation(args, store), { create: true });
    console.error(describeStation(station));
    // The station's settings are stored by now. In a unit they would undo a later "station set" at every boot.
    if (args.has("print-unit")) return console.log(unitFor("run", args, startOptions));

    const stopping = new AbortController();
    const { signal } = stopping;
    stopSignal().then(() => stopping.abort());
    const service = await startService(options);
    const { store } = service;
    const thinOut = async () => {
      while (settings.diskBudget && !signal.aborted && await thin(store, settings.diskBudget, log));
    };
    let bridge: Bridge | null = null;
    try {
      const budgetBytes = settings.diskBudget ? await announceBudget(store, settings.diskBudget) : Infinity;
      if (!settings.diskBudget) console.error("There is no disk budget: every frame is kept until the disk is full.");
      console.log(`The page is at ${service.url}/`);
      bridge = bridging && await startBridge({ ...bridging, server: ownUrl(service), station: station.publicId, log });
      if (bridge) console.error(`The bridge is at ${bridge.url}/. ${ROOF_CAUTION}`);
      describeFirstFrame(store, station, Date.now(), signal).then(
        (lines) => lines.forEach((line) => console.error(printable(line))),
        () => {},
      );
      await Promise.all([
        runOwnAgent(source, { service, station, token, budgetBytes, thinOut }, signal),
        publishing && keepPublishing(store, publishing, log, signal),
      ]);
    } finally {
      stopping.abort();
      await bridge?.stop();
      await service.stop();
    }
    log("stopped");
    // A browser may still hold a connection open.
    Deno.exit(0);
  },
};
