import { stationIdSchema } from "../../functions/api/ingest.ts";
import { stationDetail, storedCamera } from "../../functions/read/station-documents.ts";
import * as stations from "../../functions/records/stations.ts";
import type { Store } from "../../functions/store/store.ts";
import { chooseAction } from "../actions.ts";
import type { Arguments } from "../arguments.ts";
import { type Command, UsageError } from "../command.ts";
import { ownerChanges } from "../service/owner-flags.ts";
import { siteWarning } from "../service/site-check.ts";
import {
  adviceAfter,
  describeTie,
  flatFrameChange,
  meterTieOf,
  settingsChanges,
  stationOptions,
} from "../service/station-flags.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";
import { alignColumns, plural } from "../terminal.ts";

async function countFrames({ records }: Store, id: string): Promise<number> {
  const { frames } = await records.selectFrom("frames").select(({ fn }) => fn.countAll().as("frames"))
    .where("station", "=", id).executeTakeFirstOrThrow();
  return Number(frames);
}

function warnOfSite({ site, timeZone }: stations.StationSettings): void {
  const warning = siteWarning(site, timeZone);
  if (warning) console.error(warning);
}

/** Runs an action on the station that has, or had, this ID. */
function withStation(
  args: Arguments,
  id: string,
  use: (store: Store, station: stations.Station) => Promise<void>,
): Promise<void> {
  return withStore(args, async (store) => use(store, await stations.requireStation(store, id)));
}

async function add(args: Arguments, id: string): Promise<void> {
  for (const name of ["lat", "lon", "tz"]) args.required(name);
  const settings = {
    ...settingsChanges(args),
    ...await flatFrameChange(args),
    ...await ownerChanges(args),
  } as stations.StationSettings;
  return withStore(args, async (store) => {
    const meterTie = await meterTieOf(args, store, { id, timeZone: settings.timeZone });
    const { token, webhookSecret } = await stations.addStation(store, { ...settings, id, meterTie });
    warnOfSite(settings);
    console.error(
      `Added station ${id}. Its webhook secret and its token are shown only now; the token is the last line.`,
    );
    console.error(`Webhook secret: ${webhookSecret}`);
    console.log(token);
  }, { create: true });
}

function set(args: Arguments, id: string): Promise<void> {
  if (!Object.keys(stationOptions).some((name) => args.has(name))) throw new UsageError("give a setting to change");
  return withStation(args, id, async (store, before) => {
    const changes = { ...settingsChanges(args, before), ...await flatFrameChange(args), ...await ownerChanges(args) };
    const meterTie = await meterTieOf(args, store, { ...before, ...changes });
    await stations.changeStation(store, before.id, meterTie === undefined ? changes : { ...changes, meterTie });
    const after = await stations.requireStation(store, id);
    if (["lat", "tz"].some((name) => args.has(name))) warnOfSite(after);
    console.log(`Changed station ${id}.`);
    if (meterTie) console.log(describeTie(meterTie));
    for (const line of adviceAfter(before, after)) console.log(line);
  });
}

function rename(args: Arguments, id: string, newId: string): Promise<void> {
  return withStation(args, id, async (store, station) => {
    await stations.renameStation(store, station.id, newId);
    console.log(
      `Station ${station.publicId} is now ${newId}. Its old links, its token and its agent's settings keep working.`,
    );
  });
}

function list(args: Arguments): Promise<void> {
  return withStore(args, async (store) => {
    const all = await stations.listStations(store);
    if (args.has("json")) {
      return console.log(
        JSON.stringify(all.map(({ row: _secrets, publicId, ...settings }) => ({ ...settings, id: publicId })), null, 2),
      );
    }
    const rows = [["ID", "Name", "Latitude", "Longitude", "Zone", "Position", "Frames"]];
    for (const { id, publicId, name, site, timeZone, hidePosition } of all) {
      const place = [site.latitudeDeg, site.longitudeDeg].map((degrees) => degrees.toFixed(4));
      rows.push([
        publicId,
        name,
        ...place,
        timeZone,
        hidePosition ? "hidden" : "public",
        String(await countFrames(store, id)),
      ]);
    }
    console.log(alignColumns(rows));
  });
}

function rotateToken(args: Arguments, id: string): Promise<void> {
  return withStation(args, id, async (store, station) => {
    const secret = await (args.has("webhook") ? stations.rotateWebhookSecret : stations.rotateToken)(store, station.id);
    console.error(`The old ${args.has("webhook") ? "webhook secret" : "token"} of ${id} no longer works. The new one:`);
    console.log(secret);
  });
}

function camera(args: Arguments, id: string): Promise<void> {
  return withStation(args, id, async (store, station) => {
    const { calibration } = await stationDetail(store, station);
    if (!calibration) throw new Error(`${id} has no camera yet: none of its frames has been solved`);
    console.log(JSON.stringify(await storedCamera(store, station, calibration.id)));
  });
}

function remove(args: Arguments, id: string): Promise<void> {
  return withStation(args, id, async (store, station) => {
    const frames = await countFrames(store, station.id);
    if (frames > 0 && !args.has("yes")) {
      throw new UsageError(`this deletes ${plural(frames, "frame")} and every result of ${id} for good; add --yes`);
    }
    await stations.removeStation(store, station.id);
    console.log(`Removed station ${id}.`);
  });
}

/** `ids` is the number of IDs that follow the action. */
const ACTIONS: Record<string, { run(args: Arguments, ...ids: string[]): Promise<void>; ids: number; flags: string[] }> =
  {
    add: { run: add, ids: 1, flags: Object.keys(stationOptions) },
    list: { run: list, ids: 0, flags: ["json"] },
    set: { run: set, ids: 1, flags: Object.keys(stationOptions) },
    rename: { run: rename, ids: 2, flags: [] },
    "rotate-token": { run: rotateToken, ids: 1, flags: ["webhook"] },
    camera: { run: camera, ids: 1, flags: [] },
    remove: { run: remove, ids: 1, flags: ["yes"] },
  };

export const command: Command = {
  summary: "Add, list, change, rename and remove the service's stations",
  usage: [
    "skygauge station add ID --lat DEG --lon DEG --elevation M --tz ZONE --data DIR [settings]",
    "skygauge station list --data DIR [--json]",
    "skygauge station set ID --data DIR settings",
    "skygauge station rename ID NEW_ID --data DIR",
    "skygauge station rotate-token ID --data DIR [--webhook]",
    "skygauge station camera ID --data DIR > camera.json",
    "skygauge station remove ID --data DIR [--yes]",
  ].join("\n"),
  example: "skygauge station add alps --lat 46.5 --lon 8 --elevation 1500 --tz Europe/Zurich --data data",
  options: {
    ...storeOptions,
    ...stationOptions,
    json: { help: "list: every setting, as JSON" },
    webhook: { help: "rotate-token: replace the webhook secret instead" },
    yes: { help: "remove: also a station that has frames" },
  },
  actions: ACTIONS,
  run(args) {
    const { action, words: ids } = chooseAction(args, "station", ACTIONS);
    if (ids.length > action.ids) throw new UsageError(`unexpected argument "${ids[action.ids]}"`);
    if (ids.length < action.ids) {
      throw new UsageError(`give the station's ID${action.ids > 1 ? ", and then its new one" : ""}`);
    }
    const problem = stationIdSchema.array().safeParse(ids).error;
    if (problem) throw new UsageError(problem.issues[0].message);
    return action.run(args, ...ids);
  },
};
