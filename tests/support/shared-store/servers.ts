/** Debian's PgBouncer and nginx, and conda-forge's SeaweedFS, on free loopback ports until the test ends. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { AwsClient } from "aws4fetch";
import { needs } from "../programs.ts";
import { spawnDeno } from "../service.ts";
import { eventually } from "./eventually.ts";
import { freePort } from "./postgres.ts";

const sbin = (name) => existsSync(`/usr/sbin/${name}`) ? `/usr/sbin/${name}` : name;
export const needsPgBouncer = needs("pgbouncer", sbin("pgbouncer"), "--version");
export const needsNginx = needs("nginx-light", sbin("nginx"), "-v");
export const needsSeaweed = needs("seaweedfs, from conda-forge", "weed", "version");

/** `configure` writes what the program needs into its folder, and gives its arguments. */
async function start(t, program, port, configure) {
  const folder = Deno.makeTempDirSync({ prefix: "skygauge-test-" });
  // As root, PgBouncer and nginx work as nobody.
  Deno.chmodSync(folder, 0o777);
  const file = (name, text) => (Deno.writeTextFileSync(join(folder, name), text), join(folder, name));
  const server = spawnDeno(configure(folder, file), { cwd: folder }, program);
  t.after(() =>
    server.end(program === "weed" ? "SIGKILL" : "SIGTERM").then(() => Deno.remove(folder, { recursive: true }))
  );
  const listens = () =>
    Deno.connect({ hostname: "127.0.0.1", port }).then((socket) => (socket.close(), true), () => false);
  await eventually(program, listens).catch((error) =>
    Promise.reject(new Error(`${error.message}\n${server.output()}`))
  );
}

/** In transaction mode, with a server connection taken in turn for each transaction. Gives the URL through it. */
export async function startPgBouncer(t, databaseUrl) {
  const url = new URL(databaseUrl), port = freePort();
  await start(t, sbin("pgbouncer"), port, (_, file) => [
    ...Deno.uid() === 0 ? ["-u", "nobody"] : [],
    file(
      "pgbouncer.ini",
      `[databases]\n* = host=127.0.0.1 port=${url.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}\n` +
        `unix_socket_dir =\nauth_type = scram-sha-256\nauth_file = ${
          file("users", `"${url.username}" "${url.password}"\n`)
        }\n` +
        "pool_mode = transaction\nserver_round_robin = 1\ndefault_pool_size = 4\n",
    ),
  ]);
  return Object.assign(url, { port }).href;
}

/** `locations` is the inside of a server block. Gives its origin. */
export async function startNginx(t, locations) {
  const port = freePort();
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`)
    .join(" ");
  await start(t, sbin("nginx"), port, (folder, file) => [
    ...["-p", folder, "-e", "stderr", "-c"],
    file(
      "nginx.conf",
      `daemon off; pid pid; events {} http { access_log off; ${temporary} server { listen 127.0.0.1:${port}; ${locations} } }`,
    ),
  ]);
  return `http://127.0.0.1:${port}`;
}

/** With the bucket "sky". It checks signatures. */
export async function startSeaweed(t) {
  const ports = Object.fromEntries(
    ["master", "volume", "filer", "s3"].flatMap((
      part,
    ) => [[`${part}.port`, freePort()], [`${part}.port.grpc`, freePort()]]),
  );
  const keys = { accessKeyId: "skygauge", secretAccessKey: crypto.randomUUID() };
  const identity = {
    name: "test",
    credentials: [{ accessKey: keys.accessKeyId, secretKey: keys.secretAccessKey }],
    actions: ["Admin", "Read", "Write", "List"],
  };
  await start(t, "weed", ports["s3.port"], (folder, file) => [
    ...[
      "server",
      `-dir=${folder}`,
      "-ip=127.0.0.1",
      "-ip.bind=127.0.0.1",
      "-master.telemetry=false",
      "-master.volumeSizeLimitMB=16",
      "-volume.max=20",
    ],
    ...["-s3", "-s3.port.iceberg=0", `-s3.config=${file("s3.json", JSON.stringify({ identities: [identity] }))}`],
    ...Object.entries(ports).map(([flag, port]) => `-${flag}=${port}`),
  ]);
  const origin = `http://127.0.0.1:${ports["s3.port"]}`;
  const client = new AwsClient({ ...keys, service: "s3", region: "us-east-1" });
  await eventually(
    "the bucket",
    () =>
      client.fetch(`${origin}/sky`, { method: "PUT" }).then((reply) => reply.text().then(() => reply.ok), () => false),
  );
  return { origin, ...keys };
}
