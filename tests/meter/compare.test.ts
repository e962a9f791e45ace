import assert from "node:assert/strict";
import test from "node:test";
import { fieldAverage, USUAL_FIELD } from "../../lib/meter/field.ts";
import { parseMeterLog } from "../../lib/meter/log.ts";
import { compared } from "../support/meter-comparison.ts";
import { campaign, localText, nightsFrom, skyglowLog, utcText, ZONE } from "../support/meter-logs.ts";

const WINTER = campaign({ nights: nightsFrom("2025-01-22", 3) });
const assertWithin = (value, error, truth) =>
  assert.ok(Math.abs(value - truth) < 2 * error, `${value} ± ${error}, not ${truth}`);
const late = ({ frames, readings }, minutes) => ({
  frames,
  readings: readings.map((one) => ({ ...one, timeMs: one.timeMs + minutes * 60_000 })),
});
const faultsOf = ({ clockFaults }) => clockFaults.map(({ kind, shiftMin }) => [kind, shiftMin]);
const read = (text) => parseMeterLog(new TextEncoder().encode(text), { stationZone: ZONE }).readings;

test("a planted offset is found without twilight, cloud and headlights, and a sound clock is left alone", async () => {
  const readings = WINTER.readings.map((one, i) => i % 46 === 0 ? { ...one, mag: Math.min(one.mag, 17) } : one);
  const found = await compared({ ...WINTER, readings }), { twilight, cloud, outliers } = found.leftOut;
  assertWithin(found.offsetMag, found.offsetMagError, 0.25);
  assert.ok(found.offsetMagError < 0.04 && found.scatterMag < 0.08 && twilight > 50 && cloud > 10 && outliers > 2);
  assert.deepEqual([found.clockChecked, found.clockFaults, found.driftMagPerYear], [true, [], null]);
  assert.match(found.driftReason, /30 days/);
});

test("a planted slope and drift are found within their errors", async () => {
  const year = campaign({ nights: nightsFrom("2025-01-05", 14, 26), slope: 0.93, driftMagPerYear: 0.3 });
  const found = await compared(year, { shiftMin: 0 });
  assertWithin(found.slope, found.slopeError, 0.93);
  assertWithin(found.driftMagPerYear, found.driftMagPerYearError, 0.3);
  assert.ok(found.slopeError < 0.03 && found.driftMagPerYearError < 0.1);
});

test("our map is weighted by the meter's field, and a hidden field gives no value", async () => {
  const towardsTown = campaign({ nights: nightsFrom("2025-01-28", 3), pointing: [35, 120] });
  const aimed = await compared(towardsTown, { shiftMin: 0, field: { fieldDeg: 20, altitudeDeg: 35, azimuthDeg: 120 } });
  assertWithin(aimed.offsetMag, aimed.offsetMagError, 0.25);
  assert.ok((await compared(towardsTown, { shiftMin: 0 })).offsetMag < -0.5);
  const map = WINTER.frames[40].map();
  assert.equal(
    fieldAverage(USUAL_FIELD)({ ...map, values: map.values.map((mag, cell) => cell < 4 ? null : mag) }),
    null,
  );
});

test("a wrong clock or zone is named and mended", async () => {
  const sound = await compared(WINTER), summer = campaign({ nights: nightsFrom("2025-08-20", 2) });
  const plain = (readings, text) =>
    read(`time,mag\n${readings.map(({ timeMs, mag }) => `${text(timeMs)},${mag}\n`).join("")}`);
  const cases = [
    [{ ...WINTER, readings: read(skyglowLog(WINTER.readings, "unihedron", localText)) }, "localAsUtc", -60],
    [{ ...WINTER, readings: plain(WINTER.readings, utcText) }, "utcAsLocal", 60],
    [{ ...summer, readings: plain(summer.readings, (timeMs) => localText(timeMs, "+01:00")) }, "summerTime", 60],
    [late(WINTER, -7 * 60), "zone", 420],
    [late(WINTER, 23), "clock", -23],
  ];
  for (const [given, kind, shiftMin] of cases) {
    const found = await compared(given);
    assert.deepEqual(faultsOf(found), [[kind, shiftMin]]);
    if (given.frames === WINTER.frames) assert.equal(found.offsetMag, sound.offsetMag);
  }
  assert.match((await compared(cases[0][0])).clockFaults[0].message, /1 h ahead: they are given as UTC, but are local/);
});

test("with a few frames the log's own twilight tests its zone, and with neither the clock stays untested", async () => {
  const few = { ...WINTER, frames: WINTER.frames.slice(40, 43) };
  assert.deepEqual(faultsOf(await compared(late(few, 60))), [["localAsUtc", -60]]);
  const flat = await compared({ ...few, readings: WINTER.readings.slice(70, 100) });
  assert.deepEqual([flat.clockChecked, flat.clockFaults], [false, []]);
});

test("a log without a pair gives nulls and says why", async () => {
  const elsewhen = await compared({ frames: WINTER.frames.slice(0, 90), readings: WINTER.readings.slice(-150) });
  assert.deepEqual([elsewhen.pairs, elsewhen.offsetMag, elsewhen.scatterMag, elsewhen.slope], [0, null, null, null]);
  assert.match(elsewhen.reason, /No frame lies within 5 minutes.*2025-01-24/);
  const frames = WINTER.frames.map((frame) => ({ ...frame, point: { ...frame.point, cloudFraction: 1 } }));
  assert.match((await compared({ ...WINTER, frames }, { shiftMin: 0 })).reason, /\d+ with cloud/);
});

test("frames with the Moon in the meter's field are left out", async () => {
  const highMoon = campaign({ nights: ["2025-01-12"] });
  const [narrow, wide] = await Promise.all(
    [20, 84].map((fieldDeg) => compared(highMoon, { shiftMin: 0, field: { ...USUAL_FIELD, fieldDeg } })),
  );
  assert.ok(narrow.leftOut.moon > 0 && narrow.pairs > 0 && narrow.moonlessOffsetMag === null);
  assert.equal(wide.pairs, 0);
});
