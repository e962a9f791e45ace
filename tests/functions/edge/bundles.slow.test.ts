import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test, type TestContext } from "node:test";
import { gzipSync } from "fflate";
import { readPaths } from "../../../functions/api/paths.ts";
import { publicSections } from "../../../functions/read/listing.ts";
import { addStation } from "../../../functions/records/stations.ts";
import { skygauge } from "../../support/cli.ts";
import { callOnce, type Edge, edgeRequests, runOneJob } from "../../support/edge.ts";
import { scratchFolder } from "../../support/programs.ts";
import { ALPS, assertRefused, spawnServer, starryFrame, stationClient, tinyFrame } from "../../support/service.ts";
import { eventually } from "../../support/shared-store/eventually.ts";
import { needsPostgres } from "../../support/shared-store/mod.ts";
import { freePort } from "../../support/shared-store/postgres.ts";
import { openForTest, serversOfFile, sharedIn } from "../../support/shared-store/stores.ts";

const servers = serversOfFile(), cwd = scratchFolder({ after }), folder = join(cwd, "dist");
const STATION = { id: "alps", site: ALPS, timeZone: "Europe/Zurich" };

let bundled: ReturnType<typeof skygauge> | undefined;

async function bundle(): Promise<void> {
  const { code, stderr } = await (bundled ??= skygauge(["bundle"], { cwd }));
  assert.equal(code, 0, stderr);
}

async function deploy(t: TestContext) {
  await bundle();
  const env = { ...await (await servers()).newStore(), SKYGAUGE_PROCESS_TOKEN: crypto.randomUUID() };
  const store = await openForTest(t, sharedIn(env)), { token } = await addStation(store, STATION);
  return { edge: { folder, env } satisfies Edge, store, token };
}

/** Text without the times at which things were done, or the bytes of a picture. */
async function comparable(response: Response): Promise<unknown> {
  assert.equal(response.status, 200);
  const type = response.headers.get("Content-Type")!;
  if (!type.includes("json")) return type.startsWith("text/") ? response.text() : response.bytes();
  return JSON.parse(await response.text(), (key, value) => ["received", "created"].includes(key) ? undefined : value);
}

test("with a new process for each request, the functions publish what `serve` does", needsPostgres, async (t) => {
  const { edge, store, token } = await deploy(t), request = edgeRequests(edge);
  const dataDir = scratchFolder(t), embedded = await openForTest(t, { dataDir });
  const secrets = await addStation(embedded, STATION);
  // Like the edge, it has no ffmpeg.
  const server = await spawnServer(dataDir, ["--workers", "1"], { PATH: scratchFolder(t) });
  t.after(() => server.end());
  const onEdge = stationClient(request, "alps", token), served = stationClient(server.request, "alps", secrets.token);

  // Blind through the WebAssembly decoder, then with the camera that it taught, and then the other decoders.
  const fits = await tinyFrame(90), jpeg = { format: "jpeg", widthPx: 700, heightPx: 680 } as const;
  const frames = [
    await starryFrame(0, jpeg),
    await starryFrame(30, jpeg),
    await tinyFrame(60, { format: "png" }),
    { name: `${fits.name}.gz`, bytes: gzipSync(fits.bytes) },
  ];
  const ids = [];
  for (const frame of frames) {
    ids.push(await onEdge.send(frame));
    assert.equal(await served.send(frame), ids.at(-1));
    await eventually("the edge's queue", async () => (await runOneJob(edge)).waiting === 0);
    await eventually("the server's queue", async () => await embedded.jobs.count() === 0);
  }
  const { result, reason } = await onEdge.frame(ids[1]);
  assert.deepEqual([result?.status, result?.astrometry.solver], ["solved", "camera"], reason ?? undefined);

  const saysWhy = async (client) => /ffmpeg is not installed/.test((await client.night()).timelapseReason);
  await eventually("the edge's pictures", () => runOneJob(edge).then(() => saysWhy(onEdge)));
  await eventually("the server's pictures", () => saysWhy(served));

  const paths = [""];
  for await (const section of publicSections(store)) paths.push(...(await section.files()).map(({ path }) => path));
  assert.ok(ids.every((id) => paths.includes(readPaths.frame("alps", id))));
  // Each function describes only its own routes.
  for (const path of paths.filter((path) => !path.endsWith("openapi.json"))) {
    assert.deepEqual(await comparable(await request(path)), await comparable(await server.request(path)), path);
  }
});

test("all.js does it all, also behind the name that Supabase leaves in the path", needsPostgres, async (t) => {
  const { edge, token } = await deploy(t);
  const request = (path: string, init?: RequestInit) => callOnce(edge, "all", `skygauge/${path}`, init);
  const station = stationClient(request, "alps", token), id = await station.send(tinyFrame(0));
  await assertRefused(request("v1/process", { method: "POST" }), 401, /SKYGAUGE_PROCESS_TOKEN/);
  assert.deepEqual(await runOneJob(edge, "all"), { jobs: 1, waiting: 0 });
  assert.equal((await station.frame(id)).state, "done");
  const [, script] = /<script[^>]* src="(?:\.\/)?([^"]+)"/.exec(await (await request("")).text())!;
  assert.match((await request(script)).headers.get("Content-Type")!, /javascript/);
});

test("a function without its store asks the sender to come back, and logs the cause", async () => {
  await bundle();
  const unreachable = {
    DATABASE_URL: `postgres://sky:secret@127.0.0.1:${freePort()}/sky`,
    SKYGAUGE_S3_URL: `http://127.0.0.1:${freePort()}/sky`,
    SKYGAUGE_S3_ACCESS_KEY_ID: "key",
    SKYGAUGE_S3_SECRET_ACCESS_KEY: "secret",
  };
  for (const [env, cause] of [[{}, /DATABASE_URL is not set/], [unreachable, /could not open the database/]] as const) {
    let log = () => "";
    const edge: Edge = { folder, env, watch: ({ output }) => void (log = output) };
    const reply = await assertRefused(callOnce(edge, "ingest", "healthz"), 503, /could not reach its store/);
    assert.ok(reply.headers.has("Retry-After"));
    assert.match(log(), cause);
    assert.doesNotMatch(log(), /secret/);
  }
});
