/** Read: public. The paths of `readPaths` take no query, so that each also works as a static file. */
import type { Context } from "hono";
import { compress } from "hono/compress";
import { cors } from "hono/cors";
import { etag, RETAINED_304_HEADERS } from "hono/etag";
import { z } from "zod";
import { cameraSchema } from "../../lib/schema/camera.ts";
import { type FramePoint, nightSummarySchema } from "../../lib/survey/night-schema.ts";
import { fromBase64 } from "../../lib/wasm/base64.ts";
import { readPaths } from "../api/paths.ts";
import * as api from "../api/read.ts";
import { HttpError } from "../http/errors.ts";
import { type Log, silent } from "../http/log.ts";
import { type App, createBaseApp, route } from "../http/routes.ts";
import { requireStation, type Station } from "../records/stations.ts";
import type { Bytes, Store } from "../store/store.ts";
import { mapCsv, nightsCsv, seriesCsv, skyglowDat } from "./downloads.ts";
import { frameDocument, latestDocument, newestPoint, previewOf } from "./frame-documents.ts";
import { keogramPng, nightDocument, nightMap, nightSeries, nightSummaries } from "./night-documents.ts";
import { mountNightPictures } from "./night-pictures.ts";
import { publishRecord } from "./record-routes.ts";
import { mountSky } from "./sky-routes.ts";
import { cameraVersions, stationDetail, stationEntries, storedCamera } from "./station-documents.ts";
import { publishSurvey } from "./survey-routes.ts";
import { publishTrails } from "./trail-routes.ts";

/** Answers for the page's own files; null for any other path. */
export type Page = (request: Request) => Response | null | Promise<Response | null>;

export interface ReadOptions {
  store: Store;
  log?: Log;
  page?: Page;
  /** The replies will be kept as files. */
  staticCopy?: boolean;
}

const CSV = "text/csv; charset=utf-8";
const STATION = "{station}", NIGHT = "{night}", FRAME = "{frame}";

/** JSON as a value or as text, or the bytes or text of another type. Null is "not found". */
type Body = object | string | Bytes | null;

function respond(c: Context, type: z.ZodType | string, body: Body): Response {
  if (body === null) throw new HttpError(404, "notFound", `there is no ${c.req.path}`);
  // Anything may change when frames are measured again, so caches must ask; the ETag makes that cheap.
  const headers = { "Content-Type": typeof type === "string" ? type : "application/json", "Cache-Control": "no-cache" };
  return c.body(
    body instanceof Uint8Array ? body as Bytes : typeof body === "string" ? body : JSON.stringify(body),
    200,
    headers,
  );
}

export function mountRead(app: App, { store, page, log = silent, staticCopy = false }: ReadOptions): void {
  const open = cors({ allowMethods: ["GET", "HEAD"], exposeHeaders: ["ETag"] });
  // A browser gives a script no 304 that lacks the CORS headers.
  const retainedHeaders = [...RETAINED_304_HEADERS, "access-control-allow-origin", "access-control-expose-headers"];
  app.on(["GET", "OPTIONS"], "/v1/*", open, compress(), etag({ retainedHeaders }));

  /** `type` is the schema of a JSON document, or another media type. */
  function publish(
    path: string,
    summary: string,
    type: z.ZodType | string,
    load: (station: Station, parameters: Record<string, string>) => Promise<Body>,
  ): void {
    route(app, { method: "get", path, summary, replies: { 200: [summary, type] } }, async (c, parameters) => {
      const body = await load(await requireStation(store, parameters.station), parameters);
      if (body !== null && /\.(csv|dat)$/.test(path)) {
        // Made of checked IDs and dates only.
        const name = c.req.path.split("/").slice(3).join("_").replace("_nights_", "_");
        c.header("Content-Disposition", `attachment; filename="${name}"`);
      }
      return respond(c, type, body);
    });
  }

  function publishSeries(
    path: string,
    summary: string,
    type: string,
    format: (station: Station, series: FramePoint[]) => string | Promise<string>,
  ): void {
    publish(path, summary, type, async (station, { night }) => {
      const series = await nightSeries(store, station, night);
      return series.length > 0 ? format(station, series) : null;
    });
  }

  const entries = z.array(api.stationEntrySchema), summary = "Every station";
  route(app, { method: "get", path: readPaths.stations, summary, replies: { 200: [summary, entries] } }, async (c) => {
    return respond(c, entries, await stationEntries(store));
  });
  publish(
    readPaths.station(STATION),
    "A station, its calibration and its health",
    api.stationDetailSchema,
    (station) => stationDetail(store, station),
  );
  publish(
    readPaths.logo(STATION),
    "The owner's logo",
    "image/png",
    ({ logo }) => Promise.resolve(logo ? fromBase64(logo.png) : null),
  );
  publish(readPaths.latest(STATION), "The latest frame", api.latestSchema, (station) => latestDocument(store, station));
  publish(readPaths.latestPreview(STATION), "The latest frame's preview", "image/jpeg", async (station) => {
    const newest = await newestPoint(store, station);
    return newest ? previewOf(store, station, newest.frame) : null;
  });

  publish(
    readPaths.frame(STATION, FRAME),
    "A frame's state and result",
    api.frameDocumentSchema,
    (station, { frame }) => frameDocument(store, station, frame),
  );
  publish(
    readPaths.preview(STATION, FRAME),
    "A frame's preview",
    "image/jpeg",
    (station, { frame }) => previewOf(store, station, frame),
  );

  publish(
    readPaths.nights(STATION),
    "Every night in brief, oldest first",
    z.array(nightSummarySchema),
    async (station) => `[${await nightSummaries(store, station)}]`,
  );
  publish(
    readPaths.nightsCsv(STATION),
    "Every night in brief, as CSV",
    CSV,
    async (station) => nightsCsv(JSON.parse(`[${await nightSummaries(store, station)}]`)),
  );
  publish(
    readPaths.night(STATION, NIGHT),
    "A night's series and map",
    api.nightDocumentSchema,
    (station, { night }) => nightDocument(store, station, night),
  );
  publish(
    readPaths.keogram(STATION, NIGHT),
    "A night's keogram",
    "image/png",
    (station, { night }) => keogramPng(store, station, night),
  );
  publishSeries(readPaths.nightCsv(STATION, NIGHT), "A night's series, as CSV", CSV, (_, series) => seriesCsv(series));
  publishSeries(
    readPaths.nightDat(STATION, NIGHT),
    "A night's zenith brightness, as skyglow .dat",
    "text/plain; charset=utf-8",
    skyglowDat,
  );
  publishSeries(
    readPaths.nightMapCsv(STATION, NIGHT),
    "A night's brightness map, as CSV",
    CSV,
    async (station, series) => {
      return mapCsv((await nightMap(store, station, series)).map, series.some(({ simulated }) => simulated));
    },
  );

  publish(
    readPaths.cameras(STATION),
    "Every version of the station's camera",
    z.array(api.cameraVersionSchema),
    (station) => cameraVersions(store, station),
  );
  publish(
    readPaths.camera(STATION, "{camera}"),
    "A camera, as `measure --camera` takes it",
    cameraSchema,
    (station, { camera }) => {
      if (!station.hidePosition) return storedCamera(store, station, camera);
      throw new HttpError(403, "positionHidden", "this station hides its position, which its camera would give away");
    },
  );

  publishSurvey(publish, store);
  publishRecord(publish, store);
  publishTrails(publish, store);
  mountNightPictures(app, store);
  mountSky(app, store, log, staticCopy);

  if (page) app.get("*", async (c, next) => !/^\/(v1\/|healthz$)/.test(c.req.path) && await page(c.req.raw) || next());
}

export function createReadApp(options: ReadOptions): App {
  return createBaseApp(options.log ?? silent, (app) => mountRead(app, options));
}
