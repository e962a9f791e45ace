import { stationIdSchema } from "../../functions/api/ingest.ts";
import { stationDetail, storedCamera } from "../../functions/read/station-documents.ts";
import * as stations from "../../functions/records/stations.ts";
import type { Store } from "../../functions/store/store.ts";
import type { Arguments } from "../arguments.ts";
import { type Command, UsageError } from "../command.ts";
import { meterTieOf, settingsChanges, stationOptions } from "../service/station-flags.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";
import { alignColumns, plural } from "../terminal.ts";

async function countFrames({ records }: Store, id: string): Promise<number> {
  const { frames } = await records.selectFrom("frames").select(({ fn }) => fn.countAll().as("frames"))
    .where("station", "=", id).executeTakeFirstOrThrow();
  return Number(frames);
}

function add(args: Arguments, id: string): Promise<void> {
  for (const name of ["lat", "lon", "tz"]) args.required(name);
  const settings = settingsChanges(args) as stations.StationSettings;
  return withStore(args, async (store) => {
    const meterTie = await meterTieOf(args, store, { id, timeZone: settings.timeZone });
    const { token, webhookSecret } = await stations.addStation(store, { ...settings, id, meterTie });
    console.error(
      `Added station ${id}. Its webhook secret and its token are shown only now; the token is the last line.`,
    );
    console.error(`Webhook secret: ${webhookSecret}`);
    console.log(token);
  }, { create: true });
}

function set(args: Arguments, id: string): Promise<void> {
  if (!Object.keys(stationOptions).some((name) => args.has(name))) throw new UsageError("give a setting to change");
  return withStore(args, async (store) => {
    const before = await stations.requireStation(store, id), changes = settingsChanges(args, before);
    const meterTie = await meterTieOf(args, store, { ...before, ...changes });
    await stations.changeStation(store, id, meterTie === undefined ? changes : { ...changes, meterTie });
    console.log(`Changed station ${id}.`);
    if (meterTie) console.log(`Brightnesses get ${meterTie.offsetMag} ± ${meterTie.errorMag} mag added.`);
    const moved = ["lat", "lon", "tz"].some((name) => args.has(name));
    if (changes.hidePosition && !before.hidePosition) {
      console.log("The position is hidden from now on. Stored frames have no preview until they are measured again.");
    }
    const measuredWith = ["elevation", "pedestal", "no-pedestal", "hide-position", "show-position"];
    if (moved || meterTie !== undefined || measuredWith.some((name) => args.has(name))) {
      console.log(
        `This holds for new frames. For the stored ones, run "skygauge reprocess ${id}${moved ? " --relearn" : ""}".`,
      );
    }
  });
}

function list(args: Arguments): Promise<void> {
  return withStore(args, async (store) => {
    const all = await stations.listStations(store);
    if (args.has("json")) {
      return console.log(JSON.stringify(all.map(({ row: _secrets, ...settings }) => settings), null, 2));
    }
    const rows = [["ID", "Name", "Latitude", "Longitude", "Zone", "Position", "Frames"]];
    for (const { id, name, site, timeZone, hidePosition } of all) {
      const place = [site.latitudeDeg, site.longitudeDeg].map((degrees) => degrees.toFixed(4));
      rows.push([
        id,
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
  return withStore(args, async (store) => {
    const secret = await (args.has("webhook") ? stations.rotateWebhookSecret : stations.rotateToken)(store, id);
    console.error(`The old ${args.has("webhook") ? "webhook secret" : "token"} of ${id} no longer works. The new one:`);
    console.log(secret);
  });
}

function camera(args: Arguments, id: string): Promise<void> {
  return withStore(args, async (store) => {
    const station = await stations.requireStation(store, id), { calibration } = await stationDetail(store, station);
    if (!calibration) throw new Error(`${id} has no camera yet: none of its frames has been solved`);
    console.log(JSON.stringify(await storedCamera(store, station, calibration.id)));
  });
}

function remove(args: Arguments, id: string): Promise<void> {
  return withStore(args, async (store) => {
    const frames = await countFrames(store, id);
    if (frames > 0 && !args.has("yes")) {
      throw new UsageError(`this deletes ${plural(frames, "frame")} and every result of ${id} for good; add --yes`);
    }
    await stations.removeStation(store, id);
    console.log(`Removed station ${id}.`);
  });
}

const ACTIONS = new Map<string, [run: (args: Arguments, id: string) => Promise<void>, flags: string[]]>([
  ["add", [add, Object.keys(stationOptions)]],
  ["list", [list, ["json"]]],
  ["set", [set, Object.keys(stationOptions)]],
  ["rotate-token", [rotateToken, ["webhook"]]],
  ["camera", [camera, []]],
  ["remove", [remove, ["yes"]]],
]);

export const command: Command = {
  summary: "Add, list, change and remove the service's stations",
  usage: [
    "skygauge station add ID --lat DEG --lon DEG --elevation M --tz ZONE --data DIR [settings]",
    "skygauge station list --data DIR [--json]",
    "skygauge station set ID --data DIR settings",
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
  run(args) {
    const [action = "", ...ids] = args.positionals, [run, flags = []] = ACTIONS.get(action) ?? [];
    if (!run) throw new UsageError(`say what to do: ${[...ACTIONS.keys()].join(", ")}`);
    const stray = Object.keys(command.options).find((name) =>
      args.has(name) && !(name in storeOptions) && !flags.includes(name)
    );
    if (stray) throw new UsageError(`"station ${action}" takes no --${stray}`);
    const wanted = action === "list" ? 0 : 1;
    if (ids.length > wanted) throw new UsageError(`unexpected argument "${ids[wanted]}"`);
    if (ids.length < wanted) throw new UsageError("give the station's ID");
    const problem = wanted ? stationIdSchema.safeParse(ids[0]).error : undefined;
    if (problem) throw new UsageError(problem.issues[0].message);
    return run(args, ids[0]);
  },
};
