/** A station's stored survey, in SQLite and in PostgreSQL, against the same frames added once each in memory. */
import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import type { KyselyPlugin } from "kysely";
import { addStation, removeStation, requireStation } from "../../functions/records/stations.ts";
import type { StoreOptions } from "../../functions/store/open.ts";
import type { Store } from "../../functions/store/store.ts";
import { enterSurvey, leaveSurvey } from "../../functions/records/survey/record.ts";
import { stationSurvey } from "../../functions/records/survey/station-survey.ts";
import type { Contribution } from "../../lib/survey/contribution.ts";
import { MemorySurvey } from "../../lib/survey/memory-survey.ts";
import type { Survey } from "../../lib/survey/survey.ts";
import { chance, contribution, HOUR_MS, someVariables, START_MS } from "../support/contributions.ts";
import { scratchFolder } from "../support/programs.ts";
import { needsPostgres } from "../support/shared-store/mod.ts";
import { openForTest, serversOfFile, sharedIn, SITE } from "../support/shared-store/stores.ts";

const servers = serversOfFile(), HIPS = someVariables(5);
const STATION = { id: "alps", hidePosition: false };
const TABLES = ["survey_frames", "curve_chunks", "survey_months", "survey_skies", "new_sources", "sightings"] as const;

async function withStation(t: TestContext, options: StoreOptions): Promise<Store> {
  const store = await openForTest(t, options);
  await addStation(store, { id: "alps", ...SITE });
  return store;
}

function testBoth(name: string, check: (store: Store) => Promise<void>): void {
  test(`embedded: ${name}`, async (t) => check(await withStation(t, { dataDir: scratchFolder(t) })));
  test(`shared: ${name}`, needsPostgres, async (t) => {
    await check(await withStation(t, sharedIn(await (await servers()).newStore())));
  });
}

async function everything(survey: Survey) {
  return {
    variables: await survey.variables(),
    curves: await Promise.all(HIPS.flatMap((hip) => [survey.points(hip), survey.points(hip, "2024-11")])),
    skies: await survey.skies(),
    sky: await survey.sky("2024-10"),
    panorama: (await survey.panoramaFrames()).map(({ frame }) => frame).sort(),
    sources: await survey.newSources(),
  };
}

testBoth("frames that enter, leave and return in any order count once", async (store) => {
  const present = new Map<string, Contribution>(), stored = stationSurvey(store, await requireStation(store, "alps"));
  await store.write(async (writer) => {
    for (let step = 0; step < 300; step++) {
      const i = Math.floor(110 * chance(step, 1)), frame = `frame${i}`, hips = HIPS.slice(step % 6);
      await leaveSurvey(writer, "alps", frame);
      present.delete(frame);
      if (chance(step, 2) < 0.2) continue;
      // Two cameras may expose at the same moment.
      const made = contribution(frame, step, START_MS + Math.floor(i / 2) * HOUR_MS, hips);
      present.set(frame, { ...made, sightings: i % 2 ? made.sightings : [] });
      await enterSurvey(writer, STATION, frame, present.get(frame)!);
    }
  });
  const memory = new MemorySurvey({ result: () => Promise.resolve(null), preview: () => Promise.resolve(null) });
  for (const [frame, one] of present) memory.add(frame, one);
  const expected = await everything(memory);
  assert.deepEqual(await everything(stored), expected);
  assert.deepEqual(expected.skies.map(({ period }) => period), ["all", "2024-10", "2024-11"]);
  assert.equal(expected.skies[0].frames, present.size);
  const lastStar = [...present.values()].flatMap(({ points }) => points.slice(-1));
  assert.deepEqual(expected.curves.at(-2), lastStar.sort((a, b) => a.timeMs - b.timeMs || a.mag - b.mag));
  assert.ok(await store.records.selectFrom("curve_chunks").selectAll().executeTakeFirst(), "some frames were batched");

  await store.write(async (writer) => {
    for (const frame of present.keys()) await leaveSurvey(writer, "alps", frame);
  });
  assert.equal(Object.values(await everything(stored)).flat(2).filter(Boolean).length, 0);
  assert.deepEqual(await store.records.selectFrom("curve_chunks").selectAll().execute(), []);
});

testBoth("a station's survey goes with it", async (store) => {
  await store.write(async (writer) => {
    for (let i = 0; i < 40; i++) {
      await enterSurvey(writer, STATION, `f${i}`, contribution(`f${i}`, i, START_MS + i, HIPS));
    }
  });
  const filled = () =>
    Promise.all(TABLES.map(async (table) => !!await store.records.selectFrom(table).selectAll().executeTakeFirst()));
  assert.deepEqual(await filled(), TABLES.map(() => true));
  await removeStation(store, "alps");
  assert.deepEqual(await filled(), TABLES.map(() => false));
});

test("a frame of the thousandth night takes no more queries, rows or bytes than an early one", async (t) => {
  const store = await withStation(t, { dataDir: scratchFolder(t) }), costs: number[][] = [];
  const meter: KyselyPlugin = {
    transformQuery: ({ node }) => node,
    transformResult({ result }) {
      const bytes = result.rows.flatMap(Object.values).reduce((total, value) => total + (value?.length ?? 8), 0);
      [1, result.rows.length, bytes].forEach((cost, kind) => costs.at(-1)![kind] += cost);
      return Promise.resolve(result);
    },
  };
  await store.write(async (writer) => {
    for (let night = 0; night < 1024; night++) {
      if (night % 128 === 0) costs.push([0, 0, 0]);
      const made = contribution(`f${night}`, night, START_MS + 24 * night * HOUR_MS, HIPS, 2);
      await enterSurvey(writer.withPlugin(meter), STATION, `f${night}`, made);
    }
  });
  // By the third stretch the nova has all the sightings that describe it.
  costs[2].forEach((early, kind) => assert.ok(costs[7][kind] < 1.05 * early, `${costs[2]} became ${costs[7]}`));
});
