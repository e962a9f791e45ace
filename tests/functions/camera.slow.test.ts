import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { removeFrames } from "../../functions/admin/undo.ts";
import { readPaths } from "../../functions/api/paths.ts";
import type { CameraVersion, StationDetail } from "../../functions/api/read.ts";
import { runNextJob } from "../../functions/process/jobs/run-job.ts";
import { findFrame } from "../../functions/records/frames.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { learnCamera } from "../../lib/learn/camera.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import type { Camera } from "../../lib/schema/camera.ts";
import { atMinute, openRig, starryFrame, type Upload } from "../support/service.ts";

const clear = (minutes: number, options = {}) => starryFrame(minutes, { seed: minutes + 1, ...options });
const overcast = (minutes: number, options = {}) => clear(minutes, { cloudFraction: 1, ...options });

/** The frames of a batch are queued together, and each batch is done before the next comes. */
async function stationAfter(t: TestContext, batches: Promise<Upload>[][], workers = 1) {
  const rig = await openRig(t), alps = await rig.station();
  for (const batch of batches) {
    for (const frame of batch) await alps.send(frame);
    await rig.settle(workers);
  }
  const calibration = async () => (await alps.json<StationDetail>(readPaths.station("alps"))).calibration!;
  const camera = async () => alps.json<Camera>(readPaths.camera("alps", (await calibration()).id));
  const versions = () => alps.json<CameraVersion[]>(readPaths.cameras("alps"));
  return { ...alps, settle: rig.settle, calibration, camera, versions };
}

test("the order of arrival, and the number of workers, do not change the record", async (t) => {
  const frames = [overcast(0), clear(60), clear(120, { cloudFraction: 0.3 }), clear(180), clear(240)];
  const oneByOne = await stationAfter(t, frames.map((frame) => [frame])), night = await oneByOne.night();
  const atOnce = await stationAfter(t, [frames.toReversed()], 2);
  assert.deepEqual(await atOnce.night(), night);

  // Neither worker lost the other's update, and every result names the camera that they made.
  const { id, evidence } = await atOnce.camera();
  assert.equal(evidence.length, 4);
  assert.deepEqual(night.series.map(({ cameraId }) => cameraId), frames.map(() => id));
  assert.deepEqual((await oneByOne.versions()).map(({ quality }) => quality.frames), [1, 2, 3, 4]);

  const [first] = night.series;
  assert.ok(first.cloudFraction! > 0.9, "the frame from before the first solution has been measured with the camera");
  assert.ok(Math.abs(night.extinction! - 0.2) < 0.05 && Math.abs(night.moonlessZenithBrightness! - 21) < 0.15);
});

test("the values are those of measuring the same frames together, without the service", async (t) => {
  const files = [clear(60), clear(180)], { series } = await (await stationAfter(t, [files])).night();
  const frames = await Promise.all(files.map((file) => file.then(({ bytes, name }) => readFrame(bytes, { name }))));
  const camera = learnCamera(null, frames.map((frame) => measureFrame(frame).evidence!));
  assert.deepEqual(
    series.map(({ extinction, zeroPoint, zenithBrightness }) => [extinction, zeroPoint, zenithBrightness]),
    frames.map((frame) => measureFrame(frame, { camera }).result)
      .map(({ photometry, sky }) => [photometry.extinction, photometry.zeroPoint, sky.zenithBrightness]),
  );
});

test("a backlog teaches its young camera first, so that each frame is measured once", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  const ids = [await alps.send(clear(60)), await alps.send(clear(180)), await alps.send(clear(240))];
  await runNextJob(rig.processor);
  assert.deepEqual([(await alps.frame(ids[0])).state, await alps.nights()], ["queued", []]);
  await rig.settle();
  const frames = await rig.store.records.selectFrom("frames").select(["measurements", "state", "camera_id"]).execute();
  const { id, quality } = (await alps.json<StationDetail>(readPaths.station("alps"))).calibration!;
  assert.deepEqual(
    frames.map((row) => ({ ...row })),
    ids.map(() => ({ measurements: 1, state: "done", camera_id: id })),
  );
  assert.equal(quality.frames, 3);
});

test("a frame that is removed between teaching and being measured leaves nothing in the camera", async (t) => {
  const rig = await openRig(t), alps = await rig.station();
  const first = await alps.send(clear(60));
  for (const minutes of [180, 240]) await alps.send(clear(minutes));
  await runNextJob(rig.processor);
  await removeFrames(rig.store, [(await findFrame(rig.store.records, "alps", first))!]);
  await rig.settle();
  const { id } = (await alps.json<StationDetail>(readPaths.station("alps"))).calibration!;
  assert.equal(id, (await (await stationAfter(t, [[clear(180), clear(240)]])).calibration()).id);
});

test("a bumped camera starts a new mounting, and cloudy frames get the one of their time", async (t) => {
  const bumped = { rotationDeg: 20, tiltDeg: 5 };
  const alps = await stationAfter(t, [
    [clear(60), clear(180), overcast(200), overcast(330, bumped)],
    [clear(300, bumped), clear(360, bumped)],
  ]);
  const versions = await alps.versions(), { series } = await alps.night();
  const mountings = series.map(({ cameraId }) => versions.find(({ id }) => id === cameraId)!.mounting);
  assert.deepEqual(mountings, [1, 1, 1, 2, 2, 2]);
  assert.ok(series.every(({ clockDoubtful }) => !clockDoubtful));
  assert.ok(Math.abs((await alps.calibration()).quality.tiltDeg! - 5) < 0.1);
});

test("one frame with a wrong clock, from another lens or of a knocked camera cannot spoil a good camera", async (t) => {
  const alps = await stationAfter(t, [[clear(60), clear(180)]]), before = await alps.camera();
  const late = await alps.send(clear(240), { time: new Date(atMinute(300)).toISOString() });
  await alps.send(clear(320, { projection: "equidistant", cameraSeed: 2 }));
  await alps.send(clear(340, { tiltDeg: 9 }));
  await alps.settle();
  const { warnings, photometry } = (await alps.frame(late)).result!;
  assert.ok(warnings.some(({ code }) => code === "clock") && photometry.extinction === null);
  const after = await alps.camera();
  assert.ok(Math.abs(after.quality.tiltDeg! - before.quality.tiltDeg!) < 0.02);
  assert.ok(Math.abs(after.lens.radialPx[0] / before.lens.radialPx[0] - 1) < 0.002);

  const next = await alps.send(clear(400));
  await alps.settle();
  const { astrometry, warnings: none } = (await alps.frame(next)).result!;
  assert.deepEqual([astrometry.solver, none], ["camera", []]);
});

test("a first frame with a wrong clock is found out by those that follow", async (t) => {
  const alps = await stationAfter(t, []);
  await alps.send(clear(240), { time: new Date(atMinute(260)).toISOString() });
  await alps.settle();
  for (const minutes of [60, 180]) await alps.send(clear(minutes)).then(() => alps.settle());
  const { series, statistics } = await alps.night();
  assert.deepEqual(series.map(({ clockDoubtful }) => clockDoubtful), [false, false, true]);
  assert.equal(statistics.extinction.frames, 2);
});

test("a day frame is kept as a preview and not solved, unless its clock is in doubt", async (t) => {
  const alps = await stationAfter(t, []), time = "2025-01-28T14:00:00Z";
  const day = await alps.send(clear(60), { time });
  await alps.settle();
  const { daylight, preview, result } = await alps.frame(day);
  assert.deepEqual([daylight, preview!.widthPx, result!.status, await alps.versions()], [true, 520, "unsolved", []]);
  assert.match(result!.reason!, /day/);

  const doubted = await alps.send(clear(180), { time, clock: "doubtful" });
  await alps.settle();
  assert.equal((await alps.frame(doubted)).result!.status, "solved");
});
