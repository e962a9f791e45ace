import assert from "node:assert/strict";
import test from "node:test";
import { parseXml } from "@rgrove/parse-xml";
import { compareLog, keepComparison } from "../../functions/admin/meter-log.ts";
import { recordPaths as paths } from "../../functions/api/record-paths.ts";
import { trendSchema } from "../../functions/api/trend.ts";
import { publicSections } from "../../functions/read/listing.ts";
import { refreshNight } from "../../functions/records/nights.ts";
import { changeStation, lockStation, requireStation } from "../../functions/records/stations.ts";
import { USUAL_FIELD } from "../../lib/meter/field.ts";
import { meterDocumentSchema } from "../../lib/meter/schema.ts";
import { parseCsv } from "../../lib/text/csv.ts";
import { campaign } from "../support/meter-logs.ts";
import { assertRefused, openRig } from "../support/service.ts";
import { simulatedNights } from "../support/simulated-years.ts";
import { framesOf, storeDome, storeFrames } from "../support/stored-nights.ts";

test("the long-run record's routes", async (t) => {
  const rig = await openRig(t), { store } = rig, alps = await rig.station({ name: "<b>Peak</b> & co" });
  const text = async (path) => (await rig.request(path)).text();
  const trend = async () => trendSchema.parse(await alps.json(paths.trend("alps")));
  const versions = async () =>
    Object.fromEntries(await Array.fromAsync(publicSections(store), ({ key, version }) => [key, version]));
  const nights = [...simulatedNights({ seed: 3, years: 1.5, brightness: 20.5, clearShare: 0.15 })],
    latest = nights.pop();
  const [firstYear, lastYear] = [nights[0], latest].map(({ night }) => night.slice(0, 4));

  await t.test("answer for a station without frames", async () => {
    assert.equal((await trend()).darkness.brightness, null);
    assert.match(await text(paths.badge("alps")), /not measured yet/);
    assert.match(await text(paths.card("alps")), /Not measured yet/);
    assert.deepEqual(await alps.json(paths.meter("alps")), { comparison: null });
    for (const path of [paths.report("alps", "2012"), paths.report("alps", "x"), paths.meterPlot("alps")]) {
      await assertRefused(rig.request(path), 404, /there is no/);
    }
  });

  await t.test("give one darkness everywhere, labelled as simulated, with the name as text", async () => {
    await storeFrames(store, "alps", framesOf(nights));
    for (const { points } of nights.slice(0, 12)) await storeDome(store, "alps", Date.parse(points[0].time), 135);
    const { darkness, years, months, domes } = await trend(), shown = darkness.brightness.toFixed(2);
    assert.ok(Math.abs(darkness.brightness - 20.5) < 0.3);
    assert.equal(domes[0].direction, "SE");
    assert.match(parseXml(await text(paths.badge("alps"))).root.text, new RegExp(`Simulated.*Near town · ${shown}`));
    const card = await text(paths.card("alps")), report = await text(paths.report("alps", firstYear));
    for (const page of [card, report]) {
      assert.ok(/Simulated/.test(page) && page.includes("&lt;b&gt;Peak") && !/<b>|NaN|null|undefined/.test(page));
    }
    assert.ok(card.includes(shown) && report.includes(years[0].brightness.toFixed(2)) && /SE at 13\d/.test(report));
    const rows = async (path) => parseCsv(await text(path), () => true).rows.map(({ cells }) => cells);
    assert.deepEqual(
      (await rows(paths.trendCsv("alps"))).map((cells) => +cells[2]),
      months.map(({ brightness }) => brightness),
    );
    assert.equal((await rows(paths.reportCsv("alps", firstYear))).length, years[0].nights);
  });

  await t.test("follow a night that comes and goes, and leave earlier years' reports alone", async () => {
    const [before, known, report] = [await trend(), await versions(), await text(paths.report("alps", firstYear))];
    await storeFrames(store, "alps", framesOf([latest]));
    const now = await versions(), changed = (key) => now[`alps/${key}`] !== known[`alps/${key}`];
    assert.equal((await trend()).darkness.to, latest.night);
    assert.deepEqual([`reports/${firstYear}`, "meter", `reports/${lastYear}`, "record"].map(changed), [
      false,
      false,
      true,
      true,
    ]);
    assert.equal(await text(paths.report("alps", firstYear)), report);
    await store.write(async (writer) => {
      await writer.deleteFrom("points").where("night", "=", latest.night).execute();
      await refreshNight(writer, await lockStation(writer, "alps"), latest.night);
    });
    assert.deepEqual(await trend(), before);
  });

  await t.test("show a comparison with a meter, on the station's own scale even where frames were tied", async () => {
    const { frames, readings } = campaign({ nights: ["2025-01-28", "2025-01-29"] });
    const tied = ({ night, point, map }) => ({
      night,
      point: { ...point, meterOffsetMag: 1, zenithBrightness: point.zenithBrightness && point.zenithBrightness + 1 },
      map: () => ({ ...map(), values: map().values.map((mag) => mag + 1) }),
    });
    await storeFrames(store, "alps", frames.map((frame, i) => i % 2 ? tied(frame) : frame));
    const log = { readings: readings.map((one) => ({ ...one, zone: "UTC" })), field: USUAL_FIELD, device: null };
    await keepComparison(store, "alps", (await compareLog(store, await requireStation(store, "alps"), log)).comparison);
    const { comparison } = meterDocumentSchema.parse(await alps.json(paths.meter("alps")));
    assert.ok(Math.abs(comparison.offsetMag - 0.25) < 2 * comparison.offsetMagError && comparison.scatterMag < 0.1);
    assert.match(
      parseXml(await text(paths.meterPlot("alps"))).root.text,
      new RegExp(`Simulated.* ${comparison.pairs} pairs`),
    );
  });

  await t.test("keep a hidden position and its light domes hidden", async () => {
    assert.match(await text(paths.report("alps", firstYear)), /46\.372° N/);
    await changeStation(store, "alps", { hidePosition: true });
    const report = await text(paths.report("alps", firstYear));
    assert.ok(/Near 46° N, 8° E, 1500 m/.test(report) && !/46\.372|8\.418|1637|SE at|>SE</.test(report));
    assert.equal((await trend()).domes, null);
    const { sample } = (await alps.json(paths.meter("alps"))).comparison;
    assert.deepEqual([...new Set(sample.map(({ time }) => time.slice(11, 16)))], ["00:00"]);
  });

  await t.test("use the summaries that the first release stored, with the error that its model calls for", async () => {
    await store.write(async (writer) => {
      await writer.deleteFrom("points").execute();
      for (const { night, summary } of await writer.selectFrom("nights").selectAll().execute()) {
        const { darkSky: _, oldModelFrames: __, sensitivity: ___, nearV: ____, ...released } = JSON.parse(summary);
        await writer.updateTable("nights").set({ summary: JSON.stringify(released), changed_ms: 1 }).where(
          "night",
          "=",
          night,
        ).execute();
      }
    });
    const [{ brightness, brightnessError, nights: count }] = (await trend()).years;
    assert.ok(Math.abs(brightness - 20.5) < 0.3 && brightnessError >= 0.3 && count > 3);
  });
});
