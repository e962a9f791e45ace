import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import { pathToFileURL } from "node:url";
import { measureFrame } from "../../lib/measure/frame.ts";
import { analyseCalibration } from "../../lib/report/analysis.ts";
import { solvedFrame } from "../../lib/report/left-out.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";
import { axeFindings, launchChromium, needsChromium, PHONE, visitor } from "../support/browser.ts";
import { skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";
import { starryFrame, tinyFrame, type Upload } from "../support/service.ts";
import { deadEndpoint, realSolver, SOLVE_FIELD, WITH_KEY } from "../support/astrometry.ts";

async function report(t: TestContext, frames: Record<string, Promise<Upload>>, ...flags: string[]) {
  const cwd = scratchFolder(t), path = `${cwd}/report.html`;
  for (const [name, frame] of Object.entries(frames)) Deno.writeFileSync(`${cwd}/${name}`, (await frame).bytes);
  const ran = await skygauge(["report", ...Object.keys(frames), ...flags], { cwd, ...WITH_KEY });
  return { ...ran, path, html: await Deno.readTextFile(path).catch(() => null) };
}

test("the analysis finds the lens's projection and the widening of its stars", () => {
  const { frame } = simulateFrame({ widthPx: 760, projection: "stereographic", edgeWidening: 0.6 });
  const { projections: { fits }, rings } = analyseCalibration([solvedFrame(measureFrame(frame))!]);
  const [best, next] = fits.toSorted((a, b) => (a.rmsPx?.value ?? Infinity) - (b.rmsPx?.value ?? Infinity));
  assert.deepEqual([fits.length, best.projection.code, rings.length], [5, "STG", 30]);
  assert.ok(next.rmsPx!.value > 3 * best.rmsPx!.value);
  assert.ok(rings[22].fwhmPx! > 1.1 * rings[8].fwhmPx!);
});

test("a star's residual comes from a fit that has not seen it", () => {
  const frame = solvedFrame(measureFrame(simulateFrame({ widthPx: 760 }).frame))!;
  // Few stars, so that each would pull a fit towards itself.
  const stars = frame.stars.slice(0, 60), moved = [{ ...stars[0], x: stars[0].x + 0.05 }, ...stars.slice(1)];
  const [before, after] = [stars, moved].map((stars) => analyseCalibration([{ ...frame, stars }]).residuals[0].dxPx);
  assert.ok(Math.abs(after - before - 0.05) < 1e-4, `${after - before}`);
});

test("the page stands alone, has every section, and shows names as text", needsChromium, async (t) => {
  const NAME = `<img src=x onerror=alert(1)>&".fits`;
  const { code, path } = await report(t, {
    [NAME]: starryFrame(60),
    "later.fits": starryFrame(240),
    "cloud.fits": starryFrame(120, { cloudFraction: 1 }),
  });
  assert.equal(code, 0);
  const browser = await launchChromium(), url = pathToFileURL(path).href;
  t.after(() => browser.close());
  const { page, problems } = await visitor(browser, url, { viewport: PHONE });
  await page.goto(url);
  assert.deepEqual(await page.locator("h2").allInnerTexts(), [
    "Residuals",
    "Stars across the field",
    "The five projections",
    "One frame against several",
    "Tiles through astrometry.net",
    "Frames",
  ]);
  const text = await page.locator("main").innerText();
  for (const expected of [NAME, "Simulated data", "cloud.fits is not in this report", "is the equisolid"]) {
    assert.ok(text.includes(expected), expected);
  }
  assert.equal(await page.locator("svg").count(), 8);
  assert.doesNotMatch(await page.content(), /NaN|undefined|\bnull\b|Infinity/);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  assert.deepEqual([...problems, ...await axeFindings(page)], []);
});

test("with a solver, the page has the paper's table of tiles", SOLVE_FIELD, async (t) => {
  const { url } = await realSolver(t, { cpuLimitS: 1 });
  const frames = { "a.fits": starryFrame(60, { widthPx: 900, heightPx: 860, zeroPoint: 13 }) };
  const { code, stderr, html } = await report(t, frames, "--solver", url, "--table-nsides", "1");
  assert.equal(code, 0, stderr);
  const table = /mean squared difference<\/caption>[^]*?<\/table>/.exec(html!)![0];
  const [, plain, withHorizon] = table.split("</tr>").map((row) =>
    [...row.matchAll(/>([^<>\s][^<>]*)<\/t[hd]>/g)].map(([, cell]) => cell)
  );
  assert.deepEqual([plain[1], withHorizon[1]], ["4", "4+12"]);
  assert.ok(Number(plain[4]) > 20 && Number(withHorizon[4]) > Number(plain[4]), table);
  assert.ok(parseFloat(withHorizon[5]) < 1, table);
});

test("a dead solver costs only the table, and no solved frame means no page", async (t) => {
  const partly = await report(t, { "a.fits": starryFrame(60) }, "--solver", await deadEndpoint(), "--solver-fallback");
  assert.equal(partly.code, 1);
  assert.match(partly.html!, /There is no table, because astrometry\.net/);
  const { code, stderr, html } = await report(t, { "a.fits": tinyFrame(0) });
  assert.deepEqual([code, html, /no frame was solved/.test(stderr)], [1, null, true]);
});
