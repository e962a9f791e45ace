/** Ingest: frames, health reports and webhooks. It loads no catalogue or solver, and decodes only for a trial. */
import type { Context } from "hono";
import {
  acceptedSchema,
  captureSchema,
  healthReportSchema,
  type TokenCheck,
  tokenCheckSchema,
  triedFrameSchema,
} from "../api/ingest.ts";
import { ingestPaths } from "../api/paths.ts";
import { DEFAULT_SETTINGS, type Settings } from "../api/settings.ts";
import { HttpError } from "../http/errors.ts";
import { type Log, silent } from "../http/log.ts";
import { parseJson, readBody } from "../http/read-body.ts";
import { type App, createBaseApp, route, validated } from "../http/routes.ts";
import { acceptFrame } from "../records/intake/accept-frame.ts";
import { withCheckedTime } from "../records/intake/capture.ts";
import { type Inspect, inspectFrame } from "../records/intake/inspect.ts";
import { whyNotReady } from "../records/intake/readiness.ts";
import { publicSite } from "../records/privacy.ts";
import type { Store } from "../store/store.ts";
import { authenticate, spendAllowance } from "./admit.ts";
import { mountWebhooks } from "./webhooks.ts";

const MAX_REPORT_BYTES = 16_000;
/** Uploads are held in memory until they are stored. Beyond this much, the rest are asked to come back. */
const MOST_HELD_BYTES = 400e6;

export interface IngestOptions {
  store: Store;
  settings?: Settings;
  log?: Log;
  /** Lets a server check files off the request thread. */
  inspect?: Inspect;
}

/** Gives a function that reads a frame's body and holds it while `use` runs, within a limit that all its calls share. */
function frameReader(maxFrameBytes: number): <T>(c: Context, use: (bytes: Uint8Array) => Promise<T>) => Promise<T> {
  let heldBytes = 0;
  return async (c, use) => {
    if (c.req.header("Content-Type")?.startsWith("multipart/")) {
      throw new HttpError(415, "unknownFormat", "the body is a form; send the file itself (curl --data-binary @FILE)");
    }
    let ownBytes = 0;
    try {
      return await use(
        await readBody(c.req.raw, maxFrameBytes, (byteCount) => {
          ownBytes += byteCount;
          heldBytes += byteCount;
          if (heldBytes <= MOST_HELD_BYTES || heldBytes === ownBytes) return;
          throw new HttpError(429, "tooManyRequests", "too many uploads are under way at once", 5);
        }),
      );
    } finally {
      heldBytes -= ownBytes;
    }
  };
}

function mountUploads(app: App, { store, settings = DEFAULT_SETTINGS, inspect = inspectFrame }: IngestOptions): void {
  const withFrame = frameReader(settings.maxFrameBytes);
  route(app, {
    method: "post",
    path: ingestPaths.frames("{station}"),
    summary: "Send a frame",
    bearer: true,
    query: captureSchema,
    body: "application/octet-stream",
    replies: { 202: ["Safely stored", acceptedSchema], 200: ["These bytes are already here", acceptedSchema] },
  }, async (c, parameters) => {
    const station = await authenticate(c, store, parameters.station, settings.ownTokenHash);
    // A script leaves a value empty where its variable was not set.
    const query = Object.fromEntries(Object.entries(c.req.query()).filter(([, value]) => value !== ""));
    const capture = withCheckedTime(validated(captureSchema, query));
    await spendAllowance(store, station.id, settings.requestsPerMinute);
    const { id, isNew } = await withFrame(c, (bytes) => acceptFrame(store, station, { bytes, capture }, inspect));
    return c.json({ id }, isNew ? 202 : 200);
  });

  route(app, {
    method: "post",
    path: ingestPaths.trial("{station}"),
    summary: "Try whether a frame can be read, without storing it",
    bearer: true,
    body: "application/octet-stream",
    replies: { 200: ["Its pixels were decoded", triedFrameSchema] },
  }, async (c, parameters) => {
    const { id } = await authenticate(c, store, parameters.station, settings.ownTokenHash);
    await spendAllowance(store, id, settings.requestsPerMinute);
    const { sensor } = await withFrame(c, (bytes) => inspect({ bytes, hints: {}, decode: true }));
    return c.json({ sensor }, 200);
  });
}

export function mountIngest(app: App, options: IngestOptions): void {
  const { store, settings = DEFAULT_SETTINGS } = options;
  mountUploads(app, options);
  mountWebhooks(app, store, settings);

  const summary = "A frame could be stored and read now";
  route(app, { method: "get", path: "readyz", summary, replies: { 200: "Ready" } }, async (c) => {
    const reason = await whyNotReady(store);
    if (reason) throw new HttpError(503, "notReady", reason, 5);
    return c.json({ status: "ok" }, 200, { "Cache-Control": "no-store" });
  });

  route(app, {
    method: "post",
    path: ingestPaths.health("{station}"),
    summary: "Report the agent's health",
    bearer: true,
    body: healthReportSchema,
    replies: { 204: "Noted" },
  }, async (c, parameters) => {
    const { id } = await authenticate(c, store, parameters.station, settings.ownTokenHash);
    await spendAllowance(store, id, settings.requestsPerMinute);
    const report = validated(healthReportSchema, parseJson(await readBody(c.req.raw, MAX_REPORT_BYTES)));
    const health = JSON.stringify({ ...report, reported: new Date().toISOString() });
    await store.write((writer) => writer.updateTable("stations").set({ health }).where("id", "=", id).execute());
    return c.body(null, 204);
  });

  route(app, {
    method: "get",
    path: ingestPaths.token("{station}"),
    summary: "Check a token, and learn the server's time and limit",
    bearer: true,
    replies: { 200: ["The token is good", tokenCheckSchema] },
  }, async (c, parameters) => {
    const station = await authenticate(c, store, parameters.station, settings.ownTokenHash),
      { publicId, timeZone } = station;
    // The agent tells day from night by this site, and the times of its frames are public.
    const { maxFrameBytes } = settings, site = publicSite(station);
    const check: TokenCheck = { station: publicId, time: new Date().toISOString(), timeZone, site, maxFrameBytes };
    return c.json(check, 200, { "Cache-Control": "no-store" });
  });
}

export function createIngestApp(options: IngestOptions): App {
  return createBaseApp(options.log ?? silent, (app) => mountIngest(app, options));
}
