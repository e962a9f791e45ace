/** Measures a frame through astrometry.net in runs that never wait: what is under way is saved with the job. */
import { z } from "zod";
import type { Frame } from "../../../lib/image/capture.ts";
import { measureFrame, type Measurement, type MeasureOptions } from "../../../lib/measure/mod.ts";
import { measureInstead, measureOrStartSolve } from "../../../lib/measure/remote.ts";
import {
  AstrometryClient,
  isLasting,
  parseEndpoint,
  stepTileSolve,
  tileOutcome,
  type TileSolve,
  tileSolveSchema,
} from "../../../lib/solve/astrometry-net/mod.ts";
import type { OutsideMatch } from "../../../lib/solve/mod.ts";
import { AT_THE_ENDPOINT, IN_TROUBLE, type RemoteContext } from "./remote-context.ts";

/** A worker is held for no longer than this by an endpoint that does not answer. */
const REQUEST_TIMEOUT_MS = 10_000;
/** A frame looks whether its turn has come after this long, doubling up to the longest gap. */
const FIRST_LOOK_MS = 2000;
const LONGEST_LOOK_MS = 5 * 60_000;

const savedSchema = z.object({
  formatVersion: z.literal(1),
  solve: tileSolveSchema.nullable().describe("Null while the frame waits for its turn"),
  cameraId: z.string().nullable().describe("The known camera that was not enough"),
  looks: z.int(),
  failure: z.string().nullable().describe("The endpoint's latest, until another tile ends"),
});
type Saved = z.infer<typeof savedSchema>;

export interface RemoteRequest {
  context: RemoteContext;
  /** What the job's last run left; anything unreadable starts the solve afresh. */
  saved: unknown;
  loadFrame(): Promise<Frame>;
  options: MeasureOptions;
  fetch?: typeof fetch;
  now?: () => number;
}

/** The job is to be run again later, with this state. Meanwhile it holds no worker. */
export interface Postponed {
  wait: { state: unknown; notBeforeMs: number; message: string };
}

export interface RemoteResult {
  measurement: Measurement;
  /** To be kept with the result; missing when the endpoint was not asked. */
  outsideMatches?: OutsideMatch[];
}

/** Only to spare the endpoint a login for every tile. */
const clients = new Map<string, AstrometryClient>();

function clientFor(endpoint: string, { context, fetch = globalThis.fetch }: RemoteRequest): AstrometryClient {
  const apiKey = context.solverKey?.trim() ?? "", key = `${endpoint} ${apiKey}`;
  if (!clients.has(key)) {
    clients.set(key, new AstrometryClient({ endpoint, apiKey, fetch, requestTimeoutMs: REQUEST_TIMEOUT_MS }));
  }
  return clients.get(key)!;
}

async function measuredWith(
  { loadFrame, options }: RemoteRequest,
  outsideMatches: OutsideMatch[],
): Promise<RemoteResult> {
  return { measurement: measureFrame(await loadFrame(), { ...options, outsideMatches }), outsideMatches };
}

async function fallBack({ loadFrame, options }: RemoteRequest, failure: string): Promise<RemoteResult> {
  return { measurement: measureInstead(await loadFrame(), options, `astrometry.net ${failure}`) };
}

async function advance(request: RemoteRequest, saved: Saved, before: TileSolve): Promise<RemoteResult | Postponed> {
  const solve = await stepTileSolve(before, clientFor(before.endpoint, request), request.now ?? Date.now);
  if (solve.nextStepMs === null) return measuredWith(request, tileOutcome(solve).matches);
  // Reasons and warnings are public, and the endpoint's address may not be.
  const failure = solve.trouble?.message.replace(`astrometry.net at ${solve.endpoint} `, "") ??
    (solve.ended.length > before.ended.length ? null : saved.failure);
  const givesUp = request.context.solverWhenDown === "embedded" && solve.trouble && isLasting(solve.trouble);
  if (givesUp) return fallBack(request, failure!);
  const message = AT_THE_ENDPOINT + (failure ? IN_TROUBLE + failure : `: tile ${solve.ended.length + 1}`);
  return { wait: { state: { ...saved, solve, failure }, notBeforeMs: solve.nextStepMs, message } };
}

/** A station has one frame at the endpoint at a time: the camera that it teaches usually spares the others the trip. */
function awaitTurn(request: RemoteRequest, saved: Saved, ahead: string): Promise<RemoteResult> | Postponed {
  const failure = ahead.startsWith(AT_THE_ENDPOINT + IN_TROUBLE) && ahead.slice((AT_THE_ENDPOINT + IN_TROUBLE).length);
  if (failure && request.context.solverWhenDown === "embedded") return fallBack(request, failure);
  const notBeforeMs = (request.now ?? Date.now)() + Math.min(LONGEST_LOOK_MS, FIRST_LOOK_MS * 2 ** saved.looks);
  return {
    wait: { state: { ...saved, looks: saved.looks + 1 }, notBeforeMs, message: `behind a frame that is ${ahead}` },
  };
}

/** One run, for a station that has an endpoint. A run that only polls does not load the frame. */
export async function measureOrWait(request: RemoteRequest): Promise<RemoteResult | Postponed> {
  const { context: { solverUrl, solverEveryFrame: everyFrame, earlierMatches, ahead }, options } = request;
  if (earlierMatches) return measuredWith(request, earlierMatches);

  const endpoint = parseEndpoint(solverUrl!), cameraId = options.camera?.id ?? null;
  const last = savedSchema.safeParse(request.saved).data;
  const saved: Saved = { formatVersion: 1, solve: null, looks: 0, failure: null, ...last, cameraId };
  const underWay = saved.solve?.endpoint === endpoint ? saved.solve : null;
  if (last && (everyFrame || last.cameraId === cameraId)) {
    if (underWay) return advance(request, saved, underWay);
    if (ahead) return awaitTurn(request, { ...saved, solve: null }, ahead);
  }
  const begun = measureOrStartSolve(await request.loadFrame(), options, { endpoint, everyFrame });
  if ("measurement" in begun) return begun;
  if (ahead && !underWay) return awaitTurn(request, { ...saved, solve: null }, ahead);
  return advance(request, saved, underWay ?? begun.solve);
}
