/** The bridge's flags. In `run`, its port and address are --bridge-port and --bridge-host. */
import type { BridgeOptions } from "../../functions/hosts/bridge/bridge.ts";
import type { Arguments } from "../arguments.ts";
import { type Option, UsageError } from "../command.ts";

/** The one that Alpaca servers commonly take. */
const USUAL_PORT = 11111;
/** The programs that it serves mostly run on another machine, and it offers nothing that the page does not. */
const USUAL_HOST = "0.0.0.0";

export const ROOF_CAUTION = "A camera senses neither rain nor wind. It is one input to a roof, never the only one.";

export function bridgeOptions(prefix = ""): Record<string, Option> {
  return {
    [`${prefix}port`]: { value: "N", help: `Port for Alpaca and INDI; 0 takes a free one (default ${USUAL_PORT})` },
    [`${prefix}host`]: { value: "ADDRESS", help: `Address for them (default ${USUAL_HOST}: the whole network)` },
    mqtt: { value: "URL", help: "Publish to this broker (or SKYGAUGE_MQTT): mqtt://USER:PASSWORD@HOST, or mqtts://…" },
    "no-discovery": { help: "Do not answer Alpaca's discovery on UDP port 32227" },
  };
}

export function bridgeChoice(args: Arguments, prefix = ""): Omit<BridgeOptions, "server" | "station"> {
  const mqttUrl = args.text("mqtt") ?? (Deno.env.get("SKYGAUGE_MQTT") || undefined);
  const url = mqttUrl === undefined ? null : URL.parse(mqttUrl);
  if (mqttUrl !== undefined && !(url?.hostname && /^mqtts?:$/.test(url.protocol))) {
    throw new UsageError("--mqtt: the address begins with mqtt:// or mqtts://, and then the broker's host");
  }
  if (url?.password && args.has("mqtt") && args.has("print-unit")) {
    throw new UsageError("anyone may read a unit: put the broker's address in /etc/skygauge.env, as SKYGAUGE_MQTT");
  }
  return {
    port: args.number(`${prefix}port`, { min: 0, max: 65535, integer: true }) ?? USUAL_PORT,
    hostname: args.has(`${prefix}host`) ? args.required(`${prefix}host`) : USUAL_HOST,
    mqttUrl,
    discoveryPort: args.has("no-discovery") ? null : undefined,
  };
}
