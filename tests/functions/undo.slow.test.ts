/** A station that had frames removed or corrected must agree with one that never had them, or had them right. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { relearn, reprocess } from "../../functions/admin/reprocess.ts";
import { selectFrames } from "../../functions/admin/selection.ts";
import { correctFrames, removeFrames } from "../../functions/admin/undo.ts";
import { verifyFiles, verifyRecords } from "../../functions/admin/verify.ts";
import { inlineAnalyst } from "../../functions/process/analyst/inline-analyst.ts";
import { tidy } from "../../functions/process/tidy.ts";
import { changeStation, renameStation, requireStation } from "../../functions/records/stations.ts";
import { ALPS, atMinute, NIGHT, openRig, publicPaths, starryFrame, tinyFrame } from "../support/service.ts";

const NOVA = { raDeg: 118, decDeg: 41, vMag: 2.5 };
const DAY = 1440;

const framesOf = async ({ store }, id, selection = {}) =>
  selectFrames(store.records, await requireStation(store, id), selection);
const blobsOf = async ({ store }, id) =>
  (await Array.fromAsync(store.blobs.list(`stations/${id}/`))).map(({ key }) => key);

async function assertWhole({ store }) {
  await verifyFiles(store, (fault) => assert.equal(fault, null));
  assert.deepEqual(await verifyRecords(store.records, { sqlite: true }), []);
}

/** What the public sees of a station: what must be equal, and values with their errors. */
async function recordOf(station) {
  const get = (path) => station.json(`v1/stations/${station.id}${path}.json`);
  const nights = await station.nights(), { calibration, latest } = await get("");
  const camera = await get(`/cameras/${calibration.id}`);
  return {
    exact: {
      nights: nights.map(({ night, frames }) => [night, frames]),
      latest: latest.id,
      teachers: camera.evidence.map(({ time }) => time).sort(),
      curves: (await get("/variables")).map(({ hip, points }) => [hip, points]).sort(),
      skies: (await get("/sky")).map(({ period, frames }) => [period, frames]),
      panorama: (await get("/panorama")).frames,
      newSources: (await get("/new-sources")).map(({ frames }) => frames),
    },
    values: nights.flatMap((night) =>
      ["extinction", "zeroPoint", "zenithBrightness"].map((key) => [night[key], night.statistics[key].error])
    ),
  };
}

async function assertAgree(mended, right) {
  const [ours, theirs] = [await recordOf(mended), await recordOf(right)];
  assert.deepEqual(ours.exact, theirs.exact);
  assert.ok(theirs.exact.curves.length > 0 && theirs.values.every(([value, error]) => value !== null && error > 0));
  theirs.values.forEach(([value, error], i) =>
    assert.ok(Math.abs(ours.values[i][0] - value) <= error / 5, `${ours.values[i][0]} ≠ ${value}`)
  );
}

test("undoing", async (t) => {
  const rig = await openRig(t), right = await rig.station({ id: "right" }), wrong = await rig.station({ id: "wrong" });
  const good = [starryFrame(0), starryFrame(60), starryFrame(120)];
  for (const frame of good) await right.send(frame);
  const [first] = [await wrong.send(good[0]), await wrong.send(good[1]), await wrong.send(good[2])];
  await rig.settle();

  await t.test("a removed night leaves no trace, and its frames are not taken again", async () => {
    // With a false nova, and a zero point that would spoil the camera's.
    const strays = [0, 60].map((minute) => starryFrame(DAY + minute, { extraStars: [NOVA], zeroPoint: 12.4 }));
    const ids = [await wrong.send(strays[0]), await wrong.send(strays[1])];
    await rig.settle();
    const { exact } = await recordOf(wrong);
    assert.deepEqual([exact.nights.length, exact.newSources], [2, [2]]);
    assert.ok(exact.teachers.some((time) => time.startsWith("2025-01-29")));

    await removeFrames(rig.store, await framesOf(rig, "wrong", { from: "2025-01-29", to: "2025-01-29" }));
    assert.equal((await wrong.upload(await strays[0])).status, 200);
    await rig.settle();
    await assertAgree(wrong, right);
    const traces = [...await publicPaths(rig.store), ...await blobsOf(rig, "wrong")];
    assert.deepEqual(traces.filter((path) => path.includes("2025-01-29") || ids.some((id) => path.includes(id))), []);
    for (const { id } of await wrong.json("v1/stations/wrong/cameras.json")) {
      assert.doesNotMatch(JSON.stringify(await wrong.json(`v1/stations/wrong/cameras/${id}.json`)), /2025-01-29/);
    }
    await assertWhole(rig);
  });

  const correct = async (selection, correction) => {
    const frames = await framesOf(rig, "wrong", selection);
    const counts = await correctFrames(rig.store, await requireStation(rig.store, "wrong"), frames, correction);
    await rig.settle();
    return counts;
  };

  await t.test("a wrong exposure moves the zero point as it must, and taking it back restores everything", async () => {
    const { exposureS, photometry } = (await wrong.frame(first)).result;
    assert.equal((await correct({}, { fields: { exposure: 10 * exposureS } })).corrected, 3);
    const moved = (await wrong.frame(first)).result.photometry.zeroPoint - photometry.zeroPoint;
    assert.ok(Math.abs(moved + 2.5) < 0.05, `${moved}`);
    await correct({}, { fields: { exposure: undefined } });
    await assertAgree(wrong, right);
    assert.equal((await correct({}, { fields: { exposure: undefined } })).unchanged, 3);
  });

  await t.test("a frame dated in the future moves nothing, until its time is put right", async () => {
    const frame = starryFrame(180), start = new Date(atMinute(180));
    const aheadS = 3650 * 86_400,
      id = await wrong.send(frame, { time: new Date(+start + 1000 * aheadS).toISOString() });
    await rig.settle();
    assert.match((await wrong.frame(id)).reason, /dated in the future \(2035-/);
    await assertAgree(wrong, right);
    await correct({ failedOnly: true }, { fields: {}, shiftS: -aheadS });
    await right.send(frame, { time: start.toISOString() });
    await rig.settle();
    await assertAgree(wrong, right);
  });

  await t.test("a camera is learnt anew after the site is corrected", async () => {
    for (const site of [{ ...ALPS, longitudeDeg: 20 }, ALPS]) {
      await changeStation(rig.store, "wrong", { site });
      assert.deepEqual(await relearn(rig.processor, "wrong"), { replaced: 1, kept: 0 });
      await reprocess(rig.store, "wrong");
      await rig.settle();
    }
    await assertAgree(wrong, right);
  });

  await t.test("without originals the camera is kept, and a removal learns it from what it holds", async () => {
    while (await tidy({ ...rig.processor, settings: { ...rig.processor.settings, keepDays: 1e-9 } }));
    assert.deepEqual(await relearn(rig.processor, "wrong"), { replaced: 0, kept: 1 });
    const before = (await recordOf(wrong)).exact.teachers, { time } = (await wrong.frame(first)).result;
    assert.ok(before.includes(time));
    assert.equal((await correct({ ids: [first] }, { fields: { gain: 1 } })).unreadable, 1);
    await removeFrames(rig.store, await framesOf(rig, "wrong", { ids: [first] }));
    await rig.settle();
    assert.deepEqual((await recordOf(wrong)).exact.teachers, before.filter((other) => other !== time));
    await assertWhole(rig);
  });
});

test("a frame that is removed or corrected while it is measured ends as it was told to", async (t) => {
  let meanwhile;
  const analyse = async (request) => {
    const analysis = await inlineAnalyst.analyse(request), act = meanwhile;
    meanwhile = undefined;
    await act?.();
    return analysis;
  };
  const rig = await openRig(t, { analyst: { ...inlineAnalyst, analyse } }), alps = await rig.station();
  await alps.send(tinyFrame(0));
  meanwhile = async () => removeFrames(rig.store, await framesOf(rig, "alps"));
  await rig.settle();
  await tidy(rig.processor);
  assert.deepEqual([await alps.nights(), await blobsOf(rig, "alps")], [[], []]);

  const id = await alps.send(tinyFrame(1)), station = await requireStation(rig.store, "alps");
  meanwhile = async () => correctFrames(rig.store, station, await framesOf(rig, "alps"), { fields: { exposure: 7 } });
  await rig.settle();
  assert.equal((await alps.frame(id)).result.exposureS, 7);
});

test("when the better file of an exposure is removed, the other counts", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), time = new Date(atMinute(0)).toISOString();
  const fits = await alps.send(tinyFrame(0), { time }),
    jpeg = await alps.send(tinyFrame(0, { format: "jpeg" }), { time });
  await rig.settle();
  assert.equal((await alps.frame(jpeg)).measuredAs, fits);
  await removeFrames(rig.store, await framesOf(rig, "alps", { ids: [fits] }));
  await rig.settle();
  assert.deepEqual((await alps.night()).series.map(({ id }) => id), [jpeg]);
});

test("a night that an earlier release made of a frame from the future is cleared away", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), future = Date.parse("2035-01-28T20:00Z");
  await alps.send(tinyFrame(0));
  const id = await alps.send(tinyFrame(1), { time: new Date(future).toISOString() });
  const arrives = (received_ms) =>
    rig.store.write((writer) => writer.updateTable("frames").set({ received_ms }).where("id", "=", id).execute());
  await arrives(future);
  await rig.settle();
  await arrives(Date.now());
  assert.equal((await alps.nights()).length, 2);
  await tidy(rig.processor);
  assert.deepEqual((await alps.nights()).map(({ night }) => night), [NIGHT]);
});

test("a renamed station answers to each of its IDs, takes its old token, and keeps them from others", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  await rig.station({ id: "other" });
  await renameStation(rig.store, "alps", "roof");
  const id = await alps.send(tinyFrame(0));
  await rig.settle();
  assert.deepEqual((await alps.json("v1/stations.json")).map(({ id, name }) => [id, name]), [["roof", "roof"], [
    "other",
    "other",
  ]]);
  assert.deepEqual(await alps.json("v1/stations/roof/latest.json"), await alps.json("v1/stations/alps/latest.json"));
  const paths = await publicPaths(rig.store);
  for (const name of ["alps", "roof"]) assert.ok(paths.includes(`v1/stations/${name}/frames/${id}.jpg`));
  for (const taken of ["Roof", "alps"]) {
    await assert.rejects(rig.station({ id: taken }), /already a station/);
    await assert.rejects(renameStation(rig.store, "other", taken), /already a station/);
  }
  await renameStation(rig.store, "alps", "alps");
  assert.equal((await alps.json("v1/stations/roof.json")).id, "alps");
});
