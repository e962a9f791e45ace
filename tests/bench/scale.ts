/**
 * The shared store with 1000 stations and a million frame records: bytes for each frame, read latency, ingest rate,
 * and the cost of filing a result. Linux only; it needs about 4 GB of temporary disk.
 */
import { sql } from "kysely";
import { readPaths } from "../../functions/api/paths.ts";
import { acceptFrame } from "../../functions/records/intake/accept-frame.ts";
import { silent } from "../../functions/http/log.ts";
import type { Analysis } from "../../functions/process/analysis/analyse.ts";
import type { Analyst } from "../../functions/process/analyst/analyst.ts";
import { inlineAnalyst } from "../../functions/process/analyst/inline-analyst.ts";
import { runNextJob } from "../../functions/process/jobs/run-job.ts";
import { DEFAULT_SETTINGS } from "../../functions/api/settings.ts";
import { addStation, requireStation } from "../../functions/records/stations.ts";
import { openStore } from "../../functions/store/open.ts";
import { sharedOptionsFrom } from "../../functions/store/shared-options.ts";
import { concatenate } from "../../lib/image/bytes.ts";
import { simulateFile } from "../../lib/simulate/mod.ts";
import { noiseJpeg } from "../support/agent/world.ts";
import { cpuMs } from "../support/process-use.ts";
import { ALPS, atMinute, NIGHT, spawnSkygauge, stationClient } from "../support/service.ts";
import { eventually } from "../support/shared-store/eventually.ts";
import { copyRows, copyStations, fillNight, MODEL } from "../support/shared-store/fill.ts";
import { tinyFrame } from "../support/shared-store/frames.ts";
import { startSharedServers } from "../support/shared-store/mod.ts";

const STATIONS = 1000, FRAMES_EACH = 1000;
/** Only these have a map for each frame, which would be most of the disk; their nights are the ones that are read. */
const STATIONS_WITH_MAPS = 50;
/** One whole batch of light-curve points. */
const MODEL_FRAMES = 32;
const MODEL_COPIES = 100;
const TABLES_THAT_GROW = ["frames", "points", "survey_frames", "curve_chunks"];
const BACKLOG = 100_000;
const SENDERS = 8, READS = 100, SMALL_UPLOADS = 1000, LARGE_UPLOADS = 100, FILINGS = 100;

const servers = await startSharedServers({ settings: { shared_buffers: "1GB", max_wal_size: "1GB" } });
const env = await servers.newStore(), store = await openStore({ shared: sharedOptionsFrom(env)! });
const query = async (text: string) => (await sql.raw<Record<string, number>>(text).execute(store.records)).rows;
const runJob = (analyst: Analyst) => runNextJob({ store, settings: DEFAULT_SETTINGS, analyst, log: silent });
const show = (name: string, figures: string) => console.log(`  ${name.padEnd(34)}${figures}`);

/** Gives its token and its last analysis. */
async function measureModel(): Promise<{ token: string; analysis: Analysis }> {
  const { token } = await addStation(store, { id: MODEL, site: ALPS, timeZone: "Europe/Zurich" });
  const station = await requireStation(store, MODEL);
  let analysis!: Analysis;
  const analyst: Analyst = {
    ...inlineAnalyst,
    analyse: async (request) => analysis = await inlineAnalyst.analyse(request) as Analysis,
  };
  for (let i = 0; i < MODEL_FRAMES; i++) {
    const { name, bytes } = await simulateFile({ site: ALPS, time: atMinute(10 * i), seed: i + 1 });
    await acceptFrame(store, station, { bytes, capture: { name } });
    await runJob(analyst);
  }
  await eventually("the model", async () => {
    while (await runJob(analyst));
    return await store.jobs.count() === 0;
  });
  return { token, analysis };
}

async function showBytes(): Promise<void> {
  console.log("Bytes for each clear night frame (simulated, 1.1 megapixels), indexes included");
  await copyStations(store, "copy", MODEL_COPIES);
  const frames = MODEL_FRAMES * (MODEL_COPIES + 1);
  let total = 0;
  for (const table of TABLES_THAT_GROW) {
    const from = `${table} t, generate_series(1, ${MODEL_COPIES}) n where t.station = '${MODEL}'`;
    await copyRows(store, table, from, { station: "'copy' || n" });
    const [{ bytes }] = await query(`select pg_total_relation_size('${table}') as bytes`);
    show(`table ${table}`, (bytes / frames).toFixed(0));
    total += bytes;
  }
  show("database", (total / frames).toFixed(0));
  await store.write((writer) => writer.deleteFrom("stations").where("id", "like", "copy%").execute());
  for (const kind of ["results", "previews", "cameras"]) {
    const blobs = await Array.fromAsync(store.blobs.list(`stations/${MODEL}/${kind}/`));
    const each = blobs.reduce((sum, { bytes }) => sum + bytes, 0) / blobs.length;
    show(`bucket, each of ${blobs.length} ${kind}`, each.toFixed(0));
  }
}

async function fill(frame: string): Promise<void> {
  await copyStations(store, "s", STATIONS);
  const night = { frame, frames: FRAMES_EACH, startMs: atMinute(-300) };
  await fillNight(store, { ...night, first: 1, last: STATIONS_WITH_MAPS, skyMaps: true });
  await fillNight(store, { ...night, first: STATIONS_WITH_MAPS + 1, last: STATIONS, skyMaps: false });
  await copyRows(store, "nights", `nights t, generate_series(1, ${STATIONS}) n`, { station: "'s' || n" });
  const job = { station: MODEL, task: { kind: "review" }, priority: -1000, failures: 0 } as const;
  for (let added = 0; added < BACKLOG; added += 5000) {
    await store.write((writer) => store.jobs.add(writer, Array(5000).fill(job)));
  }
  // Now, or it would happen by itself in the middle of a measurement.
  await query("vacuum analyze");
  // From here on, every commit is flushed.
  for (const text of ["checkpoint", "alter system set fsync = on", "select pg_reload_conf()"]) {
    await servers.postgres.query(text);
  }
  const [{ count }] = await query("select count(*) from frames");
  console.log(`${count} frame records in ${STATIONS + 1} stations, and a backlog of ${await store.jobs.count()} jobs`);
}

async function databaseCpuMs(): Promise<number> {
  const pids = await servers.postgres.query(`select pid from pg_stat_activity where pid <> pg_backend_pid()
    union select split_part(pg_read_file('postmaster.pid'), e'\\n', 1)::integer`);
  // One that has just ended is in its parent's figure.
  const each = await Promise.allSettled(pids.map(({ pid }) => Promise.try(() => cpuMs(Number(pid)))));
  return each.reduce((sum, outcome) => sum + (outcome.status === "fulfilled" ? outcome.value : 0), 0);
}

/** Runs `count` actions, `atOnce` at a time. `pid` is the process that does Skygauge's part. */
async function time(name: string, pid: number, count: number, atOnce: number, act: (i: number) => Promise<unknown>) {
  const before = [cpuMs(pid), await databaseCpuMs()], startMs = performance.now(), tookMs: number[] = [];
  let next = 0;
  await Promise.all(Array.from({ length: atOnce }, async () => {
    while (next < count) {
      const beganMs = performance.now();
      await act(next++);
      tookMs.push(performance.now() - beganMs);
    }
  }));
  const rate = 1000 * count / (performance.now() - startMs);
  const [own, database] = [cpuMs(pid), await databaseCpuMs()].map((ms, i) => ((ms - before[i]) / count).toFixed(1));
  const [median, slow] = [0.5, 0.95].map((share) => tookMs.sort((a, b) => a - b)[Math.floor(share * count)].toFixed(1));
  show(name, `${rate.toFixed(0)}/s; median ${median} ms, 95% ${slow} ms; CPU ${own} ms, database ${database} ms`);
}

let server: ReturnType<typeof spawnSkygauge> | undefined;
try {
  const { token, analysis } = await measureModel(), { point, survey } = analysis;
  await showBytes();
  await fill(point!.id);
  server = spawnSkygauge(["serve", "--port", "0", "--workers", "0"], env);
  const [, url] = await server.says(/Serving at (\S+)\n/);
  const client = (i: number, among = STATIONS) =>
    stationClient((path, init) => fetch(`${url}/${path}`, init), `s${1 + i * 37 % among}`, token);

  console.log("Reads, one at a time");
  const reads: [string, (id: string) => string, number?][] = [
    ["stations.json", () => readPaths.stations],
    ["a station", readPaths.station],
    ["its nights.json", readPaths.nights],
    [`a night of ${FRAMES_EACH} frames`, (id) => readPaths.night(id, NIGHT), STATIONS_WITH_MAPS],
    ["a frame with its result", () => readPaths.frame(MODEL, point!.id)],
  ];
  for (const [name, pathOf, among] of reads) {
    await time(name, server.pid, READS, 1, (i) => client(i).json(pathOf(client(i, among).id)));
  }

  console.log(`Uploads, ${SENDERS} at a time`);
  const timeOf = (i: number) => new Date(atMinute(701) + i * 1000).toISOString(), large = noiseJpeg(1900);
  const send = (i: number, name: string, bytes: Uint8Array<ArrayBuffer>) =>
    client(i).send({ name, bytes }, { time: timeOf(i), exposure: "10" });
  await time("tiny frames", server.pid, SMALL_UPLOADS, SENDERS, (i) => send(i, "a.png", tinyFrame(i).bytes));
  await time(
    `frames of ${(large.length / 1e6).toFixed(1)} MB`,
    server.pid,
    LARGE_UPLOADS,
    SENDERS,
    (i) => send(i, "a.jpg", concatenate([large, Uint8Array.of(i)])),
  );

  console.log("Jobs without their measurement: each files the model's result into a night of 1000 frames");
  const replay: Analyst = {
    ...inlineAnalyst,
    analyse: ({ id }) => Promise.resolve({ ...analysis, evidence: null, point: { ...point!, id }, survey }),
  };
  await time("take, fetch, store and commit", Deno.pid, FILINGS, 1, () => runJob(replay));
  const [{ count }] = await query("select count(*) from frames where name like 'a.%' and state = 'done'");
  show("that went ahead of the backlog", `${count} (must be ${FILINGS})`);
  if (count !== FILINGS) Deno.exitCode = 1;
} finally {
  await server?.end();
  await store.close();
  await servers.stop();
}
