/** The bridge: follows one station of a service, and offers its sky to the programs on an observatory's network. */
import { Hono } from "hono";
import { hostname as machineName } from "node:os";
import { indiSafety, indiWeather } from "../../api/indi.ts";
import { livePaths } from "../../api/paths.ts";
import { type Log, silent } from "../../http/log.ts";
import { mountAlpaca } from "./alpaca.ts";
import { answerDiscovery, DISCOVERY_PORT } from "./discovery.ts";
import { type Feed, follow } from "./follower.ts";

export interface BridgeOptions {
  /** The service's address. */
  server: string;
  station: string;
  hostname: string;
  /** For Alpaca and INDI; 0 takes a free one. */
  port: number;
  /** Default 32227, where clients ask; null for no discovery. */
  discoveryPort?: number | null;
  mqttUrl?: string;
  log?: Log;
}

export interface Bridge {
  /** Without a final slash. */
  url: string;
  discoveryPort: number | null;
  stop(): Promise<void>;
}

/** INDI's drivers stay safe when a service does not answer. Here they are answered even then. */
function mountIndi(app: Hono, { station, state }: Feed): void {
  app.get(`/${livePaths.indiSafety(station)}`, (c) => {
    return c.body(indiSafety(state()), 200, { "Content-Type": "application/json" });
  });
  app.get(`/${livePaths.indiWeather(station)}`, (c) => c.text(indiWeather(state())));
}

export async function startBridge(options: BridgeOptions): Promise<Bridge> {
  const { server, station, hostname, port, discoveryPort = DISCOVERY_PORT, mqttUrl, log = silent } = options;
  const feed = await follow(server, station, log);
  const parts: { stop(): Promise<void> }[] = [feed];
  const stop = async () => void await Promise.all(parts.splice(0).map((part) => part.stop()));
  try {
    const app = new Hono();
    mountAlpaca(app, feed, `${machineName()} ${new URL(server).hostname} ${station}`);
    mountIndi(app, feed);
    const http = Deno.serve({ hostname, port, onListen() {} }, app.fetch);
    parts.push({ stop: () => http.shutdown() });
    const discovery = discoveryPort === null
      ? null
      : await answerDiscovery({ hostname, port: discoveryPort }, http.addr.port, log);
    if (discovery) parts.push(discovery);
    // The client is large, and most bridges do without it.
    if (mqttUrl) parts.push((await import("./mqtt.ts")).publishToMqtt(mqttUrl, feed, log));
    const url = `http://${hostname.includes(":") ? `[${hostname}]` : hostname}:${http.addr.port}`;
    return { url, discoveryPort: discovery?.port ?? null, stop };
  } catch (error) {
    await stop();
    throw error instanceof Deno.errors.AddrInUse ? new Error(`the bridge's port ${port} is in use`) : error;
  }
}
