/** The service for tests: in this process with the queue run by hand, or as the real command. */
import assert from "node:assert/strict";
import type { TestContext } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { sql } from "kysely";
import { ingestPaths, readPaths } from "../../functions/api/paths.ts";
import type { FrameDocument, NightDocument, NightSummary } from "../../functions/api/read.ts";
import { createApp } from "../../functions/app.ts";
import { AnalysisError, type Analyst } from "../../functions/process/analyst/analyst.ts";
import { inlineAnalyst } from "../../functions/process/analyst/inline-analyst.ts";
import { runNextJob } from "../../functions/process/jobs/run-job.ts";
import { publicSections } from "../../functions/read/listing.ts";
import { DEFAULT_SETTINGS, type Settings } from "../../functions/api/settings.ts";
import { addStation, type NewStation } from "../../functions/records/stations.ts";
import { openStore } from "../../functions/store/open.ts";
import type { Store } from "../../functions/store/store.ts";
import { simulateFile, type SimulationOptions } from "../../lib/simulate/mod.ts";
import { RUN_SKYGAUGE } from "./cli.ts";

export const ALPS = { latitudeDeg: 46.3721, longitudeDeg: 8.4183, elevationM: 1637 };
/** Moonless in the Alps. */
export const NIGHT = "2025-01-28";

export interface Upload {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
}

/** So many minutes after the night has become dark. */
export const atMinute = (minutes: number): number => Date.parse(`${NIGHT}T19:00Z`) + minutes * 60_000;

const simulated = new Map<string, Promise<Upload>>();

/** A small frame that solves. */
export function starryFrame(minutes: number, options: SimulationOptions = {}): Promise<Upload> {
  const scene = { widthPx: 520, heightPx: 500, fwhmPx: 1.8, site: ALPS, time: atMinute(minutes), ...options };
  const key = JSON.stringify(scene);
  if (!simulated.has(key)) simulated.set(key, simulateFile(scene));
  return simulated.get(key)!;
}

/** A frame that costs next to nothing, and does not solve. */
export function tinyFrame(minutes: number, options: SimulationOptions = {}): Promise<Upload> {
  return starryFrame(minutes, { widthPx: 64, heightPx: 64, cloudFraction: 1, hotPixels: 0, ...options });
}

type Request = (path: string, init?: RequestInit) => Promise<Response>;

export function stationClient(request: Request, id: string, token: string) {
  const post = (path: string, body: BodyInit, headers = {}) =>
    request(path, { method: "POST", body, headers: { Authorization: `Bearer ${token}`, ...headers } });
  const upload = ({ name, bytes }: Upload, query: Record<string, string> = {}) =>
    post(`${ingestPaths.frames(id)}?${new URLSearchParams({ name, ...query })}`, bytes);
  async function json<T>(path: string): Promise<T> {
    const response = await request(path), text = await response.text();
    assert.equal(response.status, 200, text);
    return JSON.parse(text);
  }
  return {
    id,
    token,
    post,
    upload,
    json,
    /** Gives the ID of a frame that must be accepted. */
    async send(frame: Upload | Promise<Upload>, query?: Record<string, string>): Promise<string> {
      const response = await upload(await frame, query), text = await response.text();
      assert.ok(response.ok, text);
      return JSON.parse(text).id;
    },
    frame: (frame: string) => json<FrameDocument>(readPaths.frame(id, frame)),
    nights: () => json<NightSummary[]>(readPaths.nights(id)),
    night: (night = NIGHT) => json<NightDocument>(readPaths.night(id, night)),
  };
}

export async function openRig(t: TestContext, options: { settings?: Partial<Settings>; analyst?: Analyst } = {}) {
  const dataDir = Deno.makeTempDirSync({ prefix: "skygauge-test-" }), store = await openStore({ dataDir });
  t.after(() => store.close().then(() => Deno.remove(dataDir, { recursive: true })));
  const logged: string[] = [], settings = { ...DEFAULT_SETTINGS, ...options.settings };
  const processor = { store, settings, analyst: options.analyst ?? inlineAnalyst, log: logged.push.bind(logged) };
  const app = createApp(processor), request: Request = async (path, init) => await app.request(`/${path}`, init);
  /** Makes every job due: delayed ones, and those whose lease has not run out. */
  const skipWaits = () => store.write((writer) => sql`update jobs set due_ms = 0`.execute(writer));
  return {
    dataDir,
    store,
    processor,
    logged,
    request,
    skipWaits,
    async station(changes: Partial<NewStation> = {}) {
      const station = { id: "alps", site: ALPS, timeZone: "Europe/Zurich", ...changes };
      const { token, webhookSecret } = await addStation(store, station);
      return { ...stationClient(request, station.id, token), webhookSecret };
    },
    /** Runs the queue to its end. */
    async settle(workers = 1): Promise<void> {
      for (let round = 0; await store.jobs.count() > 0; round++) {
        assert.ok(round < 50, `the queue does not end:\n${logged.slice(-5).join("\n")}`);
        await skipWaits();
        await Promise.all(Array.from({ length: workers }, async () => {
          while (await runNextJob(processor));
        }));
      }
    },
  };
}

/** Measures all frames but those with such a name. */
export function failingOn(name: RegExp): Analyst {
  const fail = () => Promise.reject(new AnalysisError("the measurement failed"));
  return {
    ...inlineAnalyst,
    analyse: (request) => (name.test(request.hints.name!) ? fail : inlineAnalyst.analyse)(request),
  };
}

export async function publicPaths(store: Store): Promise<string[]> {
  const sections = await Array.fromAsync(publicSections(store), ({ files }) => files());
  return sections.flat().map(({ path }) => path);
}

/** The status, the code and the cause of a refusal. */
export async function assertRefused(
  reply: Response | Promise<Response>,
  status: number,
  cause: RegExp,
): Promise<Response> {
  const response = await reply, { error, code } = await response.json();
  assert.equal(response.status, status, error);
  assert.match(error, cause);
  assert.match(code, /^\w+$/);
  return response;
}

export async function until(what: string, holds: () => boolean | Promise<boolean>, limitS = 300): Promise<void> {
  for (const endMs = performance.now() + limitS * 1000; !await holds(); await delay(100)) {
    assert.ok(performance.now() < endMs, `gave up waiting until ${what}`);
  }
}

/** A command that runs until the caller ends it. */
export function spawnDeno(args: string[], options: Deno.CommandOptions = {}, program = Deno.execPath()) {
  const child = new Deno.Command(program, {
    args,
    ...options,
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  let output = "", ended = false;
  const closed = Promise.all([child.stdout, child.stderr].map(async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) output += text;
  }));
  child.status.then(() => ended = true);
  return {
    pid: child.pid,
    output: () => output,
    async says(pattern: RegExp): Promise<RegExpExecArray> {
      await until(`it says ${pattern}`, () => ended || pattern.test(output));
      return pattern.exec(output) ?? assert.fail(output);
    },
    async end(signal: Deno.Signal = "SIGTERM"): Promise<Deno.CommandStatus> {
      if (!ended) child.kill(signal);
      await closed;
      return child.status;
    },
  };
}

export function spawnSkygauge(call: string[], env: Record<string, string> = {}) {
  return spawnDeno([...RUN_SKYGAUGE, ...call], { env });
}

/** `skygauge serve` on a free port. The caller ends it. */
export async function spawnServer(dataDir: string, flags: string[] = [], env: Record<string, string> = {}) {
  const server = spawnSkygauge(["serve", "--data", dataDir, "--port", "0", ...flags], env);
  const [, url] = await server.says(/Serving at (\S+)\n/);
  return { ...server, url, request: ((path, init) => fetch(`${url}/${path}`, init)) as Request };
}
