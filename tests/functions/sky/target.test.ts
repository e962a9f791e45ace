import assert from "node:assert/strict";
import { test } from "node:test";
import { livePaths } from "../../../functions/api/paths.ts";
import { type Target, targetSchema } from "../../../functions/api/sky-state.ts";
import { changeStation } from "../../../functions/records/stations.ts";
import { fromAltAz, rotate, toAltAz, toRaDec, transpose } from "../../../lib/math/vector.ts";
import { apparentFrame, equatorToLocal } from "../../../lib/sky/apparent.ts";
import { cellDirection } from "../../../lib/sky/healpix.ts";
import { ALPS, assertRefused, openRig, starryFrame } from "../../support/service.ts";

test("the transmission towards a target", async (t) => {
  const rig = await openRig(t);
  const alps = await rig.station();
  const ask = (ra, dec) => alps.json<Target>(`${livePaths.target("alps")}?ra=${ra}&dec=${dec}`);
  assert.match((await ask(10, 20)).reason!, /no frame/);
  await alps.send(starryFrame(60));
  await rig.settle();
  const id = await alps.send(starryFrame(90, { cloudFraction: 0.4 }));
  await rig.settle();
  const { result } = await alps.frame(id);
  const timeMs = Date.parse(result!.time!);
  const icrsAt = (altitudeDeg: number, azimuthDeg: number) =>
    apparentFrame(timeMs).toIcrs(rotate(transpose(equatorToLocal(timeMs, ALPS)), fromAltAz(altitudeDeg, azimuthDeg)));
  const towards = (altitudeDeg: number, azimuthDeg: number) => {
    const { raDeg, decDeg } = toRaDec(icrsAt(altitudeDeg, azimuthDeg));
    return ask(raDeg, decDeg);
  };
  const { map, errorMap } = result!.clouds;
  const places = map!.values.map((_, cell) => ({ cell, ...toAltAz(cellDirection(map!.nside, cell)) }))
    .filter(({ cell, altitudeDeg }) => altitudeDeg > 25 && cell % 7 === 0)
    .map(({ altitudeDeg, azimuthDeg, cell }) => [altitudeDeg, azimuthDeg, cell]);
  const exact = await Promise.all(places.map(([altitude, azimuth]) => towards(altitude, azimuth)));

  await t.test("is that of the map's cell, with its error, and finds the planted share of cloud", () => {
    const known = exact.map((target) => targetSchema.parse(target)).filter(({ reason }) => reason === null);
    const dimmed = known.filter(({ transmission }) => transmission! < 0.63).length / known.length;
    assert.ok(Math.abs(dimmed - 0.4) < 0.15, `${dimmed} of ${known.length}`);
    assert.deepEqual(
      exact.map(({ transmission, transmissionError }) => [transmission, transmissionError]),
      places.map(([, , cell]) => [map!.values[cell], errorMap!.values[cell]]),
    );
    assert.ok(known.every(({ transmissionError }) => transmissionError! > 0));
    exact.forEach(({ altitudeDeg }, i) => assert.ok(Math.abs(altitudeDeg! - places[i][0]) < 0.2));
    assert.deepEqual([exact[0].frame, exact[0].fresh, exact[0].simulated], [id, false, true]);
  });

  await t.test("has none below the horizon", async () => {
    const { transmission, altitudeDeg, reason } = await towards(-30, 0);
    assert.deepEqual([transmission, Math.round(altitudeDeg!), reason], [null, -30, "it is below the horizon"]);
  });

  await t.test("names a bad coordinate", async () => {
    for (
      const [query, cause] of [["ra=10", /^dec/], ["ra=&dec=1", /^ra/], ["ra=5h30&dec=1", /^ra/], [
        "ra=1&dec=91",
        /^dec.*90/,
      ]]
    ) {
      await assertRefused(rig.request(`${livePaths.target("alps")}?${query}`), 400, cause);
    }
    assert.equal((await ask(80, "+20")).reason, (await ask(80, 20)).reason);
  });

  await t.test("of a hidden station is coarse, and seen from the rounded position", async () => {
    await changeStation(rig.store, "alps", { hidePosition: true });
    const rough = equatorToLocal(timeMs, { latitudeDeg: 46, longitudeDeg: 8 });
    let agreeing = 0;
    let compared = 0;
    for (const [i, [altitude, azimuth]] of places.entries()) {
      const { altitudeDeg, transmission, transmissionError } = await towards(altitude, azimuth);
      const expected = toAltAz(rotate(rough, apparentFrame(timeMs).toApparent(icrsAt(altitude, azimuth))));
      assert.ok(Math.abs(altitudeDeg! - expected.altitudeDeg) < 0.05);
      if (transmission === null || exact[i].transmission === null) continue;
      assert.equal(transmission, Number(transmission.toFixed(1)));
      compared++;
      if (Math.abs(transmission - exact[i].transmission!) <= 2 * transmissionError!) agreeing++;
    }
    assert.ok(compared > 50 && agreeing > 0.9 * compared, `${agreeing} of ${compared}`);
    assert.match((await towards(10, 0)).reason!, /hides its position/);
  });
});
