/** From the upload of a simulated overcast frame to unsafe at each output. It needs mosquitto, its clients and indi-bin. */
import { addDestination, removeDestination } from "../../functions/alerts/destinations.ts";
import { livePaths, readPaths } from "../../functions/api/paths.ts";
import { acceptFrame } from "../../functions/records/intake/accept-frame.ts";
import { addStation, requireStation } from "../../functions/records/stations.ts";
import { openStore } from "../../functions/store/open.ts";
import { alignColumns } from "../../cli/terminal.ts";
import { indiDriver, startBroker, subscribe } from "../support/observatory.ts";
import { stationAtMidnight } from "../support/planted-sky.ts";
import { scratchFolder } from "../support/programs.ts";
import { receiver } from "../support/receiver.ts";
import { spawnServer, spawnSkygauge, starryFrame, stationClient, until } from "../support/service.ts";
import { freePort } from "../support/shared-store/postgres.ts";

const AIM_S = 5;
const RUNS = 3;
const BACKLOG = 1000;
const DAY_MS = 86_400_000;

/** `t` is told what to end afterwards. */
async function timeOutputs(t: { after(ending: () => unknown): void }): Promise<void> {
  const dataDir = scratchFolder(t);
  const store = await openStore({ dataDir });
  const place = stationAtMidnight();
  t.after(() => store.close());
  const { token } = await addStation(store, { id: "alps", ...place, skyLimits: { safeAfterMin: 0 } });
  const flags = ["--workers", "1", "--port", String(freePort())];
  let server = await spawnServer(dataDir, flags);
  t.after(() => server.end());
  const port = freePort();
  await startBroker(t, port);
  const onLoopback = ["--host", "127.0.0.1", "--port", "0", "--no-discovery", "--mqtt", `mqtt://127.0.0.1:${port}`];
  const bridge = spawnSkygauge(["bridge", "--server", server.url, "--station", "alps", ...onLoopback]);
  t.after(() => bridge.end());
  const [, bridgeUrl] = await bridge.says(/Bridge at (\S+)\n/);
  const alps = stationClient(server.request, "alps", token);
  const hook = receiver(t);
  const mqtt = subscribe(t, port, "skygauge/alps/state");
  const proxy = await indiDriver(t, "proxy", `${server.url}/${livePaths.indiSafety("alps")}`);
  const watcher = await indiDriver(t, "watcher", `${server.url}/${livePaths.indiWeather("alps")}`);

  const isSafe: Record<string, () => boolean | Promise<boolean>> = {
    "state.json": async () => (await alps.json(readPaths.state("alps"))).safe,
    "/metrics": async () => /^skygauge_sky_safe\S+ 1$/m.test(await (await server.request("metrics")).text()),
    "INDI Safety Proxy": async () => (await proxy.refresh()).status === "Ok",
    "INDI Watcher": async () => (await watcher.refresh()).status === "Ok",
    Alpaca: async () => (await (await fetch(`${bridgeUrl}/api/v1/safetymonitor/0/issafe`)).json()).Value,
    MQTT: () => JSON.parse(mqtt.messages("skygauge/alps/state").at(-1)?.text ?? "{}").safe,
    Webhook: () => hook.received.length === 0,
  };
  const frameAt = (time: number, cloudFraction = 0) =>
    starryFrame(0, { widthPx: 700, heightPx: 680, site: place.site, moon: false, exposureS: 10, time, cloudFraction });

  /** Seconds: of the frame's own measurement, and from its upload until each output is unsafe. */
  async function cloudOver(): Promise<number[]> {
    await alps.send(frameAt(Date.now() - 10_000));
    for (const [name, look] of Object.entries(isSafe)) await until(`${name} is safe`, look);
    // A new destination has been told nothing yet, so no limit on repeats holds its message back.
    const destination = await addDestination(store, "alps", { kind: "webhook", url: hook.url, events: ["sky.cloudy"] });
    const overcast = await frameAt(Date.now() - 10_000, 1);
    const startMs = performance.now();
    const id = await alps.send(overcast);
    const outputsS = await Promise.all(
      Object.entries(isSafe).map(async ([name, look]) => {
        await until(`${name} is unsafe`, async () => !await look());
        return (performance.now() - startMs) / 1000;
      }),
    );
    await removeDestination(store, destination);
    hook.received.length = 0;
    return [Number((await server.says(new RegExp(`${id} (\\d+) ms: (un)?solved`)))[1]) / 1000, ...outputsS];
  }

  /** Clear frames that each take a whole measurement. The service rests meanwhile, or it would keep the queue short. */
  async function sendBacklog(timeMs: number): Promise<void> {
    const { name, bytes } = await frameAt(timeMs);
    const station = await requireStation(store, "alps");
    await server.end();
    for (let i = 1; i <= BACKLOG; i++) {
      new DataView(bytes.buffer).setUint32(bytes.length - 4, i);
      await acceptFrame(store, station, { bytes, capture: { name, time: new Date(timeMs + i).toISOString() } });
    }
    server = await spawnServer(dataDir, flags);
  }

  for (const agoS of [300, 200, 100]) await alps.send(frameAt(Date.now() - 1000 * agoS));
  await until("the camera is known", async () => await store.jobs.count() === 0);
  const cases = { "No backlog": null, "Backlog of yesterday": DAY_MS, "And of a minute ago": 60_000 };
  const columns = [[
    "Slowest of 3 runs, s",
    "Jobs still waiting at the end",
    "Measurement",
    ...Object.keys(isSafe),
    "Most beyond it",
  ]];
  for (const [name, agoMs] of Object.entries(cases)) {
    if (agoMs) await sendBacklog(Date.now() - agoMs);
    const runs: number[][] = [];
    while (runs.length < RUNS) runs.push(await cloudOver());
    const slowest = runs[0].map((_, i) => Math.max(...runs.map((run) => run[i])).toFixed(1));
    const beyondS = Math.max(...runs.map(([measuredS, ...outputsS]) => Math.max(...outputsS) - measuredS));
    columns.push([
      name,
      String(await store.jobs.count()),
      ...slowest,
      `${beyondS.toFixed(1)}${beyondS > AIM_S ? ": OVER" : ""}`,
    ]);
  }
  console.log(alignColumns(columns[0].map((_, row) => columns.map((column) => column[row]))));
  console.log(`The aim is at most ${AIM_S} s beyond the measurement. INDI's drivers were made to ask without a pause.`);
}

const endings: (() => unknown)[] = [];
try {
  await timeOutputs({ after: (ending) => void endings.unshift(ending) });
} finally {
  for (const ending of endings) await ending();
}
