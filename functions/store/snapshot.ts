/** Copies a store's records and jobs, as they are at one instant, to a data folder's database. Writers go on meanwhile. */
import { mkdir, open } from "node:fs/promises";
import { join } from "node:path";
import { DatabaseSync, type SQLInputValue } from "node:sqlite";
import { openEmbeddedStore } from "./embedded-store.ts";
import { recordTables } from "./moving-folder.ts";
import type { StoreOptions } from "./open.ts";
import type { SharedStoreOptions } from "./shared-options.ts";

const ROWS_AT_ONCE = 500;

async function fromFolder(dataDir: string, outDir: string): Promise<void> {
  const path = join(outDir, "skygauge.db");
  await mkdir(outDir, { recursive: true });
  await (await open(path, "w", 0o600)).close();
  const db = new DatabaseSync(join(dataDir, "skygauge.db"));
  try {
    db.exec("pragma busy_timeout = 30000");
    db.prepare("vacuum into ?").run(path);
  } finally {
    db.close();
  }
}

async function fromPostgres(shared: SharedStoreOptions, outDir: string): Promise<void> {
  const [{ connect }, { JOBS_QUERY }] = await Promise.all([
    import("./postgres-dialect.ts"),
    import("./postgres-jobs.ts"),
  ]);
  await (await openEmbeddedStore(outDir)).close();
  const { pool } = await connect(shared, 1);
  const client = await pool.connect();
  const db = new DatabaseSync(join(outDir, "skygauge.db"));
  try {
    await client.query("begin isolation level repeatable read read only");
    db.exec("begin");
    for (
      const [table, query] of [...recordTables(db).map((name) => [name, `select * from "${name}"`]), [
        "jobs",
        JOBS_QUERY,
      ]]
    ) {
      await client.query(`declare copied cursor for ${query}`);
      for (let count = ROWS_AT_ONCE; count === ROWS_AT_ONCE;) {
        const { rows, fields } = await client.query<SQLInputValue[]>({
          text: `fetch ${ROWS_AT_ONCE} from copied`,
          rowMode: "array",
        });
        const insert = db.prepare(
          `insert into "${table}" (${fields.map(({ name }) => `"${name}"`)}) values (${fields.map(() => "?")})`,
        );
        for (const row of rows) insert.run(...row);
        count = rows.length;
      }
      await client.query("close copied");
    }
    db.exec("commit");
  } finally {
    db.close();
    client.release(true);
    await pool.end();
  }
}

/** `outDir` has no database yet. The copy is flushed when this returns. */
export async function snapshotRecords({ dataDir, shared }: StoreOptions, outDir: string): Promise<void> {
  await (shared ? fromPostgres(shared, outDir) : fromFolder(dataDir!, outDir));
  const file = await open(join(outDir, "skygauge.db"), "r+");
  await file.sync().finally(() => file.close());
}
