/** The rules that ConformU checks and NINA relies on, as read from their source. Neither program is run. */
import { Hono } from "hono";
import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { test } from "node:test";
import { unknownSky } from "../../../functions/api/sky-state.ts";
import { mountAlpaca } from "../../../functions/hosts/bridge/alpaca.ts";
import { answerDiscovery } from "../../../functions/hosts/bridge/discovery.ts";

const SAFETY = "safetymonitor/0";
const CONDITIONS = "observingconditions/0";
const UNKNOWN = unknownSky("stale", "the newest frame is too old");
const frameTime = new Date(Date.now() - 30_000).toISOString();
const CLEAR = { ...UNKNOWN, sky: "clear", safe: true, cloudFraction: 0.035, zenithBrightness: 21.3, frameTime };

function alpaca(identity = "here") {
  const app = new Hono();
  const sky = { now: CLEAR };
  mountAlpaca(app, { station: "alps", state: () => sky.now }, identity);
  const request = (path: string, form?: string) =>
    app.request(
      path.startsWith("/") ? path : `/api/v1/${path}`,
      form === undefined ? {} : { method: "PUT", body: form },
    );
  /** A GET, or with a form a PUT, whose reply has the keys that every reply must. */
  async function call(path: string, form?: string) {
    const response = await request(path, form);
    assert.equal(response.status, 200, path);
    const reply = await response.json();
    const keys = ["ClientTransactionID", "ErrorMessage", "ErrorNumber", "ServerTransactionID"];
    assert.deepEqual(Object.keys(reply).sort(), form === undefined ? [...keys, "Value"] : keys, path);
    assert.ok(reply.ServerTransactionID >= 1 && reply.Value !== null);
    assert.equal(reply.ErrorMessage === "", reply.ErrorNumber === 0);
    return reply;
  }
  return {
    sky,
    call,
    status: async (path: string, form?: string) => (await request(path, form)).status,
    value: async (path: string) => (await call(path)).Value,
    error: async (path: string, form?: string) => (await call(path, form)).ErrorNumber,
  };
}

test("what is not understood gets 400", async () => {
  const { status } = alpaca();
  const paths = ["SAFETYMONITOR/0", "telescope/0", "safetymonitor/-1", "safetymonitor/99999", "safetymonitor/A"];
  for (const path of paths) assert.equal(await status(`${path}/issafe`), 400, path);
  for (const member of ["IsSafe", "cloudcover", "constructor", "connect"]) {
    assert.equal(await status(`${SAFETY}/${member}`), 400, member);
  }
  for (
    const pair of ["ClientID", "ClientTransactionID"].flatMap((id) => ["", "%20", "-1", "x"].map((v) => `${id}=${v}`))
  ) {
    assert.deepEqual(
      [await status(`${SAFETY}/issafe?${pair}`), await status(`${SAFETY}/connect`, pair)],
      [400, 400],
      pair,
    );
  }
  for (const form of ["Connected=", "Connected=1", "Connected=yes", "connected=true", ""]) {
    assert.equal(await status(`${SAFETY}/connected`, form), 400, form);
  }
  for (const form of ["averageperiod=0", "AveragePeriod=soon", "AveragePeriod="]) {
    assert.equal(await status(`${CONDITIONS}/averageperiod`, form), 400, form);
  }
});

test("names have any case in a query, and only their own in a form", async () => {
  const { call } = alpaca();
  const replies = [
    await call(`${SAFETY}/issafe?CLIENTID=1&clienttransactionid=12&Extra=1`),
    await call(`${SAFETY}/connect`, "ClientID=1&ClientTransactionID=13&Extra=1"),
    await call(`${SAFETY}/connect`, "clientid=1&clienttransactionid=14"),
    await call(`${SAFETY}/issafe`),
  ];
  assert.deepEqual(replies.map((reply) => [reply.ClientTransactionID, reply.ServerTransactionID]), [[12, 1], [13, 2], [
    0,
    3,
  ], [0, 4]]);
});

test("each client has its own connection, in a bounded table, and needs none to ask IsSafe", async () => {
  const { call, value } = alpaca();
  const connected = (id: number) => value(`${SAFETY}/connected?ClientID=${id}`);
  assert.deepEqual([await connected(1), await value(`${SAFETY}/issafe`)], [false, true]);
  await call(`${SAFETY}/connected`, "ClientID=1&Connected=True");
  await call(`${SAFETY}/connect`, "ClientID=2");
  await call(`${SAFETY}/disconnect`, "ClientID=2");
  assert.deepEqual([await connected(1), await connected(2), await value(`${SAFETY}/connecting`)], [true, false, false]);
  for (let id = 10; id < 1010; id++) await call(`${SAFETY}/connect`, `ClientID=${id}`);
  assert.deepEqual([await connected(1), await connected(1009)], [false, true]);
});

test("a sensor's value, description and age are all there, or all not implemented", async () => {
  const { value, error } = alpaca();
  const others =
    "DewPoint Humidity Pressure RainRate SkyBrightness SkyTemperature StarFWHM Temperature WindDirection WindGust WindSpeed";
  for (const name of ["CloudCover", "SkyQuality", ...others.split(" ")]) {
    for (
      const member of [
        name.toLowerCase(),
        `sensordescription?SensorName=${name}`,
        `timesincelastupdate?sensorname=${name}`,
      ]
    ) {
      assert.equal(await error(`${CONDITIONS}/${member}`), others.includes(name) ? 1024 : 0, member);
    }
  }
  assert.deepEqual([await value(`${CONDITIONS}/cloudcover`), await value(`${CONDITIONS}/skyquality`)], [3.5, 21.3]);
  assert.ok(await value(`${CONDITIONS}/timesincelastupdate?SensorName=`) >= 30);
  assert.equal(await error(`${CONDITIONS}/sensordescription?SensorName=Nonsense`), 1025);
  for (const [hours, number] of [[-1, 1025], [5, 1025], [0, 0]]) {
    assert.equal(await error(`${CONDITIONS}/averageperiod`, `AveragePeriod=${hours}`), number);
  }
  assert.deepEqual(
    [await error(`${CONDITIONS}/refresh`, ""), await error(`${SAFETY}/action`, "Action=x&Parameters=")],
    [0, 1036],
  );
});

test("an unknown sky is unsafe, has no values, and never fails DeviceState", async () => {
  const { sky, value, error } = alpaca();
  const names = async (device: string) => (await value(`${device}/devicestate`)).map(({ Name }) => Name);
  assert.deepEqual(await names(CONDITIONS), ["CloudCover", "SkyQuality", "TimeStamp"]);
  sky.now = UNKNOWN;
  assert.deepEqual([await names(CONDITIONS), await names(SAFETY)], [["TimeStamp"], ["IsSafe", "TimeStamp"]]);
  assert.deepEqual([await value(`${SAFETY}/issafe`), (await value(`${SAFETY}/devicestate`))[0].Value], [false, false]);
  assert.deepEqual([await error(`${CONDITIONS}/cloudcover`), await error(`${CONDITIONS}/skyquality`)], [1026, 1026]);
  assert.equal(await value(`${CONDITIONS}/timesincelastupdate?SensorName=`), -1);
});

test("the management API lists both devices, with IDs that last", async () => {
  const { value, status } = alpaca();
  const path = "/management/v1/configureddevices";
  const devices = await value(path);
  assert.deepEqual(devices.map((device) => `${device.DeviceType} ${device.DeviceNumber}`), [
    "SafetyMonitor 0",
    "ObservingConditions 0",
  ]);
  assert.deepEqual(await alpaca().value(path), devices);
  assert.equal(new Set([...devices, ...await alpaca("there").value(path)].map(({ UniqueID }) => UniqueID)).size, 4);
  assert.deepEqual([await value("/management/apiversions"), await status(`/setup/v1/${SAFETY}/setup`)], [[1], 200]);
  assert.deepEqual([await value(`${SAFETY}/interfaceversion`), await value(`${CONDITIONS}/interfaceversion`)], [3, 2]);
});

test("discovery answers its own question with the port, and nothing else", async (t) => {
  const discovery = await answerDiscovery({ hostname: "127.0.0.1", port: 0 }, 4321, assert.fail);
  const [stranger, client] = [createSocket("udp4"), createSocket("udp4")];
  const strays = [];
  t.after(() => Promise.all([discovery.stop(), stranger.close(), client.close()]));
  stranger.on("message", (message) => strays.push(message));
  await new Promise((sent) => stranger.send("hello", discovery.port, "127.0.0.1", sent));
  client.send("alpacadiscovery1", discovery.port, "127.0.0.1");
  const [reply] = await once(client, "message");
  assert.deepEqual([JSON.parse(String(reply)), strays], [{ AlpacaPort: 4321 }, []]);
});
