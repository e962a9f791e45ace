/** The real solver on a free port, and an imitation of the public server's replies. */
import { type SolverServerOptions, startSolver } from "../../functions/hosts/solver/server.ts";
import { skyProjector } from "../../lib/geometry/sky-model.ts";
import { distancePx } from "../../lib/math/point-grid.ts";
import { fromAltAz } from "../../lib/math/vector.ts";
import type { SkyModel } from "../../lib/schema/common.ts";
import { encodeFitsTable } from "../../lib/solve/astrometry-net/fits-table.ts";
import { needs } from "./programs.ts";

export const KEY = "test-key";
export const WITH_KEY = { env: { ASTROMETRY_API_KEY: KEY } };
export const SOLVE_FIELD = needs("astrometry.net and astrometry-data-tycho2-10-19", "solve-field", "--version");

interface Test {
  after(action: () => unknown): void;
}

/** Gives its address, and a line for each job that it has ended. */
export async function realSolver(test: Test, options: Partial<SolverServerOptions> = {}) {
  const jobs: string[] = [];
  const server = await startSolver({ apiKey: KEY, port: 0, cpuLimitS: 5, log: (line) => jobs.push(line), ...options });
  test.after(() => server.close());
  return { ...server, jobs };
}

/** How far apart two models put the same places on the sky, all over the frame within 70° of the zenith. */
export function modelDistancesPx(one: SkyModel, other: SkyModel): number[] {
  const first = skyProjector(one), second = skyProjector(other), distances = [];
  for (let altitudeDeg = 20; altitudeDeg < 90; altitudeDeg += 2) {
    for (let azimuthDeg = 0; azimuthDeg < 360; azimuthDeg += 5) {
      const local = fromAltAz(altitudeDeg, azimuthDeg), pixel = first.localToPixel(local);
      if (!pixel || !first.lens.inFrame(pixel)) continue;
      distances.push(distancePx(pixel, second.icrsToPixel(first.localToIcrs(local))!));
    }
  }
  return distances;
}

export function serve(test: Test, handler: (request: Request) => Response | Promise<Response>): string {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler);
  test.after(() => server.shutdown());
  return `http://127.0.0.1:${server.addr.port}`;
}

/** The address of a server of ours that has just stopped. */
export async function deadEndpoint(): Promise<string> {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => new Response());
  await server.shutdown();
  return `http://127.0.0.1:${server.addr.port}`;
}

export function plainJson(body: unknown): Response {
  return new Response(JSON.stringify(body), { headers: { "Content-Type": "text/plain" } });
}

export function webPage(status = 200): Response {
  return new Response("<!DOCTYPE html><html><body>Astrometry.net</body></html>", { status });
}

/**
 * The public server as its source code has it, for one submission (901) and its job (77). The job stays in `solving`
 * until a test changes `jobStatus`.
 */
export class FakeNova {
  requests: { path: string; headers: Headers; values: Record<string, unknown> }[] = [];
  sessions = new Set<string>();
  submission: object = { jobs: [77] };
  jobStatus = "solving";
  corr = encodeFitsTable({ field_x: [1], field_y: [1], index_ra: [0], index_dec: [0] });

  handle = async (request: Request): Promise<Response> => {
    const path = new URL(request.url).pathname,
      refuse = (errormessage: string) => plainJson({ status: "error", errormessage });
    const json = request.method === "POST" ? (await request.formData()).get("request-json") : "{}";
    if (json === null) return refuse("no json");
    const values = JSON.parse(json as string);
    this.requests.push({ path, headers: request.headers, values });
    if (path === "/api/login") {
      if (values.apikey !== KEY) return refuse("bad apikey");
      const session = crypto.randomUUID();
      this.sessions.add(session);
      return plainJson({ status: "success", message: "authenticated user: a@example.org", session });
    }
    if (path === "/api/upload") {
      if (!this.sessions.has(values.session)) return refuse(`no session with key "${values.session}"`);
      if (Object.values(values).includes(null)) return webPage(500);
      return plainJson({ status: "success", subid: 901, hash: "0".repeat(40) });
    }
    if (path === "/api/submissions/901") {
      const times = { processing_started: "None", processing_finished: "None" };
      return plainJson({ user: 5, ...times, user_images: [], images: [], job_calibrations: [], ...this.submission });
    }
    if (path === "/api/jobs/77") return plainJson({ status: this.jobStatus });
    if (path === "/corr_file/77") {
      if (!request.headers.has("Referer")) {
        return new Response(null, { status: 302, headers: { Location: "/ask_human" } });
      }
      return new Response(this.corr, { headers: { "Content-Type": "application/fits" } });
    }
    return webPage(/^\/(api\/(jobs|submissions)|corr_file)\/\d+$/.test(path) ? 404 : 200);
  };

  paths(): string[] {
    return this.requests.map(({ path }) => path);
  }
}
