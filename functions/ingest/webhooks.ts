/** Notices and bucket events: each becomes a job that fetches the frame. */
import { Webhook } from "standardwebhooks";
import { type CaptureFields, noticedSchema, noticeSchema, s3EventSchema } from "../api/ingest.ts";
import { ingestPaths } from "../api/paths.ts";
import type { Settings } from "../api/settings.ts";
import { HttpError } from "../http/errors.ts";
import { messageOf } from "../http/log.ts";
import { parseJson, readBody } from "../http/read-body.ts";
import { type App, route, validated } from "../http/routes.ts";
import { contentId } from "../http/secrets.ts";
import { withCheckedTime } from "../records/intake/capture.ts";
import { isAllowedSource, nameInUrl, objectUrl } from "../records/intake/sources.ts";
import { DEEPEST, noticePriority } from "../records/queueing.ts";
import { lockStation, requireStation, type Station } from "../records/stations.ts";
import type { Store } from "../store/store.ts";
import { authenticate, spendAllowance } from "./admit.ts";

const MAX_NOTICE_BYTES = 1e6;

interface Announcement {
  /** The same for every delivery of one announcement. */
  identity: string;
  url: URL;
  capture: CaptureFields;
}

/** Gives the number that were new. A repeat of one that failed is another try. */
async function queueFetches(store: Store, station: string, announcements: Announcement[]): Promise<number> {
  if (announcements.length === 0) return 0;
  const ids = await Promise.all(announcements.map(({ identity }) => contentId(identity)));
  return store.write(async (writer) => {
    await lockStation(writer, station);
    const priority = await noticePriority(writer, station);
    let queued = 0;
    for (const [i, { url, capture }] of announcements.entries()) {
      const name = capture.name ?? nameInUrl(url);
      const waiting = { received_ms: Date.now(), state: "queued", reason: null } as const;
      const added = await writer.insertInto("notices").values({ station, id: ids[i], name, ...waiting })
        .onConflict((on) => on.columns(["station", "id"]).doUpdateSet(waiting).where("notices.state", "=", "failed"))
        .returning("id").executeTakeFirst();
      if (!added) continue;
      const task = { kind: "fetch", notice: ids[i], url: url.href, capture: { ...capture, name } } as const;
      await store.jobs.add(writer, [{ station, task, priority: Math.max(-DEEPEST, priority - queued++), failures: 0 }]);
    }
    return queued;
  });
}

function checkSignature(station: Station, body: Uint8Array, headers: Record<string, string>): void {
  try {
    new Webhook(station.row.webhook_secret).verify(body, headers, { jsonParse: false });
  } catch (error) {
    throw new HttpError(401, "badSignature", `the notice's signature is not accepted: ${messageOf(error)}`);
  }
}

export function mountWebhooks(app: App, store: Store, settings: Settings): void {
  const replies = { 202: ["Noted", noticedSchema] as [string, typeof noticedSchema] };

  route(app, {
    method: "post",
    path: ingestPaths.notices("{station}"),
    summary: "Announce a frame's URL, signed by Standard Webhooks with the station's webhook secret",
    body: noticeSchema,
    replies,
  }, async (c, parameters) => {
    const station = await requireStation(store, parameters.station);
    const body = await readBody(c.req.raw, MAX_NOTICE_BYTES);
    checkSignature(station, body, c.req.header());
    await spendAllowance(store, station.id, settings.requestsPerMinute);
    const notice = parseJson(body), { type = "frame.created" } = validated(noticeSchema.pick({ type: true }), notice);
    if (type !== "frame.created") return c.json({ queued: 0, ignored: 1 }, 202);
    const { url: href, ...capture } = validated(noticeSchema, notice).data, url = new URL(href);
    if (!isAllowedSource(station, url)) {
      const advice = `"skygauge station set ${station.id} --origin" lists one; a URL may hold no password`;
      throw new HttpError(403, "originNotAllowed", `${url.origin} is not an origin of this station: ${advice}`);
    }
    const identity = `${c.req.header("webhook-id")} ${href}`;
    const queued = await queueFetches(store, station.id, [{ identity, url, capture: withCheckedTime(capture) }]);
    return c.json({ queued, ignored: 1 - queued }, 202);
  });

  route(app, {
    method: "post",
    path: ingestPaths.s3Events("{station}"),
    summary: "Announce objects created in the station's bucket, as S3 and MinIO do",
    bearer: true,
    body: s3EventSchema,
    replies,
  }, async (c, parameters) => {
    const station = await authenticate(c, store, parameters.station);
    await spendAllowance(store, station.id, settings.requestsPerMinute);
    const { Records: events } = validated(s3EventSchema, parseJson(await readBody(c.req.raw, MAX_NOTICE_BYTES)));
    if (events.length > 0 && !station.bucketUrl) {
      const advice = `"skygauge station set ${station.id} --bucket-url" names it`;
      throw new HttpError(403, "originNotAllowed", `this station has no bucket: ${advice}`);
    }
    const announcements = events.flatMap(({ eventName, s3: { bucket, object } }) => {
      const url = /^(s3:)?ObjectCreated:/.test(eventName) && objectUrl(station, bucket.name, object.key);
      // Without a version, a repeat cannot be told from an object that was written again.
      const version = object.eTag || object.sequencer || crypto.randomUUID();
      return url ? [{ identity: `${version} ${url}`, url, capture: {} }] : [];
    });
    const queued = await queueFetches(store, station.id, announcements);
    return c.json({ queued, ignored: events.length - queued }, 202);
  });
}
