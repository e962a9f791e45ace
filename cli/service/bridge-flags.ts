/** What `bridge` and `run` take for the bridge. */
import type { BridgeOptions } from "../../functions/hosts/bridge/bridge.ts";
import type { Arguments } from "../arguments.ts";
import { type Option, UsageError } from "../command.ts";

/** The one that Alpaca servers commonly take. */
export const USUAL_BRIDGE_PORT = 11111;
/** The programs that it serves mostly run on another machine, and it offers nothing that is not public. */
export const USUAL_BRIDGE_HOST = "0.0.0.0";

export const bridgeOptions: Record<string, Option> = {
  mqtt: { value: "URL", help: "Publish to this broker (or SKYGAUGE_MQTT): mqtt://USER:PASSWORD@HOST, or mqtts://…" },
  "no-discovery": { help: "Do not answer Alpaca's discovery on UDP port 32227" },
};

export function bridgeChoice(args: Arguments): Pick<BridgeOptions, "mqttUrl" | "discoveryPort"> {
  const mqttUrl = args.text("mqtt") ?? (Deno.env.get("SKYGAUGE_MQTT") || undefined);
  const url = mqttUrl === undefined ? null : URL.parse(mqttUrl);
  if (mqttUrl !== undefined && !(url?.hostname && /^mqtts?:$/.test(url.protocol))) {
    throw new UsageError("--mqtt: the address begins with mqtt:// or mqtts://, and then the broker's host");
  }
  return { mqttUrl, discoveryPort: args.has("no-discovery") ? null : undefined };
}
