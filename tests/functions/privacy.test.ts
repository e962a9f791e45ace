import assert from "node:assert/strict";
import { test } from "node:test";
import { ingestPaths, readPaths } from "../../functions/api/paths.ts";
import { changeStation } from "../../functions/records/stations.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { equatorToLocal } from "../../lib/sky/apparent.ts";
import { cellDirection } from "../../lib/sky/healpix.ts";
import { sunPlace } from "../../lib/sky/sun.ts";
import { modelDistancesPx } from "../support/astrometry.ts";
import { ALPS, assertRefused, atMinute, openRig, publicPaths, starryFrame } from "../support/service.ts";

const ROUGH = { latitudeDeg: 46, longitudeDeg: 8, elevationM: 1500 };
const TRUE_POSITION = /(?<![\d.])(46\.372|8\.418)|elevationM":1637|, 1637/;

type Rig = Awaited<ReturnType<typeof openRig>>;

async function pathsThatQuoteIt({ store, request }: Rig): Promise<string[]> {
  const found = [];
  for (const path of await publicPaths(store)) {
    // Long lists of other numbers hold any few digits by chance.
    const text = (await (await request(path)).text()).replace(/\[[-\d.,enul]{200,}\]/g, "");
    if (TRUE_POSITION.test(text) && !/map\.csv$/.test(path)) found.push(path);
  }
  return found;
}

test("a station that hides its position", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  const id = await alps.send(starryFrame(60, { text: true }));
  await rig.settle();
  const open = await alps.frame(id);
  assert.ok((await pathsThatQuoteIt(rig)).length >= 4, "the search finds a position that is not hidden");

  await changeStation(rig.store, "alps", { hidePosition: true });
  await t.test("withdraws at once what it showed before", async () => {
    assert.deepEqual(await pathsThatQuoteIt(rig), []);
    assert.equal((await alps.frame(id)).preview, null);
    await assertRefused(rig.request(readPaths.preview("alps", id)), 404, /there is no/);
    await assertRefused(rig.request(readPaths.latestPreview("alps")), 404, /there is no/);
  });

  const second = await alps.send(starryFrame(180, { text: true }));
  await alps.send(starryFrame(240), { time: new Date(atMinute(400)).toISOString() });
  const lastError = { time: "2025-01-28T20:00:00Z", message: `no sunset at ${ALPS.latitudeDeg}, ${ALPS.longitudeDeg}` };
  await alps.post(ingestPaths.health("alps"), JSON.stringify({ lastError }));
  await rig.settle();
  const { result, overlay, fitStars, preview } = await alps.frame(second), timeMs = Date.parse(result!.time!);

  await t.test("quotes it in no document, download, warning or error", async () => {
    assert.deepEqual(await pathsThatQuoteIt(rig), []);
    assert.deepEqual(result!.site, ROUGH);
    assert.doesNotMatch(rig.logged.join(), TRUE_POSITION);
  });

  await t.test("gives horizons and altitudes as seen from the rounded position", async () => {
    for (const model of [overlay!, result!.astrometry.model!]) {
      assert.deepEqual(model.equatorToLocal, JSON.parse(JSON.stringify(equatorToLocal(timeMs, ROUGH))));
    }
    const { series, ephemeris } = await alps.night();
    for (const { time, sunAltitudeDeg } of [...series, ...ephemeris]) {
      assert.ok(Math.abs(sunAltitudeDeg - sunPlace(Date.parse(time), ROUGH).altitudeDeg) < 0.006);
    }
    assert.ok(Math.abs(result!.sun!.altitudeDeg - sunPlace(timeMs, ROUGH).altitudeDeg) < 0.006);
  });

  await t.test("keeps back its camera, its tilt, its frames' maps and the names of stars with an airmass", async () => {
    await assertRefused(rig.request(readPaths.camera("alps", result!.cameraId!)), 403, /hides its position/);
    assert.deepEqual([result!.sky.map, result!.clouds.map, fitStars!.hip], [null, null, null]);
    for (const path of await publicPaths(rig.store)) {
      assert.doesNotMatch(await (await rig.request(path)).text(), /"tiltDeg":\d/, path);
    }
  });

  await t.test("maps only the high sky, since light domes point at towns", async () => {
    const { nside, values } = (await alps.night()).map!;
    const heights = values.flatMap((value, cell) => value === null ? [] : cellDirection(nside, cell)[2]);
    assert.ok(heights.length > 20 && Math.min(...heights) > 0.7);
  });

  await t.test("shows only sky in its previews, without the skyline or burnt-in text", async () => {
    const { raster: { width, samples } } = await readFrame(await (await rig.request(preview!.path)).bytes(), {});
    assert.ok(samples.subarray(0, 24 * width).every((value) => value < 8));
    assert.ok(samples.some((value) => value > 100));
  });

  await t.test("is still measured from where it really is, and its stars still fall on their pixels", async () => {
    const hidden = await alps.frame(id);
    await changeStation(rig.store, "alps", { hidePosition: false });
    const shown = await alps.frame(id);
    assert.deepEqual(shown.result!.site, open.result!.site);
    assert.deepEqual(hidden.result!.photometry, shown.result!.photometry);
    assert.ok(Math.max(...modelDistancesPx(shown.overlay!, hidden.overlay!)) < 0.05);
  });
});
