import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import { tieFromReading } from "../../functions/admin/meter-tie.ts";
import { reprocess } from "../../functions/admin/reprocess.ts";
import { changeStation } from "../../functions/records/stations.ts";
import { nightOf, nightSpan } from "../../lib/survey/night-date.ts";
import type { FramePoint } from "../../lib/survey/night-schema.ts";
import { summariseNight } from "../../lib/survey/night-summary.ts";
import { atMinute, NIGHT, openRig, starryFrame, tinyFrame } from "../support/service.ts";

const HOUR_MS = 3_600_000;

test("an evening and its morning are one night with the evening's date, all round the world", async (t) => {
  const rig = await openRig(t);
  const places = [
    ["sydney", -34, 151, "Australia/Sydney", "2024-06-23T08:00Z", "2024-06-23T20:30Z"],
    ["hawaii", 20, -156, "Pacific/Honolulu", "2024-06-24T06:00Z", "2024-06-24T15:00Z"],
    ["west-of-180", -17, 179.9, "Pacific/Fiji", "2024-06-23T07:00Z", "2024-06-23T17:30Z"],
    // Across the meridian, with the same clock and calendar.
    ["east-of-180", -17, -179.9, "Pacific/Fiji", "2024-06-23T07:00Z", "2024-06-23T17:30Z"],
    ["pago-pago", -14, -170.7, "Pacific/Pago_Pago", "2024-06-24T06:00Z", "2024-06-24T16:30Z"],
    ["kiritimati", 2, -157.4, "Pacific/Kiritimati", "2024-06-23T06:00Z", "2024-06-23T15:30Z"],
  ] as const;
  for (const [id, latitudeDeg, longitudeDeg, timeZone, ...times] of places) {
    const station = await rig.station({ id, site: { latitudeDeg, longitudeDeg, elevationM: 0 }, timeZone });
    for (const [i, time] of times.entries()) await station.send(tinyFrame(i), { time });
    await rig.settle();
    assert.deepEqual((await station.nights()).map(({ night, frames }) => [night, frames]), [["2024-06-23", 2]], id);
  }
});

test("every instant lies within the span of its night, also when the clocks change", () => {
  const clocks = [[13.4, "Europe/Berlin"], [-179.9, "Pacific/Fiji"], [180, "UTC"], [-180, "UTC"], [
    80,
    "+08:00",
  ]] as const;
  const times = fc.integer({ min: Date.parse("2024-01-01"), max: Date.parse("2026-01-01") });
  fc.assert(fc.property(times, fc.constantFrom(...clocks), (timeMs, [longitudeDeg, timeZone]) => {
    const clock = { longitudeDeg, timeZone }, { startMs, endMs } = nightSpan(nightOf(timeMs, clock), clock);
    return startMs <= timeMs && timeMs < endMs && endMs - startMs === 24 * HOUR_MS;
  }));
});

test("polar darkness is split into nights, and polar day gives nights without values", async (t) => {
  const rig = await openRig(t);
  for (const latitudeDeg of [-78, 78, -90]) {
    for (const month of ["06", "12"]) {
      const site = { latitudeDeg, longitudeDeg: 0, elevationM: 0 }, id = `at${latitudeDeg}-${month}`;
      const station = await rig.station({ id, site, timeZone: "UTC" }), isDay = latitudeDeg > 0 === (month === "06");
      for (let i = 0; i < 4; i++) {
        const time = new Date(Date.parse(`2024-${month}-21T03:00Z`) + 6 * i * HOUR_MS).toISOString();
        await station.send(tinyFrame(i), { time });
      }
      await rig.settle();
      const nights = await station.nights();
      assert.deepEqual(
        nights.map(({ night, frames, daylightFrames }) => [night, frames, daylightFrames]),
        [20, 21].map((day) => [`2024-${month}-${day}`, 2, isDay ? 2 : 0]),
      );
      const { ephemeris, zenithBrightness, clearHours, statistics } = await station.night(nights[0].night);
      assert.ok(ephemeris.every(({ sunAltitudeDeg }) => sunAltitudeDeg > 0 === isDay), id);
      if (!isDay) continue;
      assert.deepEqual([zenithBrightness, clearHours], [null, null]);
      assert.match(statistics.zenithBrightness.reason!, /daylight/);
    }
  }
});

function point(minutes: number, changes: Partial<FramePoint> = {}): FramePoint {
  const values = { extinction: 0.2, extinctionError: 0.01, zeroPoint: 12, zenithBrightness: 21, cloudFraction: 0 };
  const sky = { sunAltitudeDeg: -40, moonAltitudeDeg: -20, meterOffsetMag: null };
  const time = new Date(atMinute(minutes)).toISOString();
  return { id: `${minutes}`, time, status: "solved", iso: 1600, ...sky, ...values, ...changes } as FramePoint;
}

test("a night's medians are over the frames that can support them, with moonless values apart", () => {
  const moonlit = { moonAltitudeDeg: 30, zenithBrightness: 18 };
  const night = summariseNight(NIGHT, [
    point(0, { sunAltitudeDeg: -13, zenithBrightness: 16, extinction: 0.21, iso: 100, zeroPoint: 9 }),
    point(10, { zenithBrightness: 21.2, extinction: 0.19 }),
    point(20),
    point(30, { status: "unsolved", extinction: null, zeroPoint: null, zenithBrightness: 20, cloudFraction: 1 }),
    point(40, { ...moonlit, extinction: 0.22 }),
    point(50, { ...moonlit, extinction: 0.9 }),
    point(60, { clockDoubtful: true, extinction: 5, zenithBrightness: 10 }),
  ]);
  const { extinction, zeroPoint, zenithBrightness, moonlessZenithBrightness, statistics } = night;
  assert.deepEqual([extinction, zeroPoint, zenithBrightness, moonlessZenithBrightness], [0.21, 12, 20, 21.1]);
  assert.deepEqual(Object.values(statistics).map(({ frames }) => frames), [5, 4, 5, 2, 6]);
  assert.deepEqual(statistics.extinction, { error: 0.01, scatter: 0.0148, frames: 5, reason: null });
  assert.deepEqual([night.frames, night.clearHours, night.observedHours], [7, 0.83, 1]);
  assert.match(summariseNight(NIGHT, [point(0, moonlit)]).statistics.moonlessZenithBrightness.reason!, /Moon was up/);
});

test("hours without frames are not counted as clear", () => {
  assert.equal(summariseNight(NIGHT, [0, 10, 20, 300, 310, 320].map((minutes) => point(minutes))).clearHours, 1);
});

test("a meter's reading ties the brightness scale, and results and nights say so", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), id = await alps.send(starryFrame(60));
  await rig.settle();
  const before = await alps.night(), reading = { brightness: 21.4, errorMag: 0.1, timeMs: atMinute(65) };
  await assert.rejects(tieFromReading(rig.store, "alps", { ...reading, timeMs: atMinute(200) }), /no frame within 15/);
  const meterTie = await tieFromReading(rig.store, "alps", reading);
  await changeStation(rig.store, "alps", { meterTie });
  await reprocess(rig.store, "alps");
  await rig.settle();
  const after = await alps.night(), { sky } = (await alps.frame(id)).result!;
  assert.deepEqual([before.meterTied, after.meterTied, sky.meterOffsetMag], [false, true, meterTie.offsetMag]);
  assert.ok(Math.abs(after.zenithBrightness! - 21.4) < 0.03 && sky.zenithBrightnessError! >= 0.1);
  // The same reading again does not add to the first tie.
  assert.ok(Math.abs((await tieFromReading(rig.store, "alps", reading)).offsetMag - meterTie.offsetMag) < 0.03);
});

test("clear hours follow a cadence that changes", () => {
  const seconds = [
    ...Array.from({ length: 11 }, (_, i) => 15 * i),
    ...Array.from({ length: 9 }, (_, i) => 180 + 60 * i),
  ];
  assert.equal(summariseNight(NIGHT, seconds.map((second) => point(second / 60))).clearHours, 0.2);
});

test("a night mixes neither cameras nor models, nor zero points that an unstated gain has moved", () => {
  const of = (instrument: string, zeroPoint: number, minutes: number[], lightModel = 2) =>
    minutes.map((minute) => point(minute, { instrument, zeroPoint, extinction: zeroPoint / 50, lightModel }));
  const two = summariseNight(NIGHT, [
    ...of("a", 10, [0, 2, 4]),
    ...of("b", 14, [1, 3]),
    ...of("c", 5, [5, 6, 7, 8], 1),
  ]);
  assert.deepEqual([two.zeroPoint, two.extinction, two.statistics.extinction.frames, two.oldModelFrames], [
    10,
    0.2,
    3,
    4,
  ]);
  assert.equal(two.sensitivity!.mag, 6.99);
  const moved = summariseNight(NIGHT, [...of("a", 10, [0, 1]), ...of("a", 11, [2, 3])]);
  assert.equal(moved.zeroPoint, null);
  assert.match(moved.statistics.zeroPoint.reason!, /gain or the exposure/);
});
