import { type FaultyFile, verifyFiles, verifyRecords } from "../../functions/admin/verify.ts";
import { type Command, UsageError } from "../command.ts";
import { adviceOnFaults, describeFault } from "../service/faults.ts";
import { folderChoice, storeOptions, withStore } from "../service/store-flags.ts";
import { plural, runningCount } from "../terminal.ts";

export const command: Command = {
  summary: "Check that every stored file is there and whole, and that the records agree",
  usage: "skygauge verify --data DIR",
  example: "skygauge verify --data data",
  options: storeOptions,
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
      if (faults.length > 0) console.error(adviceOnFaults(faults));
      return faults.length + contradictions.length === 0 ? 0 : 1;
    });
  },
};
