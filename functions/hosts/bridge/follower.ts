/** Keeps a station's sky state at hand, from any Skygauge service, and forgets it when the service stops answering. */
import { setTimeout as delay } from "node:timers/promises";
import { z } from "zod";
import { readPaths } from "../../api/paths.ts";
import { type SkyState, skyStateSchema, unknownSky } from "../../api/sky-state.ts";
import type { Log } from "../../http/log.ts";
import { readBody } from "../../http/read-body.ts";

const POLL_MS = 2000;
const TIMEOUT_MS = 5000;
/** An answer holds for this long, so that one lost packet does not close a roof. */
const HOLD_MS = 10_000;
const MOST_REPLY_BYTES = 2e6;

/** What the bridge's outputs are given. */
export interface Feed {
  station: string;
  /** Never older than it may be: it needs no check by the caller. */
  state(): SkyState;
  /** The station's name; null if the service does not give it now. */
  name(): Promise<string | null>;
  /** A frame's preview as a JPEG; null likewise. */
  picture(frame: string): Promise<Uint8Array | null>;
}

class Refused extends Error {}

/** Resolves once the service has been asked for the first time, whatever came of it. */
export async function follow(server: string, station: string, log: Log): Promise<Feed & { stop(): Promise<void> }> {
  const stopping = new AbortController();
  let answer: { state: SkyState; askedMs: number } | null = null;
  let trouble: string | null = null;

  async function get(path: string): Promise<Uint8Array> {
    const signal = AbortSignal.any([stopping.signal, AbortSignal.timeout(TIMEOUT_MS)]);
    const response = await fetch(new URL(path, server.replace(/\/*$/, "/")), { signal, cache: "no-store" });
    const bytes = await readBody(response, MOST_REPLY_BYTES);
    if (response.status === 404) throw new Refused(`the service has no state for a station "${station}"`);
    if (!response.ok) throw new Refused(`the service answers with status ${response.status}`);
    return bytes;
  }

  async function getJson<T>(path: string, schema: z.ZodType<T>): Promise<T> {
    const text = new TextDecoder().decode(await get(path));
    try {
      return schema.parse(JSON.parse(text));
    } catch {
      throw new Refused("what answers at the service's address is not Skygauge");
    }
  }

  async function poll(): Promise<void> {
    const askedMs = performance.now();
    const before = trouble;
    try {
      answer = { state: await getJson(readPaths.state(station), skyStateSchema), askedMs };
      trouble = null;
    } catch (error) {
      trouble = error instanceof Refused ? error.message : "the service cannot be reached";
    }
    if (trouble !== before && !stopping.signal.aborted) log(trouble ?? "the service answers again");
  }

  function state(): SkyState {
    if (!answer || performance.now() - answer.askedMs > HOLD_MS) {
      return unknownSky("unreachable", trouble ?? "the service does not answer");
    }
    const { sky, frame, frameTime, validUntil, simulated } = answer.state;
    // A cache on the way may repeat an old answer for ever.
    if (sky === "unknown" || Date.now() <= Date.parse(validUntil ?? "")) return answer.state;
    const stale = unknownSky("stale", "the newest frame is too old, by the bridge's clock");
    return { ...stale, since: validUntil, frame, frameTime, validUntil, simulated };
  }

  await poll();
  const polling = (async () => {
    while (await delay(POLL_MS, true, { signal: stopping.signal }).catch(() => false)) await poll();
  })();
  return {
    station,
    state,
    name: () =>
      getJson(readPaths.station(station), z.object({ name: z.string() })).then(({ name }) => name, () => null),
    picture: (frame) => get(readPaths.preview(station, encodeURIComponent(frame))).catch(() => null),
    stop() {
      stopping.abort();
      return polling;
    },
  };
}
