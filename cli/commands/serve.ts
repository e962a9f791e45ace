import { servePage } from "../../dashboard/serve.ts";
import { startService } from "../../functions/hosts/embedded.ts";
import { logToConsole as log } from "../../functions/http/log.ts";
import { type Command, UsageError } from "../command.ts";
import { announceBudget } from "../service/budget.ts";
import {
  addressOf,
  ingestOptions,
  listenOptions,
  processOptions,
  settingsOf,
  workerCount,
  workersOption,
} from "../service/settings-flags.ts";
import { stopSignal } from "../service/signals.ts";
import { storeChoice, storeOptions } from "../service/store-flags.ts";
import { unitFor, unitOption } from "../service/unit.ts";

export const command: Command = {
  summary: "Take frames from stations, measure them, and serve the results and the page",
  usage: "skygauge serve --data DIR [--port N] [--host ADDRESS] [--print-unit]",
  example: "skygauge serve --data data --port 8080",
  options: { ...storeOptions, ...listenOptions, ...workersOption, ...ingestOptions, ...processOptions, ...unitOption },
  async run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const options = {
      ...storeChoice(args),
      ...addressOf(args),
      workers: workerCount(args, 0),
      settings: settingsOf(args),
    };
    const { diskBudget } = options.settings;
    if (args.has("print-unit")) {
      return console.log(unitFor("serve", args, command.options));
    }
    const stopped = stopSignal();
    const service = await startService({ ...options, page: servePage, log });
    if (diskBudget) await announceBudget(service.store, diskBudget);
    console.log(`Serving at ${service.url}`);
    await stopped;
    await service.stop();
    log("stopped");
    // A sender that outlasted the grace may still hold a connection open.
    Deno.exit(0);
  },
};
