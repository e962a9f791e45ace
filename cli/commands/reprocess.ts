import { relearn, reprocess } from "../../functions/admin/reprocess.ts";
import type { Selection } from "../../functions/admin/selection.ts";
import { childAnalyst } from "../../functions/process/analyst/child-analyst.ts";
import { listStations, requireStation, type Station } from "../../functions/records/stations.ts";
import type { Store } from "../../functions/store/store.ts";
import type { Arguments } from "../arguments.ts";
import type { Command } from "../command.ts";
import { measureQueued, waitOptions } from "../service/measure-queued.ts";
import { rangeOf, selectionOf, selectionOptions } from "../service/selection-flags.ts";
import { settingsOf } from "../service/settings-flags.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";
import { plural } from "../terminal.ts";

/** False if the station has cameras, and none could be learnt again. */
async function learnAgain(args: Arguments, store: Store, station: Station, selection: Selection): Promise<boolean> {
  const settings = settingsOf(args);
  const analyst = childAnalyst(settings.measureTimeoutS);
  const { replaced, kept } = await relearn({ store, settings, analyst }, station.id, selection).finally(analyst.stop);
  if (kept > 0) {
    console.error(
      `${station.publicId}: ${plural(kept, "camera")} kept, since no original is left that a new one could be learnt ` +
        `from. If you have the files, bring them back with "skygauge import ${station.publicId} FOLDER --restore".`,
    );
  }
  return replaced > 0 || kept === 0;
}

export const command: Command = {
  summary: "Measure stored frames again",
  usage: "skygauge reprocess [STATION...] --data DIR [--night DATE | --from DATE --to DATE] [--failed] [--relearn]",
  example: "skygauge reprocess alps --from 2025-01-01 --data data",
  options: {
    ...storeOptions,
    station: { value: "ID", help: "A station, in place of an argument (default: every station)" },
    ...selectionOptions,
    relearn: { help: "Learn the camera anew, as is needed after the position or zone was corrected" },
    ...waitOptions,
  },
  run(args) {
    rangeOf(args);
    return withStore(args, async (store) => {
      const named = await Array.fromAsync(
        [...args.positionals, ...args.all("station")],
        (id) => requireStation(store, id),
      );
      const stations = named.length > 0 ? named : await listStations(store);
      let learnt = true;
      for (const station of stations) {
        const selection = await selectionOf(args, store, station);
        if (args.has("relearn") && !await learnAgain(args, store, station, selection)) learnt = false;
        const { queued, gone } = await reprocess(store, station.id, selection);
        const kept = gone > 0 ? `; ${gone} keep their result, since their original has been removed` : "";
        console.log(`${station.publicId}: ${plural(queued, "frame")} to measure again${kept}`);
      }
      return await measureQueued(args, store, stations.map(({ id }) => id)) && learnt ? 0 : 1;
    });
  },
};
