/** Stations and their settings. */
import { z } from "zod";
import { parseTimeZone } from "../../lib/image/time.ts";
import { siteSchema } from "../../lib/schema/common.ts";
import { stationIdSchema } from "../api/ingest.ts";
import { solverSchema, webUrl } from "../api/settings.ts";
import { HttpError } from "../http/errors.ts";
import { newToken, newWebhookSecret, sha256 } from "../http/secrets.ts";
import { stationPrefix } from "../store/blob-keys.ts";
import type { Store, Writer } from "../store/store.ts";
import type { StationRow } from "../store/tables.ts";

const settingsSchema = z.object({
  formatVersion: z.literal(1).default(1),
  name: z.string().min(1).max(200),
  description: z.string().max(2000).default(""),
  site: siteSchema,
  timeZone: z.string().transform((zone) => parseTimeZone(zone)),
  hidePosition: z.boolean().default(false),
  simulated: z.boolean().default(false),
  /** The counts of a pixel that received no light, for files that do not show it. */
  pedestal: z.number().nullable().default(null),
  meterTie: z.object({ offsetMag: z.number(), errorMag: z.number().min(0) }).nullable().default(null),
  /** Where a signed notice may point. */
  origins: z.array(webUrl).default([]),
  /** The bucket whose events are heeded: endpoint, bucket and perhaps a prefix. */
  bucketUrl: webUrl.nullable().default(null),
  /** What is left out follows the service. */
  solver: solverSchema.partial().default({}),
});
export type StationSettings = z.infer<typeof settingsSchema>;

export interface Station extends StationSettings {
  id: string;
  row: StationRow;
}

export function stationOf(row: StationRow): Station {
  return { ...JSON.parse(row.settings), id: row.id, row };
}

function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const { data, error } = schema.safeParse(value);
  if (error) throw new Error(error.issues.map(({ path, message }) => [...path, message].join(": ")).join("; "));
  return data;
}

export type NewStation = { id: string; name?: string } & Omit<z.input<typeof settingsSchema>, "name">;

/** The token is known only now: the store keeps its hash. */
export async function addStation(
  store: Store,
  { id, name = id, ...settings }: NewStation,
): Promise<{ token: string; webhookSecret: string }> {
  const token = newToken(), webhookSecret = newWebhookSecret();
  const row: StationRow = {
    id: checked(stationIdSchema, id),
    settings: JSON.stringify(checked(settingsSchema, { name, ...settings })),
    token_hash: await sha256(token),
    webhook_secret: webhookSecret,
    created_ms: Date.now(),
    changed_ms: Date.now(),
    health: null,
    camera_revision: 0,
    review_queued: 0,
  };
  const added = await store.write((writer) =>
    writer.insertInto("stations").values(row).onConflict((on) => on.doNothing()).returning("id").executeTakeFirst()
  );
  if (!added) throw new Error(`there is already a station "${id}" (upper and lower case count as the same)`);
  return { token, webhookSecret };
}

export async function findStation(store: Store, id: string): Promise<Station | null> {
  const row = await store.records.selectFrom("stations").selectAll().where("id", "=", id).executeTakeFirst();
  return row ? stationOf(row) : null;
}

export async function listStations(store: Store): Promise<Station[]> {
  return (await store.records.selectFrom("stations").selectAll().orderBy("id").execute()).map(stationOf);
}

export class NoSuchStation extends HttpError {
  constructor(id: string) {
    super(404, "unknownStation", `there is no station "${id}"`);
  }
}

export async function requireStation(store: Store, id: string): Promise<Station> {
  const station = await findStation(store, id);
  if (!station) throw new NoSuchStation(id);
  return station;
}

/** Every transaction that changes a station's records begins with this, so that they take turns. */
export async function lockStation(writer: Writer, id: string): Promise<Station> {
  // SQLite has no "for update"; an update that changes nothing locks the row in both databases.
  const row = await writer.updateTable("stations").set(({ ref }) => ({ created_ms: ref("created_ms") }))
    .where("id", "=", id).returningAll().executeTakeFirst();
  if (!row) throw new NoSuchStation(id);
  return stationOf(row);
}

export function changeStation(store: Store, id: string, changes: Partial<StationSettings>): Promise<void> {
  return store.write(async (writer) => {
    const station = await lockStation(writer, id);
    await writer.updateTable("stations").where("id", "=", id).set({
      settings: JSON.stringify(checked(settingsSchema, { ...station, ...changes })),
      changed_ms: Math.max(Date.now(), station.row.changed_ms + 1),
    }).execute();
  });
}

function replaceSecret(store: Store, id: string, secret: Partial<StationRow>): Promise<void> {
  return store.write(async (writer) => {
    await lockStation(writer, id);
    await writer.updateTable("stations").set(secret).where("id", "=", id).execute();
  });
}

export async function rotateToken(store: Store, id: string): Promise<string> {
  const token = newToken();
  await replaceSecret(store, id, { token_hash: await sha256(token) });
  return token;
}

export async function rotateWebhookSecret(store: Store, id: string): Promise<string> {
  const secret = newWebhookSecret();
  await replaceSecret(store, id, { webhook_secret: secret });
  return secret;
}

/** With all its frames and results. Its jobs find no station, and end. */
export async function removeStation(store: Store, id: string): Promise<void> {
  await store.write(async (writer) => {
    await lockStation(writer, id);
    await writer.deleteFrom("stations").where("id", "=", id).execute();
  });
  for await (const { key } of store.blobs.list(stationPrefix(id))) await store.blobs.delete(key);
}
