import { stationIdSchema } from "../../functions/api/ingest.ts";
import { startBridge } from "../../functions/hosts/bridge/bridge.ts";
import { logToConsole as log } from "../../functions/http/log.ts";
import { type Command, UsageError } from "../command.ts";
import { bridgeChoice, bridgeOptions, USUAL_BRIDGE_HOST, USUAL_BRIDGE_PORT } from "../service/bridge-flags.ts";
import { stopSignal } from "../service/signals.ts";

export const command: Command = {
  summary: "Offer a station's sky to NINA and other Alpaca clients, to INDI and to Home Assistant",
  usage: "skygauge bridge --server URL --station ID [--port N] [--mqtt URL] [--no-discovery]",
  example: "skygauge bridge --server http://127.0.0.1:8080 --station home --mqtt mqtt://homeassistant.local",
  options: {
    server: { value: "URL", help: "The Skygauge service to follow" },
    station: { value: "ID", help: "Its station" },
    port: { value: "N", help: `Port for Alpaca and INDI; 0 takes a free one (default ${USUAL_BRIDGE_PORT})` },
    host: { value: "ADDRESS", help: `Address to listen on (default ${USUAL_BRIDGE_HOST}: the whole network)` },
    ...bridgeOptions,
  },
  async run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const server = args.required("server"), station = args.required("station");
    if (!/^https?:$/.test(URL.parse(server)?.protocol ?? "")) {
      throw new UsageError("--server: the address begins with https:// or http://");
    }
    const problem = stationIdSchema.safeParse(station).error;
    if (problem) throw new UsageError(`--station: ${problem.issues[0].message}`);
    const options = {
      ...bridgeChoice(args),
      port: args.number("port", { min: 0, max: 65535, integer: true }) ?? USUAL_BRIDGE_PORT,
      hostname: args.has("host") ? args.required("host") : USUAL_BRIDGE_HOST,
    };
    const stopped = stopSignal(), bridge = await startBridge({ ...options, server, station, log });
    console.log(`Bridge at ${bridge.url}`);
    console.error("A camera senses neither rain nor wind. It is one input to a roof, never the only one.");
    await stopped;
    await bridge.stop();
    Deno.exit(0);
  },
};
