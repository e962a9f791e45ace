/** Whether a frame could be stored now. A store that fails cannot record that, so each process remembers it. */
import { sql } from "kysely";
import { HttpError, isDiskFull } from "../../http/errors.ts";
import { stationPrefix } from "../../store/blob-keys.ts";
import type { Store } from "../../store/store.ts";

/** The database's log grows to about this before it is reused. */
const LEAST_FREE_BYTES = 5e6;
const PROBE_KEY = "readyz";
const DISK_FULL = "the server's disk is full";

interface Trouble {
  /** Public, so it names no path or host. */
  reason: string;
  /** Of the frame that could not be stored, if that was the trouble. */
  frame?: { station: string; bytes: number };
}

const troubles = new WeakMap<Store, Trouble>();
const probes = new WeakMap<Store, Promise<void>>();

/** Runs a write to the store, and remembers whether it failed. */
export async function notingTrouble<T>(store: Store, attempt: () => Promise<T>, frame?: Trouble["frame"]): Promise<T> {
  const earlier = troubles.get(store);
  try {
    const outcome = await attempt();
    // A small write that succeeds does not show that a frame would.
    if (frame || !earlier?.frame) troubles.delete(store);
    return outcome;
  } catch (error) {
    if (error instanceof HttpError) throw error;
    const reason = isDiskFull(error) ? DISK_FULL : "the server cannot write to its store";
    troubles.set(store, { reason, frame: frame ?? earlier?.frame });
    throw error;
  }
}

async function isNearlyFull(store: Store): Promise<boolean> {
  const latest = await store.records.selectFrom("frames").select("bytes").where("has_original", "=", sql.lit(1))
    .orderBy("received_ms", "desc").limit(1).executeTakeFirst();
  return ((await store.space()).freeBytes ?? Infinity) < LEAST_FREE_BYTES + (latest?.bytes ?? 0);
}

/** Why frames cannot be stored, as far as is known without writing anything. */
export async function storeTrouble(store: Store): Promise<string | null> {
  return troubles.get(store)?.reason ?? (await isNearlyFull(store) ? DISK_FULL : null);
}

/** Writes and reads a blob and a record. After a frame has failed, a blob of its size must go where it would have. */
async function probe(store: Store): Promise<void> {
  const { blobs } = store;
  const { frame } = troubles.get(store) ?? {};
  await notingTrouble(store, async () => {
    if (frame) {
      const key = `${stationPrefix(frame.station)}originals/${PROBE_KEY}`;
      await blobs.put(key, new Uint8Array(frame.bytes));
      await blobs.delete(key);
    }
    await blobs.put(PROBE_KEY, Uint8Array.of(1));
    if (!await blobs.get(PROBE_KEY)) throw new Error("a blob that was just written cannot be read");
    await store.write(async (writer) => {
      await writer.insertInto("discards").values({ key: PROBE_KEY }).execute();
      await writer.deleteFrom("discards").where("key", "=", PROBE_KEY).execute();
    });
  }, frame);
}

/** Tries the store. Null when a frame could be stored and read; otherwise the reason. Callers at one time share a try. */
export async function whyNotReady(store: Store): Promise<string | null> {
  if (!probes.has(store)) probes.set(store, probe(store).catch(() => {}).finally(() => probes.delete(store)));
  await probes.get(store);
  return storeTrouble(store);
}
