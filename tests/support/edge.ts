/** Bundles as a platform runs them: alone in a folder, with the network and the environment, and nothing else. */
import { join } from "node:path";
import type { FunctionName } from "../../cli/bundle.ts";
import { spawnDeno } from "./service.ts";

/** Hosted platforms run older releases; this names the program of one. */
const DENO = Deno.env.get("SKYGAUGE_TEST_EDGE_DENO");
const SANDBOX = ["--allow-net", "--allow-env", "--no-prompt", "--no-config", "--no-npm", "--no-remote"];

export interface Edge {
  /** Holds the bundles. */
  folder: string;
  env: Record<string, string>;
  /** Caps V8's heap, as Supabase does. V8 then keeps less room for new objects too. */
  heapMb?: number;
  /** Sees each process before its request. What it returns is called after the reply. */
  watch?: (process: { pid: number; output(): string }) => (() => void) | void;
}

/** Starts a process for this one request, and kills it as soon as the reply is whole. */
export async function callOnce(
  { folder, env, heapMb, watch }: Edge,
  name: FunctionName,
  path: string,
  init?: RequestInit,
): Promise<Response> {
  const limit = heapMb ? [`--v8-flags=--max-heap-size=${heapMb}`] : [];
  const call = ["serve", ...SANDBOX, ...limit, "--no-code-cache", "--host", "127.0.0.1", "--port", "0", `${name}.js`];
  const process = spawnDeno(call, {
    cwd: folder,
    clearEnv: true,
    env: { ...env, NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(folder, "cache") },
  }, DENO);
  try {
    const [, port] = await process.says(/Listening on http:\/\/[\w.]+:(\d+)\//);
    const onReply = watch?.(process);
    const response = await fetch(`http://127.0.0.1:${port}/${path}`, init), body = await response.bytes();
    onReply?.();
    return new Response(body.length > 0 ? body : null, response);
  } finally {
    await process.end("SIGKILL");
  }
}

/** Sends each request to the function that has its route. */
export function edgeRequests(edge: Edge): (path: string, init?: RequestInit) => Promise<Response> {
  return (path, init) =>
    callOnce(edge, path.startsWith("v1/process") ? "process" : init?.method === "POST" ? "ingest" : "read", path, init);
}

export async function runOneJob(
  edge: Edge,
  name: FunctionName = "process",
): Promise<{ jobs: number; waiting: number }> {
  const headers = { Authorization: `Bearer ${edge.env.SKYGAUGE_PROCESS_TOKEN}` };
  const response = await callOnce(edge, name, "v1/process?jobs=1", { method: "POST", headers });
  if (!response.ok) throw new Error(`process answered ${response.status}: ${await response.text()}`);
  return response.json();
}
