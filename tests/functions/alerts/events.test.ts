import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { addDestination, listDestinations, removeDestination } from "../../../functions/alerts/destinations.ts";
import { watchStations } from "../../../functions/alerts/watch.ts";
import { reprocess } from "../../../functions/admin/reprocess.ts";
import { ALERT_EVENTS } from "../../../functions/api/alerts.ts";
import { drain } from "../../../functions/process/app.ts";
import { runNextJob } from "../../../functions/process/jobs/run-job.ts";
import { acceptFrame } from "../../../functions/records/intake/accept-frame.ts";
import { removeStation, requireStation } from "../../../functions/records/stations.ts";
import { fakeClock, plantedFrame, plantedNight } from "../../support/planted-sky.ts";
import { receiver } from "../../support/receiver.ts";
import { atMinute, openRig, publicPaths, starryFrame } from "../../support/service.ts";

const DAY_MIN = 1440;

async function watchedNight(t: TestContext, settings = {}, events = [...ALERT_EVENTS]) {
  const night = await plantedNight(t, settings);
  const hook = receiver(t);
  const destination = await addDestination(night.store, "alps", { kind: "webhook", url: `${hook.url}/s3cr3t`, events });
  const tick = (minute: number) => {
    night.at(minute);
    return drain(night.processor);
  };
  return { ...night, hook, destination, tick };
}

test("one message when the sky is safe, one at the first cloud, and a new one each clear night", async (t) => {
  const { take, hook } = await watchedNight(t, { name: "Alps", timeZone: "+01:00" });
  await take("clear", 0, 8);
  assert.deepEqual(hook.types(), []);
  await take("clear", 16, 24);
  const { data } = JSON.parse(hook.received[0].text);
  assert.equal(data.title, "Alps (simulated): the sky is clear");
  assert.equal(data.text, "Clear since 20:00. At 20:16, cloud covers 3 ± 2 % of the sky.");
  assert.deepEqual([data.station, data.safe, hook.types()], ["alps", true, ["sky.clear"]]);
  await take("clear", DAY_MIN, DAY_MIN + 8, DAY_MIN + 16);
  await take("partly", DAY_MIN + 17);
  await take("overcast", DAY_MIN + 18, 2 * DAY_MIN);
  assert.deepEqual(hook.types(), ["sky.clear", "sky.cloudy"]);
});

test("a sky that flickers for six hours sends two messages an hour, and ends on the truth", async (t) => {
  const { take, hook } = await watchedNight(t);
  for (let minute = 0; minute < 360; minute += 20) {
    await take("clear", minute, minute + 8, minute + 16);
    await take("overcast", minute + 18);
  }
  assert.deepEqual(hook.types(), Array(6).fill(["sky.clear", "sky.cloudy"]).flat());
});

test("a destination gets only the events that it asked for", async (t) => {
  const { take, hook } = await watchedNight(t, {}, ["dome.dimmed"]);
  await take("overcast", 0);
  await take("dewed", 1, 2);
  await take("clear", 3);
  await take("dewed", 4, DAY_MIN);
  assert.deepEqual(hook.types(), ["dome.dimmed", "dome.dimmed"], "once a night");
});

test("imported, reprocessed and long overdue frames raise nothing", async (t) => {
  const { store, at, work, send, state, hook, tick, settle, take } = await watchedNight(t);
  at(100);
  const [{ name, bytes }, { time }] = await plantedFrame("overcast", atMinute(100));
  await acceptFrame(store, await requireStation(store, "alps"), { bytes, capture: { name, time }, imported: true });
  await work();
  assert.equal((await state()).sky, "cloudy");
  await reprocess(store, "alps");
  await send("dewed", 10);
  await settle();
  await tick(200);
  await tick(720);
  assert.deepEqual(hook.types(), []);
  await take("overcast", DAY_MIN);
  assert.deepEqual(hook.types(), ["sky.cloudy"]);
});

test("a station falls silent in the dark and returns, but may rest by day", async (t) => {
  const { take, tick, hook } = await watchedNight(t, {}, ["station.silent", "station.returned"]);
  await take("clear", 0);
  await tick(19);
  assert.deepEqual(hook.types(), []);
  await tick(21);
  await tick(200);
  assert.deepEqual(hook.types(), ["station.silent"]);
  await take("clear", 201, 660);
  assert.deepEqual(hook.types(), ["station.returned"]);
  for (const minute of [690, 1000, 1290]) await tick(minute);
  assert.deepEqual(hook.types(), []);
  await tick(DAY_MIN);
  assert.deepEqual(hook.types(), ["station.silent"]);
});

test("a disk that is nearly full is announced once, until it has had room again", async (t) => {
  const { store, tick, hook } = await watchedNight(t);
  const counts = [];
  for (const freeBytes of [5e9, 0.9e9, 1.1e9, 0.5e9, 2e9, null, 0.8e9]) {
    store.space = () => Promise.resolve({ recordBytes: 0, freeBytes });
    await tick(0);
    counts.push(hook.received.length);
  }
  assert.deepEqual(counts, [0, 1, 1, 1, 1, 1, 2]);
  assert.match(hook.received[1].text, /"disk.low".*800 MB free/);
});

test("the summary comes once, after dawn", async (t) => {
  const { take, tick, hook } = await watchedNight(t, {}, ["night.summary"]);
  await take("clear", 0, 30, 60);
  await tick(665);
  assert.deepEqual(hook.types(), []);
  await tick(700);
  await tick(710);
  assert.match(JSON.parse(hook.received[0].text).data.text, /^Clear for 1\.5 of the 1\.5 hours.* 21\.30 ± 0\.08 mag/);
  assert.deepEqual(hook.types(), ["night.summary"]);
});

test("a new source is announced once, when a second frame confirms it", async (t) => {
  const setClock = fakeClock(t, atMinute(0));
  const rig = await openRig(t);
  const alps = await rig.station();
  const hook = receiver(t);
  await addDestination(rig.store, "alps", { kind: "webhook", url: hook.url, events: ["source.confirmed"] });
  const extraStars = [{ raDeg: 118, decDeg: 41, vMag: 2.5 }];
  const counts = [];
  for (const minute of [120, 150, 160]) {
    setClock(atMinute(minute + 1));
    await alps.send(starryFrame(minute, { widthPx: 700, heightPx: 640, extraStars }));
    await rig.settle();
    counts.push(hook.received.length);
  }
  assert.deepEqual(counts, [0, 1, 1]);
  const { type, data } = JSON.parse(hook.received[0].text);
  assert.ok(type === "source.confirmed" && Math.hypot(data.raDeg - 118, data.decDeg - 41) < 0.2, data.text);
});

test("a delivery is tried again with the same ID, after a failure and after a kill", async (t) => {
  const { send, processor, store, hook, work, at } = await watchedNight(t);
  await send("overcast", 0);
  await runNextJob(processor);
  assert.equal((await store.jobs.take())!.job.task.kind, "alert", "a worker takes it and dies");
  hook.answer = () => new Response(null, { status: 503, headers: { "Retry-After": "120" } });
  for (const minute of [1, 2]) await (at(minute), work());
  assert.equal(hook.received.length, 1, "it waits as long as it was asked to");
  assert.equal((await listDestinations(store.records, "alps"))[0].failure, "it answered 503");
  hook.answer = () => new Response(null, { status: 204 });
  await (at(4), work());
  const [first, second] = hook.received.map(({ headers }) => headers.get("webhook-id"));
  assert.deepEqual([second, await store.jobs.count()], [first, 0]);
  assert.equal((await listDestinations(store.records, "alps"))[0].failure, null);
});

test("a waiting message is dropped when it is replaced, no longer true, or stale", async (t) => {
  for (
    const [later, minute, cause] of [["overcast", 17, "replaces"], ["dewed", 17, "no longer safe"], [
      "clear",
      32,
      "expired",
    ]]
  ) {
    await t.test(cause, async (t) => {
      const { take, hook, logged, at, send, settle } = await watchedNight(t, {}, ["sky.clear"]);
      hook.answer = () => new Response(null, { status: 500, headers: { "Retry-After": "600" } });
      await take("clear", 0, 8, 16);
      await take(later, Math.min(minute, 24));
      at(minute);
      await send(later, minute);
      await settle();
      assert.deepEqual(hook.types(), ["sky.clear"]);
      assert.match(logged.join("\n"), new RegExp(`dropped, .*${cause}`));
    });
  }
});

test("410 switches a destination off, a redirect is not followed, and its address shows nowhere", async (t) => {
  const { take, hook, at, work, store, logged, request } = await watchedNight(t);
  hook.answer = ({ url }) => new Response(url.href, { status: 307, headers: { Location: "/elsewhere" } });
  await take("overcast", 0);
  hook.answer = ({ url }) => new Response(url.href, { status: 410 });
  await (at(1), work());
  await take("dewed", 2);
  assert.deepEqual(hook.received.map(({ url }) => url.pathname), ["/s3cr3t", "/s3cr3t"]);
  assert.equal(await store.jobs.count(), 0);
  const published = await Promise.all(
    [...await publicPaths(store), "metrics"].map(async (path) => (await request(path)).text()),
  );
  assert.doesNotMatch([...published, ...logged].join(), /s3cr3t|whsec_/);
  assert.match(published.at(-1)!, /^skygauge_alert_failures_total\{station="alps"\} 2$/m);
});

test("removing a destination, or its station, ends its messages and its records", async (t) => {
  const { send, processor, store, hook, work, destination } = await watchedNight(t);
  const watches = () => store.records.selectFrom("alert_watches").selectAll().execute();
  await send("overcast", 0);
  await runNextJob(processor);
  await removeDestination(store, destination);
  await work();
  assert.deepEqual([hook.types(), await watches()], [[], []]);
  await addDestination(store, "alps", { kind: "webhook", url: hook.url, events: ["sky.clear"] });
  await removeStation(store, "alps");
  await watchStations(store);
  assert.deepEqual([await listDestinations(store.records, "alps"), await watches()], [[], []]);
});
