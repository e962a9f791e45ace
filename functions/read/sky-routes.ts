/** The routes that speak of the present. Of these, a static export has only the state. */
import type { Context } from "hono";
import { indiSafety, indiWeather } from "../api/indi.ts";
import { livePaths, readPaths } from "../api/paths.ts";
import { type SkyState, skyStateSchema, targetQuerySchema, targetSchema, unknownSky } from "../api/sky-state.ts";
import { type Log, messageOf } from "../http/log.ts";
import { type App, route, validated } from "../http/routes.ts";
import { skyState } from "../records/sky/state.ts";
import { NoSuchStation, requireStation } from "../records/stations.ts";
import type { Store } from "../store/store.ts";
import { METRICS_TYPE, metricsText } from "./metrics.ts";
import { targetDocument } from "./target.ts";

const STATION = "{station}";
/** Some proxies serve an old reply when the service is down, unless they may keep none. */
const UNCACHED = { "Cache-Control": "no-store" };

/** A file outlives the sky that it describes. */
function neverSafe(state: SkyState): SkyState {
  if (!state.safe) return state;
  return { ...state, safe: false, code: "staticCopy", reason: `${state.reason}, but a static copy never says safe` };
}

export function mountSky(app: App, store: Store, log: Log, staticCopy: boolean): void {
  const stateOf = async (id: string) => skyState(store.records, await requireStation(store, id));

  route(app, {
    method: "get",
    path: readPaths.state(STATION),
    summary: "Whether the sky is clear now",
    replies: { 200: ["The state", skyStateSchema] },
  }, async (c, { station }) => {
    const state = await stateOf(station);
    return c.json(staticCopy ? neverSafe(state) : state, 200, UNCACHED);
  });

  route(app, {
    method: "get",
    path: livePaths.target(STATION),
    summary: "The transmission towards a place in the sky, from the latest frame",
    query: targetQuerySchema,
    replies: { 200: ["The transmission, or why there is none", targetSchema] },
  }, async (c, parameters) => {
    const station = await requireStation(store, parameters.station);
    const { ra, dec } = validated(targetQuerySchema, c.req.query());
    return c.json(await targetDocument(store, station, ra, dec), 200, UNCACHED);
  });

  /** The drivers ignore the status and stay safe through an error, so a failure too is answered in their format. */
  function publishIndi(path: string, summary: string, type: string, format: (state: SkyState) => string): void {
    const answer = (c: Context, state: SkyState, status: 200 | 404 | 503) =>
      c.body(format(state), status, { "Content-Type": type, ...UNCACHED });
    route(app, { method: "get", path, summary, replies: { 200: [summary, type] } }, async (c, { station }) => {
      try {
        return answer(c, await stateOf(station), 200);
      } catch (error) {
        if (error instanceof NoSuchStation) return answer(c, unknownSky("noFrame", error.message), 404);
        log(`the store failed: ${messageOf(error)}`);
        return answer(c, unknownSky("unreachable", "the server could not reach its store"), 503);
      }
    });
  }
  publishIndi(livePaths.indiSafety(STATION), "For INDI's Weather Safety Proxy", "application/json", indiSafety);
  publishIndi(livePaths.indiWeather(STATION), "For INDI's Weather Watcher", "text/plain", indiWeather);

  route(app, {
    method: "get",
    path: livePaths.metrics,
    summary: "The sky, the queue and the failures, for Prometheus",
    replies: { 200: ["Prometheus's text format", "text/plain"] },
  }, async (c) => c.body(await metricsText(store), 200, { "Content-Type": METRICS_TYPE, ...UNCACHED }));
}
