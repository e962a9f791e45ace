/** Stations and their settings. */
import { sql } from "kysely";
import { z } from "zod";
import { parseTimeZone } from "../../lib/image/time.ts";
import { siteSchema } from "../../lib/schema/common.ts";
import { flatFrameSchema } from "../../lib/schema/instrument.ts";
import { ownerLink, solverSchema, webUrl } from "../api/settings.ts";
import { skyLimitsSchema } from "../api/sky-state.ts";
import { HttpError } from "../http/errors.ts";
import { newToken, newWebhookSecret, sha256 } from "../http/secrets.ts";
import { stationPrefix } from "../store/blob-keys.ts";
import type { Store, Writer } from "../store/store.ts";
import type { StationRow } from "../store/tables.ts";
import { stationIdSchema } from "../api/ingest.ts";

const settingsSchema = z.object({
  formatVersion: z.literal(1).default(1),
  /** After a rename: its earlier IDs, oldest first, and then the present one. */
  ids: z.array(stationIdSchema).optional(),
  name: z.string().min(1).max(200),
  description: z.string().max(2000).default(""),
  link: ownerLink.nullable().optional(),
  /** A small PNG, kept here so that it goes wherever the station goes. */
  logo: z.object({ png: z.base64().max(200_000), widthPx: z.int(), heightPx: z.int(), isLight: z.boolean() }).nullable()
    .optional(),
  site: siteSchema,
  timeZone: z.string().transform((zone) => parseTimeZone(zone)),
  hidePosition: z.boolean().default(false),
  simulated: z.boolean().default(false),
  /** The counts of a pixel that received no light, for files that do not show it. */
  pedestal: z.number().nullable().default(null),
  flatFrame: flatFrameSchema.nullable().optional(),
  meterTie: z.object({ offsetMag: z.number(), errorMag: z.number().min(0) }).nullable().default(null),
  /** Where a signed notice may point. */
  origins: z.array(webUrl).default([]),
  /** The bucket whose events are heeded: endpoint, bucket and perhaps a prefix. */
  bucketUrl: webUrl.nullable().default(null),
  /** What is left out follows the service. */
  solver: solverSchema.partial().default({}),
  /** What is left out has its default. */
  skyLimits: skyLimitsSchema.partial().optional(),
});
export type StationSettings = z.infer<typeof settingsSchema>;

export interface Station extends StationSettings {
  /** The ID that it was added with, which keys its records and blobs for good. */
  id: string;
  /** The ID to show, and to build public paths from. It differs from `id` after a rename. */
  publicId: string;
  row: StationRow;
}

export function stationOf(row: StationRow): Station {
  const settings: StationSettings = JSON.parse(row.settings);
  return { ...settings, id: row.id, publicId: settings.ids?.at(-1) ?? row.id, row };
}

function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const { data, error } = schema.safeParse(value);
  if (error) throw new Error(error.issues.map(({ path, message }) => [...path, message].join(": ")).join("; "));
  return data;
}

function idTaken(id: string): Error {
  return new Error(
    `there is already a station "${id}", or one that had this ID (upper and lower case count as the same)`,
  );
}

/** The key of the station that has or had this ID, in any case. */
async function ownerOfId(writer: Writer, id: string): Promise<string | undefined> {
  const folded = id.toLowerCase();
  const owner = await writer.selectFrom("stations").select("id as station").where(sql`lower(id)`, "=", folded)
    .union(writer.selectFrom("station_aliases").select("station").where(sql`lower(alias)`, "=", folded))
    .executeTakeFirst();
  return owner?.station;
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
  const added = await store.write(async (writer) =>
    !await ownerOfId(writer, id) &&
    writer.insertInto("stations").values(row).onConflict((on) => on.doNothing()).returning("id").executeTakeFirst()
  );
  if (!added) throw idTaken(id);
  return { token, webhookSecret };
}

/** Finds a station by its present ID, or by any that it had before. */
export async function findStation({ records }: Store, id: string): Promise<Station | null> {
  const stations = records.selectFrom("stations").selectAll();
  const renamed = records.selectFrom("station_aliases").select("station").where("alias", "=", id);
  const row = await stations.where("id", "=", id).executeTakeFirst() ??
    await stations.where("id", "=", renamed).executeTakeFirst();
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

async function saveSettings(writer: Writer, station: Station, changes: Partial<StationSettings>): Promise<void> {
  await writer.updateTable("stations").where("id", "=", station.id).set({
    settings: JSON.stringify(checked(settingsSchema, { ...station, ...changes })),
    changed_ms: Math.max(Date.now(), station.row.changed_ms + 1),
  }).execute();
}

export function changeStation(store: Store, id: string, changes: Partial<StationSettings>): Promise<void> {
  return store.write(async (writer) => saveSettings(writer, await lockStation(writer, id), changes));
}

/** Gives a station another public ID. Nothing is moved, so it takes no time, and its earlier IDs keep working. */
export function renameStation(store: Store, id: string, newId: string): Promise<void> {
  checked(stationIdSchema, newId);
  return store.write(async (writer) => {
    const station = await lockStation(writer, id);
    const ids = station.ids ?? [id];
    if (!ids.includes(newId)) {
      if (await ownerOfId(writer, newId)) throw idTaken(newId);
      await writer.insertInto("station_aliases").values({ station: id, alias: newId }).execute();
    }
    await saveSettings(writer, station, {
      ids: [...ids.filter((earlier) => earlier !== newId), newId],
      name: station.name === station.publicId ? newId : station.name,
    });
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
  // Files that cannot be listed would stay behind for good.
  for await (const _ of store.blobs.list(stationPrefix(id))) break;
  await store.write(async (writer) => {
    await lockStation(writer, id);
    await writer.deleteFrom("discards").where(
      sql`substr(key, 1, ${sql.lit(stationPrefix(id).length)})`,
      "=",
      stationPrefix(id),
    ).execute();
    await writer.deleteFrom("stations").where("id", "=", id).execute();
  });
  for await (const { key } of store.blobs.list(stationPrefix(id))) await store.blobs.delete(key);
}
