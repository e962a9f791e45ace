/** Where a station's alerts go. Only the operator's commands change them: no route does. */
import type { AlertEvent } from "../api/alerts.ts";
import { contentId, newWebhookSecret } from "../http/secrets.ts";
import { skyState } from "../records/sky/state.ts";
import { lockStation, type Station } from "../records/stations.ts";
import type { AlertRow } from "../store/alert-tables.ts";
import { flag } from "../store/flag.ts";
import type { Records, Store, Writer } from "../store/store.ts";
import { blankMemory } from "./rules.ts";
import { type Failure, send } from "./send.ts";
import { messageFor, TEST_NEWS } from "./wording.ts";

export function listDestinations(db: Records, station: string): Promise<AlertRow[]> {
  return db.selectFrom("alerts").selectAll().where("station", "=", station).orderBy("created_ms").execute();
}

/** An address that is already there keeps its ID and its secret, takes the new events and is switched on again. */
export function addDestination(
  store: Store,
  stationId: string,
  { kind, url, events }: Pick<AlertRow, "kind" | "url"> & { events: AlertEvent[] },
): Promise<AlertRow> {
  return store.write(async (writer) => {
    const station = await lockStation(writer, stationId);
    const before = (await listDestinations(writer, station.id)).find((other) => other.url === url);
    const row: AlertRow = {
      station: station.id,
      // Not from the address, which could be guessed from its hash.
      id: (await contentId(crypto.randomUUID())).slice(0, 8),
      created_ms: Date.now(),
      sent_ms: null,
      failure: null,
      failures: 0,
      ...before,
      kind,
      url,
      secret: kind === "webhook" ? before?.secret ?? newWebhookSecret() : null,
      events: JSON.stringify(events),
      disabled: 0,
    };
    await writer.insertInto("alerts").values(row).onConflict((on) => on.columns(["station", "id"]).doUpdateSet(row))
      .execute();
    const { validUntil } = await skyState(writer, station);
    const memory = JSON.stringify(blankMemory(Date.parse(validUntil ?? "") > Date.now()));
    await writer.insertInto("alert_watches").values({ station: station.id, memory }).onConflict((on) => on.doNothing())
      .execute();
    return row;
  });
}

/** Its waiting messages find no destination, and end. */
export function removeDestination(store: Store, { station, id }: AlertRow): Promise<void> {
  return store.write(async (writer) => {
    await lockStation(writer, station);
    await writer.deleteFrom("alerts").where("station", "=", station).where("id", "=", id).execute();
    if ((await listDestinations(writer, station)).length > 0) return;
    await writer.deleteFrom("alert_watches").where("station", "=", station).execute();
  });
}

export async function noteTry(writer: Writer, { station, id }: AlertRow, failure: Failure | null): Promise<void> {
  await writer.updateTable("alerts").where("station", "=", station).where("id", "=", id).set((row) => ({
    failure: failure?.reason ?? null,
    disabled: flag(failure?.gone ?? false),
    ...failure ? { failures: row("failures", "+", 1) } : { sent_ms: Date.now() },
  })).execute();
}

/** Sends a message at once, from this process, and tries no second time. */
export async function testDestination(store: Store, station: Station, destination: AlertRow): Promise<Failure | null> {
  const failure = await send(destination, messageFor(station, TEST_NEWS, Date.now()));
  await store.write((writer) => noteTry(writer, destination, failure));
  return failure;
}
