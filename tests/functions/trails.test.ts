import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { removeFrames } from "../../functions/admin/undo.ts";
import { readPaths } from "../../functions/api/paths.ts";
import { findFrame } from "../../functions/records/frames.ts";
import { changeStation } from "../../functions/records/stations.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { nightTrailsSchema } from "../../lib/survey/trails/schema.ts";
import { ORBIT, PASS, PASS_MS } from "../support/crossings.ts";
import { scratchFolder } from "../support/programs.ts";
import { NIGHT, openRig, publicPaths, starryFrame } from "../support/service.ts";

test("a station's trails", async (t) => {
  const orbits = join(scratchFolder(t), "orbits.json");
  Deno.writeTextFileSync(orbits, JSON.stringify([ORBIT]));
  const rig = await openRig(t, { settings: { orbits } }), alps = await rig.station();
  // Too low and too fast for anything sunlit, and with no strobes: only its flying on gives it away.
  const drone = {
    kind: "aircraft",
    time: PASS_MS + 12_000,
    altitudeDeg: 50,
    azimuthDeg: 70,
    headingDeg: 140,
    mag: -1,
    heightKm: 5,
    strobeS: 0,
  };
  const frameAt = (s) =>
    starryFrame(0, {
      widthPx: 700,
      heightPx: 680,
      time: PASS_MS + 1000 * (s - 10),
      exposureS: 20,
      seed: s + 1,
      crossings: [PASS, drone],
    });
  const night = async () => nightTrailsSchema.parse(await alps.json(readPaths.trails("alps", NIGHT)));
  const csv = async () => (await rig.request(readPaths.trailsCsv("alps", NIGHT))).text();
  const first = await alps.send(frameAt(0));
  await rig.settle();
  let second, picture;

  await t.test("are listed with a name, a place on the sky and a picture, in the export too", async () => {
    const { trails, counts } = await night(), named = trails.find(({ satellite }) => satellite);
    assert.deepEqual(counts, { meteor: 0, satellite: 1, aircraft: 0, unknown: 1 });
    assert.ok(
      named.path.some(({ altitudeDeg, azimuthDeg }) =>
        Math.hypot(altitudeDeg - PASS.altitudeDeg, azimuthDeg - PASS.azimuthDeg) < 1.5
      ),
    );
    ({ picture } = named);
    assert.equal((await readFrame(await (await rig.request(picture)).bytes())).format, "jpeg");
    assert.match(await csv(), /,satellite,.*,'=TESTSAT <b>,100001,/);
    const paths = await publicPaths(rig.store);
    assert.ok(
      [picture, readPaths.trails("alps", NIGHT), readPaths.trailsCsv("alps", NIGHT)].every((path) =>
        paths.includes(path)
      ),
    );
    assert.equal((await rig.request(picture.replace(/\d\.jpg/, "9.jpg"))).status, 404);
  });

  await t.test("are revised by the next frame, and each object is counted once", async () => {
    second = await alps.send(frameAt(25));
    await rig.settle();
    const { trails, counts, clear, hours, perClearHour } = await night();
    assert.deepEqual([trails.length, counts], [4, { meteor: 0, satellite: 1, aircraft: 1, unknown: 0 }]);
    assert.deepEqual([clear.clearHours, clear.exposedHours, clear.counts], [0.014, 0.011, counts]);
    assert.deepEqual(hours, [{ start: `${NIGHT}T18:00:00.000Z`, ...clear }]);
    assert.equal(Math.round(perClearHour.aircraft.rate), 71);
  });

  await t.test("lose that verdict when the frame is removed", async () => {
    await removeFrames(rig.store, [await findFrame(rig.store.records, "alps", second)]);
    assert.equal((await night()).counts.unknown, 1);
  });

  await t.test("are only counted once the position is hidden", async () => {
    await changeStation(rig.store, "alps", { hidePosition: true });
    const hidden = await night(), frame = await alps.frame(first);
    assert.deepEqual([hidden.trails, hidden.counts.satellite, frame.result.trails], [null, 1, null]);
    assert.doesNotMatch(JSON.stringify([hidden, frame]) + await csv(), /TESTSAT|100001|trailPictures/);
    assert.equal((await rig.request(picture)).status, 404);
    assert.ok(!(await publicPaths(rig.store)).includes(picture));
  });
});
