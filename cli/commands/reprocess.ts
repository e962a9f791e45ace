import { z } from "zod";
import { reprocess, type Selection } from "../../functions/admin/reprocess.ts";
import { listStations } from "../../functions/records/stations.ts";
import { type Command, UsageError } from "../command.ts";
import { measureQueued, waitOptions } from "../service/measure-queued.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";
import { plural } from "../terminal.ts";

function parseNight(text: string): string {
  if (!z.iso.date().safeParse(text).success) throw new RangeError(`"${text}" is not a date such as 2024-06-23`);
  return text;
}

export const command: Command = {
  summary: "Measure stored frames again",
  usage: "skygauge reprocess [STATION...] --data DIR [--night DATE | --from DATE --to DATE] [--failed] [--relearn]",
  example: "skygauge reprocess alps --from 2025-01-01 --data data",
  options: {
    ...storeOptions,
    station: { value: "ID", help: "A station, in place of an argument (default: every station)" },
    night: { value: "DATE", help: "Only this night, by its evening's date" },
    from: { value: "DATE", help: "The first night" },
    to: { value: "DATE", help: "The last night" },
    failed: { help: "Only frames whose last measurement failed" },
    relearn: { help: "Forget the camera first, as is needed after the position or zone was corrected" },
    ...waitOptions,
  },
  run(args) {
    const night = args.parsed("night", parseNight);
    if (night && (args.has("from") || args.has("to"))) throw new UsageError("--night goes without --from and --to");
    const selection: Selection = {
      from: night ?? args.parsed("from", parseNight),
      to: night ?? args.parsed("to", parseNight),
      failedOnly: args.has("failed"),
      relearn: args.has("relearn"),
    };
    if (selection.from && selection.to && selection.from > selection.to) throw new UsageError("--from is after --to");
    return withStore(args, async (store) => {
      const named = [...args.positionals, ...args.all("station")];
      const ids = named.length > 0 ? named : (await listStations(store)).map(({ id }) => id);
      for (const id of ids) {
        const { queued, gone } = await reprocess(store, id, selection);
        const kept = gone > 0 ? `; ${gone} keep their result, since their original has been removed` : "";
        console.log(`${id}: ${plural(queued, "frame")} to measure again${kept}`);
      }
      return await measureQueued(args, store, ids) ? 0 : 1;
    });
  },
};
