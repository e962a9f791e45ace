/** One frame from bytes to result, beside SEP's detection and a native decode; then a small frame, and an import. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { locateStars, measureSky } from "../../lib/measure/mod.ts";
import { findTrails } from "../../lib/trails/mod.ts";
import { lensProjector } from "../../lib/geometry/mod.ts";
import { learnCamera, measure, readFrame, simulateFile } from "../../lib/mod.ts";
import { run } from "../support/programs.ts";
import { skygauge } from "../support/cli.ts";
import { referenceCases } from "../support/reference-frames.ts";
import { ALPS, atMinute } from "../support/service.ts";
import { timedSkygauge } from "../support/timed-process.ts";

const LARGE = { widthPx: 5184, heightPx: 3456, format: "jpeg", zeroPoint: 14, fwhmPx: 3, focalPx: 1030 } as const;
const SMALL = { widthPx: 1392, heightPx: 1040, format: "fits", zeroPoint: 13, fwhmPx: 2, focalPx: 330 } as const;
const cwd = Deno.makeTempDirSync({ prefix: "skygauge-bench-" });

async function simulated(scene) {
  const { bytes, name } = await simulateFile({ ...LARGE, ...scene }), path = join(cwd, name);
  Deno.writeFileSync(path, bytes);
  return { path, hints: { name }, flags: [] };
}

/** The best of several, as SEP's figure is. */
async function best(runs, action) {
  const seconds = [];
  for (let i = 0; i < runs; i++) {
    const startMs = performance.now();
    await action();
    seconds.push((performance.now() - startMs) / 1000);
  }
  return Math.min(...seconds);
}

async function wholeProcess({ path, flags }, status, ...more) {
  const runs = [];
  for (let i = 0; i < 3; i++) {
    runs.push(await timedSkygauge(["measure", path, ...flags, "--out", "out", "--json", ...more], cwd));
  }
  assert.equal(JSON.parse(runs[0].stdout)[0].status, status);
  return {
    seconds: Math.min(...runs.map(({ seconds }) => seconds)),
    peakMb: Math.max(...runs.map(({ peakMb }) => peakMb)),
  };
}

function report(what, value, unit, peers = {}) {
  const beside = Object.entries(peers).filter(([, seconds]) => seconds)
    .map(([name, seconds]) => `  ${Number((value / seconds).toPrecision(2))} × ${name}`);
  console.log(`${what.padEnd(56)}${Number(value.toPrecision(3))} ${unit}${beside.join(",")}`);
}

async function timePeers(path, lens) {
  const disc = [lens.centreXPx, lens.centreYPx, lensProjector(lens).radiusPx(Math.PI / 2)].map(String);
  const sep = await run("/usr/bin/python3", [join(import.meta.dirname, "sep-detection.py"), path, ...disc])
    .catch(() => null);
  const SEP = sep?.code === 0 ? Number(sep.stdout) : null;
  if (SEP) report("SEP, detection alone", SEP, "s");
  else console.log("SEP was not timed: it needs python3-sep and python3-pil");
  const djpeg = await best(5, () => run("djpeg", ["-outfile", "/dev/null", path])).catch(() => null);
  if (djpeg) report("djpeg, the native decode alone", djpeg, "s");
  else console.log("djpeg was not timed: it needs libjpeg-turbo-progs");
  return { SEP, djpeg };
}

async function cameraOf({ path, hints }) {
  const camera = learnCamera(null, [(await measure(Deno.readFileSync(path), hints)).evidence]);
  Deno.writeTextFileSync(join(cwd, "known.json"), JSON.stringify(camera));
  return camera;
}

async function largeFrame() {
  const real = (await referenceCases()).filter(({ name }) => name === "ali" || name === "ali-known-camera");
  const [first, second] = real.length ? real : [await simulated({}), await simulated({ time: "2025-01-28T22:00Z" })];
  console.log(real.length ? "Real JPEGs of 18 megapixels: Ali" : "SIMULATED JPEGs of 18 megapixels");
  const camera = await cameraOf(first);
  const { SEP, djpeg } = await timePeers(first.path, camera.lens);
  const bytes = Deno.readFileSync(second.path);
  report("Our JPEG decode", await best(5, () => readFrame(bytes, second.hints)), "s", { djpeg });
  const knownS = await best(
    12,
    async () => assert.equal((await measure(bytes, { ...second.hints, camera })).result.astrometry.solver, "camera"),
  );
  report("Known camera, warm process, one thread", knownS, "s", { SEP, djpeg });
  const located = locateStars(await readFrame(bytes, second.hints), { camera });
  const measured = measureSky(located, { camera });
  const trailsS = await best(5, () => findTrails(located.frame, located.detection, measured, camera));
  report("  of which the search for trails", trailsS, "s", { "the rest": knownS - trailsS });

  const blind = await wholeProcess(first, "solved");
  report("Blind, the whole process with its pictures", blind.seconds, "s", { SEP });
  report("  its peak memory", blind.peakMb, "MB");
  const known = await wholeProcess(second, "solved", "--camera", "known.json");
  report("Known camera, the whole process with its pictures", known.seconds, "s", { SEP });
  const overcast = await simulated({ cloudFraction: 1, hotPixels: 3000, lamps: 20, time: "2025-01-28T23:00Z" });
  report("Simulated overcast, blind, the whole process", (await wholeProcess(overcast, "unsolved")).seconds, "s", {
    SEP,
  });
}

async function smallFrames() {
  console.log("\nSIMULATED FITS frames of 1.4 megapixels");
  const frames = [];
  for (let i = 0; i < 15; i++) {
    frames.push(await simulated({ ...SMALL, site: ALPS, seed: i + 1, time: atMinute(20 * i) }));
  }
  await cameraOf(frames[0]);
  for (const [what, ...flags] of [["with its pictures"], ["without pictures", "--no-pictures"]]) {
    const { seconds } = await wholeProcess(frames[7], "solved", "--camera", "known.json", ...flags);
    report(`Known camera, the whole process ${what}`, seconds, "s");
  }
  const site = ["--lat", `${ALPS.latitudeDeg}`, "--lon", `${ALPS.longitudeDeg}`, "--tz", "Europe/Zurich"];
  assert.equal((await skygauge(["station", "add", "alps", ...site, "--data", "data"], { cwd })).code, 0);
  const { seconds } = await timedSkygauge(["import", "alps", ...frames.map(({ path }) => path), "--data", "data"], cwd);
  report("Import of 15 into a new station, with its timelapse", seconds, "s");
}

try {
  await largeFrame();
  await smallFrames();
} finally {
  Deno.removeSync(cwd, { recursive: true });
}
