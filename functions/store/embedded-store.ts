/** The store that needs nothing installed: SQLite and a folder. */
import { Kysely } from "kysely";
import { mkdir, open, stat, statfs } from "node:fs/promises";
import { join, resolve } from "node:path";
import { folderBlobs } from "./folder-blobs.ts";
import { migrateToLatest } from "./migrations/mod.ts";
import { sqliteDialect } from "./sqlite-dialect.ts";
import { sqliteJobs } from "./sqlite-jobs.ts";
import type { Store } from "./store.ts";
import type { Tables } from "./tables.ts";

export async function openEmbeddedStore(dataDir: string, { create = true } = {}): Promise<Store> {
  const path = join(dataDir, "skygauge.db");
  if (!await stat(path).catch(() => null)) {
    if (!create) throw new Error(`${dataDir} holds no Skygauge data; "skygauge station add" starts it`);
    await mkdir(dataDir, { recursive: true });
    // Private from the start: it holds webhook secrets and hidden positions.
    await (await open(path, "a", 0o600)).close();
  }
  // Two connections, so that a read neither waits for a transaction nor sees half of one.
  const writers = new Kysely<Tables>({ dialect: await sqliteDialect(path, "write") });
  await migrateToLatest(writers, "sqlite").catch(async (error) => {
    await writers.destroy();
    throw error;
  });
  const records = new Kysely<Tables>({ dialect: await sqliteDialect(path, "read") });
  await records.selectNoFrom(({ lit }) => lit(1).as("open")).execute();
  const write: Store["write"] = (change) => writers.transaction().execute(change);
  return {
    records,
    write,
    jobs: sqliteJobs({ records, write }),
    blobs: await folderBlobs(resolve(dataDir, "blobs")),
    async space() {
      const { bavail, bsize } = await statfs(resolve(dataDir, "blobs"));
      const sizes = await Promise.all(
        [path, `${path}-wal`].map((file) => stat(file).then(({ size }) => size, () => 0)),
      );
      return { recordBytes: sizes[0] + sizes[1], freeBytes: bavail * bsize };
    },
    async close() {
      await records.destroy();
      await writers.destroy();
    },
  };
}
