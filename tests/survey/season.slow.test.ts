/** A simulated season through the real service: ingest, queue, measurement, store and read API. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { z } from "zod";
import { reprocess } from "../../functions/admin/reprocess.ts";
import { changeStation, requireStation } from "../../functions/records/stations.ts";
import { surveyPaths as paths, wholeCurvePaths } from "../../functions/api/survey-paths.ts";
import { stationSurvey } from "../../functions/records/survey/station-survey.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { mean, median } from "../../lib/math/statistics.ts";
import { simulateFile } from "../../lib/simulate/mod.ts";
import { toMollweide } from "../../lib/survey/panorama/mollweide.ts";
import * as schema from "../../lib/survey/schema.ts";
import { findPeriod } from "../../lib/survey/variables/period.ts";
import { isClean, toRows } from "../../lib/survey/variables/points.ts";
import { skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";
import { DOME_AZIMUTH_DEG, NOVA, PLANTED, seasonFrames } from "../support/season.ts";
import { assertRefused, openRig, publicPaths } from "../support/service.ts";

const FRAMES = 140;

test("a simulated season", async (t) => {
  const rig = await openRig(t), station = await rig.station(), { id } = station;
  for (const [i, scene] of seasonFrames(FRAMES).entries()) {
    await station.send(simulateFile(scene));
    if (i % 8 === 1) await rig.settle();
  }
  await rig.settle();

  const read = async <T>(type: z.ZodType<T>, path: string) => type.parse(await station.json(path));
  const variables = () => read(z.array(schema.variableEntrySchema), paths.variables(id));
  const skies = () => read(z.array(schema.skySummarySchema), paths.skies(id));
  const sources = () => read(z.array(schema.newSourceEntrySchema), paths.newSources(id));
  const curve = async (hip: number) => toRows((await read(schema.curveSchema, wholeCurvePaths.json(id, hip))).points);
  async function picture(path: string) {
    const { raster: { samples, width, height } } = await readFrame(await (await rig.request(path)).bytes());
    return ({ x, y }: { x: number; y: number }) =>
      samples[3 * (Math.floor(y * height) * width + Math.floor(x * width))];
  }

  for (const [name, star] of Object.entries(PLANTED)) {
    await t.test(`gives the ${name}'s period within 0.1 % and its amplitude within 0.05 mag`, async () => {
      const points = await curve(star.hip), { period, reason } = findPeriod(points);
      assert.ok(period, reason!);
      t.diagnostic(`${name}: ${points.length} points, ${JSON.stringify(period)}`);
      assert.ok(Math.abs(period.periodDays / star.periodDays - 1) < 0.001, `${period.periodDays} days`);
      assert.ok(Math.abs(period.amplitudeMag - star.amplitudeMag) < 0.05, `${period.amplitudeMag} mag`);
      assert.ok(points.length > 0.8 * FRAMES, `${points.length} points`);
    });
  }

  await t.test("keeps constant stars flat across haze, cloud and a jump of the zero point", async () => {
    // The simulator varies no star unless it is told to.
    const constant = (await variables()).filter(({ hip, cleanPoints, meanMag }) =>
      cleanPoints >= 50 && meanMag! < 3.5 && !Object.values(PLANTED).some((star) => star.hip === hip)
    );
    assert.ok(constant.length >= 10);
    const steps = [];
    for (const { hip, name } of constant) {
      const points = await curve(hip), mags = points.filter(isClean).map(({ mag }) => mag), half = mags.length >> 1;
      assert.equal(findPeriod(points).period, null, name);
      steps.push(Math.abs(median(mags.slice(half)) - median(mags.slice(0, half))));
    }
    const scatter = median(constant.map(({ scatterMag }) => scatterMag!));
    t.diagnostic(`${constant.length} constant stars: scatter ${scatter}, halves differ by ${mean(steps)}`);
    assert.ok(scatter < 0.1 && Math.max(...steps) < 0.05, `${scatter}, ${steps}`);
  });

  await t.test("serves a curve by month, as CSV and as an AAVSO report", async () => {
    const { hip, months, points, cleanPoints } = (await variables()).find(({ name }) => name === "β Per")!;
    const parts = await Promise.all(months.map((month) => read(schema.curveSchema, paths.curveMonth(id, hip, month))));
    assert.deepEqual(parts.flatMap((part) => toRows(part.points)), await curve(hip));
    assert.equal(
      (await (await rig.request(wholeCurvePaths.csv(id, hip))).text()).trim().split("\n").length,
      points + 1,
    );
    const report = await (await rig.request(wholeCurvePaths.aavso(id, hip, "abc"))).text();
    assert.equal(report.match(/^bet Per,[\d.]+,\d/gm)!.length, cleanPoints);
    await assertRefused(rig.request(wholeCurvePaths.aavso(id, hip, "no-such-code")), 400, /2 to 5 letters/);
    for (const path of [paths.curveMonth(id, hip, "1999-01"), wholeCurvePaths.json(id, "Algol"), paths.sky(id, "x")]) {
      await assertRefused(rig.request(path), 404, /there is no/);
    }
  });

  await t.test("finds the light dome within 3°, in every month", async () => {
    const all = await skies();
    assert.deepEqual(all.map(({ period }) => period), [
      "all",
      "2024-09",
      "2024-10",
      "2024-11",
      "2024-12",
      "2025-01",
      "2025-02",
    ]);
    t.diagnostic(JSON.stringify(all[0]));
    for (const { domes } of all) {
      assert.equal(domes!.length, 1, JSON.stringify(domes));
      assert.ok(Math.abs(domes![0].azimuthDeg - DOME_AZIMUTH_DEG) < 3, `${domes![0].azimuthDeg}°`);
      assert.equal(domes![0].direction, "SE");
    }
    assert.ok(Math.abs(all[0].zones[0].brightness! - 21) < 0.15);
  });

  await t.test("puts the stars at their places in the panorama", async () => {
    const levelAt = await picture(paths.panoramaSky(id));
    for (const [raDeg, decDeg] of [[79.17, 46], [279.23, 38.78], [213.92, 19.18], [101.29, -16.72]]) {
      assert.ok(levelAt(toMollweide(raDeg, decDeg)) > 200 && levelAt(toMollweide(raDeg, decDeg + 3)) < 100, `${raDeg}`);
    }
    assert.ok(Math.abs(levelAt(toMollweide(96, -53)) - 58) < 4, "Canopus never rises");
  });

  await t.test("confirms the nova, and shows its place before and after", async () => {
    const [nova, ...others] = await sources(),
      source = await read(schema.newSourceSchema, paths.newSource(id, nova.id));
    assert.deepEqual([nova.confirmed, others.filter(({ confirmed }) => confirmed)], [true, []]);
    assert.ok(Math.abs(nova.raDeg - NOVA.raDeg) < 0.2 && Math.abs(nova.decDeg - NOVA.decDeg) < 0.1);
    assert.deepEqual(source.cutOuts.map(({ time }) => Date.parse(time) > NOVA.fromMs), [false, true, true]);
    for (const { moment } of source.cutOuts) {
      const level = (await picture(paths.cutOut(id, nova.id, moment)))({ x: 0.5, y: 0.5 });
      assert.equal(level > 50, moment !== "before", `${moment}: ${level}`);
    }
  });

  await t.test("counts frames that are measured again once", async () => {
    const counts = async () => [
      (await variables()).find(({ name }) => name === "β Per")!.points,
      (await curve(PLANTED.algol.hip)).length,
      (await skies())[0].frames,
      (await sources())[0].frames,
    ];
    const before = await counts();
    assert.ok((await reprocess(rig.store, id, { from: "2025-02-07" })).queued > 10);
    await rig.settle();
    assert.deepEqual(await counts(), before);
  });

  await t.test("is there for the command line too", async () => {
    const call = ["survey", "--station", id, "--data", rig.dataDir, "--out", scratchFolder(t), "--star", "delta cep"];
    const { stdout, stderr } = await skygauge(call);
    assert.match(
      stdout,
      /δ Cep, DCEP, SIMULATED\n.*\n +Period found +5\.6\d* ± 0\.00\d+ days, amplitude 0\.[89]/,
      stderr,
    );
  });

  await t.test("follows a tie to a meter at once", async () => {
    const [untied] = await skies();
    await changeStation(rig.store, id, { meterTie: { offsetMag: 0.5, errorMag: 0.1 } });
    const tied = await read(schema.skyCompositeSchema, paths.sky(id, "all"));
    assert.ok(Math.abs(tied.zones[0].brightness! - untied.zones[0].brightness! - 0.5) < 1e-9);
  });

  await t.test("withholds airmasses, domes and skylines once the station hides its position", async () => {
    await changeStation(rig.store, id, { hidePosition: true });
    assert.ok((await curve(PLANTED.algol.hip)).every(({ airmass }) => airmass === null));
    assert.ok((await skies()).every(({ domes, domesReason }) => domes === null && /hides/.test(domesReason!)));
    const { map, horizon } = await read(schema.skyCompositeSchema, paths.sky(id, "all"));
    assert.ok(map.values[0] && [...map.values.slice(map.values.length / 2), ...horizon.brightness].every((v) => !v));
    const pictures = async () => (await publicPaths(rig.store)).filter((path) => /panorama\.jpg|first\.png/.test(path));
    assert.deepEqual(await pictures(), []);
    await assertRefused(rig.request(paths.panoramaSky(id)), 404, /there is no/);

    const [{ frame }] = await stationSurvey(rig.store, await requireStation(rig.store, id)).panoramaFrames();
    for (const one of [frame, (await sources())[0].first.frame]) {
      const night = (await station.frame(one)).night!;
      await reprocess(rig.store, id, { from: night, to: night });
    }
    await rig.settle();
    const statuses = await Promise.all((await pictures()).map(async (path) => (await rig.request(path)).status));
    assert.deepEqual(statuses, [200, 200]);
  });
});
