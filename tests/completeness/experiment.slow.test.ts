import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { fitCurve, shareFound } from "../../lib/completeness/curve.ts";
import { measureCompleteness } from "../../lib/completeness/mod.ts";
import { simulateFile } from "../../lib/simulate/mod.ts";
import { skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";
import { assertNear } from "../sky/near.ts";
import { observe, SMALL } from "../support/skies.ts";

const experiment = (seen, options) => measureCompleteness(seen.frame, seen, { rounds: 12, ...options });

test("the fit returns the paper's green curve, and nothing for shares that never fall", () => {
  const paper = { limitingMag: 7.13, alpha: 1.67 }, mags = Array.from({ length: 35 }, (_, i) => 2.8 + 0.2 * i);
  assertNear(shareFound(7.13 + 1 / 1.67, paper), (1 - Math.SQRT1_2) / 2, 1e-12);
  const { limitingMag, alpha } = fitCurve(mags.map((mag) => ({ mag, share: shareFound(mag, paper) })));
  assertNear(limitingMag, 7.13, 1e-4);
  assertNear(alpha, 1.67, 1e-4);
  assert.equal(fitCurve(mags.map((mag) => ({ mag, share: 1 }))), null);
});

test("the limit follows the noise, and agrees with that of the catalogue stars", () => {
  const clearAir = { extinction: 0.1, vignetting: 0, zeroPoint: 11, readNoiseCounts: 1, widthPx: 1200, heightPx: 1100 };
  const [dark, bright] = [18.5, 17].map((skyBrightness) => observe({ ...clearAir, skyBrightness, exposureS: 10 }));
  const [deep, shallow] = [dark, bright].map((seen) => experiment(seen).bands.green);
  // Four times the sky is twice the noise. That holds in counts: each frame's zero point has an error of its own.
  const inCounts = ({ limitingMag, frameZeroPoint }) => limitingMag - frameZeroPoint;
  assertNear(inCounts(deep) - inCounts(shallow), 0.75, 0.15, "the loss");
  assertNear(deep.limitingMag, dark.result.photometry.limitingMag, 0.2, "the limit");
  assertNear(deep.dmMag.mean, 0, 0.06, "dm");
  for (const { mean, scatter } of [deep.dxPx, deep.dyPx]) assert.ok(Math.abs(mean) < 0.02 && scatter < 0.3);
});

test("a seed repeats its result, a small frame gets fewer stars, and the frame is left as it was", () => {
  const seen = observe(), before = seen.frame.raster.samples.slice();
  const [first, again, other] = [1, 1, 2].map((seed) => experiment(seen, { rounds: 2, seed }));
  assert.deepEqual(again, first);
  assert.notDeepEqual(other.bands, first.bands);
  assert.ok(first.starsPerRound < 500);
  assert.deepEqual(seen.frame.raster.samples, before);
});

test("the command prints each band and draws the curves; an overcast frame gets a reason", async (t) => {
  const cwd = scratchFolder(t);
  Deno.writeFileSync(join(cwd, "clear.jpg"), (await simulateFile({ format: "jpeg", zeroPoint: 13 })).bytes);
  Deno.writeFileSync(join(cwd, "grey.fits"), (await simulateFile({ ...SMALL, cloudFraction: 1 })).bytes);
  const clear = await skygauge(["completeness", "clear.jpg", "--out", "out", "--rounds", "3"], { cwd });
  assert.match(clear.stdout, /red +green +blue[^]*Limiting magnitude( +\d\.\d+ ± \d\.\d+){3}/);
  assert.match(clear.stderr, /3 of 3/);
  assert.equal(Deno.readFileSync(join(cwd, "out/clear.jpg.completeness.png"))[1], "P".charCodeAt(0));
  const grey = await skygauge(["completeness", "grey.fits", "--out", "out", "--json"], { cwd });
  assert.deepEqual([grey.code, JSON.parse(grey.stdout).bands], [0, null]);
  assert.match(JSON.parse(grey.stdout).reason, /no magnitude scale/);
});
