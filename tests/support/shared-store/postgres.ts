/** A real PostgreSQL on a free loopback port. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
// @ts-types="@types/pg"
import pg from "pg";
import { mustRun, needs } from "../programs.ts";

/** Debian keeps the server's programs off the PATH. */
function programPath(name: string): string {
  const root = "/usr/lib/postgresql", versions = existsSync(root) ? readdirSync(root) : [];
  return versions.sort((a, b) => Number(b) - Number(a)).map((version) => join(root, version, "bin", name))
    .find(existsSync) ?? name;
}

export const needsPostgres = needs("postgresql", programPath("initdb"), "--version");

const givenPorts = new Set<number>();

export function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  // The system may offer a port again while the server that was given it is still starting.
  if (givenPorts.has(listener.addr.port)) return freePort();
  givenPorts.add(listener.addr.port);
  return listener.addr.port;
}

/** PostgreSQL refuses to run as root, so root runs it as the account that its package made. */
async function serverAccount(): Promise<{ uid: number; gid: number } | null> {
  if (Deno.uid() !== 0) return null;
  const [uid, gid] = await Promise.all(["-u", "-g"].map((which) => mustRun("id", [which, "postgres"]).then(Number)));
  return { uid, gid };
}

export interface Postgres {
  /** An empty database, owned by a role without special rights. Gives its URL. */
  newDatabase(): Promise<string>;
  /** As the superuser. */
  query(text: string): Promise<Record<string, unknown>[]>;
  /** Ends it without a checkpoint, as a crash would. */
  crash(): Promise<void>;
  start(): Promise<void>;
  /** Removes its data too. */
  stop(): Promise<void>;
}

/** Without `fsync` in the settings it flushes nothing: what it wrote survives its own crash, but not the machine's. */
export async function startPostgres(settings: Record<string, string> = {}): Promise<Postgres> {
  const account = await serverAccount(), folder = await Deno.makeTempDir({ prefix: "skygauge-postgres-" });
  if (account) await Deno.chown(folder, account.uid, account.gid);
  const data = join(folder, "data"), log = join(folder, "log"), options = { cwd: folder, ...account };
  const control = (...args: string[]) =>
    mustRun(programPath("pg_ctl"), ["-D", data, "-w", "-t", "120", ...args], options);
  const start = () =>
    control("-l", log, "start").then(() => {}, async (error) => {
      throw new Error(`${error.message}\n${await Deno.readTextFile(log)}`);
    });

  const setUp = ["-D", data, "-U", "postgres", "-E", "UTF8", "--no-locale", "--no-sync", "--auth=trust"];
  await mustRun(programPath("initdb"), setUp, options);
  const port = freePort();
  const all = { port, listen_addresses: "127.0.0.1", unix_socket_directories: "", fsync: "off", ...settings };
  const lines = Object.entries(all).map(([name, value]) => `${name} = '${value}'\n`);
  await Deno.writeTextFile(join(data, "postgresql.conf"), lines.join(""), { append: true });
  const access = "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n";
  await Deno.writeTextFile(join(data, "pg_hba.conf"), access);
  await start();
  function stop(): void {
    if (!existsSync(folder)) return;
    new Deno.Command(programPath("pg_ctl"), { args: ["-D", data, "-w", "-m", "immediate", "stop"], ...options })
      .outputSync();
    Deno.removeSync(folder, { recursive: true });
  }
  // It would outlive a run with --filter, which skips a file's `after`.
  addEventListener("unload", stop);

  async function query(text: string): Promise<Record<string, unknown>[]> {
    const client = new pg.Client(`postgres://postgres@127.0.0.1:${port}/postgres`);
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rows;
  }

  const password = crypto.randomUUID();
  await query(`create role skygauge login password '${password}'`);
  let databases = 0;
  return {
    query,
    start,
    async newDatabase() {
      const name = `sky${++databases}`;
      await query(`create database ${name} owner skygauge`);
      return `postgres://skygauge:${password}@127.0.0.1:${port}/${name}`;
    },
    crash: () => control("-m", "immediate", "stop").then(() => {}),
    stop: () => Promise.try(stop),
  };
}
