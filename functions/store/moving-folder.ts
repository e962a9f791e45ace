/** A data folder that is being moved: held against every other process, and read table by table. */
import { join, resolve } from "node:path";
import { DatabaseSync, type SQLOutputValue } from "node:sqlite";
import { openEmbeddedStore } from "./embedded-store.ts";
import { folderBlobs } from "./folder-blobs.ts";
import type { Job } from "./jobs.ts";
import type { Blobs } from "./store.ts";

export type Row = Record<string, SQLOutputValue>;

export interface MovingFolder {
  blobs: Blobs;
  /** Those of the records, each after the ones it refers to. */
  tables: string[];
  rows(table: string): Iterable<Row>;
  jobs(): Iterable<{ job: Job; dueMs: number }>;
  close(): void;
}

/** The tables of the records, each after the ones that it refers to. */
export function recordTables(db: DatabaseSync): string[] {
  const names = (query: string, ...values: string[]) =>
    db.prepare(query).all(...values).map(({ name }) => String(name));
  const seen = new Set<string>(), ordered: string[] = [];
  const visit = (table: string) => {
    if (seen.has(table)) return;
    seen.add(table);
    names(`select "table" as name from pragma_foreign_key_list(?)`, table).forEach(visit);
    ordered.push(table);
  };
  // Backup tools such as Litestream keep tables of their own, with an underscore first.
  names("select name from sqlite_schema where type = 'table'")
    .filter((name) => !/^(sqlite_|kysely_|_|jobs$)/.test(name)).forEach(visit);
  return ordered;
}

export async function openMovingFolder(dataDir: string): Promise<MovingFolder> {
  // Brings its tables up to those that the database will have.
  await (await openEmbeddedStore(dataDir, { create: false })).close();
  const blobs = await folderBlobs(resolve(dataDir, "blobs")), db = new DatabaseSync(join(dataDir, "skygauge.db"));
  try {
    // Fails while any other connection is open, even an idle one: a server would go on acknowledging frames.
    db.exec("pragma locking_mode = exclusive; begin exclusive");
  } catch (error) {
    db.close();
    if (!/database is locked/.test(String(error))) throw error;
    throw new Error(
      `${dataDir} is in use; stop its server and workers first (the stations keep their frames meanwhile)`,
    );
  }
  return {
    blobs,
    tables: recordTables(db),
    rows: (table) => db.prepare(`select * from "${table}"`).iterate(),
    *jobs() {
      for (const { job, due_ms } of db.prepare("select job, due_ms from jobs order by id").iterate()) {
        yield { job: JSON.parse(String(job)), dueMs: Number(due_ms) };
      }
    },
    close: () => db.close(),
  };
}
