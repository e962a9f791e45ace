/** Puts the routes, the queue and solve-field together on a port. */
import { availableParallelism } from "node:os";
import { solverApp } from "./app.ts";
import { SolverQueue } from "./queue.ts";
import { checkSolveField, solveField } from "./solve-field.ts";

export const SOLVER_DEFAULTS = {
  host: "127.0.0.1",
  port: 8090,
  jobs: Math.min(4, availableParallelism()),
  /** The paper's limit for a tile. */
  cpuLimitS: 20,
  mostQueued: 100,
  largestUploadMb: 32,
  keepMinutes: 60,
};

export interface SolverServerOptions extends Partial<typeof SOLVER_DEFAULTS> {
  apiKey: string;
  config?: string;
  log?: (line: string) => void;
}

export interface SolverServer {
  url: string;
  close(): Promise<void>;
}

export async function startSolver(
  { apiKey, config, log = () => {}, ...given }: SolverServerOptions,
): Promise<SolverServer> {
  const setting = <K extends keyof typeof SOLVER_DEFAULTS>(name: K) => given[name] ?? SOLVER_DEFAULTS[name];
  await checkSolveField(config);
  const queue = new SolverQueue({
    solve: (field, solverArguments, signal) =>
      solveField(field, solverArguments, { cpuLimitS: setting("cpuLimitS"), config, signal }),
    jobs: setting("jobs"),
    mostQueued: setting("mostQueued"),
    keepMs: setting("keepMinutes") * 60_000,
    now: Date.now,
    log,
  });
  const app = solverApp({ apiKey, queue, largestUploadBytes: Math.round(setting("largestUploadMb") * 1e6) });
  const host = setting("host"), stop = new AbortController();
  const server = Deno.serve({ hostname: host, port: setting("port"), signal: stop.signal, onListen() {} }, app.fetch);
  return {
    url: `http://${host.includes(":") ? `[${host}]` : host}:${server.addr.port}`,
    async close() {
      stop.abort();
      await Promise.all([queue.close(), server.finished]);
    },
  };
}
