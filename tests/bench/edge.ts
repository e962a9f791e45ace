/** Processor time and peak memory of each edge function, in a new process, against the platforms' limits. Linux only. */
import { basename } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { DEFAULT_SETTINGS } from "../../functions/api/settings.ts";
import { inlineAnalyst } from "../../functions/process/analyst/inline-analyst.ts";
import { runNextJob } from "../../functions/process/jobs/run-job.ts";
import { bundleFunctions } from "../../cli/bundle.ts";
import { alignColumns } from "../../cli/terminal.ts";
import { readPaths } from "../../functions/api/paths.ts";
import { addStation } from "../../functions/records/stations.ts";
import { openStore } from "../../functions/store/open.ts";
import { sharedOptionsFrom } from "../../functions/store/shared-options.ts";
import { surveyPaths } from "../../functions/api/survey-paths.ts";
import { simulateFile, type SimulationOptions } from "../../lib/simulate/mod.ts";
import { callOnce, type Edge, edgeRequests, runOneJob } from "../support/edge.ts";
import { cpuMs, mainThreadCpuMs, memoryMb } from "../support/process-use.ts";
import { referenceCases } from "../support/reference-frames.ts";
import { ALPS, atMinute, NIGHT, stationClient, type Upload } from "../support/service.ts";
import { startSharedServers } from "../support/shared-store/mod.ts";

const SUPABASE = { cpuS: 2, memoryMb: 256, codeMb: 20 };
const DENO_DEPLOY_MB = 768;
const ALI = { site: { latitudeDeg: 32.326, longitudeDeg: 80.026, elevationM: 5050 }, timeZone: "Asia/Shanghai" };
const SIMULATED: [string, SimulationOptions][] = [
  ["0.3 MP FITS", { widthPx: 640, heightPx: 480, fwhmPx: 1.8 }],
  ["1.2 MP FITS", { widthPx: 1280, heightPx: 960 }],
  ["4 MP JPEG", { widthPx: 2304, heightPx: 1728, format: "jpeg", layout: "rgb", zeroPoint: 13 }],
  ["12 MP JPEG", { widthPx: 4056, heightPx: 3040, format: "jpeg", layout: "rgb", zeroPoint: 14, fwhmPx: 3.5 }],
  ["12 MP Bayer FITS", { widthPx: 4056, heightPx: 3040, layout: "bayer", zeroPoint: 14, fwhmPx: 3.5 }],
];

const folder = Deno.makeTempDirSync({ prefix: "skygauge-bench-" }), servers = await startSharedServers();
const env = { ...await servers.newStore(), SKYGAUGE_PROCESS_TOKEN: crypto.randomUUID() };
const store = await openStore({ shared: sharedOptionsFrom(env)! });
const processor = { store, settings: DEFAULT_SETTINGS, analyst: inlineAnalyst, log() {} };
let used = { cpuS: 0, wholeCpuS: 0, mb: 0 };
const edge: Edge = {
  folder,
  env,
  heapMb: SUPABASE.memoryMb,
  watch({ pid }) {
    const startMs = mainThreadCpuMs(pid);
    return () =>
      used = {
        cpuS: (mainThreadCpuMs(pid) - startMs) / 1000,
        wholeCpuS: cpuMs(pid) / 1000,
        mb: memoryMb(pid, "VmHWM"),
      };
  },
};
const rows = [["Function", "Request", "Request CPU s", "Process CPU s", "Peak MB", "Supabase", "Deno Deploy"]];

function noteLast(name: string, request: string): void {
  const over = [used.cpuS > SUPABASE.cpuS && "CPU", used.mb > SUPABASE.memoryMb && "memory"].filter(Boolean);
  const fits = [over.length > 0 ? `no: ${over.join(", ")}` : "fits", used.mb > DENO_DEPLOY_MB ? "no: memory" : "fits"];
  rows.push([name, request, used.cpuS.toFixed(2), used.wholeCpuS.toFixed(2), used.mb.toFixed(0), ...fits]);
}

/** The first frame is solved blind. The second has its camera, which is young, so a further job teaches that. */
async function measurePair(title: string, place: typeof ALI, frames: Upload[]): Promise<string> {
  const id = `s${rows.length}`, { token } = await addStation(store, { id, ...place });
  const station = stationClient(edgeRequests(edge), id, token);
  for (const [i, frame] of frames.entries()) {
    const frameId = await station.send(frame);
    if (i === 0) noteLast("ingest", `${title}, ${(frame.bytes.length / 1e6).toFixed(1)} MB`);
    await runOneJob(edge);
    noteLast("process", `${title}, ${i === 0 ? "blind" : "known camera"}`);
    const { result, reason } = await station.frame(frameId);
    if (result?.astrometry.solver !== (i === 0 ? "embedded" : "camera")) throw new Error(`${title}: ${reason}`);
  }
  await runOneJob(edge);
  noteLast("process", `${title}, teaching a young camera`);
  // The next pair's jobs must come first.
  while (await store.jobs.count() > 0) await runNextJob(processor) || await delay(200);
  return id;
}

async function read(title: string, path: string): Promise<void> {
  const { ok, status } = await callOnce(edge, "read", path);
  if (!ok) throw new Error(`${path}: ${status}`);
  noteLast("read", title);
}

try {
  for (const path of Object.values(await bundleFunctions(folder))) {
    console.log(`${basename(path)}: ${(Deno.statSync(path).size / 1e6).toFixed(1)} MB (at most ${SUPABASE.codeMb})`);
  }
  let id = "";
  for (const [title, scene] of SIMULATED) {
    const frames = [];
    for (const minute of [0, 40]) frames.push(await simulateFile({ ...scene, site: ALPS, time: atMinute(minute) }));
    id = await measurePair(`${title}, simulated`, { site: ALPS, timeZone: "Europe/Zurich" }, frames);
    if (scene.format !== "jpeg") continue;
    edge.heapMb = undefined;
    await measurePair(`${title}, simulated, no heap limit`, { site: ALPS, timeZone: "Europe/Zurich" }, frames);
    edge.heapMb = SUPABASE.memoryMb;
  }
  const paths = new Set<string>(
    (await referenceCases()).map(({ path }) => path).filter((path) => /canon600d/.test(path)),
  );
  const real = [...paths].map((path) => ({ name: basename(path), bytes: Deno.readFileSync(path) }));
  if (real.length > 0) await measurePair("18 MP JPEG, real", ALI, real);

  await read("the page", "");
  await read("the latest frame", readPaths.latest(id));
  await read("a night of two frames", readPaths.night(id, NIGHT));
  await read("the sky composite as PNG", surveyPaths.skyPng(id, "all"));
  await read("the panorama of two frames", surveyPaths.panoramaFigure(id));
} finally {
  console.log(alignColumns(rows));
  await store.close();
  await servers.stop();
  Deno.removeSync(folder, { recursive: true });
}
