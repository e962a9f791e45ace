/**
 * When a night's pictures are made: after dawn, once its frames have stopped coming. They are no job of the queue, where
 * a long night would hold up the next frame, so each night has a lease of its own.
 */
import { setTimeout as delay } from "node:timers/promises";
import { type Selectable, sql } from "kysely";
import { sunPlace } from "../../../lib/sky/sun.ts";
import { nightSpan } from "../../../lib/survey/night-date.ts";
import { messageOf } from "../../http/log.ts";
import { LEAST_QUIET_MS, replacePictures } from "../../records/night-pictures.ts";
import { nightClock, publicSite } from "../../records/privacy.ts";
import { DAYLIGHT_SUN_DEG } from "../../records/sky/rules.ts";
import { findStation, lockStation, NoSuchStation, type Station } from "../../records/stations.ts";
import type { NightKey } from "../../store/blob-keys.ts";
import type { Store, Writer } from "../../store/store.ts";
import type { NightPicturesTable } from "../../store/tables.ts";
import type { PictureWork } from "./make-and-store.ts";

/** Several times what a frame costs the pictures, so that frames that trickle in keep no core busy. */
const QUIET_PER_FRAME_MS = 250;
const LEASE_MS = 20_000;
const RETRY_MS = 60_000;
/** A night that fails or ends its worker this often is the cause. */
const MOST_TRIES = 5;
const DAWN_STEP_MS = 5 * 60_000;
const LOOK_EVERY_MS = 200;

type Row = Selectable<NightPicturesTable>;

/** Civil dawn as the public knows the site, or noon where the Sun stays below that. Without dusk, it is midnight. */
export function nightEndMs(station: Station, night: string): number {
  const { startMs, endMs } = nightSpan(night, nightClock(station));
  let timeMs = (startMs + endMs) / 2;
  while (timeMs < endMs && sunPlace(timeMs, publicSite(station)).altitudeDeg < DAYLIGHT_SUN_DEG) timeMs += DAWN_STEP_MS;
  return timeMs;
}

const rowOf = (writer: Writer, { station, night }: NightKey) =>
  writer.updateTable("night_pictures").where("station", "=", station).where("night", "=", night);

/** Not before the night has ended and been left alone for a while. */
async function readyMs({ records }: Store, station: Station, { night, changed_ms }: Row): Promise<number> {
  const { frames } = await records.selectFrom("points").select(({ fn }) => fn.countAll().as("frames"))
    .where("station", "=", station.id).where("night", "=", night).executeTakeFirstOrThrow();
  return Math.max(nightEndMs(station, night), changed_ms + QUIET_PER_FRAME_MS * Number(frames));
}

/** Whether frames wait that may add to any night. One with a reason waits for a remote solver, perhaps for days. */
async function hasBacklog({ records }: Store, station: string): Promise<boolean> {
  return await records.selectFrom("frames").select("id").where("station", "=", station).where("lane", "is not", null)
    .where("lane", "<>", "live").where("reason", "is", null).limit(1).executeTakeFirst() !== undefined;
}

/** False if another worker has the night, or has just finished it. `nextDueMs` is for a night that has not ended. */
async function makeUnderLease(work: PictureWork, station: Station, row: Row, nextDueMs: number | null) {
  const { store, log, signal } = work;
  const held = () => ({ held_until_ms: Date.now() + LEASE_MS });
  const taken = await store.write((writer) =>
    rowOf(writer, row).set({ ...held(), tries: sql`tries + 1` }).where("held_until_ms", "<=", Date.now())
      .where("due_ms", "is not", null).returningAll().executeTakeFirst()
  );
  if (!taken) return false;
  const change = (changes: Partial<Row>) => store.write((writer) => rowOf(writer, row).set(changes).execute());
  const renewal = setInterval(() => change(held()).catch(() => {}), LEASE_MS / 4);
  const startMs = performance.now();
  let outcome: string;
  try {
    const { makeAndStore, givenUp } = await import("./make-and-store.ts");
    const { made, awaitsFfmpeg, discardStrays } = taken.tries > MOST_TRIES
      ? await givenUp(store, row)
      : await makeAndStore(work, station, row.night);
    clearInterval(renewal);
    outcome = await store.write(async (writer) => {
      await lockStation(writer, station.id);
      const { changed_ms } = await rowOf(writer, row).set({ held_until_ms: 0 }).returning("changed_ms")
        .executeTakeFirstOrThrow();
      const isCurrent = changed_ms === taken.changed_ms;
      if (isCurrent) {
        await replacePictures(writer, row, made);
        await rowOf(writer, row).set({ due_ms: nextDueMs, tries: 0, awaits_ffmpeg: awaitsFfmpeg }).execute();
      }
      await discardStrays(writer);
      return isCurrent ? "done" : "the night changed meanwhile";
    }).catch(async (error) => {
      if (error instanceof NoSuchStation) await store.write(discardStrays);
      throw error;
    });
  } catch (error) {
    clearInterval(renewal);
    // The lease keeps others off until the next try.
    await change(signal?.aborted ? { held_until_ms: 0, tries: row.tries } : { held_until_ms: Date.now() + RETRY_MS });
    if (!signal?.aborted) throw new Error(`the pictures of ${row.night} failed: ${messageOf(error)}`);
    outcome = "put back";
  }
  log(`pictures ${station.id}/${row.night} ${Math.round(performance.now() - startMs)} ms: ${outcome}`);
  return true;
}

/** Sees to one night that is due, the latest first. Says whether there was one. */
export async function makeDuePictures(work: PictureWork): Promise<boolean> {
  const { store } = work;
  const row = await store.records.selectFrom("night_pictures").selectAll().where("due_ms", "<=", Date.now())
    .where("held_until_ms", "<=", Date.now()).orderBy("due_ms", "desc").orderBy("night", "desc").limit(1)
    .executeTakeFirst();
  const station = row && await findStation(store, row.station);
  if (!station) return false;
  if (await hasBacklog(store, station.id)) {
    await store.write(async (writer) => {
      await lockStation(writer, station.id);
      await writer.updateTable("night_pictures").set({ due_ms: Date.now() + LEAST_QUIET_MS })
        .where("station", "=", station.id).where("due_ms", "<=", Date.now()).execute();
    });
    return true;
  }
  const due_ms = await readyMs(store, station, row);
  if (due_ms <= Date.now()) await makeUnderLease(work, station, row, null);
  else await store.write((writer) => rowOf(writer, row).set({ due_ms }).where("due_ms", "is not", null).execute());
  return true;
}

/**
 * For a caller that knows that no more frames are coming: makes the pictures of every changed night that has ended,
 * without the usual wait. With `early`, those of a night under way too.
 */
export async function finishPictures(
  work: PictureWork,
  stations: Station[],
  { early = false, watch }: { early?: boolean; watch?: (nights: number) => { step(): void } } = {},
): Promise<void> {
  const due = work.store.records.selectFrom("night_pictures").selectAll().where("due_ms", "is not", null);
  const nights: { station: Station; night: string; endMs: number }[] = [];
  for (const station of stations) {
    // Nights from before an upgrade are left to the service.
    const rows = await due.where("station", "=", station.id).where("changed_ms", ">", 0).orderBy("night").execute();
    nights.push(...rows.map(({ night }) => ({ station, night, endMs: nightEndMs(station, night) })));
  }
  const ended = nights.filter(({ endMs }) => early || endMs <= Date.now());
  const progress = ended.length > 0 ? watch?.(ended.length) : null;
  for (const { station, night, endMs } of ended) {
    while (!work.signal?.aborted) {
      const row = await due.where("station", "=", station.id).where("night", "=", night).executeTakeFirst();
      // A lease that outlasts the usual one is the wait after a failure.
      if (!row || row.held_until_ms > Date.now() + LEASE_MS) break;
      if (await makeUnderLease(work, station, row, endMs > Date.now() ? endMs : null)) break;
      await delay(LOOK_EVERY_MS);
    }
    progress?.step();
  }
}

/** Has the timelapses made that waited for ffmpeg, if it is there now. */
export async function resumeTimelapses({ records, write }: Store): Promise<void> {
  const waiting = records.selectFrom("night_pictures").select("night").where("awaits_ffmpeg", "=", 1).limit(1);
  if (!await waiting.executeTakeFirst() || !(await import("./ffmpeg.ts")).hasFfmpeg()) return;
  await write((writer) =>
    writer.updateTable("night_pictures").set({ due_ms: 0 }).where("awaits_ffmpeg", "=", 1).where("due_ms", "is", null)
      .execute()
  );
}
