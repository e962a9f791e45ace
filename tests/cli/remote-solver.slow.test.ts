/** `skygauge measure --solver`. */
import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { readFrame } from "../../lib/image/mod.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import { skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";
import { starryFrame } from "../support/service.ts";
import * as astrometry from "../support/astrometry.ts";

const { FakeNova, KEY, serve } = astrometry;
const { bytes } = await starryFrame(60, { widthPx: 900, heightPx: 860, zeroPoint: 13, mirrored: true });

async function measure(t: TestContext, key: string, ...flags: string[]) {
  const cwd = scratchFolder(t), env = { ASTROMETRY_API_KEY: key };
  Deno.writeFileSync(`${cwd}/a.fits`, bytes);
  const ran = await skygauge(["measure", "a.fits", "--out", "out", "--no-pictures", "--solver", ...flags], {
    cwd,
    env,
  });
  const result = await Deno.readTextFile(`${cwd}/out/a.fits.result.json`).catch(() => "null");
  return { ...ran, result: JSON.parse(result) as FrameResult };
}

test("the real solve-field leads to the embedded solver's geometry", astrometry.SOLVE_FIELD, async (t) => {
  const { code, stderr, result } = await measure(t, KEY, (await astrometry.realSolver(t)).url);
  assert.deepEqual([code, result.astrometry.solver], [0, "astrometry.net"], stderr);
  const embedded = measureFrame(await readFrame(bytes, {})).result.astrometry.model!;
  assert.ok(Math.max(...astrometry.modelDistancesPx(embedded, result.astrometry.model!)) < 0.1);
});

test("a wrong key, a dead endpoint and a job that never ends are each named, and give no result", async (t) => {
  const url = serve(t, new FakeNova().handle);
  const faults = [
    [measure(t, "wrong-key", url), /ASTROMETRY_API_KEY/],
    [measure(t, KEY, await astrometry.deadEndpoint()), /reached|answer/],
    [measure(t, KEY, url, "--solver-timeout", "1"), /did not finish submission 901 in 1 s/],
  ] as const;
  for (const [ran, cause] of faults) {
    const { code, stdout, stderr, result } = await ran;
    assert.match(stderr, cause);
    assert.match(stderr, /--solver-fallback/);
    assert.deepEqual([code, result, (stdout + stderr).includes("wrong-key")], [1, null, false]);
  }
});

test("with --solver-fallback the embedded solver steps in, and the result says so", async (t) => {
  const { code, result } = await measure(t, "wrong-key", serve(t, new FakeNova().handle), "--solver-fallback");
  assert.deepEqual([code, result.astrometry.solver, result.warnings[0].code], [0, "embedded", "solverFallback"]);
});
