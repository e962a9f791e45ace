/** The real server with a simulated year in its store: reads while it measures, restart after kill -9, and memory. */
import { existsSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { readPaths } from "../../functions/api/paths.ts";
import { refreshNight } from "../../functions/records/nights.ts";
import { addStation, lockStation } from "../../functions/records/stations.ts";
import { openStore } from "../../functions/store/open.ts";
import { uniformStream } from "../../lib/math/random.ts";
import { median, quantile } from "../../lib/math/statistics.ts";
import { sunAndMoon } from "../../lib/survey/frame-point.ts";
import { nightOf } from "../../lib/survey/night-date.ts";
import { ALPS, atMinute, spawnServer, starryFrame, stationClient, until } from "../support/service.ts";

const SLOWEST_P95_MS = 50;
const MOST_GROWTH = 0.1;
const STEP_MS = 600_000, FRAMES_A_DAY = 144, DAYS = 365;
const READ_ROUNDS = 100, MEASUREMENTS = 20;
/** A process takes up to 500 to reach its working size; the next 500 must not raise its peak. */
const UPLOADS = 1000;
const CLOCK = { longitudeDeg: ALPS.longitudeDeg, timeZone: "Europe/Zurich" };

const dataDir = Deno.makeTempDirSync({ prefix: "skygauge-bench-" }), store = await openStore({ dataDir });
const { token } = await addStation(store, { id: "alps", site: ALPS, timeZone: CLOCK.timeZone, simulated: true });
const start = () => spawnServer(dataDir, ["--workers", "1", "--rate-limit", "100000"]);
let server = await start();
const alps = stationClient((...call) => server.request(...call), "alps", token);
const drained = () => until("the queue is empty", async () => await store.jobs.count() === 0, 1200);
const over = (value: number, limit: number): string => value > limit ? ": OVER" : "";

/** The records of one measured frame, copied to every ten minutes of the year before it. Gives the nights. */
async function fillYear(): Promise<string[]> {
  const frame = await store.records.selectFrom("frames").selectAll().executeTakeFirstOrThrow();
  const row = await store.records.selectFrom("points").selectAll().executeTakeFirstOrThrow();
  const times = Array.from({ length: DAYS * FRAMES_A_DAY }, (_, step) => atMinute(-1440) - step * STEP_MS);
  const byNight = Map.groupBy(times, (timeMs) => nightOf(timeMs, CLOCK)), random = uniformStream(1, "keogram");
  for (const [night, ofNight] of byNight) {
    const copies = ofNight.map((timeMs) => ({ timeMs, id: crypto.randomUUID().replaceAll("-", "") }));
    await store.write(async (writer) => {
      await writer.insertInto("frames")
        .values(copies.map(({ id, timeMs }) => ({ ...frame, id, night, time_ms: timeMs, maturity: null }))).execute();
      await writer.insertInto("points").values(copies.map(({ id, timeMs }) => {
        const point = {
          ...JSON.parse(row.point!),
          id,
          time: new Date(timeMs).toISOString(),
          ...sunAndMoon(timeMs, ALPS),
        };
        // Equal columns would compress faster than real ones.
        const keogram = row.keogram.map((value) => Math.min(255, value + 8 * random()));
        return { ...row, frame: id, night, seen_ms: timeMs, point: JSON.stringify(point), keogram };
      })).execute();
      await refreshNight(writer, await lockStation(writer, "alps"), night);
    });
  }
  return [...byNight.keys()];
}

async function timeReads(frameId: string, nights: string[]): Promise<void> {
  const random = uniformStream(1, "nights"), anyNight = () => nights[Math.floor(random() * nights.length)];
  const paths: Record<string, () => string> = {
    "stations.json": () => readPaths.stations,
    "ID.json": () => readPaths.station("alps"),
    "latest.json": () => readPaths.latest("alps"),
    "FRAME.json": () => readPaths.frame("alps", frameId),
    "FRAME.jpg": () => readPaths.preview("alps", frameId),
    "nights.json": () => readPaths.nights("alps"),
    "nights.csv": () => readPaths.nightsCsv("alps"),
    "NIGHT.json": () => readPaths.night("alps", anyNight()),
    "NIGHT.dat": () => readPaths.nightDat("alps", anyNight()),
    "keogram.png": () => readPaths.keogram("alps", anyNight()),
  };
  const timesMs = new Map(Object.keys(paths).map((name): [string, number[]] => [name, []]));
  let sent = 0;
  const measured = () => server.output().match(/job measure/g)!.length - 1;
  for (let round = 0; round < READ_ROUNDS || measured() < MEASUREMENTS; round++) {
    while (await store.jobs.count() < 4) await alps.send(starryFrame(70 + 5 * sent, { seed: ++sent }));
    for (const [name, path] of Object.entries(paths)) {
      const startMs = performance.now(), response = await server.request(path());
      await response.bytes();
      if (!response.ok) throw new Error(`${name}: HTTP ${response.status}`);
      timesMs.get(name)!.push(performance.now() - startMs);
    }
  }
  const allMs = quantile([...timesMs.values()].flat(), 0.95);
  console.log(`Reads during ${measured()} measurements, 95th percentile:`);
  console.log(`  all: ${allMs.toFixed(0)} ms (at most ${SLOWEST_P95_MS}${over(allMs, SLOWEST_P95_MS)})`);
  for (const [name, ms] of timesMs) {
    console.log(`  ${name}: ${quantile(ms, 0.95).toFixed(0)} ms; median ${median(ms).toFixed(0)}`);
  }
}

async function timeRestart(): Promise<void> {
  const id = await alps.send(starryFrame(61));
  await delay(300);
  await server.end("SIGKILL");
  const startMs = performance.now();
  server = await start();
  await until("the frame is done", async () => (await alps.frame(id)).state === "done");
  console.log(
    `After kill -9, the frame under way is done ${((performance.now() - startMs) / 1000).toFixed(1)} s later`,
  );
}

/** Of the server, then of its measuring process. */
function residentMb(): number[] {
  const children = Deno.readTextFileSync(`/proc/${server.pid}/task/${server.pid}/children`).split(" ").filter(Boolean);
  return [server.pid, ...children].map((pid) =>
    Number(/VmRSS:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`))![1]) / 1000
  );
}

async function watchMemory(): Promise<void> {
  const samples: number[][] = [];
  for (let i = 0; i < UPLOADS; i++) {
    // One in ten is solved. The rest are day frames of 0.5 MB, which are decoded and previewed.
    const minutes = 1440 * (1 + Math.floor(i / 50)) + (i % 10 ? -480 : 0) + 5 * (i % 50);
    const { name, bytes } = await (i % 10 ? starryFrame(60) : starryFrame(minutes, { seed: i }));
    const unique = bytes.slice();
    new DataView(unique.buffer).setUint16(unique.length >> 2 << 1, i);
    await alps.send({ name, bytes: unique }, { time: new Date(atMinute(minutes)).toISOString() });
    if (i % 10 === 9) await drained().then(() => samples.push(residentMb()));
  }
  ["Server", "Measuring process"].forEach((name, process) => {
    const hundreds = Array.from(
      { length: UPLOADS / 100 },
      (_, i) => median(samples.slice(10 * i, 10 * i + 10).map((mb) => mb[process])),
    );
    const growth = Math.max(...hundreds.slice(5)) / Math.max(...hundreds.slice(0, 5)) - 1;
    console.log(`${name}, MB in each 100 uploads: ${hundreds.map(Math.round).join(" ")}`);
    console.log(
      `  growth of the peak in the second 500: ${(100 * growth).toFixed(0)} % (at most ${100 * MOST_GROWTH}${
        over(growth, MOST_GROWTH)
      })`,
    );
  });
}

try {
  const first = await alps.send(starryFrame(60));
  await drained();
  const nights = await fillYear();
  console.log(`${DAYS * FRAMES_A_DAY} simulated frames in ${nights.length} nights`);
  await timeReads(first, nights);
  await drained();
  if (existsSync("/proc")) await watchMemory();
  else console.log("Memory is measured only on Linux");
  await timeRestart();
} finally {
  await server.end();
  await store.close();
  Deno.removeSync(dataDir, { recursive: true });
}
