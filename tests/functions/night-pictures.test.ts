/** When a night's pictures are made, kept and served. The frames are tiny and have no stars, so there are only videos. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { exportSite } from "../../cli/export/site.ts";
import { backUp } from "../../functions/admin/backup.ts";
import { reprocess } from "../../functions/admin/reprocess.ts";
import { removeFrames } from "../../functions/admin/undo.ts";
import { verifyFiles } from "../../functions/admin/verify.ts";
import { writeOff } from "../../functions/admin/write-off.ts";
import { readPaths } from "../../functions/api/paths.ts";
import {
  finishPictures,
  makeDuePictures,
  nightEndMs,
  resumeTimelapses,
} from "../../functions/process/pictures/schedule.ts";
import { diskUse, dropFile, thin } from "../../functions/process/thin.ts";
import { sweepDiscards } from "../../functions/records/files.ts";
import { findFrame } from "../../functions/records/frames.ts";
import { renewPictures } from "../../functions/records/night-pictures.ts";
import { changeStation, listStations } from "../../functions/records/stations.ts";
import { mustRun, needs, scratchFolder } from "../support/programs.ts";
import { assertRefused, atMinute, NIGHT, openRig, publicPaths, tinyFrame } from "../support/service.ts";

const VIDEO = readPaths.timelapse("alps", NIGHT);
const needsFfmpeg = needs("ffmpeg", "ffmpeg", "-version");

/** Three frames with odd sides, measured. */
async function openNight(t) {
  const rig = await openRig(t);
  const { store, processor } = rig;
  const alps = await rig.station();
  const send = async (minute) => {
    const id = await alps.send(tinyFrame(minute, { widthPx: 65, heightPx: 63, seed: minute }));
    await rig.settle();
    return id;
  };
  const ids = [await send(1), await send(2), await send(3)];
  return {
    ...rig,
    alps,
    ids,
    send,
    finish: async () => finishPictures(processor, await listStations(store)),
    async files() {
      await sweepDiscards(store);
      return Array.fromAsync(store.blobs.list("stations/alps/nights/"), ({ key }) => key);
    },
    /** What a worker does at this time. */
    async workAt(timeMs) {
      const now = Date.now;
      Date.now = () => timeMs;
      try {
        while (await makeDuePictures(processor));
      } finally {
        Date.now = now;
      }
    },
  };
}

test("a night's timelapse", needsFfmpeg, async (t) => {
  const { store, alps, ids, send, finish, files, request, workAt, dataDir, logged, settle } = await openNight(t);
  const filmed = async () => (await alps.night()).timelapse?.frames;
  const site = scratchFolder(t);

  await t.test("waits for dawn", async () => {
    await store.write((writer) => writer.updateTable("night_pictures").set({ changed_ms: 1, due_ms: 1 }).execute());
    await workAt(Date.parse("2025-01-29T06:10Z"));
    assert.match((await alps.night()).timelapseReason, /when the night has ended/);
    await assertRefused(request(VIDEO), 404, /when the night has ended/);
    await workAt(Date.parse("2025-01-29T06:35Z"));
    assert.equal(await filmed(), 3);
  });

  await t.test("is what a phone plays: H.264 in limited 4:2:0, with even sides and its index first", async () => {
    const input = await (await request(VIDEO)).bytes();
    const call = ["-v", "error", "-count_frames", "-show_streams", "-of", "json", "-"];
    const [stream] = JSON.parse(await mustRun("ffprobe", call, { input })).streams;
    const { widthPx, heightPx } = (await alps.night()).timelapse;
    const { codec_name, pix_fmt, color_range, level, width, height, nb_read_frames } = stream;
    assert.deepEqual([codec_name, pix_fmt, color_range, level, nb_read_frames], ["h264", "yuv420p", "tv", 31, "3"]);
    assert.deepEqual([width, height, widthPx, heightPx], [64, 86, 64, 86]);
    assert.match(new TextDecoder("latin1").decode(input), /^[^]{4}ftyp[^]*moov[^]*mdat/);
  });

  await t.test("is served in ranges", async () => {
    const first = await request(VIDEO, { headers: { "Accept-Encoding": "gzip" } });
    const [whole, etag] = [await first.bytes(), first.headers.get("ETag")];
    const size = whole.length;
    for (
      const [range, start, end] of [["0-1", 0, 2], ["100-", 100, size], ["-10", size - 10, size], [
        "5-9999999",
        5,
        size,
      ]]
    ) {
      const reply = await request(VIDEO, {
        headers: { Range: `bytes=${range}`, "If-Range": etag, "Accept-Encoding": "gzip" },
      });
      assert.deepEqual([reply.status, reply.headers.get("Content-Range")], [206, `bytes ${start}-${end - 1}/${size}`]);
      assert.deepEqual(await reply.bytes(), whole.subarray(start, end));
    }
    for (
      const headers of [{ Range: "bytes=0-1", "If-Range": '"old"' }, { Range: "bytes=0-1,5-6" }, { Range: "bytes=9-1" }]
    ) {
      assert.deepEqual(await (await request(VIDEO, { headers })).bytes(), whole);
    }
    const beyond = await assertRefused(request(VIDEO, { headers: { Range: `bytes=${size}-` } }), 416, /outside/);
    assert.equal(beyond.headers.get("Content-Range"), `bytes */${size}`);
    assert.equal((await request(VIDEO, { headers: { "If-None-Match": etag } })).status, 304);
  });

  await t.test("is not made again for a day frame, but for a late one once the night is quiet", async () => {
    await send(14 * 60);
    await workAt(Date.now() + 60_000);
    assert.equal(logged.filter((line) => line.startsWith("pictures")).length, 1);
    ids.push(await send(4));
    await workAt(Date.now());
    assert.equal(await filmed(), 3);
    await workAt(Date.now() + 60_000);
    assert.deepEqual([await filmed(), (await files()).length], [4, 1]);
  });

  await t.test("goes at once with a removed frame, and comes back without it", async () => {
    await removeFrames(store, [await findFrame(store.records, "alps", ids.pop())]);
    assert.deepEqual([await filmed(), await files()], [undefined, []]);
    await finish();
    assert.equal((await alps.night()).timelapse.end.slice(0, 16), new Date(atMinute(3)).toISOString().slice(0, 16));
  });

  await t.test("is exported once, and backed up", async () => {
    await exportSite(store, site);
    assert.deepEqual(Deno.readFileSync(join(site, VIDEO)), await (await request(VIDEO)).bytes());
    const read = [];
    const blobs = { ...store.blobs, get: (key) => read.push(key) && store.blobs.get(key) };
    await exportSite({ ...store, blobs }, site);
    assert.deepEqual(read.filter((key) => key.includes("/nights/")), []);
    const backup = join(scratchFolder(t), "backup");
    await backUp(store, { dataDir }, backup);
    assert.ok(existsSync(join(backup, "blobs", (await files())[0])));
  });

  await t.test("is made again once verify has written off its damaged file", async () => {
    await store.blobs.put((await files())[0], new Uint8Array(9));
    const faults = [];
    const verify = () => verifyFiles(store, (fault) => fault && faults.push(fault));
    await verify();
    assert.ok(await writeOff(store, faults[0]));
    await finish();
    await verify();
    assert.deepEqual([faults.map(({ kind, fault }) => `${kind} ${fault}`), await filmed()], [["timelapse damaged"], 3]);
  });

  await t.test("is withheld once the position is hidden, until it is made from previews of the sky alone", async () => {
    await changeStation(store, "alps", { hidePosition: true });
    await assertRefused(request(VIDEO), 404, /before the station hid its position/);
    await exportSite(store, site);
    assert.deepEqual([await filmed(), existsSync(join(site, VIDEO))], [undefined, false]);
    await reprocess(store, "alps");
    await settle();
    await finish();
    assert.ok((await publicPaths(store)).includes(VIDEO));
  });

  await t.test("outlives its previews, and counts towards the disk budget", async () => {
    const frames = await store.records.selectFrom("frames").selectAll().execute();
    await store.write((writer) => Promise.all(frames.map((frame) => dropFile(writer, frame, "preview"))));
    await files();
    await store.write((writer) => renewPictures(writer, { station: "alps", night: NIGHT }));
    await finish();
    assert.equal(await filmed(), 3);
    const inFiles = async () =>
      (await diskUse({ ...store, space: () => ({ recordBytes: 0 }) }, { bytes: 1 })).usedBytes;
    const withoutVideo = await inFiles() - (await (await request(VIDEO)).bytes()).length;
    await thin(store, { bytes: 1 }, () => {});
    assert.match((await alps.night()).timelapseReason, /disk budget/);
    assert.deepEqual(await files(), []);
    assert.equal(await inFiles(), withoutVideo);
  });
});

test(
  "a video of a night that changes meanwhile is thrown away, and two workers make only one",
  needsFfmpeg,
  async (t) => {
    const { store, processor, alps, files, logged } = await openNight(t);
    const stations = await listStations(store);
    const put = async (key, bytes) => {
      await store.blobs.put(key, bytes);
      await store.write((writer) => renewPictures(writer, { station: "alps", night: NIGHT }));
    };
    await finishPictures({ ...processor, store: { ...store, blobs: { ...store.blobs, put } } }, stations);
    assert.deepEqual([(await alps.night()).timelapse, await files()], [null, []]);
    await Promise.all([1, 2].map(() => finishPictures(processor, stations)));
    assert.equal(logged.filter((line) => /^pictures.*done/.test(line)).length, 1);
  },
);

test("without ffmpeg that is said once, and the video comes when ffmpeg has", needsFfmpeg, async (t) => {
  const { store, alps, send, finish, logged, workAt } = await openNight(t);
  // The environment is shared with the tests that run beside this one.
  const Command = Deno.Command;
  Deno.Command = function (program, options) {
    return new Command(program, { ...options, env: { PATH: scratchFolder(t) } });
  };
  try {
    await finish();
    await send(4);
    await finish();
  } finally {
    Deno.Command = Command;
  }
  assert.equal(logged.filter((line) => line.includes("ffmpeg is not installed")).length, 1);
  assert.match((await alps.night()).timelapseReason, /ffmpeg is not installed/);
  await resumeTimelapses(store);
  await workAt(Date.now() + 60_000);
  assert.equal((await alps.night()).timelapse.frames, 4);
});

test("a polar night ends at noon, and a hidden station's night by its rounded position", () => {
  const endOf = (latitudeDeg, longitudeDeg, hidePosition) =>
    nightEndMs({ site: { latitudeDeg, longitudeDeg, elevationM: 0 }, timeZone: "UTC", hidePosition }, "2024-12-21");
  assert.equal(endOf(80, 0, false), Date.parse("2024-12-22T12:00Z"));
  assert.equal(endOf(46.4, 8.4, true), endOf(45.6, 7.6, true));
  assert.notEqual(endOf(46.4, 8.4, false), endOf(45.6, 7.6, false));
});
