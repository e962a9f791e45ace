import assert from "node:assert/strict";
import { test } from "node:test";
import { timeTicks } from "../../dashboard/components/time-ticks.ts";
import { nightsOf } from "../../dashboard/views/variables/curve-plot.ts";
import { nightOf } from "../../lib/survey/night-date.ts";
import { clockTime, duration, fixed, nightTitle, plusMinus, skyPlace } from "../../dashboard/format.ts";
import { brightnessSentence, darkSkySentence, extinctionSentence, headline } from "../../dashboard/plain-words.ts";
import { CLOUD, gapSentences, inWords, ofFrame } from "../../dashboard/quantities.ts";
import { brightnessBins } from "../../dashboard/views/long-run/histogram.tsx";
import { timelineOf } from "../../dashboard/views/night/timeline.ts";
import { throughputs, throughputSentence } from "../../dashboard/throughput.ts";

const HOUR_MS = 3_600_000;
const DARK = {
  status: "solved",
  zenithBrightness: 21.45,
  zenithBrightnessError: 0.05,
  cloudFraction: 0,
  sunAltitudeDeg: -40,
  moonAltitudeDeg: -5,
};

test("a site's Bortle class is approximate and spans the error; one frame gets none", () => {
  const site = { brightness: 21.45, error: 0.05, nights: 5 };
  assert.equal(darkSkySentence(site), "Approximately Bortle class 3.");
  assert.match(darkSkySentence({ ...site, error: 0.4 }), /error allows Bortle classes 1\sto\s4\.$/);
  assert.match(darkSkySentence({ ...site, brightness: 21.35, error: 0.1 }), /class 3 \(3\sto\s4 within the error\)/);
  assert.match(darkSkySentence({ ...site, nearV: false }), /infrared.*no Bortle class/);
  assert.match(darkSkySentence({ ...site, nights: 1 }), /class needs 3/);
  assert.doesNotMatch(brightnessSentence(DARK), /Bortle|not the site/);
  for (
    const change of [{ moonAltitudeDeg: 20 }, { sunAltitudeDeg: -15 }, { cloudFraction: 0.5 }, { cloudFraction: null }]
  ) {
    assert.match(brightnessSentence({ ...DARK, ...change }), /not the site’s own darkness/);
  }
});

test("the headline claims only what was measured", () => {
  assert.equal(headline(DARK), "Clear");
  assert.equal(headline({ ...DARK, cloudFraction: 1 }), "Overcast");
  assert.equal(headline({ ...DARK, cloudFraction: null }), "Starry");
  const starless = { ...DARK, status: "unsolved", cloudFraction: null, moonAltitudeDeg: 40 };
  assert.deepEqual(
    [-40, -9, -3, 20].map((sunAltitudeDeg) => headline({ ...starless, sunAltitudeDeg })),
    ["Probably overcast", "Twilight", "Twilight", "Daylight"],
  );
});

test("values that are missing for one reason share it", () => {
  const values = [["Cloud", 3, "A."], ["Extinction", null, "A."], ["Zero point", null, "A."], ["Limit", null, "B."]];
  assert.deepEqual(gapSentences(values.map(([title, value, reason]) => ({ title, value, reason }))), [
    "No value for extinction or zero point. A.",
    "No value for limit. B.",
  ]);
});

test("extinction is told as light lost, and a negative one is not called clear", () => {
  assert.match(extinctionSentence(0.753), /loses about 50\s%/);
  assert.doesNotMatch(extinctionSentence(-0.05), /clear/i);
});

test("null shows its reason, zero shows as zero, and an error never does", () => {
  const cloud = (cloudFraction) =>
    inWords(CLOUD, ofFrame(CLOUD, { cloudFraction, cloudFractionError: 0.001, cloudsReason: "twilight" }));
  assert.equal(cloud(null), "Not measured. Twilight.");
  assert.equal(cloud(0), "0 ± 1 %");
  assert.deepEqual([fixed(-0.004, 2), fixed(-1.5, 1), plusMinus(0.0001, 2)], ["0.00", "−1.5", "± 0.01"]);
});

test("nights are named across the ends of months and years, and ages round down", () => {
  assert.deepEqual(["2024-02-28", "2024-02-29", "2024-12-31"].map(nightTitle), [
    "28–29 February 2024",
    "29 February – 1 March 2024",
    "31 December 2024 – 1 January 2025",
  ]);
  assert.deepEqual([0.001, 1.99, 47.9, 24 * 800].map((hours) => duration(hours * HOUR_MS)), [
    "less than a minute",
    "119 minutes",
    "47 hours",
    "2 years",
  ]);
});

test("ticks fall on the station's round hours, also where its clocks change", () => {
  const labels = (from: string, zone: string) =>
    timeTicks(Date.parse(from), Date.parse(from) + 4 * HOUR_MS, zone, 4).map(({ label }) => label).join(" ");
  assert.equal(labels("2025-01-01T12:00Z", "Asia/Kathmandu"), "18:00 19:00 20:00 21:00");
  assert.equal(labels("2025-03-29T23:00Z", "Europe/Berlin"), "00:00 01:00 03:00 04:00 05:00");
  assert.equal(labels("2025-10-25T23:00Z", "Europe/Berlin"), "01:00 02:00 03:00 04:00");
  assert.equal(clockTime(Date.parse("2025-01-01T02:00Z"), "-03:30"), "22:30");
});

test("a value on the edge of a histogram's bin counts in the bin above", () => {
  assert.deepEqual(brightnessBins([21.15, 21.19, 21.2]).filter(({ nights }) => nights > 0), [
    { from: 21.15, to: 21.2, nights: 2 },
    { from: 21.2, to: 21.25, nights: 1 },
  ]);
});

test("a night runs from sunset to sunrise unless its frames are few, with moonlight shaded from moonrise until dawn", () => {
  const time = (hours: number) => new Date(hours * HOUR_MS).toISOString();
  const ephemeris = Array.from({ length: 25 }, (_, hour) => ({
    time: time(hour),
    sunAltitudeDeg: 9 * Math.abs(hour - 12) - 54,
    moonAltitudeDeg: 5 * (hour - 13),
  }));
  const series = [[2, "daylight"], [10, "solved"], [11, "unsolved"]].map(([hour, status]) => ({
    time: time(hour),
    status,
  }));
  const night = { ephemeris, series, start: time(0), end: time(24) };
  const { range, points, shades } = timelineOf(night, "night");
  assert.deepEqual(timelineOf(night).range.map((ms) => ms / HOUR_MS), [9.97, 11.03]);
  assert.deepEqual(range, [6 * HOUR_MS, 18 * HOUR_MS]);
  assert.equal(points.length, 2);
  assert.deepEqual(shades.filter(({ tone }) => tone === "moon"), [{
    from: 13 * HOUR_MS,
    to: 16 * HOUR_MS,
    tone: "moon",
  }]);
  assert.ok(shades.some(({ tone, to }) => tone === "twilight" && to === 8 * HOUR_MS));
});

test("a place on the sky rounds up into the next minute and hour", () => {
  assert.equal(skyPlace({ raDeg: 359.9999, decDeg: -0.9999 }), "00h 00m 00s, −01° 00′");
  assert.equal(skyPlace({ raDeg: 279.2347, decDeg: 38.7837 }), "18h 36m 56s, +38° 47′");
});

test("a light curve names its nights as the service does, also across the date line", () => {
  const points = Array.from({ length: 30 }, (_, hour) => ({ timeMs: Date.UTC(2025, 0, 28, hour, 10) }));
  for (const [longitudeDeg, timeZone] of [[-111.4, "UTC"], [80, "Asia/Shanghai"], [-171.8, "Pacific/Apia"]]) {
    assert.deepEqual(
      nightsOf(points, { site: { longitudeDeg }, timeZone }),
      points.map(({ timeMs }) => nightOf(timeMs, { longitudeDeg, timeZone })),
    );
  }
});

test("throughput compares nights of one camera and gain, and says when to clean the dome", () => {
  const nights = [[12, "a"], [12, "a"], [9, "b"], [11.25, "a"]] as const;
  const values = throughputs([
    ...nights.map(([mag, settings]) => ({ sensitivity: { mag, error: 0.03, settings } })),
    {},
  ]);
  assert.deepEqual(values.map(({ value }) => value && Math.round(value)), [100, 100, null, 50, null]);
  assert.match(throughputSentence(values), /needs cleaning/);
  assert.doesNotMatch(throughputSentence(values.slice(0, 2)), /needs cleaning/);
});
