/** The shared store as hosts offer it: with a private certificate authority, behind a pooler, and under a path. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { addStation, removeStation } from "../../../functions/records/stations.ts";
import { connect } from "../../../functions/store/postgres-dialect.ts";
import { connectionsFor, plainTextWarning } from "../../../functions/store/postgres-tls.ts";
import { mustRun, scratchFolder } from "../../support/programs.ts";
import { acceptTinyFrame } from "../../support/shared-store/frames.ts";
import { needsPostgres } from "../../support/shared-store/mod.ts";
import { startPostgres } from "../../support/shared-store/postgres.ts";
import {
  needsPgBouncer,
  needsSeaweed,
  startNginx,
  startPgBouncer,
  startSeaweed,
} from "../../support/shared-store/servers.ts";
import { openForTest, serversOfFile, sharedIn, SITE } from "../../support/shared-store/stores.ts";

const servers = serversOfFile();

async function isEncrypted(databaseUrl, options = {}) {
  const { pool } = await connect({ databaseUrl, ...options }, 1);
  return (await pool.query("select ssl from pg_stat_ssl where pid = pg_backend_pid()").finally(() => pool.end()))
    .rows[0].ssl;
}

test("each sslmode means what it does to psql, against a private authority", needsPostgres, async (t) => {
  const cwd = scratchFolder(t), path = (name) => join(cwd, name);
  const certify = (name, ...more) =>
    mustRun("openssl", [
      "req",
      "-x509",
      "-newkey",
      "rsa:2048",
      "-nodes",
      "-subj",
      `/CN=${name}`,
      "-keyout",
      `${name}.key`,
      "-out",
      `${name}.pem`,
      ...more,
    ], { cwd });
  for (const name of ["ours", "other"]) await certify(name);
  await certify(
    "server",
    "-CA",
    "ours.pem",
    "-CAkey",
    "ours.key",
    "-addext",
    "subjectAltName=DNS:localhost",
    "-addext",
    "basicConstraints=CA:FALSE",
  );
  if (Deno.uid() === 0) await mustRun("chown", ["-R", "postgres", cwd]);
  const postgres = await startPostgres({
    ssl: "on",
    ssl_cert_file: path("server.pem"),
    ssl_key_file: path("server.key"),
  });
  t.after(postgres.stop);
  const byAddress = await postgres.newDatabase(), byName = byAddress.replace("127.0.0.1", "localhost");
  const plain = (await (await servers()).newStore()).DATABASE_URL;
  const [ours, other] = ["ours", "other"].map((name) => `&sslrootcert=${path(`${name}.pem`)}`);

  const cases = [
    [byAddress, true],
    [`${byAddress}?sslmode=disable`, false],
    [`${byAddress}?sslmode=allow`, false],
    [`${byAddress}?sslmode=require`, true],
    [`${byAddress}?sslmode=require${other}`, "refused"],
    [`${byAddress}?sslmode=verify-ca${ours}`, true],
    [`${byAddress}?sslmode=verify-ca${other}`, "refused"],
    [`${byAddress}?sslmode=verify-full${ours}`, "refused"],
    [`${byName}?sslmode=verify-full${ours}`, true],
    [`${byName}?sslmode=verify-full`, "refused"],
    [`${plain}?sslmode=prefer`, false],
    [`${plain}?sslmode=require`, "refused"],
  ];
  for (const [url, expected] of cases) {
    const query = ["-XAtc", "select ssl from pg_stat_ssl where pid = pg_backend_pid()", url];
    const libpq = await mustRun("psql", query, { env: { HOME: cwd } }).then(
      (said) => said.trim() === "t",
      () => "refused",
    );
    assert.deepEqual([await isEncrypted(url).catch(() => "refused"), libpq], [expected, expected], url);
  }
  const sslRootCert = Deno.readTextFileSync(path("ours.pem")).replaceAll("\n", "\\n");
  assert.equal(await isEncrypted(byName, { sslMode: "verify-full", sslRootCert }), true);
  await assert.rejects(isEncrypted(`${byName}?sslmode=verify-full`), /give its authority's certificate/);
  await assert.rejects(isEncrypted(`${byName}?sslmode=yes`), /sslmode must be one of/);
});

test("only a connection that leaves the machine unencrypted draws a warning, which has no password", () => {
  const warning = (databaseUrl) => plainTextWarning(connectionsFor({ databaseUrl }).at(-1));
  assert.match(warning("postgres://sky:hunter2@db.invalid/sky"), /^(?!.*hunter2).*db\.invalid is not encrypted/);
  for (const url of ["db.invalid/sky?sslmode=require", "127.0.0.1/sky", "%2Frun%2Fpostgresql/sky"]) {
    assert.equal(warning(`postgres://sky@${url}`), null);
  }
});

test(
  "servers that start together behind a transaction pooler migrate once, and leave no lock",
  needsPgBouncer,
  async (t) => {
    const { newStore, postgres } = await servers();
    let store;
    for (const together of [1, 3]) {
      const env = await newStore(),
        pooled = sharedIn({ ...env, DATABASE_URL: await startPgBouncer(t, env.DATABASE_URL) });
      // The pooler opens all its connections, so that one client's transactions go to different ones.
      const { pool } = await connect(pooled.shared, 4);
      const clients = await Promise.all([1, 2, 3, 4].map(() => pool.connect()));
      for (const statement of ["begin", "commit"]) await Promise.all(clients.map((client) => client.query(statement)));
      for (const client of clients) client.release();
      await pool.end();
      [store] = await Promise.all(Array.from({ length: together }, () => openForTest(t, pooled)));
      assert.deepEqual(await postgres.query("select objid from pg_locks where locktype = 'advisory'"), []);
    }
    await addStation(store, { id: "alps", ...SITE });
    await acceptTinyFrame(store, "alps", 1);
    assert.equal((await store.jobs.take()).job.task.kind, "measure");
  },
);

test("under an endpoint with a path, files are listed, and go with their station", needsSeaweed, async (t) => {
  const s3 = await startSeaweed(t);
  const origin = await startNginx(
    t,
    `location /storage/v1/s3/ { proxy_pass ${s3.origin}/; proxy_http_version 1.1; ` +
      "proxy_set_header Host $http_host; proxy_set_header X-Forwarded-Prefix /storage/v1/s3; }",
  );
  for (const url of [`${origin}/storage/v1/s3/sky/a/b`, `${s3.origin}/sky/c`, `${origin}/storage/v1/s3/sky`]) {
    const store = await openForTest(
      t,
      sharedIn({
        ...await (await servers()).newStore(),
        SKYGAUGE_S3_URL: url,
        SKYGAUGE_S3_ACCESS_KEY_ID: s3.accessKeyId,
        SKYGAUGE_S3_SECRET_ACCESS_KEY: s3.secretAccessKey,
      }),
    );
    await addStation(store, { id: "alps", ...SITE });
    const { id } = await acceptTinyFrame(store, "alps", 1), key = `stations/alps/originals/${id.slice(0, 2)}/${id}.png`;
    assert.deepEqual((await Array.fromAsync(store.blobs.list("stations/"))).map(({ key }) => key), [key]);
    await removeStation(store, "alps");
    assert.equal(await store.blobs.has(key), false);
  }
});
