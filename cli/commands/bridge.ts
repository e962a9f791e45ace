import { stationIdSchema } from "../../functions/api/ingest.ts";
import { startBridge } from "../../functions/hosts/bridge/bridge.ts";
import { logToConsole as log } from "../../functions/http/log.ts";
import { type Command, UsageError } from "../command.ts";
import { bridgeChoice, bridgeOptions, ROOF_CAUTION } from "../service/bridge-flags.ts";
import { stopSignal } from "../service/signals.ts";
import { unitFor, unitOption } from "../service/unit.ts";

export const command: Command = {
  summary: "Offer a station's sky to NINA and other Alpaca clients, to INDI and to Home Assistant",
  usage: "skygauge bridge --server URL --station ID [--port N] [--mqtt URL] [--no-discovery]",
  example: "skygauge bridge --server http://127.0.0.1:8080 --station home --mqtt mqtt://homeassistant.local",
  options: {
    server: { value: "URL", help: "The Skygauge service to follow" },
    station: { value: "ID", help: "Its station" },
    ...bridgeOptions(),
    ...unitOption,
  },
  async run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const server = args.required("server");
    const station = args.required("station");
    if (!/^https?:$/.test(URL.parse(server)?.protocol ?? "")) {
      throw new UsageError("--server: the address begins with https:// or http://");
    }
    const problem = stationIdSchema.safeParse(station).error;
    if (problem) throw new UsageError(`--station: ${problem.issues[0].message}`);
    const options = bridgeChoice(args);
    if (args.has("print-unit")) return console.log(unitFor("bridge", args, command.options));
    const stopped = stopSignal();
    const bridge = await startBridge({ ...options, server, station, log });
    console.log(`Bridge at ${bridge.url}`);
    console.error(ROOF_CAUTION);
    await stopped;
    await bridge.stop();
    Deno.exit(0);
  },
};
