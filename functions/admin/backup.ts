/**
 * Copies a store to a data folder, while it is in use. The records are copied first and put in place last, once the
 * copy has every file that they need. So a backup that is interrupted leaves the one before it whole.
 */
import { mkdir, open, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { openEmbeddedStore } from "../store/embedded-store.ts";
import { flushFolder, folderBlobs } from "../store/folder-blobs.ts";
import type { StoreOptions } from "../store/open.ts";
import { snapshotRecords } from "../store/snapshot.ts";
import type { Blobs, Store } from "../store/store.ts";
import { neededFiles, readNeeded, versionNeeded } from "./needed-files.ts";
import { confirmFault, type FaultyFile } from "./verify.ts";

/** Marks a folder as a backup, and is locked while one is made. */
const MARKER = "backup.json";
const DATABASE = "skygauge.db";
const UNFINISHED = ".unfinished";
/** A round is repeated if a file went during it. Each has less to copy than the one before. */
const MOST_ROUNDS = 20;

export interface BackedUp {
  copied: number;
  unchanged: number;
  /** In the store. Where an earlier backup had such a file, the copy keeps it. */
  faults: FaultyFile[];
}

async function claimFolder(outDir: string): Promise<Deno.FsFile> {
  // Private from the start: it will hold webhook secrets and hidden positions.
  await mkdir(outDir, { recursive: true, mode: 0o700 });
  const names = (await readdir(outDir)).filter((name) => name !== "lost+found" && !name.startsWith("."));
  if (names.length > 0 && !names.includes(MARKER)) {
    throw new Error(`${outDir} is neither empty nor a backup; name a folder of its own`);
  }
  const marker = join(outDir, MARKER);
  await (await open(marker, "a")).close();
  const version = /"formatVersion":(\d+)/.exec(await readFile(marker, "utf8"))?.[1];
  if (Number(version) > 1) throw new Error(`${outDir} was written by a newer Skygauge`);
  if (!version) await writeFile(marker, JSON.stringify({ formatVersion: 1 }));
  const lock = await Deno.open(marker, { write: true });
  if (await lock.tryLock(true)) return lock;
  lock.close();
  throw new Error(`another backup to ${outDir} is under way`);
}

/** Refuses to overwrite what may be the only copy of a station, or of a frame. */
async function checkSameRecord({ records: source }: Store, { records: earlier }: Store, outDir: string): Promise<void> {
  const refusal = (cause: string) => new Error(`${outDir} ${cause}; back up to another folder`);
  for (const { id, created_ms } of await earlier.selectFrom("stations").select(["id", "created_ms"]).execute()) {
    const same = await source.selectFrom("stations").select("id").where("id", "=", id).where(
      "created_ms",
      "=",
      created_ms,
    ).executeTakeFirst();
    if (!same) throw refusal(`holds a station "${id}" that this store does not have`);
    const newest = await earlier.selectFrom("frames").select(["id", "name"]).where("station", "=", id)
      .orderBy("received_ms", "desc").limit(1).executeTakeFirst();
    const find = (table: "frames" | "removed_frames") =>
      source.selectFrom(table).select("id").where("station", "=", id).where("id", "=", newest!.id).executeTakeFirst();
    if (newest && !await find("frames") && !await find("removed_frames")) {
      throw refusal(`holds a frame that this store never had (${newest.name})`);
    }
  }
}

/** Copies what the snapshot needs and `earlier` does not vouch for. Says whether the store still had all of it. */
async function copyFiles(
  { source, snapshot, earlier, target }: { source: Store; snapshot: Store; earlier: Store | null; target: Blobs },
  outcome: BackedUp,
  onFile: () => void,
): Promise<boolean> {
  let complete = true;
  for await (const file of neededFiles(snapshot.records)) {
    onFile();
    const vouched = earlier && await versionNeeded(earlier.records, file) === file.version;
    if (vouched && (await Promise.all(file.keys.map(target.has))).includes(true)) {
      outcome.unchanged++;
      continue;
    }
    const found = await readNeeded(source.blobs, file);
    if ("bytes" in found) {
      await target.put(found.key, found.bytes);
      for (const key of file.keys) if (key !== found.key) await target.delete(key);
      outcome.copied++;
      continue;
    }
    const fault = await confirmFault(source, file);
    if (fault) outcome.faults.push(fault);
    else complete = false;
  }
  return complete;
}

async function deleteUnneeded(outDir: string): Promise<void> {
  const copy = await openEmbeddedStore(outDir, { create: false });
  try {
    const needed = new Set<string>();
    for await (const { keys } of neededFiles(copy.records)) for (const key of keys) needed.add(key);
    for await (const { key } of copy.blobs.list("stations/")) if (!needed.has(key)) await copy.blobs.delete(key);
  } finally {
    await copy.close();
  }
}

/** `source` is the store that `options` name. A later backup to the same folder copies only what has changed. */
export async function backUp(
  source: Store,
  options: StoreOptions,
  outDir: string,
  onFile: () => void = () => {},
): Promise<BackedUp> {
  using _lock = await claimFolder(outDir);
  const unfinished = join(outDir, UNFINISHED);
  await rm(unfinished, { recursive: true, force: true });
  const target = await folderBlobs(join(outDir, "blobs"));
  const outcome: BackedUp = { copied: 0, unchanged: 0, faults: [] };
  let earlier = (await readdir(outDir)).includes(DATABASE) ? await openEmbeddedStore(outDir) : null;
  let round = 0;
  try {
    if (earlier) await checkSameRecord(source, earlier, outDir);
    for (let complete = false; !complete;) {
      if (++round > MOST_ROUNDS) {
        throw new Error("frames are being removed faster than they can be copied; try again later");
      }
      const folder = join(unfinished, `${round}`);
      await snapshotRecords(options, folder);
      const snapshot = await openEmbeddedStore(folder);
      const before = earlier;
      earlier = snapshot;
      Object.assign(outcome, { unchanged: 0 - outcome.copied, faults: [] });
      complete = await copyFiles({ source, snapshot, earlier: before, target }, outcome, onFile).finally(() =>
        before?.close()
      );
      await rm(join(unfinished, `${round - 1}`), { recursive: true, force: true });
    }
  } finally {
    await earlier?.close();
  }
  // The last to close a database removes its log.
  if ((await readdir(outDir)).includes(`${DATABASE}-wal`)) {
    throw new Error(`${outDir} is in use; stop what serves it, or back up to another folder`);
  }
  await rename(join(unfinished, `${round}`, DATABASE), join(outDir, DATABASE));
  await flushFolder(outDir);
  await rm(unfinished, { recursive: true });
  await deleteUnneeded(outDir);
  return { ...outcome, unchanged: Math.max(0, outcome.unchanged) };
}
