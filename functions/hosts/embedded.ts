/** The whole service in one process: the three apps behind a port, and workers. */
import { setTimeout as delay } from "node:timers/promises";
import { opensSlowly } from "../../lib/image/inspect.ts";
import type { ErrorReply } from "../api/ingest.ts";
import { DEFAULT_SETTINGS, type Settings } from "../api/settings.ts";
import { createApp } from "../app.ts";
import { type Log, silent } from "../http/log.ts";
import { childAnalyst } from "../process/analyst/child-analyst.ts";
import { finishPictures } from "../process/pictures/schedule.ts";
import type { Page } from "../read/app.ts";
import { type Inspect, inspectFrame } from "../records/intake/inspect.ts";
import { listStations } from "../records/stations.ts";
import { openStore, type StoreOptions } from "../store/open.ts";
import type { Store } from "../store/store.ts";
import { startWorkers, usualWorkerCount } from "./workers.ts";

/** How long a stop waits for requests under way. A sender that is cut off has no 202, and sends again. */
const STOP_GRACE_MS = 5000;
const IDLE_CHECK_MS = 100;

export interface ServiceOptions extends StoreOptions {
  /** Default 0: any free one. */
  port?: number;
  /** Default 127.0.0.1. */
  hostname?: string;
  /** Frames measured at once. With 0, others must drain the queue. */
  workers?: number;
  settings?: Partial<Settings>;
  page?: Page;
  log?: Log;
}

export interface Service {
  /** Without a final slash. */
  url: string;
  store: Store;
  /** Resolves once no job is left, and each night that has ended has its pictures. With `early`, any other too. */
  idle(options?: { early?: boolean }): Promise<void>;
  stop(): Promise<void>;
}

export async function startService(options: ServiceOptions): Promise<Service> {
  const { port = 0, hostname = "127.0.0.1", workers: workerCount = usualWorkerCount(), page, log = silent } = options;
  const settings = { ...DEFAULT_SETTINGS, ...options.settings }, store = await openStore(options);
  // For what a request needs done; it has no process until then.
  const analyst = childAnalyst(settings.measureTimeoutS);
  // While a library runs that cannot pause, this thread could answer nobody.
  const inspect: Inspect = (request) =>
    (request.decode || opensSlowly(request.bytes) ? analyst.inspect : inspectFrame)(request);
  const app = createApp({ store, settings, analyst, inspect, page, log });

  let stopped: Promise<void> | undefined;
  const underWay = new Set<Promise<Response>>();

  function answer(request: Request): Response | Promise<Response> {
    if (stopped) {
      const refusal: ErrorReply = { error: "the server is stopping", code: "unavailable" };
      return Response.json(refusal, { status: 503, headers: { "Retry-After": "5" } });
    }
    const reply = Promise.resolve(app.fetch(request)).finally(() => underWay.delete(reply));
    underWay.add(reply);
    return reply;
  }

  let server: Deno.HttpServer<Deno.NetAddr>;
  try {
    server = Deno.serve({ port, hostname, onListen() {} }, answer);
  } catch (error) {
    await store.close();
    throw error instanceof Deno.errors.AddrInUse
      ? new Error(`port ${port} is in use; choose another with --port`)
      : error;
  }
  const workers = startWorkers({ store, settings, log }, workerCount);

  const stopping = new AbortController();
  let finishing: Promise<void> | undefined;

  async function stop(): Promise<void> {
    stopping.abort();
    const graceOver = new AbortController();
    const grace = delay(STOP_GRACE_MS, null, { signal: graceOver.signal }).catch(() => {});
    // Shutting down cuts off the bodies that are still coming in, so their requests end first.
    const drained = Promise.race([Promise.allSettled(underWay), grace]).then(() => server.shutdown());
    await Promise.all([workers.stop(), finishing?.catch(() => {}), Promise.race([drained, grace])]);
    graceOver.abort();
    await analyst.stop();
    await store.close();
  }

  return {
    url: `http://${hostname.includes(":") ? `[${hostname}]` : hostname}:${server.addr.port}`,
    store,
    async idle({ early = false } = {}) {
      while (!stopped && await store.jobs.count() > 0) await delay(IDLE_CHECK_MS);
      if (stopped) return;
      const work = { store, log, signal: stopping.signal };
      await (finishing = listStations(store).then((stations) => finishPictures(work, stations, { early })));
    },
    stop: () => stopped ??= stop(),
  };
}
