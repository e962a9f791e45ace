import { servePage } from "../../dashboard/serve.ts";
import { startService } from "../../functions/hosts/embedded.ts";
import { logToConsole as log } from "../../functions/http/log.ts";
import { type Command, UsageError } from "../command.ts";
import { ingestOptions, processOptions, settingsOf, workerCount, workersOption } from "../service/settings-flags.ts";
import { stopSignal } from "../service/signals.ts";
import { storeChoice, storeOptions } from "../service/store-flags.ts";

const USUAL_PORT = 8080;

export const command: Command = {
  summary: "Take frames from stations, measure them, and serve the results and the page",
  usage: "skygauge serve --data DIR [--port N] [--host ADDRESS]",
  example: "skygauge serve --data data --port 8080",
  options: {
    ...storeOptions,
    port: { value: "N", help: `Port to listen on; 0 takes a free one (default ${USUAL_PORT})` },
    host: { value: "ADDRESS", help: "Address to listen on; 0.0.0.0 for the whole network (default 127.0.0.1)" },
    ...workersOption,
    ...ingestOptions,
    ...processOptions,
  },
  async run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const options = {
      ...storeChoice(args),
      port: args.number("port", { min: 0, max: 65535, integer: true }) ?? USUAL_PORT,
      hostname: args.has("host") ? args.required("host") : undefined,
      workers: workerCount(args, 0),
      settings: settingsOf(args),
    };
    const stopped = stopSignal(), service = await startService({ ...options, page: servePage, log });
    console.log(`Serving at ${service.url}`);
    await stopped;
    await service.stop();
    log("stopped");
    // A sender that outlasted the grace may still hold a connection open.
    Deno.exit(0);
  },
};
