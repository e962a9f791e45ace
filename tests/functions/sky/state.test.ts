import assert from "node:assert/strict";
import { test } from "node:test";
import { readPaths } from "../../../functions/api/paths.ts";
import { skyStateSchema } from "../../../functions/api/sky-state.ts";
import { runNextJob } from "../../../functions/process/jobs/run-job.ts";
import { createReadApp } from "../../../functions/read/app.ts";
import { changeStation } from "../../../functions/records/stations.ts";
import { sunPlace } from "../../../lib/sky/sun.ts";
import { skygauge } from "../../support/cli.ts";
import { plantedNight } from "../../support/planted-sky.ts";
import { ALPS, atMinute, publicPaths } from "../../support/service.ts";

const iso = (minute: number) => new Date(atMinute(minute)).toISOString();
const brief = ({ sky, safe, code }) => `${sky} ${safe ? "safe" : "unsafe"} ${code}`;

test("the sky is safe after a quarter of an hour of clear frames, and unsafe at the first bad one", async (t) => {
  const { take, state, at } = await plantedNight(t);
  assert.equal(brief(await state()), "unknown unsafe noFrame");
  await take("clear", 0, 7, 14);
  at(20);
  assert.equal(brief(await state()), "clear unsafe settling", "waiting is no evidence");
  await take("clear", 21);
  const safe = skyStateSchema.parse(await state());
  assert.equal(brief(safe), "clear safe clear");
  assert.deepEqual([safe.since, safe.frameTime, safe.cloudFraction], [iso(0), iso(21), 0.03]);
  await take("overcast", 22, 23);
  assert.equal(brief(await state()), "cloudy unsafe cloud");
  assert.equal((await state()).since, iso(22));
  await take("clear", 24, 31, 38);
  assert.equal(brief(await state()), "clear unsafe settling");
  await take("clear", 39);
  assert.equal((await state()).safe, true);
});

test("no doubt is safe", async (t) => {
  const night = await plantedNight(t, { skyLimits: { safeAfterMin: 0 } });
  const cases = [
    ["borderline", "partly unsafe cloud"],
    ["partly", "partly unsafe cloud"],
    ["vague", "unknown unsafe uncertain"],
    ["blank", "unknown unsafe unmeasured"],
    ["dewed", "unknown unsafe dome"],
    ["mistimed", "unknown unsafe clock"],
    ["daylight", "unknown unsafe daylight"],
    ["broken", "unknown unsafe failed"],
    ["clear", "unknown unsafe clock", { clock: "doubtful" }],
    ["clear", "unknown unsafe clock", { time: iso(18 + 5) }],
  ] as const;
  for (const [i, [kind, expected, query]] of cases.entries()) {
    await night.take("clear", 2 * i - 1);
    assert.equal((await night.state()).safe, true);
    night.at(2 * i);
    await night.send(kind, 2 * i, query);
    await night.settle();
    const state = await night.state();
    assert.equal(brief(state), expected, kind);
    assert.equal(state.cloudFraction === null, state.sky === "unknown");
  }
});

test("a frame holds for ten minutes, and a gap begins the wait again", async (t) => {
  const { take, state, at } = await plantedNight(t);
  await take("clear", 0, 8, 16);
  at(26);
  assert.equal((await state()).safe, true);
  at(26.01);
  const stale = await state();
  assert.equal(brief(stale), "unknown unsafe stale");
  assert.deepEqual([stale.since, stale.cloudFraction, stale.zenithBrightness], [iso(26), null, null]);
  await take("clear", 27);
  assert.equal(brief(await state()), "clear unsafe settling");
});

test("a run longer than one page of records is read to its beginning", async (t) => {
  const { take, state, store } = await plantedNight(t);
  await take("clear", 20);
  const row = await store.records.selectFrom("points").selectAll().executeTakeFirstOrThrow();
  const earlier = Array.from({ length: 480 }, (_, i) => ({ ...row, frame: `f${i}`, seen_ms: atMinute(i / 24) }));
  await store.write((writer) => writer.insertInto("points").values(earlier).execute());
  assert.deepEqual([(await state()).safe, (await state()).since], [true, iso(0)]);
});

test("dawn ends it, by the rounded position of a hidden station", async (t) => {
  const { take, state, at, store } = await plantedNight(t, { skyLimits: { safeAfterMin: 0, staleAfterMin: 60 } });
  await take("clear", 660);
  for (const site of [ALPS, { latitudeDeg: 46, longitudeDeg: 8, elevationM: 1500 }]) {
    at(660);
    await changeStation(store, "alps", { hidePosition: site !== ALPS });
    const { safe, validUntil } = await state();
    const endMs = Date.parse(validUntil!);
    assert.ok(safe && sunPlace(endMs, site).altitudeDeg <= -6 && sunPlace(endMs + 60_000, site).altitudeDeg > -6);
    at(700);
    assert.equal(brief(await state()), "unknown unsafe daylight");
  }
  await take("clear", 720);
  assert.equal(brief(await state()), "unknown unsafe daylight");
});

test("old frames and those of another year change nothing, but a bad one within the run does, however late it comes", async (t) => {
  const { take, state, send, work } = await plantedNight(t);
  await take("clear", 100, 108, 116);
  const before = await state();
  for (const minute of [-1440, 0, 99, 5e6]) await send("overcast", minute);
  await work();
  assert.deepEqual(await state(), before);
  await send("overcast", 105);
  await work();
  assert.equal(brief(await state()), "clear unsafe settling");
});

test("the newest frame is measured before a backlog, even one of the last few minutes", async (t) => {
  const { at, send, state, processor, logged } = await plantedNight(t);
  at(100);
  for (const minute of [1, 2, 3, 90, 91, 92, 93]) await send("clear", minute);
  const id = await send("overcast", 100);
  while ((await state()).frame === null) await runNextJob(processor);
  assert.equal((await state()).frame, id, logged.join("\n"));
});

test("the limits are the station's to set", async (t) => {
  const { take, state, dataDir } = await plantedNight(t);
  const set = (...flags: string[]) => skygauge(["station", "set", "alps", "--data", dataDir, ...flags]);
  await take("partly", 0, 20);
  assert.equal((await set("--stale-after", "25", "--clear-up-to", "50")).code, 0);
  assert.equal(brief(await state()), "clear safe clear");
  assert.equal((await set("--safe-after", "30")).code, 0);
  assert.match((await state()).reason, /20 of the 30 minutes/);
  const refused = await set("--cloudy-above", "30");
  assert.equal(refused.code, 2);
  assert.match(refused.stderr, /--clear-up-to must not be more than --cloudy-above/);
});

test("a static copy has the state, never safe, and nothing for INDI", async (t) => {
  const { take, store } = await plantedNight(t);
  await take("clear", 0, 8, 16);
  const paths = await publicPaths(store);
  assert.ok(paths.includes(readPaths.state("alps")));
  assert.deepEqual(paths.filter((path) => /indi|metrics|target/.test(path)), []);
  const copy = await (await createReadApp({ store, staticCopy: true }).request(`/${readPaths.state("alps")}`)).json();
  assert.equal(brief(copy), "clear unsafe staticCopy");
});
