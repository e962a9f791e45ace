import assert from "node:assert/strict";
import { test } from "node:test";
import { concatenate } from "../../lib/image/bytes.ts";
import { encodeJpeg } from "../../lib/image/encode.ts";
import type { FitsValue } from "../../lib/image/fits-header.ts";
import { readCapture } from "../../lib/image/read-capture.ts";
import { fitsWithCards } from "../support/fits-files.ts";
import { mustRun, needs } from "../support/programs.ts";
import { type Fields, RATIONAL, SHORT, withExif } from "../support/tiff-writer.ts";

const START = "2025-01-28T22:00:00";
const jpeg = encodeJpeg({ width: 8, height: 8, samples: new Uint8Array(64) });

/** The exposure, the seconds from the stated start to the middle, and the warnings. */
async function readingOf(cards: Record<string, FitsValue>, timeZone?: string) {
  const { exposureS, times, warnings } = await readCapture(fitsWithCards({ "DATE-OBS": START, ...cards }), {
    timeZone,
  });
  return [exposureS, (times[0].middleMs - Date.parse(`${START}Z`)) / 1000, ...warnings.map(({ code }) => code)];
}

test("a FreeTure sum gathered light for ONTIME, and an average for one video frame", async () => {
  const stack = { PROGRAM: "FreeTure", ONTIME: 54, ELAPTIME: 60 };
  assert.deepEqual(await readingOf({ ...stack, OBS_MODE: "SUM", EXPOSURE: 0.03 }), [54, 30]);
  assert.deepEqual(await readingOf({ ...stack, OBS_MODE: "SUM", EXPOSURE: 999999 }), [54, 30]);
  assert.deepEqual(await readingOf({ ...stack, OBS_MODE: "AVERAGE", EXPOSURE: 0.03 }), [0.03, 30]);
  assert.deepEqual(await readingOf({ ...stack, OBS_MODE: "AVERAGE", EXPOSURE: 999999 }), [null, 30, "exposure"]);
  // Across midnight, FreeTure's ELAPTIME is short by a day.
  assert.deepEqual(await readingOf({ ...stack, OBS_MODE: "SUM", ELAPTIME: -86_340 }), [54, 27]);
  assert.deepEqual(await readingOf({ OBS_MODE: "SINGLE", EXPOSURE: 5, ONTIME: 0, ELAPTIME: 0 }), [5, 2.5]);
});

test("an exposure that cannot be true is named, and moves no time", async () => {
  assert.deepEqual(await readingOf({ EXPTIME: 20_000 }), [null, 0, "exposure"]);
  assert.deepEqual(await readingOf({ EXPTIME: 999999, EXPOSURE: 20 }), [20, 10, "exposure"]);
  assert.deepEqual(await readingOf({ EXPTIME: 2000, "DATE-END": "2025-01-28T22:00:02" }), [2, 1, "exposure"]);
  const capture = await readCapture(withExif(jpeg, {}, { 0x829a: [RATIONAL, [30_000]] }));
  assert.deepEqual([capture.exposureS, capture.warnings[0].code], [null, "exposure"]);
});

test("an exposure is read in the unit that its card's comment names", async () => {
  const file = fitsWithCards({ EXPTIME: 1 });
  const at = new TextDecoder().decode(file).indexOf("EXPTIME");
  const card = new TextEncoder().encode("EXPTIME = 20000 / [ms] exposure".padEnd(80));
  assert.equal((await readCapture(concatenate([file.subarray(0, at), card, file.subarray(at + 80)]))).exposureS, 20);
});

test("a time scale is honoured, and an unknown one is named", async () => {
  assert.deepEqual(await readingOf({ TIMESYS: "TT" }), [null, -69.184]);
  assert.deepEqual(await readingOf({ TIMESYS: "GPS" }), [null, -18]);
  assert.deepEqual(await readingOf({ TIMESYS: "UTC(NIST)" }, "Asia/Tokyo"), [null, 0]);
  assert.deepEqual(await readingOf({ TIMESYS: "LOCAL" }, "Europe/Berlin"), [null, -3600]);
  assert.deepEqual(await readingOf({ TIMESYS: "MARS" }), [null, 0, "timeScale"]);
  const { times } = await readCapture(fitsWithCards({ "MJD-OBS": 60703.5, TIMESYS: "TAI" }));
  assert.equal(times[0].middleMs, Date.parse("2025-01-28T11:59:23Z"));
});

test(
  "time scales agree with Astropy's",
  needs("python3-astropy", "/usr/bin/python3", "-c", "import erfa"),
  async () => {
    const dates = Array.from({ length: 100 }, (_, i) => `${1973 + (i >> 1)}-${i % 2 ? "07" : "01"}-02T03:00:00`);
    const scales = ["TAI", "TT", "TDB", "TCG", "TCB"];
    const script = `import json, sys
from astropy.time import Time
from astropy.utils import iers
iers.conf.auto_download = False
dates, scales = json.load(sys.stdin)
print(json.dumps([list(Time(dates, scale=scale.lower()).utc.isot) for scale in scales]))`;
    const input = JSON.stringify([dates, scales]);
    const expected: string[][] = JSON.parse(await mustRun("/usr/bin/python3", ["-c", script], { input }));
    for (const [i, TIMESYS] of scales.entries()) {
      for (const [j, date] of dates.entries()) {
        const { times } = await readCapture(fitsWithCards({ "DATE-OBS": date, TIMESYS }));
        assert.ok(Math.abs(times[0].middleMs - Date.parse(`${expected[i][j]}Z`)) <= 3, `${date} ${TIMESYS}`);
      }
    }
  },
);

test("a DSLR's shutter runs in powers of two, whatever its dial calls them", async () => {
  const exposureOf = async (make: string, nominalS: number, more: Fields = {}) => {
    const { exposureS } = await readCapture(withExif(jpeg, { 271: make }, { 0x829a: [RATIONAL, [nominalS]], ...more }));
    return Number(exposureS?.toFixed(3));
  };
  const dial = await Promise.all([30, 25, 20, 15, 13, 10, 6, 1.5, 1, 0.4].map((name) => exposureOf("Canon", name)));
  assert.deepEqual(dial, [32, 25.398, 20.159, 16, 12.699, 10.079, 6.35, 1.414, 1, 0.397]);
  assert.equal(await exposureOf("NIKON CORPORATION", 30), 32);
  // A half step, which only ShutterSpeedValue tells from the third of the same name.
  assert.equal(await exposureOf("Canon", 0.1, { 0x9201: [RATIONAL, [3.5]] }), 0.088);
  assert.equal(await exposureOf("Canon", 30, { 0x8822: [SHORT, [9]] }), 30, "bulb");
  assert.equal(await exposureOf("Canon", 45), 45);
  assert.equal(await exposureOf("Raspberry Pi", 30), 30);
});
