import assert from "node:assert/strict";
import test from "node:test";
import { mean, robustSigma } from "../../lib/math/statistics.ts";
import { artificialLight } from "../../lib/record/artificial.ts";
import { darkSkyFromSummary, darkSkyOf } from "../../lib/record/dark-sky.ts";
import { longRunRecord } from "../../lib/record/record.ts";
import { summariseNight } from "../../lib/survey/night-summary.ts";
import { simulatedNights, simulatedYears, SITE } from "../support/simulated-years.ts";

const recordOf = (nights, tie = null) => longRunRecord({ nights, site: SITE, tie, sky: null });
const TOWN = { seed: 1, years: 8, brightness: 19.5 };
const steady = simulatedYears(TOWN);

test("a planted 5 % a year is found within its error", () => {
  const { trend } = recordOf(simulatedYears({ ...TOWN, percentPerYear: 5 }));
  assert.equal(trend.verdict, "brightening");
  assert.ok(Math.abs(trend.percentPerYear - 5) < trend.percentPerYearError, JSON.stringify(trend));
});

test("airglow, dirt, a new camera and new lamps make no trend", () => {
  const cases = {
    airglow: { brightness: 21.5, years: 11 },
    dirt: { dirt: true },
    camera: { newCameras: 1 },
    lamps: { newLamps: true },
  };
  for (const [cause, changes] of Object.entries(cases)) {
    const { trend, cameras } = recordOf(simulatedYears({ ...TOWN, ...changes }));
    assert.deepEqual([trend.verdict, trend.colourChanged], ["noneFound", cause === "lamps"], cause);
    assert.equal(cameras.length, cause === "camera" ? 2 : 1);
  }
});

test("a step at a change of camera is no trend, though the same step with one camera is", () => {
  const stepped = (instrument) =>
    steady.map((night, i) =>
      i < steady.length / 2
        ? night
        : { ...night, darkSky: { ...night.darkSky, brightness: night.darkSky.brightness - 0.4, instrument } }
    );
  assert.deepEqual(["new", "camera 0"].map((name) => recordOf(stepped(name)).trend.verdict), [
    "noneFound",
    "brightening",
  ]);
});

test("a short record says how much longer it will take at least, which is longer at a dark site", () => {
  const until = (years) =>
    steady.filter(({ night }) => Date.parse(night) - Date.parse(steady[0].night) < years * 3.156e10);
  const { percentPerYear, moreYearsNeeded, reason } = recordOf(until(1)).trend;
  assert.equal(percentPerYear, null);
  assert.match(reason, /at least [\d.]+ more years/);
  assert.deepEqual([until(moreYearsNeeded + 0.5), steady].map((some) => recordOf(some).trend.verdict), [
    null,
    "noneFound",
  ]);
  assert.ok(
    recordOf(simulatedYears({ ...TOWN, years: 1, brightness: 21.5 })).trend.moreYearsNeeded > moreYearsNeeded + 2,
  );
});

test("the Milky Way is taken out of a dark site's nights, also from a summary without the frames' times", () => {
  const misses = { raw: [], frames: [], summary: [] };
  for (const { night, points, truth } of simulatedNights({ seed: 2, years: 1, brightness: 21.7 })) {
    const summary = summariseNight(night, points);
    misses.raw.push(summary.moonlessZenithBrightness - truth);
    misses.frames.push(darkSkyOf(points, SITE).brightness - truth);
    misses.summary.push(darkSkyFromSummary(summary, SITE, 0).brightness - truth);
  }
  const [raw, ...allowed] = Object.values(misses).map((all) => robustSigma(all));
  assert.ok(allowed.every((scatter) => scatter < raw / 2), `${raw} against ${allowed}`);
  const [rawBias, ...biases] = Object.values(misses).map((all) => Math.abs(mean(all)));
  assert.ok(biases.every((bias) => bias < rawBias / 2), `${rawBias} against ${biases}`);
});

test("one night gives a darkness, none gives a reason, and a tie leaves the station's own value beside it", () => {
  const none = recordOf([{ ...steady[0], darkSky: null }]), one = recordOf([steady[0]]).darkness;
  assert.deepEqual([none.darkness.brightness, none.darkness.nights, none.months.length], [null, 0, 1]);
  assert.match(none.darkness.reason, /no clear night without the Moon/);
  assert.deepEqual([one.brightness, one.nights, one.reason], [steady[0].darkSky.brightness, 1, null]);
  assert.ok(one.brightnessError > 0.1 && recordOf(steady).darkness.brightnessError < one.brightnessError);
  const tied = recordOf([steady[0]], { offsetMag: 0.5, errorMag: 0.2 }).darkness;
  assert.ok(
    Math.abs(tied.brightness - 0.5 - one.brightness) < 1e-6 && tied.ownBrightness === one.brightness &&
      tied.brightnessError > 0.2,
  );
});

test("artificial light is a multiple in town, and only a limit where airglow could explain it", () => {
  const at = (brightness, brightnessError = 0.07, nearV = true) =>
    artificialLight({ brightness, brightnessError, nearV });
  // 19.5 is ten skies of 22.0, of which nature gives one and a third.
  assert.ok(Math.abs(at(19.5).ratio - 8.7) < 0.05 && at(19.5).upperLimit === null);
  // Unpolluted Paranal at solar maximum, a JPEG of a dark sky, and an unfiltered camera.
  for (const dark of [at(21.6), at(21, 0.4), at(20.86, 0.1, false)]) {
    assert.ok(dark.ratio === null && dark.upperLimit > 0.5 && dark.reason);
  }
});
