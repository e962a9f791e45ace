import { type Command, UsageError } from "../command.ts";
import { exportSite, siteFolder } from "../export/site.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";
import { plural, runningCount } from "../terminal.ts";

export const command: Command = {
  summary: "Write the page and its data for a static host",
  usage: "skygauge export --data DIR --out SITE",
  example: "skygauge export --data data --out site",
  options: {
    ...storeOptions,
    out: { value: "SITE", help: "Folder for the site; a later export writes only what changed" },
  },
  run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const outDir = siteFolder(args, "out");
    return withStore(args, async (store) => {
      const show = runningCount("Exporting");
      const { written, unchanged, removed } = await exportSite(
        store,
        outDir,
        (counts) => show(counts.written + counts.unchanged),
      );
      console.log(`${outDir}: ${plural(written, "file")} written, ${unchanged} unchanged, ${removed} removed`);
    });
  },
};
