import assert from "node:assert/strict";
import { test } from "node:test";
import { hideInModel } from "../../functions/records/privacy.ts";
import { median } from "../../lib/math/statistics.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import { simulateFrame, type SimulationOptions } from "../../lib/simulate/mod.ts";
import { catalogue } from "../../lib/sky/catalogue.ts";
import { variableStars } from "../../lib/sky/variables.ts";
import { surveyFrame } from "../../lib/survey/contribution.ts";
import { describeVariable } from "../../lib/survey/variables/entries.ts";
import { aavsoReport } from "../../lib/survey/variables/files.ts";
import { searchVariables } from "../../lib/survey/variables/names.ts";
import { findPeriod } from "../../lib/survey/variables/period.ts";
import { corrected, doubtsOf, hasFlag, isClean, toFlags } from "../../lib/survey/variables/points.ts";
import { chance, HOUR_MS, pointAt, START_MS } from "../support/contributions.ts";

const ALGOL = 14576, BETELGEUSE = 27989, R_LEO = 48036, U_ORI = 28041, R_CAS = 118188;
const SITE = { latitudeDeg: 46.3, longitudeDeg: 8.4, elevationM: 1500 };
const catalogueMag = new Map(catalogue().map(({ hip, vMag }) => [hip, vMag]));

function surveyed(options: SimulationOptions) {
  const { frame } = simulateFrame({ site: SITE, ...options }), measurement = measureFrame(frame);
  const { points } = surveyFrame("a", frame.raster, measurement)!;
  return { raster: frame.raster, measurement, points, of: (hip: number) => points.find((point) => point.hip === hip)! };
}

const clear = surveyed({
  saturation: 20_000,
  obstructions: [{ azimuthDeg: 100, widthDeg: 30, altitudeDeg: 40 }],
  magnitudes: { [ALGOL]: 3.2, [U_ORI]: 12, [R_CAS]: 4.5, [R_LEO]: 5 },
});

test("a variable is measured against the ensemble and against the standards round Polaris", () => {
  const point = clear.of(ALGOL), [polar] = corrected([point], "polaris");
  assert.ok(Math.abs(point.mag - 3.2) < 0.05 && point.error! < 0.07, JSON.stringify(point));
  assert.ok(Math.abs(polar.mag - 3.2) < 0.08 && polar.mag !== point.mag, JSON.stringify(polar));
  assert.ok(Math.abs(point.checkMag! - catalogueMag.get(point.checkHip!)!) < 0.08);
});

test("a Mira gives a point at maximum and a limit at minimum, though the star catalogue may lack it", () => {
  assert.ok(!catalogueMag.has(R_CAS));
  assert.ok(Math.abs(clear.of(R_CAS).mag - 4.5) < 0.25);
  const faint = clear.of(U_ORI);
  assert.deepEqual([doubtsOf(faint), faint.error], [["limit"], null]);
  assert.ok(faint.mag > 4.5 && faint.mag < 8, `${faint.mag}`);
});

test("every variable that reaches fifth magnitude and stands high in open sky has a point", () => {
  const high = clear.measurement.stars.filter(({ star, altitudeDeg }) =>
    altitudeDeg! > 45 && (variableStars().get(star.hip)?.maxMag ?? 9) < 5
  );
  assert.ok(high.length > 30);
  assert.deepEqual(high.filter(({ star }) => !clear.of(star.hip)), []);
  assert.equal(clear.of(R_LEO), undefined, "it is behind the building");
});

test("saturated, blended and low points are flagged, and the rest are right", () => {
  assert.ok(hasFlag(clear.of(BETELGEUSE), "saturated"));
  assert.ok(clear.points.some((point) => hasFlag(point, "blended")));
  assert.ok(clear.points.every((point) => point.airmass! < 3.1 || hasFlag(point, "low")));
  const wrong = clear.points.filter((point) =>
    isClean(point) && point.hip !== ALGOL && Math.abs(point.mag - catalogueMag.get(point.hip)!) > 4 * point.error!
  );
  assert.deepEqual(wrong, []);
});

test("a point behind cloud is flagged, so that clean ones stay right", () => {
  const { points } = surveyed({ cloudFraction: 0.4, cloudDepthMag: 2 });
  const strays = points.filter(isClean).map(({ hip, mag, error }) => Math.abs(mag - catalogueMag.get(hip)!) / error!);
  assert.ok(points.filter((point) => hasFlag(point, "cloud")).length > 0.2 * points.length);
  assert.ok(strays.length > 20 && median(strays) < 1 && Math.max(...strays) < 4, `${strays}`);
});

test("a variable beside a planet is blended", () => {
  // Mars passed η Geminorum that morning.
  assert.ok(hasFlag(surveyed({ time: "2024-09-11T02:30Z", widthPx: 700 }).of(29655), "blended"));
});

test("which stars have points, and their flags, do not tell where in its degree a station is", () => {
  const { raster, measurement, points } = clear, { result, calibration } = measurement;
  const site = { ...SITE, latitudeDeg: 45.6, longitudeDeg: 7.6 }, model = hideInModel(result.astrometry.model, site)!;
  const moved = surveyFrame("a", raster, {
    ...measurement,
    result: { ...result, site, astrometry: { ...result.astrometry, model } },
    calibration: { ...calibration!, model },
  })!.points;
  assert.deepEqual(moved.map(({ hip, flags }) => [hip, flags]), points.map(({ hip, flags }) => [hip, flags]));
  assert.notDeepEqual(moved.map(({ airmass }) => airmass), points.map(({ airmass }) => airmass));
});

function curve(magAt: (hjd: number) => number, count = 400) {
  return Array.from({ length: count }, (_, i) => {
    const point = pointAt(ALGOL, START_MS + (24 * Math.floor(120 * chance(i, 1)) + 8 * chance(i, 2)) * HOUR_MS);
    return { ...point, mag: magAt(point.hjd) + 0.1 * (chance(i, 3) - 0.5) };
  });
}

test("the period of two unequal eclipses is the whole orbit", () => {
  const dip = (turns: number) => Math.exp(-(((turns % 1 - 0.5) / 0.08) ** 2));
  const { period } = findPeriod(curve((hjd) => 3.3 + 0.9 * dip(hjd / 12.94) + 0.45 * dip(hjd / 12.94 + 0.5)));
  assert.ok(Math.abs(period!.periodDays - 12.94) < 4 * period!.periodError && period!.periodError < 0.01);
  assert.ok(Math.abs(period!.amplitudeMag - 0.9) < 0.05);
});

test("noise, stray points, a flaw of the camera and too few points give no period, and say so", () => {
  assert.match(findPeriod(curve(() => 3)).reason!, /No period stands out/);
  assert.equal(findPeriod(curve((hjd) => 3 + 0.1 * Math.sin(2 * Math.PI * hjd * 1.0027379))).period, null);
  const strays = curve(() => 3, 80).map((point, i) => i % 40 === 7 ? { ...point, mag: 1.5 } : point);
  assert.equal(findPeriod(strays).period, null);
  assert.match(findPeriod(curve(Math.sin, 10)).reason!, /30 times, and there are 10/);
});

test("an AAVSO report has its six headers and fifteen fields, marks limits, and leaves doubtful points out", () => {
  const points = [
    pointAt(ALGOL, START_MS, { mag: 2.1, flags: 0 }),
    pointAt(ALGOL, START_MS, {
      mag: 6,
      error: null,
      checkMag: null,
      flags: toFlags({ limit: true, unfiltered: true }),
    }),
    pointAt(ALGOL, START_MS, { flags: toFlags({ cloud: true }) }),
  ];
  const lines = aavsoReport(describeVariable(ALGOL)!, points, { observerCode: "abc" }).split("\n");
  const notes = "na,Hipparcos,All-sky camera|ENSEMBLE=nearby constant stars";
  assert.equal(
    lines.slice(0, 6).join(" "),
    "#TYPE=Extended #OBSCODE=ABC #SOFTWARE=Skygauge #DELIM=, #DATE=JD #OBSTYPE=CCD",
  );
  assert.deepEqual(lines.slice(7), [
    `bet Per,2460614.33333,2.100,0.030,TG,NO,STD,ENSEMBLE,na,HIP 14668,3.800,1.200,${notes}`,
    `bet Per,2460614.33333,<6.000,na,CV,NO,STD,ENSEMBLE,na,na,na,1.200,${notes}`,
    "",
  ]);
});

test("a variable is found by any spelling of its name", () => {
  const all = [...variableStars().keys()].map((hip) => describeVariable(hip)!);
  for (const name of ["Algol", "β Per", "bet per", "Beta Per", "HIP 14576"]) {
    assert.deepEqual(searchVariables(all, name).map(({ hip }) => hip), [ALGOL], name);
  }
});
