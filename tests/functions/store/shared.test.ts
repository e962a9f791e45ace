/** What only the shared store has to get right: its settings, its pairing, and the ways of S3 servers. */
import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { sql } from "kysely";
import { createIngestApp } from "../../../functions/ingest/app.ts";
import { addStation } from "../../../functions/records/stations.ts";
import { openStore } from "../../../functions/store/open.ts";
import { postgresPool } from "../../../functions/store/postgres-dialect.ts";
import { s3Blobs } from "../../../functions/store/s3-blobs.ts";
import { sharedOptionsFrom } from "../../../functions/store/shared-options.ts";
import { isDiskFull } from "../../../functions/http/errors.ts";
import { stationClient } from "../../support/service.ts";
import { tinyFrame } from "../../support/shared-store/frames.ts";
import { needsPostgres } from "../../support/shared-store/mod.ts";
import { openForTest, serversOfFile, sharedIn, SITE } from "../../support/shared-store/stores.ts";

const servers = serversOfFile();

test("settings may be quoted, and a wrong one is named without its value", () => {
  const env = {
    DATABASE_URL: '"postgres://sky:hunter2@localhost/sky"\r',
    SKYGAUGE_S3_URL: "http://localhost/sky",
    SKYGAUGE_S3_ACCESS_KEY_ID: "key",
    SKYGAUGE_S3_SECRET_ACCESS_KEY: "'hunter2'",
  };
  const { databaseUrl, bucket } = sharedOptionsFrom(env)!;
  assert.deepEqual([databaseUrl, bucket.secretAccessKey], ["postgres://sky:hunter2@localhost/sky", "hunter2"]);
  const wrong = {
    DATABASE_URL: "mysql://sky:hunter2@localhost/sky",
    SKYGAUGE_S3_URL: "http://key:hunter2@localhost/sky",
    SKYGAUGE_S3_SECRET_ACCESS_KEY: "",
    SKYGAUGE_DATABASE_CONNECTIONS: "1",
  };
  for (const [name, value] of Object.entries(wrong)) {
    assert.throws(
      () => sharedOptionsFrom({ ...env, [name]: value }),
      ({ message }) => message.includes(name) && !message.includes("hunter2"),
    );
  }
});

test("a database works only with its own bucket", needsPostgres, async (t) => {
  const { newStore } = await servers(), ours = await newStore(), { DATABASE_URL, SKYGAUGE_S3_URL } = await newStore();
  await openForTest(t, sharedIn(ours));
  await assert.rejects(openStore(sharedIn({ ...ours, SKYGAUGE_S3_URL })), /not where this database keeps its frames/);
  await assert.rejects(openStore(sharedIn({ ...ours, DATABASE_URL })), /the frames of another database/);
});

test(
  "tables are not made where Supabase would publish them, but in a schema of their own",
  needsPostgres,
  async (t) => {
    const { newStore, postgres } = await servers(),
      env = await newStore(),
      pool = postgresPool({ connectionString: env.DATABASE_URL, ssl: false }, 1);
    t.after(() => pool.end());
    await postgres.query("create role anon");
    await pool.query("alter default privileges in schema public grant select on tables to anon");
    await assert.rejects(openStore(sharedIn(env)), /open to the role "anon"/);

    await pool.query("create schema skygauge");
    const store = await openForTest(t, sharedIn(env));
    await addStation(store, { id: "alps", ...SITE });
    assert.deepEqual((await sql`select id from skygauge.stations`.execute(store.records)).rows, [{ id: "alps" }]);
  },
);

test("a name with a character that PostgreSQL cannot store is not retried for ever", needsPostgres, async (t) => {
  const store = await openForTest(t, sharedIn(await (await servers()).newStore())), app = createIngestApp({ store });
  const { token } = await addStation(store, { id: "alps", ...SITE });
  const station = stationClient(async (path, init) => await app.request(`/${path}`, init), "alps", token);
  const { status } = await station.upload({ name: "a\0b.png", bytes: tinyFrame(1).bytes });
  assert.ok([202, 400].includes(status), String(status));
});

/** Blobs on a server that gives these replies in turn. */
function scripted(t: TestContext, ...replies: [status: number, body?: string][]) {
  const seen: string[] = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const token = new URL(request.url).searchParams.get("continuation-token");
    seen.push([request.method, request.headers.get("If-None-Match"), token].filter(Boolean).join(" "));
    await request.bytes();
    const [status, body] = replies.shift()!;
    return new Response(body, { status });
  });
  t.after(() => server.shutdown());
  const url = `http://127.0.0.1:${server.addr.port}/sky/`;
  return { seen, ...s3Blobs({ url, accessKeyId: "key", secretAccessKey: "secret", region: "us-east-1" }) };
}

const errorXml = (code: string) => `<Error><Code>${code}</Code></Error>`;

test("a conditional write heeds each way in which servers answer it", async (t) => {
  const cases = [
    [[412], false, ["PUT *"]],
    [[304], false, ["PUT *"]],
    [[409, 200], true, ["PUT *", "PUT *"]],
    [[501, 200], true, ["PUT *", "PUT"]],
  ] as const;
  for (const [statuses, created, requests] of cases) {
    const blobs = scripted(t, [404], ...statuses.map((status): [number] => [status]));
    assert.equal(await blobs.create("a", Uint8Array.of(1)), created);
    assert.deepEqual(blobs.seen, ["HEAD", ...requests]);
  }
});

test("a listing goes on past short and empty pages, and asks again for a damaged one", async (t) => {
  const page = (key: string, next: string): [number, string] => [
    200,
    `<ListBucketResult><IsTruncated>${
      next !== ""
    }</IsTruncated><NextContinuationToken>${next}</NextContinuationToken>` +
    `${key && `<Contents><Key>${key}</Key><Size>1</Size></Contents>`}</ListBucketResult>`,
  ];
  const blobs = scripted(t, page("a/1", "x+/="), [200, "<ListBucketResult><Is"], page("", "y&amp;z"), page("a/2", ""));
  assert.deepEqual((await Array.fromAsync(blobs.list("a/"))).map(({ key }) => key), ["a/1", "a/2"]);
  assert.deepEqual(blobs.seen, ["GET", "GET x+/=", "GET x+/=", "GET y&z"]);
});

test("a missing bucket is not a missing blob, and a full one is a full disk", async (t) => {
  assert.equal(await scripted(t, [404, errorXml("NoSuchKey")]).get("a"), null);
  await assert.rejects(scripted(t, [404, errorXml("NoSuchBucket")]).get("a"), /create the bucket/);
  await assert.rejects(scripted(t, [403, errorXml("QuotaExceeded")]).put("a", Uint8Array.of(1)), isDiskFull);
});
