/** The real programs that follow a station: Debian's MQTT broker and client, and INDI's two weather drivers. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "node:test";
import { needs, scratchFolder } from "./programs.ts";
import { spawnDeno, until } from "./service.ts";

type Owner = Pick<TestContext, "after">;

/** Debian keeps the broker where a user's PATH does not lead. */
const MOSQUITTO = existsSync("/usr/sbin/mosquitto") ? "/usr/sbin/mosquitto" : "mosquitto";
export const needsMosquitto = needs("mosquitto and mosquitto-clients", "which", MOSQUITTO, "mosquitto_sub");
export const needsIndi = needs("indi-bin", "which", "indi_watcher_weather");

/** On loopback. It keeps nothing through a restart. */
export async function startBroker(t: Owner, port: number) {
  const config = join(scratchFolder(t), "mosquitto.conf");
  Deno.writeTextFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\n`);
  const broker = spawnDeno(["-c", config], {}, MOSQUITTO);
  t.after(() => broker.end());
  await broker.says(/running/);
  return broker;
}

/** `mosquitto_sub`, which prints whether each message was retained, and its bytes in hexadecimal. */
export function subscribe(t: Owner, port: number, topic: string) {
  const client = spawnDeno(["-h", "127.0.0.1", "-p", `${port}`, "-t", topic, "-F", "%r %t %x"], {}, "mosquitto_sub");
  t.after(() => client.end());
  const messages = (topic: string) =>
    [...client.output().matchAll(/^([01]) (\S+) (\w*)\n/gm)].filter((match) => match[2] === topic).map((match) => {
      const bytes = Uint8Array.fromHex(match[3]);
      return { retained: match[1] === "1", bytes, text: new TextDecoder().decode(bytes) };
    });
  return {
    messages,
    /** The latest on a topic, once it matches. */
    async latest(topic: string, pattern = /./) {
      await until(`${topic} says ${pattern}`, () => pattern.test(messages(topic).at(-1)?.text ?? ""), 60);
      return messages(topic).at(-1)!;
    },
  };
}

const DRIVERS = {
  proxy: {
    program: "indi_weather_safety_proxy",
    device: "Weather Safety Proxy",
    setUp: (
      url,
    ) => [["Text", "WEATHER_SAFETY_URLS", "WEATHER_SAFETY_URL", url], ["Switch", "SCRIPT_OR_CURL", "Use url", "On"]],
  },
  watcher: {
    program: "indi_watcher_weather",
    device: "Weather Watcher",
    setUp: (url) => [["Text", "WATCH_SOURCE", "URL", url]],
  },
};

/** A driver that is connected to `url`, spoken to as `indiserver` would. */
export async function indiDriver(t: Owner, kind: keyof typeof DRIVERS, url: string) {
  const { program, device, setUp } = DRIVERS[kind];
  const env = { HOME: scratchFolder(t), no_proxy: "127.0.0.1" };
  const child = new Deno.Command(program, { env, stdin: "piped", stdout: "piped", stderr: "null" }).spawn();
  const input = child.stdin.getWriter();
  const write = (xml: string) => input.write(new TextEncoder().encode(`${xml}\n`));
  let output = "";
  const closed = (async () => {
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) output += text;
  })();
  t.after(() => Promise.all([input.close(), closed, child.status]));
  const set = (type, vector, name, value) =>
    write(
      `<new${type}Vector device="${device}" name="${vector}"><one${type} name="${name}">${value}</one${type}></new${type}Vector>`,
    );

  await write('<getProperties version="1.7"/>');
  for (const setting of setUp(url)) await set(...setting);
  await set("Switch", "CONNECTION", "CONNECT", "On");
  const READING = /<setNumberVector[^>]*name=.WEATHER_PARAMETERS[^]*?<\/setNumberVector>/g;
  const readings = () => output.match(READING) ?? [];
  await until(`${device} has connected`, () => readings().length > 0, 30);
  return {
    /** Makes it ask at once. The status is "Ok" or "Alert", which is what a roof goes by. */
    async refresh(): Promise<{ status: string; values: Record<string, number> }> {
      const before = readings().length;
      await set("Switch", "WEATHER_REFRESH", "REFRESH", "On");
      await until(`${device} has asked`, () => readings().length > before, 30);
      const status = [...output.matchAll(/name=.WEATHER_STATUS[^>]*state=.(\w+)/g)].at(-1)![1];
      const values = [...readings().at(-1)!.matchAll(/<oneNumber name=.(\w+).>\s*(\S+)\s*</g)];
      return { status, values: Object.fromEntries(values.map(([, name, value]) => [name, Number(value)])) };
    },
  };
}
