import { backUp } from "../../functions/admin/backup.ts";
import { openStore } from "../../functions/store/open.ts";
import { type Command, UsageError } from "../command.ts";
import { isWithin } from "../files.ts";
import { adviceOnFaults, describeFault } from "../service/faults.ts";
import { storeChoice, storeOptions } from "../service/store-flags.ts";
import { plural, runningCount } from "../terminal.ts";

export const command: Command = {
  summary: "Copy all data to a folder, while the service runs; the copy is a data folder",
  usage: "skygauge backup --data DIR --out DIR",
  example: "skygauge backup --data data --out /mnt/usb/skygauge",
  options: { ...storeOptions, out: { value: "DIR", help: "A new folder, or an earlier backup to bring up to date" } },
  async run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const outDir = args.requiredPath("out");
    const options = storeChoice(args);
    const [copy, data] = await Promise.all(
      [outDir, options.dataDir].map((path) => path && Deno.realPath(path).catch(() => path)),
    );
    if (data && (isWithin(copy!, data) || isWithin(data, copy!))) {
      throw new UsageError("--out and the data folder must lie apart");
    }
    const store = await openStore({ ...options, create: false });
    const show = runningCount("Backing up");
    let files = 0;
    const { copied, unchanged, faults } = await backUp(store, options, outDir, () => show(++files)).finally(
      store.close,
    );
    console.log(`${outDir}: ${plural(copied, "file")} copied, ${unchanged} unchanged`);
    if (faults.length === 0) return 0;
    console.error([...faults.map(describeFault), "These could not be copied.", adviceOnFaults(faults)].join("\n"));
    return 1;
  },
};
