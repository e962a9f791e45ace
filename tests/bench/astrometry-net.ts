/** Real frames through `skygauge solver` and the real solve-field: agreement with the embedded solver, time, and WCS. */
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { startSolver } from "../../functions/hosts/solver/server.ts";
import { PROMISED_PX } from "../../lib/report/wcs.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import { ASTROPY, worstWcsMissPx } from "../support/astropy.ts";
import { skygauge } from "../support/cli.ts";
import { FRAMES_FOLDER } from "../support/reference-frames.ts";
import { KEY, modelDistancesPx, WITH_KEY } from "../support/astrometry.ts";

const MOST_DISAGREEMENT_PX = 0.1;
const LONGEST_FULL_SET_S = 120;
const CASES = {
  Ali: "ali-canon600d/t2020-10-19_04-24-26.jpg --lat 32.326 --lon 80.026 --elevation 5050 --tz Asia/Shanghai",
  Lowell: "lowell-dct/005.fits.bz2",
  MAGIC: "magic-lapalma/20180817_0055.fits --lat 28.76187 --lon -17.890777 --elevation 2200",
  toscano1: "toscano1/Toscano1_2025_6_21_01_39_45_UTC.jpeg",
};

if (!existsSync(FRAMES_FOLDER)) {
  console.log("Skipped: this needs the real frames; name their folder in SKYGAUGE_FRAMES");
  Deno.exit(0);
}
const cwd = Deno.makeTempDirSync({ prefix: "skygauge-bench-" }), solver = await startSolver({ apiKey: KEY, port: 0 });

async function measure(call: string, ...more: string[]) {
  const [frame, ...flags] = call.split(" "), out = crypto.randomUUID(), startMs = performance.now();
  const args = ["measure", join(FRAMES_FOLDER, frame), ...flags, ...more, "--out", out, "--no-pictures"];
  const { code, stderr } = await skygauge(args, { cwd, ...WITH_KEY });
  if (code !== 0) throw new Error(stderr);
  const resultPath = join(cwd, out, `${basename(frame)}.result.json`);
  const result: FrameResult = JSON.parse(Deno.readTextFileSync(resultPath));
  if (result.status !== "solved") throw new Error(`${frame} is unsolved: ${result.reason}`);
  return { ...result.astrometry, seconds: (performance.now() - startMs) / 1000, stderr, resultPath };
}

async function compare(name: string, call: string, embedded: FrameResult["astrometry"], ...flags: string[]) {
  const { solver: used, model, stars, seconds, stderr } = await measure(call, "--solver", solver.url, ...flags);
  if (used !== "astrometry.net") throw new Error(`${name} was solved by "${used}"`);
  const worstPx = Math.max(...modelDistancesPx(embedded.model!, model!));
  const limit = call === CASES.Ali ? ` (at most ${MOST_DISAGREEMENT_PX}${over(worstPx, MOST_DISAGREEMENT_PX)})` : "";
  console.log(`${name}: ${/astrometry\.net: (.*)/.exec(stderr)![1]}; ${stars} in the fit; ${seconds.toFixed(1)} s`);
  console.log(`  within ${worstPx.toFixed(3)} px of the embedded solver inside 70°${limit}`);
  return seconds;
}

async function checkHeader(resultPath: string): Promise<void> {
  const { stdout } = await skygauge(["wcs", resultPath, "--out", "header.fits"], { cwd });
  const missPx = await worstWcsMissPx(resultPath, join(cwd, "header.fits"));
  const limit = `(at most ${PROMISED_PX}${over(missPx, PROMISED_PX)})`;
  console.log(`  WCS read by astropy: within ${missPx.toFixed(3)} px of locate inside 70° ${limit}`);
  console.log(`  and by its own account: ${stdout.match(/\d+ to \d+ deg: .*/g)!.slice(1).join("; ")}`);
}

const over = (value: number, limit: number): string => value > limit ? ": OVER" : "";

try {
  for (const [name, call] of Object.entries(CASES)) {
    const embedded = await measure(call);
    await compare(name, call, embedded);
    if (!ASTROPY.skip && embedded.model!.horizonKnown) await checkHeader(embedded.resultPath);
    if (call !== CASES.Ali) continue;
    const seconds = await compare("Ali, the paper's 88 tiles", call, embedded, "--all-tiles");
    console.log(`  ${seconds.toFixed(0)} s (at most ${LONGEST_FULL_SET_S}${over(seconds, LONGEST_FULL_SET_S)})`);
  }
} finally {
  await solver.close();
  Deno.removeSync(cwd, { recursive: true });
}
