/**
 * Moves a data folder to the shared store. First the blobs, which take the time and are skipped where they have
 * already arrived; then all records and jobs in one transaction, so that the stations appear whole or not at all.
 */
import { createHash } from "node:crypto";
import { acceptFrame } from "../records/intake/accept-frame.ts";
import { requireStation } from "../records/stations.ts";
import { originalKey, stationPrefix } from "../store/blob-keys.ts";
import type { Job } from "../store/jobs.ts";
import type { MovingFolder, Row } from "../store/moving-folder.ts";
import type { SharedStore } from "../store/shared-store.ts";
import type { Writer } from "../store/store.ts";
import type { FrameRow } from "../store/tables.ts";

/** Each is held in memory. */
const BLOBS_AT_ONCE = 8;
/** Well within the 65 535 values that a statement may have, and a few megabytes. */
const BATCH_VALUES = 20_000;
const BATCH_BYTES = 4e6;
const BATCH_JOBS = 500;

export interface Moved {
  stations: number;
  records: number;
  jobs: number;
  blobs: number;
  /** Of `blobs`, those that an earlier run had copied. */
  blobsFound: number;
}

export interface MovedBefore {
  /** Those that the folder has taken since, and that this run added. */
  laterFrames: number;
}

/** Begins a stage of so many steps. */
export type Watcher = (stage: string, total: number) => { step(): void };

async function* blobsOf(folder: MovingFolder, stations: string[]): AsyncGenerator<{ key: string; bytes: number }> {
  for (const station of stations) yield* folder.blobs.list(stationPrefix(station));
}

/** Says whether it had to. */
async function copyBlob(folder: MovingFolder, target: SharedStore, key: string, size: number): Promise<boolean> {
  const there = await target.blobs.describe(key);
  // An original's key is its hash. Any other blob may have been rewritten since the last run, at the same size.
  if (there?.bytes === size && key.split("/")[2] === "originals") return false;
  const bytes = await folder.blobs.get(key);
  if (!bytes) throw new Error(`${key} has vanished from the data folder`);
  if (there?.etag === createHash("md5").update(bytes).digest("hex")) return false;
  await target.blobs.put(key, bytes);
  return true;
}

async function copyBlobs(
  folder: MovingFolder,
  target: SharedStore,
  stations: string[],
  watch: Watcher,
): Promise<Pick<Moved, "blobs" | "blobsFound">> {
  let blobs = 0, blobsFound = 0;
  for await (const _ of blobsOf(folder, stations)) blobs++;
  // A copier that fails closes the listing, which ends the others.
  const progress = watch("Copying files", blobs), listing = blobsOf(folder, stations);
  const copiers = Array.from({ length: BLOBS_AT_ONCE }, async () => {
    for await (const { key, bytes } of listing) {
      if (!await copyBlob(folder, target, key, bytes)) blobsFound++;
      progress.step();
    }
  });
  // Copies under way must end before a failure lets the caller close the folder.
  await Promise.all(copiers).finally(() => Promise.allSettled(copiers));
  return { blobs, blobsFound };
}

function* inBatches(rows: Iterable<Row>): Generator<Row[]> {
  let batch: Row[] = [], values = 0, bytes = 0;
  for (const row of rows) {
    batch.push(row);
    for (const value of Object.values(row)) {
      values++;
      if (typeof value === "string" || value instanceof Uint8Array) bytes += value.length;
    }
    if (values < BATCH_VALUES && bytes < BATCH_BYTES) continue;
    yield batch;
    [batch, values, bytes] = [[], 0, 0];
  }
  if (batch.length > 0) yield batch;
}

async function copyRecords(folder: MovingFolder, writer: Writer, watch: Watcher): Promise<number> {
  const progress = watch("Copying tables", folder.tables.length);
  let records = 0;
  for (const table of folder.tables) {
    for (const batch of inBatches(folder.rows(table))) {
      await writer.withTables<Record<string, Row>>().insertInto(table).values(batch).execute();
      records += batch.length;
    }
    progress.step();
  }
  return records;
}

async function copyJobs(folder: MovingFolder, { jobs }: SharedStore, writer: Writer): Promise<number> {
  const due: Job[] = [];
  let count = 0;
  for (const { job, dueMs } of folder.jobs()) {
    count++;
    if (dueMs > Date.now()) await jobs.add(writer, [job], Math.max(0, dueMs - Date.now()));
    else if (due.push(job) === BATCH_JOBS) await jobs.add(writer, due.splice(0));
  }
  await jobs.add(writer, due);
  return count;
}

/** Frames that a server took into the folder after its move were acknowledged too. They are measured afresh. */
async function addLaterFrames(folder: MovingFolder, target: SharedStore): Promise<number> {
  let added = 0;
  for (const batch of inBatches(folder.rows("frames"))) {
    for (const [id, frames] of Map.groupBy(batch as unknown as FrameRow[], (frame) => frame.station)) {
      const found = await target.records.selectFrom("frames").select("id").where("station", "=", id)
        .where("id", "in", frames.map((frame) => frame.id)).execute();
      const known = new Set(found.map((frame) => frame.id));
      for (const frame of frames.filter((frame) => !known.has(frame.id))) {
        const bytes = await folder.blobs.get(originalKey(frame));
        if (!bytes) throw new Error(`frame ${id}/${frame.id} came after the move, and its original is gone`);
        await acceptFrame(target, await requireStation(target, id), { bytes, capture: JSON.parse(frame.capture) });
        added++;
      }
    }
  }
  return added;
}

/** The store may be in use, and may hold other stations. */
export async function moveFolder(
  folder: MovingFolder,
  target: SharedStore,
  watch: Watcher,
): Promise<Moved | MovedBefore> {
  const ours = Array.from(folder.rows("stations"), ({ id, created_ms }) => ({ id: String(id), created_ms }));
  const theirs = await target.records.selectFrom("stations").select(["id", "created_ms"]).execute();
  const createdThere = new Map(theirs.map(({ id, created_ms }) => [id.toLowerCase(), created_ms]));
  const taken = ours.filter(({ id }) => createdThere.has(id.toLowerCase()));
  if (taken.length > 0) {
    const rival = taken.find(({ id, created_ms }) => createdThere.get(id.toLowerCase()) !== created_ms);
    if (rival) throw new Error(`the database already has another station "${rival.id}"; nothing was moved`);
    const missing = ours.filter((station) => !taken.includes(station)).map(({ id }) => id);
    if (missing.length > 0) {
      throw new Error(`the folder was moved before, but the database does not have ${missing.join(", ")}`);
    }
    return { laterFrames: await addLaterFrames(folder, target) };
  }
  const blobs = await copyBlobs(folder, target, ours.map(({ id }) => id), watch);
  return target.write(async (writer) => ({
    stations: ours.length,
    records: await copyRecords(folder, writer, watch),
    jobs: await copyJobs(folder, target, writer),
    ...blobs,
  }));
}
