import { logToConsole as log } from "../../functions/http/log.ts";
import { drain } from "../../functions/process/app.ts";
import { childAnalyst } from "../../functions/process/analyst/child-analyst.ts";
import { startWorkers } from "../../functions/hosts/workers.ts";
import { type Command, UsageError } from "../command.ts";
import { processOptions, settingsOf, workerCount, workersOption } from "../service/settings-flags.ts";
import { stopSignal } from "../service/signals.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";
import { plural } from "../terminal.ts";

export const command: Command = {
  summary: "Measure queued frames, beside any number of servers and other workers",
  usage: "skygauge worker [--data DIR] [--workers N] [--once]",
  example: "skygauge worker --data data --once",
  options: {
    ...storeOptions,
    ...workersOption,
    once: { help: "Run the jobs that are due, one after another, and end: for cron" },
    ...processOptions,
  },
  run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const settings = settingsOf(args), count = workerCount(args);
    return withStore(args, async (store) => {
      if (args.has("once")) {
        const analyst = childAnalyst(settings.measureTimeoutS);
        const { jobs, waiting } = await drain({ store, settings, analyst, log }).finally(analyst.stop);
        return console.log(`${plural(jobs, "job")} run, ${waiting} waiting`);
      }
      const stopped = stopSignal(), workers = startWorkers({ store, settings, log }, count);
      console.log(`Working on ${plural(count, "frame")} at a time`);
      await stopped;
      await workers.stop();
      log("stopped");
    });
  },
};
