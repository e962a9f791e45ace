/** Publishes the sky state and the picture to an MQTT broker, and again after a restart of it or of Home Assistant. */
import mqtt from "mqtt";
import { Buffer } from "node:buffer";
import { setTimeout as delay } from "node:timers/promises";
import { unknownSky } from "../../api/sky-state.ts";
import { type Log, messageOf } from "../../http/log.ts";
import type { Feed } from "./follower.ts";
import { BIRTH_TOPIC, configPayload, REPEAT_S, statePayload, topicsOf } from "./home-assistant.ts";

const LOOK_EVERY_MS = 250;
const RECONNECT_MS = 2000;
/** The broker gives the last will after one and a half of these. */
const KEEPALIVE_S = 20;
/** Home Assistant subscribes to the state only once it has read the config, so a second one follows this soon. */
const SUBSCRIBE_MS = 2000;
const GOODBYE_MS = 2000;

/** Keeps trying for as long as the broker is away. `url` may hold a user and a password, and is never logged. */
export function publishToMqtt(url: string, feed: Feed, log: Log): { stop(): Promise<void> } {
  const topics = topicsOf(feed.station);
  const retained = { qos: 1, retain: true } as const;
  const client = mqtt.connect(url, {
    will: { topic: topics.availability, payload: Buffer.from("offline"), ...retained },
    keepalive: KEEPALIVE_S,
    reconnectPeriod: RECONNECT_MS,
    reconnectOnConnackError: true,
    resubscribe: false,
    // A state that waited for the broker would arrive as if it were fresh. So would a retained one.
    queueQoSZero: false,
  });
  let name: string | null = null;
  let sent = { payload: "", repeatMs: 0 };
  /** The frame whose picture was last asked for. */
  let pictured: string | null = null;
  let lastNews = "";

  function tell(news: string): void {
    if (news !== lastNews) log(`MQTT: ${lastNews = news}`);
  }

  async function sendPicture(frame: string): Promise<void> {
    pictured = frame;
    const jpeg = await feed.picture(frame);
    if (jpeg && pictured === frame) client.publish(topics.picture, Buffer.from(jpeg), { retain: true }, () => {});
  }

  function sendConfig(): void {
    if (client.connected) client.publish(topics.config, configPayload(feed.station, name ?? feed.station), retained);
  }

  async function learnName(): Promise<void> {
    const known = await feed.name();
    if (known === null || known === name) return;
    name = known;
    sendConfig();
  }

  function sendState(): void {
    const state = feed.state();
    const payload = statePayload(state);
    if (!client.connected || (payload === sent.payload && performance.now() < sent.repeatMs)) return;
    client.publish(topics.state, payload);
    sent = { payload, repeatMs: performance.now() + 1000 * REPEAT_S };
    if (state.frame !== null && state.frame !== pictured) sendPicture(state.frame);
    if (name === null) learnName();
  }

  function announce(): void {
    sendConfig();
    sent.payload = "";
    pictured = null;
    sendState();
    sent.repeatMs = performance.now() + SUBSCRIBE_MS;
  }

  client.on("connect", () => {
    tell("connected");
    client.subscribe(BIRTH_TOPIC);
    announce();
    client.publish(topics.availability, "online", retained);
  });
  client.on("message", (_, payload) => payload.toString() === "online" && announce());
  client.on("error", (error) => tell(`${messageOf(error)}; trying again`));
  client.on("offline", () => lastNews === "connected" && tell("the broker is gone; trying again"));
  const timer = setInterval(sendState, LOOK_EVERY_MS);

  return {
    async stop() {
      clearInterval(timer);
      if (client.connected) {
        client.publish(topics.state, statePayload(unknownSky("unreachable", "the bridge has stopped")));
        const acknowledged = client.publishAsync(topics.availability, "offline", retained).catch(() => {});
        await Promise.race([acknowledged, delay(GOODBYE_MS, null, { ref: false })]);
      }
      await client.endAsync(true);
    },
  };
}
