import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { test, type TestContext } from "node:test";
import { ingestPaths, readPaths } from "../../functions/api/paths.ts";
import type { StationDetail } from "../../functions/api/read.ts";
import { runNextJob } from "../../functions/process/jobs/run-job.ts";
import type { Settings } from "../../functions/api/settings.ts";
import { changeStation } from "../../functions/records/stations.ts";
import { serve } from "../support/astrometry.ts";
import { assertRefused, openRig, tinyFrame } from "../support/service.ts";

type Answer = (url: URL, request: Request) => Response | Promise<Response>;

/** A frame for each number that ends a path. */
const frameAt: Answer = async ({ pathname }) =>
  new Response((await tinyFrame(Number(/\d+(?=\.fits$)/.exec(pathname)))).bytes);

function source(t: TestContext, answer = frameAt) {
  const asked: string[] = [];
  const origin = serve(t, (request) => {
    asked.push(new URL(request.url).pathname);
    return answer(new URL(request.url), request);
  });
  return { origin, asked };
}

async function webhookRig(t: TestContext, answer = frameAt, settings: Partial<Settings> = {}) {
  const { origin, asked } = source(t, answer), rig = await openRig(t, { settings });
  const alps = await rig.station({ origins: [origin], bucketUrl: `${origin}/sky/cam1` });
  /** Signed as the specification says, and not by the library that checks it. */
  function notify(notice: object, { id = crypto.randomUUID() as string, ageS = 0, secret = alps.webhookSecret } = {}) {
    const body = JSON.stringify(notice), timestamp = `${Math.floor(Date.now() / 1000) - ageS}`;
    const key = Uint8Array.from(atob(secret.replace("whsec_", "")), (letter) => letter.charCodeAt(0));
    const signature = createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64");
    const headers = {
      "webhook-id": id,
      "webhook-timestamp": timestamp,
      "webhook-signature": `v1,AAAA v1,${signature}`,
    };
    return rig.request(ingestPaths.notices("alps"), { method: "POST", body, headers });
  }
  return {
    ...rig,
    alps,
    origin,
    asked,
    notify,
    announce: (path: string, id?: string) => notify({ type: "frame.created", data: { url: origin + path } }, { id }),
    event: (event: object) => alps.post(ingestPaths.s3Events("alps"), JSON.stringify(event)),
    failures: async () => (await alps.json<StationDetail>(readPaths.station("alps"))).failures,
    frameCount: async () => (await alps.nights()).reduce((count, { frames }) => count + frames, 0),
  };
}

async function assertNoted(reply: Promise<Response>, queued: number, ignored: number): Promise<void> {
  const response = await reply;
  assert.deepEqual([response.status, await response.json()], [202, { queued, ignored }]);
}

const record = (key: string, eventName = "ObjectCreated:Put", bucket = "sky") => (
  { eventVersion: "2.5", eventName, s3: { bucket: { name: bucket }, object: { key, eTag: "0a1b" } } }
);

test("a signed notice has its frame fetched and measured, with the notice's metadata", async (t) => {
  const rig = await webhookRig(t);
  await assertNoted(rig.notify({ data: { url: `${rig.origin}/night%201/f%205.fits?key=secret`, iso: 800 } }), 1, 0);
  await assertNoted(rig.notify({ type: "sky.clear" }), 0, 1);
  await rig.settle();
  const [point] = (await rig.alps.night()).series;
  assert.deepEqual([point.iso, (await rig.alps.frame(point.id)).name], [800, "f 5.fits"]);
  assert.doesNotMatch(rig.logged.join(), /secret/);
});

test("repeats, in any order and by any route, make one frame each", async (t) => {
  const rig = await webhookRig(t);
  await assertNoted(rig.announce("/2.fits", "b"), 1, 0);
  await assertNoted(rig.announce("/1.fits", "a"), 1, 0);
  await assertNoted(rig.announce("/2.fits", "b"), 0, 1);
  await rig.settle();
  await assertNoted(rig.announce("/1.fits", "a"), 0, 1);
  assert.equal(rig.asked.length, 2);
  await rig.announce("/copy/1.fits");
  await rig.event({ Records: [record("cam1/2.fits")] });
  await rig.alps.send(tinyFrame(1));
  await rig.settle();
  assert.equal(await rig.frameCount(), 2);
});

test("a notice that is unsigned, wrongly signed, stale or malformed starts nothing", async (t) => {
  const rig = await webhookRig(t), notice = { data: { url: `${rig.origin}/1.fits` } };
  const { webhookSecret: secret } = await rig.station({ id: "other" });
  await assertRefused(rig.alps.post(ingestPaths.notices("alps"), JSON.stringify(notice)), 401, /signature/);
  await assertRefused(rig.notify(notice, { secret }), 401, /signature/);
  await assertRefused(rig.notify(notice, { ageS: 600 }), 401, /too old/);
  await assertRefused(rig.notify({ data: {} }), 400, /^data\.url: /);
  await assertRefused(rig.notify({ data: { ...notice.data, name: "../1.fits" } }), 400, /^data\.name: /);
  assert.equal(await rig.store.jobs.count(), 0);
});

test("nothing is fetched from an origin that is not listed, directly or by a redirect", async (t) => {
  const elsewhere = source(t);
  const rig = await webhookRig(t, (url, request) => {
    if (url.pathname === "/away") return Response.redirect(`${elsewhere.origin}/1.fits`);
    if (url.pathname === "/round") return Response.redirect(url);
    return url.pathname === "/moved" ? Response.redirect(`${url.origin}/2.fits`) : frameAt(url, request);
  });
  await assertRefused(rig.notify({ data: { url: `${elsewhere.origin}/1.fits` } }), 403, /--origin/);
  for (const path of ["/away", "/round", "/moved"]) await rig.announce(path);
  await rig.settle();
  assert.equal(await rig.frameCount(), 1);

  await rig.announce("/3.fits");
  await changeStation(rig.store, "alps", { origins: [] });
  await rig.settle();
  assert.deepEqual(Object.fromEntries((await rig.failures()).map(({ name, reason }) => [name, reason])), {
    "away": "a redirect leads outside the station's origins",
    "round": "the frame's source redirects too often",
    "3.fits": "the URL points outside the station's origins",
  });
  assert.deepEqual(elsewhere.asked, []);
});

test("a download that is too large, or no frame, fails at once with its reason", async (t) => {
  const rig = await webhookRig(
    t,
    ({ pathname }) =>
      new Response(pathname === "/page" ? "<html>Log in</html>" : new Blob([new Uint8Array(3e5)]).stream()),
    { maxFrameBytes: 1e5 },
  );
  for (const path of ["/large", "/page"]) await rig.announce(path);
  await rig.settle();
  const reasons = Object.fromEntries((await rig.failures()).map(({ name, reason }) => [name, reason]));
  assert.match(reasons.large, /limit is 0.1 MB/);
  assert.match(reasons.page, /web page|HTML|not a/i);
  assert.equal(rig.asked.length, 2);
});

test("a download that stalls is given up at the time limit, and tried again", async (t) => {
  const stalled = () => new Response(new ReadableStream({ start: (body) => body.enqueue(new Uint8Array(10)) }));
  const rig = await webhookRig(t, stalled, { fetchTimeoutS: 0.2 });
  await rig.announce("/1.fits");
  await runNextJob(rig.processor);
  assert.match(rig.logged.at(-1)!, /took more than 0.2 s; trying again/);
  assert.equal(await rig.store.jobs.count(), 1);
});

test("a source that stays down fails the notice, and a repeat of it is another try", async (t) => {
  let up = false;
  const rig = await webhookRig(t, (url, request) => up ? frameAt(url, request) : new Response(null, { status: 503 }));
  await rig.announce("/1.fits", "a");
  await rig.settle();
  assert.match((await rig.failures())[0].reason, /HTTP 503/);
  up = true;
  await assertNoted(rig.announce("/1.fits", "a"), 1, 0);
  await rig.settle();
  assert.deepEqual([await rig.frameCount(), await rig.failures()], [1, []]);
});

test("events of S3 and MinIO are read with their encoded keys, and only the station's objects are fetched", async (t) => {
  const rig = await webhookRig(t);
  await assertNoted(rig.event({ Event: "s3:TestEvent" }), 0, 0);
  await assertNoted(rig.event({ Records: [record("cam1/night+1.fits")] }), 1, 0);
  const minio = { EventName: "s3:ObjectCreated:Put", Records: [record("cam1%2Fa%2Bb+2.fits", "s3:ObjectCreated:Put")] };
  await assertNoted(rig.event(minio), 1, 0);
  await assertNoted(rig.event(minio), 0, 1);
  const others = [
    record("cam1/3.fits", "ObjectRemoved:Delete"),
    record("cam1/3.fits", undefined, "other"),
    ...["cam10/3.fits", "cam1/../cam2/3.fits", "cam1/folder/", "cam1/%zz"].map((key) => record(key)),
  ];
  await assertNoted(rig.event({ Records: others }), 0, others.length);
  await rig.settle();
  assert.deepEqual(rig.asked.map(decodeURIComponent).sort(), ["/sky/cam1/a+b 2.fits", "/sky/cam1/night 1.fits"]);
  assert.equal(await rig.frameCount(), 2);

  await assertRefused(rig.request(ingestPaths.s3Events("alps"), { method: "POST", body: "{}" }), 401, /bearer/);
  await changeStation(rig.store, "alps", { bucketUrl: null });
  await assertRefused(rig.event(minio), 403, /--bucket-url/);
});

test("the bucket's credentials sign requests to the bucket, and no others", async (t) => {
  const signed: Record<string, boolean> = {};
  const rig = await webhookRig(t, (url, request) => {
    signed[url.pathname] = /^AWS4-HMAC-SHA256 Credential=id\//.test(request.headers.get("Authorization") ?? "");
    return frameAt(url, request);
  }, { bucketCredentials: { accessKeyId: "id", secretAccessKey: "secret", region: "eu-west-1" } });
  await rig.event({ Records: [record("cam1/1.fits")] });
  await rig.announce("/2.fits");
  await rig.settle();
  assert.deepEqual(signed, { "/sky/cam1/1.fits": true, "/2.fits": false });
});
