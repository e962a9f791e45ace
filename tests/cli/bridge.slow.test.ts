import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { livePaths, readPaths } from "../../functions/api/paths.ts";
import { skygauge } from "../support/cli.ts";
import { needsMosquitto, startBroker, subscribe } from "../support/observatory.ts";
import { servedSky } from "../support/planted-sky.ts";
import { mustRun, scratchFolder } from "../support/programs.ts";
import { spawnSkygauge, until } from "../support/service.ts";
import { freePort } from "../support/shared-store/postgres.ts";

const STATE = "skygauge/alps/state";
const AVAILABILITY = "skygauge/alps/availability";
const IMAGE = "skygauge/alps/image";
const CONFIG = "homeassistant/device/skygauge_alps/config";
const ON_LOOPBACK = ["--host", "127.0.0.1", "--port", "0", "--no-discovery"];

async function spawnBridge(t: TestContext, server: string, ...flags: string[]) {
  const bridge = spawnSkygauge(["bridge", "--server", server, "--station", "alps", ...ON_LOOPBACK, ...flags]);
  t.after(() => bridge.end());
  const [, url] = await bridge.says(/Bridge at (\S+)\n/);
  const text = async (path: string) => await (await fetch(`${url}/${path}`)).text();
  const isSafe = async () => JSON.parse(await text("api/v1/safetymonitor/0/issafe")).Value;
  return {
    ...bridge,
    text,
    becomes: (safe: boolean) => until(`IsSafe is ${safe}`, async () => await isSafe() === safe, 60),
  };
}

test("the bridge follows the sky, and is unsafe without a true answer", async (t) => {
  const sky = await servedSky(t);
  await sky.take("clear");
  const safe = await (await sky.request(readPaths.state("alps"))).json();
  const bridge = await spawnBridge(t, sky.url);
  await bridge.becomes(true);

  sky.impostor = () => Response.json({ ...safe, validUntil: new Date(Date.now() - 1000).toISOString() });
  await bridge.becomes(false);
  assert.match(await bridge.text("setup"), /too old, by the bridge's clock/);
  sky.impostor = null;
  await bridge.becomes(true);

  sky.impostor = () => new Response("<h1>Bad gateway</h1>", { status: 502 });
  await bridge.becomes(false);
  const { roof_status } = JSON.parse(await bridge.text(livePaths.indiSafety("alps")));
  assert.deepEqual(roof_status, { open_ok: 0, reasons: "the service answers with status 502" });
  assert.equal(await bridge.text(livePaths.indiWeather("alps")), "clouds=100\nforecast=1\n");
  assert.equal((await bridge.end()).code, 0);
});

test("it starts without a service, and says so", async (t) => {
  const bridge = await spawnBridge(t, `http://127.0.0.1:${await freePort()}`);
  assert.match(await bridge.text("setup"), /unknown, unsafe \(the service cannot be reached\)/);
});

test("run starts it with a flag, and keeps a broker's password out of its unit", async (t) => {
  const [data, watch] = [scratchFolder(t), scratchFolder(t)];
  const call = [
    "run",
    "--data",
    data,
    "--watch",
    watch,
    "--lat",
    "46",
    "--lon",
    "8",
    "--tz",
    "Europe/Zurich",
    "--port",
    "0",
  ];
  const flags = ["--bridge", "--bridge-host", "127.0.0.1", "--bridge-port", "0", "--no-discovery"];
  const station = spawnSkygauge([...call, ...flags]);
  t.after(() => station.end());
  const [, url] = await station.says(/The bridge is at (\S+)\. /);
  assert.match(await (await fetch(url)).text(), /bridge for home\s+Sky: unknown, unsafe \(no frame/);
  assert.equal((await station.end()).code, 0);
  const printed = (mqtt: string) => skygauge([...call, ...flags, "--mqtt", mqtt, "--print-unit"]);
  assert.match((await printed("mqtt://127.0.0.1")).stdout, /--bridge\b.*--mqtt=mqtt:/);
  assert.match((await printed("mqtt://me:s3cr3t@127.0.0.1")).stderr, /anyone may read a unit/);
});

test("a wrong call names the flag, and quotes no password", async () => {
  const calls = [
    [/--server/, "--server", "127.0.0.1:1", "--station", "alps"],
    [/--station/, "--server", "http://127.0.0.1:1", "--station", "a/#"],
    [/--mqtt/, "--server", "http://127.0.0.1:1", "--station", "alps", "--mqtt", "me:s3cr3t@127.0.0.1"],
  ];
  for (const [cause, ...flags] of calls) {
    const { code, stderr } = await skygauge(["bridge", ...ON_LOOPBACK, ...flags]);
    assert.ok(code === 2 && cause.test(stderr) && !stderr.includes("s3cr3t"), stderr);
  }
});

test("MQTT", needsMosquitto, async (t) => {
  const sky = await servedSky(t);
  const port = await freePort();
  await sky.take("clear");
  const bridge = await spawnBridge(t, sky.url, "--mqtt", `mqtt://me:s3cr3t@127.0.0.1:${port}`);
  await bridge.says(/MQTT: .*trying again/);
  const broker = await startBroker(t, port);
  let client = subscribe(t, port, "#");

  await t.test("declares a device whose every entity has a value, and sends the picture", async () => {
    const { device, origin, components, ...shared } = JSON.parse((await client.latest(CONFIG, /“Alps”/)).text);
    const state = JSON.parse((await client.latest(STATE)).text);
    const entities = Object.values(components);
    assert.deepEqual([device.identifiers, origin.name, shared], [["skygauge_alps"], "Skygauge", {
      availability_topic: AVAILABILITY,
    }]);
    assert.equal(new Set(entities.map(({ unique_id }) => unique_id)).size, 8);
    for (
      const { state_topic, value_template, expire_after } of entities.filter(({ platform }) => platform !== "image")
    ) {
      const [, key] = /value_json\.(\w+)/.exec(value_template)!;
      assert.ok(state_topic === STATE && expire_after > 0 && (state[key] ?? null) !== null, key);
    }
    assert.deepEqual([state.safe, state.cloudPercent, components.picture.image_topic], [true, 3, IMAGE]);
    assert.deepEqual(
      (await client.latest(IMAGE)).bytes,
      await (await sky.request(readPaths.latestPreview("alps"))).bytes(),
    );
  });

  await t.test("sends null for what is no longer known", async () => {
    await sky.take("dewed");
    const { cloudPercent, zenithBrightness, sky: word } = JSON.parse((await client.latest(STATE, /"safe":false/)).text);
    assert.deepEqual([cloudPercent, zenithBrightness, word], [null, null, "unknown"]);
  });

  await t.test("retains all but the state, and repeats itself for a Home Assistant that has started", async () => {
    const restarted = subscribe(t, port, "#");
    await Promise.all([restarted.latest(CONFIG), restarted.latest(IMAGE)]);
    // A live message may follow the retained one at any moment.
    assert.ok(restarted.messages(CONFIG)[0].retained && restarted.messages(IMAGE)[0].retained);
    await mustRun("mosquitto_pub", ["-h", "127.0.0.1", "-p", `${port}`, "-t", "homeassistant/status", "-m", "online"]);
    await until(
      "it has come twice",
      () => restarted.messages(CONFIG).length > 1 && restarted.messages(STATE).length > 1,
      20,
    );
    assert.ok(restarted.messages(STATE).every(({ retained }) => !retained));
  });

  await t.test("gives a restarted broker everything again", async () => {
    await broker.end("SIGKILL");
    await sky.take("overcast");
    await startBroker(t, port);
    client = subscribe(t, port, "#");
    await Promise.all([client.latest(CONFIG), client.latest(IMAGE), client.latest(STATE, /cloudy/)]);
    assert.equal((await client.latest(AVAILABILITY)).text, "online");
  });

  await t.test("is offline once it is killed, and unsafe too when it is stopped", async () => {
    await bridge.end("SIGKILL");
    await client.latest(AVAILABILITY, /offline/);
    assert.doesNotMatch(bridge.output(), /s3cr3t/);
    await sky.take("clear");
    const second = await spawnBridge(t, sky.url, "--mqtt", `mqtt://127.0.0.1:${port}`);
    await Promise.all([client.latest(STATE, /"safe":true/), client.latest(AVAILABILITY, /online/)]);
    assert.equal((await second.end()).code, 0);
    await Promise.all([client.latest(STATE, /"safe":false/), client.latest(AVAILABILITY, /offline/)]);
  });
});
