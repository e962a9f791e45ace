/** Kysely over pg, giving the values that SQLite gives. Nothing is set on a session, so a pooler may share them out. */
import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  PostgresAdapter,
  PostgresDialect,
  PostgresDriver,
} from "kysely";
// @ts-types="@types/pg"
import pg from "pg";
import { messageOf } from "../http/log.ts";
import { type Connection, connectionsFor } from "./postgres-tls.ts";
import type { SharedStoreOptions } from "./shared-options.ts";

export type Pool = pg.Pool;

/** For a free connection or a new one. After it the sender gets a 503, and tries again. */
const CONNECT_WAIT_MS = 20_000;

// A machine that loses power in a transaction closes no socket, and would keep its station locked for hours.
// A 202 promises that the frame is on disk, whatever the server's default is.
const BEGIN = `begin;
  set local idle_in_transaction_session_timeout = '30s';
  select set_config('synchronous_commit', 'on', true) where current_setting('synchronous_commit') = 'off'`;

class GuardedDriver extends PostgresDriver {
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw(BEGIN));
  }
}

/** Kysely's lock lasts for a session, which a transaction pooler hands on with the lock held. `migrateToLatest` has its own. */
class PoolableAdapter extends PostgresAdapter {
  override async acquireMigrationLock(): Promise<void> {}
  override async releaseMigrationLock(): Promise<void> {}
}

function valueParsers(): pg.CustomTypesConfig {
  const { INT8, NUMERIC, BYTEA } = pg.types.builtins, parsers = new pg.TypeOverrides();
  const parseBytes = pg.types.getTypeParser(BYTEA);
  parsers.setTypeParser(INT8, Number);
  parsers.setTypeParser(NUMERIC, Number);
  parsers.setTypeParser(BYTEA, (text: string) => new Uint8Array(parseBytes(text)));
  return parsers;
}

export function postgresPool(connection: Connection, max: number): Pool {
  const pool = new pg.Pool({
    ...connection,
    max,
    connectionTimeoutMillis: CONNECT_WAIT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: CONNECT_WAIT_MS,
    fallback_application_name: "skygauge",
    types: valueParsers(),
  });
  // Unheard, a lost connection would end the process. Its query rejects, and the pool opens another.
  return pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));
}

function whyNoConnection(error: unknown): string {
  // A host with several addresses fails once for each.
  const cause = error instanceof AggregateError ? error.errors[0] : error;
  const message = messageOf(cause);
  if (cause instanceof TypeError || cause instanceof URIError) return `${message}; percent-encode the password`;
  return /certificate|UnknownIssuer/i.test(message)
    ? `${message}; give its authority's certificate as sslrootcert or PGSSLROOTCERT, and the host's name that it was made for`
    : message;
}

/** Opens a pool in the first way that the mode allows and the server takes. */
export async function connect(
  options: SharedStoreOptions,
  max: number,
): Promise<{ pool: Pool; connection: Connection }> {
  const causes: string[] = [];
  for (const connection of connectionsFor(options)) {
    const pool = postgresPool(connection, max);
    try {
      await pool.query("select 1");
      return { pool, connection };
    } catch (error) {
      await pool.end();
      causes.push(whyNoConnection(error));
      // Waiting once is enough.
      if (/timeout/i.test(causes.at(-1)!)) break;
    }
  }
  const telling = causes.find((cause) => !/does not support SSL|no encryption/.test(cause)) ?? causes[0];
  throw new Error(`could not open the database in DATABASE_URL: ${telling}`);
}

export function postgresDialect(pool: Pool): Dialect {
  return Object.assign(new PostgresDialect({ pool }), {
    createDriver: () => new GuardedDriver({ pool }),
    createAdapter: () => new PoolableAdapter(),
  });
}
