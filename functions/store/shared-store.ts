/** The store that many machines share: PostgreSQL and an S3 bucket. It needs only the network and the environment. */
import { Kysely } from "kysely";
import { logToConsole } from "../http/log.ts";
import { migrateToLatest } from "./migrations/mod.ts";
import { checkPairing } from "./pairing.ts";
import { connect, type Pool, postgresDialect, postgresPool } from "./postgres-dialect.ts";
import { postgresJobs } from "./postgres-jobs.ts";
import { plainTextWarning } from "./postgres-tls.ts";
import { type S3Blobs, s3Blobs } from "./s3-blobs.ts";
import type { SharedStoreOptions } from "./shared-options.ts";
import type { Store } from "./store.ts";
import type { Tables } from "./tables.ts";

/** To tell its size, PostgreSQL looks at each of its files. */
const SIZE_KEPT_MS = 60_000;

export interface SharedStore extends Store {
  blobs: S3Blobs;
}

async function holdsRecords(pool: Pool): Promise<boolean> {
  return (await pool.query("select 1 where to_regclass('store_identity') is not null")).rows.length > 0;
}

/** Supabase, through PostgREST, serves every new table of the schema "public" to the role "anon": to anybody. */
async function refusePublishedSchema(pool: Pool): Promise<void> {
  const { rows } = await pool.query(`
    select 1 from pg_default_acl, aclexplode(defaclacl) as granted
    where granted.grantee = to_regrole('anon') and defaclobjtype = 'r' and pg_get_userbyid(defaclrole) = current_user
      and defaclnamespace in (0, to_regnamespace(quote_ident(current_schema())))`);
  if (rows.length === 0) return;
  throw new Error(
    'new tables in DATABASE_URL would be open to the role "anon", with their secrets; ' +
      "give Skygauge a role and a schema of its own (docs/edge.md)",
  );
}

export async function openSharedStore(
  options: SharedStoreOptions,
  { create = true } = {},
): Promise<SharedStore> {
  // Two pools, so that reads and heartbeats never wait behind transactions that wait for a station's lock.
  const { pool: readPool, connection } = await connect(options, Math.floor(options.connections / 2));
  const writePool = postgresPool(connection, Math.ceil(options.connections / 2));
  const warning = plainTextWarning(connection);
  if (warning) logToConsole(warning);
  const [records, writers] = [readPool, writePool].map((pool) =>
    new Kysely<Tables>({ dialect: postgresDialect(pool) })
  );
  const write: Store["write"] = (change) => writers.transaction().execute(change), blobs = s3Blobs(options.bucket);
  const disconnect = () => Promise.all([readPool.end(), writePool.end()]);
  try {
    if (!await holdsRecords(readPool)) {
      if (!create) {
        throw new Error('the database in DATABASE_URL holds no Skygauge data; "skygauge station add" starts it');
      }
      await refusePublishedSchema(readPool);
    }
    await migrateToLatest(records, "postgres");
    await checkPairing({ records, write, blobs });
    const jobs = await postgresJobs(readPool);
    let closed: Promise<void> | undefined;
    let size = { bytes: 0, askedMs: -Infinity };
    const space: Store["space"] = async () => {
      if (performance.now() - size.askedMs > SIZE_KEPT_MS) {
        const { rows } = await readPool.query<{ bytes: number }>(
          "select pg_database_size(current_database()) as bytes",
        );
        size = { bytes: rows[0].bytes, askedMs: performance.now() };
      }
      return { recordBytes: size.bytes, freeBytes: null };
    };
    return { records, write, jobs, blobs, space, close: () => closed ??= jobs.stop().finally(disconnect) };
  } catch (error) {
    await disconnect();
    throw error;
  }
}
