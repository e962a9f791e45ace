/** What a frame costs its station's survey, early and late; how fast a long curve is served; and real stars' scatter. */
import process from "node:process";
import { wholeCurvePaths } from "../../functions/api/survey-paths.ts";
import { addStation } from "../../functions/records/stations.ts";
import { enterSurvey, leaveSurvey } from "../../functions/records/survey/record.ts";
import { openStore } from "../../functions/store/open.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { learnCamera } from "../../lib/learn/camera.ts";
import { median, robustSigma } from "../../lib/math/statistics.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import type { Measurement } from "../../lib/measure/measurement.ts";
import { isConstant } from "../../lib/survey/variables/check-star.ts";
import { measureVariables, pointMeter } from "../../lib/survey/variables/measure.ts";
import { corrected, isClean } from "../../lib/survey/variables/points.ts";
import { referenceCases } from "../support/reference-frames.ts";
import { ALPS, spawnServer } from "../support/service.ts";
import { contribution, HOUR_MS, someVariables, START_MS } from "../support/contributions.ts";

const CURVE_POINTS = 20_000, MOST_CURVE_MS = 200;
const FRAMES_A_NIGHT = 20, TIMED_FRAMES = 64, VARIABLES = 600, NSIDE = 16;
const STATION = { id: "alps", hidePosition: false };
const MAG_BINS = [2, 3, 4, 5, 6, 7];

async function timed(action: () => unknown): Promise<number> {
  const startMs = performance.now();
  await action();
  return performance.now() - startMs;
}

/** Between the timed stretches, frames bring only the one star and a sky map a night, or filling would take an hour. */
async function fill(dataDir: string, hips: number[]): Promise<void> {
  const store = await openStore({ dataDir });
  await addStation(store, { id: "alps", site: ALPS, timeZone: "UTC" });
  const made = (i: number, full: boolean) => {
    const timeMs = START_MS + (24 * Math.floor(i / FRAMES_A_NIGHT) + i % FRAMES_A_NIGHT / 3) * HOUR_MS;
    if (full) return { ...contribution(`f${i}`, i, timeMs, hips, NSIDE), sightings: [] };
    const withSky = i % FRAMES_A_NIGHT === 0, lean = contribution(`f${i}`, i, timeMs, [hips[0]], withSky ? NSIDE : 1);
    return { ...lean, sky: withSky ? lean.sky : null, sightings: [] };
  };
  async function stretch(label: string, first: number): Promise<void> {
    let totalMs = 0;
    for (let i = first; i < first + TIMED_FRAMES; i++) {
      const one = made(i, true);
      const before = process.cpuUsage();
      await store.write(async (writer) => {
        await leaveSurvey(writer, "alps", `f${i}`);
        await enterSurvey(writer, STATION, `f${i}`, one);
      });
      const { user, system } = process.cpuUsage(before);
      totalMs += (user + system) / 1000;
    }
    console.log(`  ${label}: ${(totalMs / TIMED_FRAMES).toFixed(0)} ms of CPU a frame`);
  }
  console.log(`Filing a made-up clear frame of ${hips.length} variables in SQLite`);
  await stretch("first nights", 0);
  await store.write(async (writer) => {
    for (let i = TIMED_FRAMES; i < CURVE_POINTS - TIMED_FRAMES; i++) {
      await enterSurvey(writer, STATION, `f${i}`, made(i, false));
    }
  });
  await stretch(`night ${CURVE_POINTS / FRAMES_A_NIGHT}`, CURVE_POINTS - TIMED_FRAMES);
  await stretch("measured again", CURVE_POINTS - TIMED_FRAMES);
  await store.close();
}

async function serveCurve(): Promise<void> {
  const dataDir = Deno.makeTempDirSync({ prefix: "skygauge-bench-" }), hips = someVariables(VARIABLES);
  try {
    await fill(dataDir, hips);
    const server = await spawnServer(dataDir), times: number[] = [];
    let body = "";
    try {
      for (let i = 0; i < 11; i++) {
        times.push(
          await timed(async () => body = await (await server.request(wholeCurvePaths.json("alps", hips[0]))).text()),
        );
      }
    } finally {
      await server.end();
    }
    const ms = median(times), over = ms > MOST_CURVE_MS ? ": OVER" : "";
    console.log(
      `A curve of ${JSON.parse(body).points.mag.length} points over HTTP: ${ms.toFixed(0)} ms, the median of 11 ` +
        `(at most ${MOST_CURVE_MS}${over}); the first took ${times[0].toFixed(0)} ms`,
    );
  } finally {
    Deno.removeSync(dataDir, { recursive: true });
  }
}

function printScatter(
  label: string,
  frames: { raster; measurement: Measurement }[],
  correction: "ensemble" | "polaris",
) {
  const vMags = new Map(frames[0].measurement.stars.map(({ star }) => [star.hip, star.vMag]));
  const [first, second] = frames.map(({ raster, measurement }) => {
    const meter = pointMeter(raster, measurement);
    // As its own check star, each stays out of its ensemble.
    const points = measurement.stars.flatMap(({ star }) => isConstant(star) && meter(star, () => star.hip) || []);
    return new Map(corrected(points, correction).filter(isClean).map((point) => [point.hip, point]));
  });
  const pairs = [...first].flatMap(([hip, one]) =>
    second.has(hip) ? [{ v: vMags.get(hip)!, one, other: second.get(hip)! }] : []
  );
  const cells = MAG_BINS.slice(1).flatMap((to, i) => {
    const bin = pairs.filter(({ v }) => v >= MAG_BINS[i] && v < to);
    if (bin.length < 10) return [];
    const scatter = robustSigma(bin.map(({ one, other }) => one.mag - other.mag), 0) / Math.SQRT2;
    const error = median(bin.map(({ one }) => one.error!)), offset = median(bin.map(({ one, v }) => one.mag - v));
    return `    V ${MAG_BINS[i]} to ${to}: ${scatter.toFixed(3)} (stated error ${error.toFixed(3)}, ` +
      `offset from the catalogue ${offset.toFixed(2)}, ${bin.length} stars)`;
  });
  console.log([`  ${label}, ${correction}`, ...cells].join("\n"));
}

async function realScatter(): Promise<void> {
  const cases = await referenceCases();
  if (cases.length === 0) return console.log("No real frames, so no scatter of real stars.");
  console.log("Scatter of one measurement of a constant star, from two real frames of one camera, in magnitudes");
  for (const names of [["ali", "ali-known-camera"], ["lowell", "lowell-moon"], ["magic", "magic-moon"]]) {
    const frames = [];
    for (const { path, hints } of names.map((name) => cases.find((one) => one.name === name))) {
      frames.push(await readFrame(Deno.readFileSync(path), hints));
    }
    const camera = learnCamera(null, frames.flatMap((frame) => measureFrame(frame).evidence ?? []));
    const measured = frames.map((frame) => ({ raster: frame.raster, measurement: measureFrame(frame, { camera }) }));
    for (const correction of ["ensemble", "polaris"] as const) printScatter(names.join(" and "), measured, correction);
    const [{ raster, measurement }] = measured, times = [];
    for (let i = 0; i < 7; i++) times.push(await timed(() => measureVariables(raster, measurement)));
    console.log(
      `    its ${measureVariables(raster, measurement).length} variables take ${median(times).toFixed(0)} ms`,
    );
  }
}

await serveCurve();
await realScatter();
