import { type FaultyFile, verifyFiles, verifyRecords } from "../../functions/admin/verify.ts";
import { writeOff } from "../../functions/admin/write-off.ts";
import { type Command, UsageError } from "../command.ts";
import { adviceOnFaults, describeFault } from "../service/faults.ts";
import { folderChoice, storeOptions, withStore } from "../service/store-flags.ts";
import { plural, runningCount } from "../terminal.ts";

export const command: Command = {
  summary: "Check that every stored file is there and whole, and that the records agree",
  usage: "skygauge verify --data DIR [--write-off]",
  example: "skygauge verify --data data",
  options: {
    ...storeOptions,
    "write-off": { help: "Give up missing or damaged originals and previews, and keep their measurements" },
  },
  run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    return withStore(args, async (store) => {
      const contradictions = await verifyRecords(store.records, { sqlite: folderChoice(args) !== null });
      for (const line of contradictions) console.log(line);
      const faults: FaultyFile[] = [];
      const show = runningCount("Checking");
      let files = 0;
      await verifyFiles(store, (fault) => {
        show(++files);
        if (!fault) return;
        faults.push(fault);
        console.log(describeFault(fault));
      });
      const records = contradictions.length > 0
        ? `${plural(contradictions.length, "fault")} in the records`
        : "the records agree";
      console.log(`${plural(files, "file")} checked, ${faults.length} missing or damaged; ${records}`);
      const left: FaultyFile[] = [];
      for (const fault of faults) if (!args.has("write-off") || !await writeOff(store, fault)) left.push(fault);
      if (left.length < faults.length) console.log(`${plural(faults.length - left.length, "file")} written off`);
      if (left.length > 0) console.error(adviceOnFaults(left));
      return left.length + contradictions.length === 0 ? 0 : 1;
    });
  },
};
