/** Brings a database up to date. A migration is never changed once released; write SQL that both databases take. */
import { sql } from "kysely";
import { type Migration, Migrator } from "kysely/migration";
import type { Records } from "../store.ts";
import * as records from "./001-records.ts";
import * as embeddedQueue from "./002-embedded-queue.ts";
import * as sharedStore from "./002-shared-store.ts";
import * as survey from "./003-survey.ts";
import * as undo from "./004-undo.ts";
import * as skyState from "./005-sky-state.ts";
import * as nightPictures from "./006-night-pictures.ts";
import * as meter from "./007-meter.ts";
import * as trails from "./008-trails.ts";

type Dialect = "sqlite" | "postgres";

/** Kysely's own number, so that an earlier release takes turns with this one. */
const MIGRATION_LOCK = 3853314791062309107n;

function migrationsFor(dialect: Dialect): Record<string, Migration> {
  return {
    "001-records": records,
    ...dialect === "sqlite" && { "002-embedded-queue": embeddedQueue },
    ...dialect === "postgres" && { "002-shared-store": sharedStore },
    "003-survey": survey,
    "004-undo": undo,
    "005-sky-state": skyState,
    "006-night-pictures": nightPictures,
    "007-meter": meter,
    "008-trails": trails,
  };
}

export async function migrateToLatest(db: Records, dialect: Dialect): Promise<void> {
  const migrations = migrationsFor(dialect);
  // One query, and no lock, in the usual case. If it fails, the migrator will find out why.
  const applied = await sql<{ name: string }>`select name from kysely_migration`.execute(db)
    .then(({ rows }) => rows.map(({ name }) => name), (): string[] => []);
  const unknown = applied.find((name) => !(name in migrations));
  if (unknown) throw new Error(`the data was written by a newer Skygauge (migration ${unknown}); upgrade this one`);
  if (applied.length === Object.keys(migrations).length) return;
  const provider = { getMigrations: () => Promise.resolve(migrations) };
  // One transaction holds the lock and all the work, so that both end together whatever lies between us and the server.
  await db.transaction().execute(async (transaction) => {
    if (dialect === "postgres") {
      await sql`select pg_advisory_xact_lock(${sql.lit(MIGRATION_LOCK)})`.execute(transaction);
    }
    const { error } = await new Migrator({ db: transaction, provider }).migrateToLatest();
    if (error) throw error;
  });
}
