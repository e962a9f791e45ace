import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { assertSound, launchChromium, needsChromium, PHONE, staticHost, visitor } from "../support/browser.ts";
import { skygauge } from "../support/cli.ts";
import { AIRLINER, FIREBALL, ORBIT, PASS, PASS_MS } from "../support/crossings.ts";
import { scratchFolder } from "../support/programs.ts";
import { ALPS, NIGHT, starryFrame } from "../support/service.ts";

test("a meteor, a satellite and an aircraft, as their owner meets them", needsChromium, async (t) => {
  const cwd = scratchFolder(t);
  const run = async (...call) => {
    const { code, stdout, stderr } = await skygauge(call, { cwd });
    assert.equal(code, 0, stderr);
    return stdout;
  };
  const crossings = [PASS, { ...FIREBALL, time: PASS_MS }, { ...AIRLINER, time: PASS_MS + 12_000 }];
  Deno.mkdirSync(join(cwd, "frames"));
  Deno.writeTextFileSync(join(cwd, "orbits.json"), JSON.stringify([ORBIT]));
  for (const s of [0, 25]) {
    const scene = {
      widthPx: 800,
      heightPx: 760,
      time: PASS_MS + 1000 * (s - 10),
      exposureS: 20,
      seed: s + 1,
      crossings,
    };
    Deno.writeFileSync(join(cwd, "frames", `${s}.fits`), (await starryFrame(0, scene)).bytes);
  }
  const found = /1 meteor candidate, 1 satellite, 1 aircraft in 2 frames/;

  await t.test("in a folder", async () => {
    assert.match(
      await run("measure", "frames", "--out", "results", "--orbits", "orbits.json"),
      /0\.fits: satellite =TESTSAT/,
    );
    assert.match(await run("survey", "results"), found);
    const folder = join(cwd, "results/survey/nights", NIGHT),
      { trails } = JSON.parse(Deno.readTextFileSync(join(folder, "trails.json")));
    assert.deepEqual(trails.map(({ picture }) => Deno.statSync(join(folder, picture)).size > 500), Array(5).fill(true));
    const refused = await skygauge(["measure", "frames", "--out", "results", "--orbits", "none.json"], { cwd });
    assert.deepEqual([refused.code, /--orbits none\.json: there is no such file/.test(refused.stderr)], [1, true]);
  });

  await t.test("on an exported page, on a phone", async () => {
    await run(
      "station",
      "add",
      "alps",
      "--lat",
      `${ALPS.latitudeDeg}`,
      "--lon",
      `${ALPS.longitudeDeg}`,
      "--tz",
      "UTC",
      "--data",
      "data",
    );
    await run("import", "alps", "frames", "--orbits", "orbits.json", "--data", "data");
    await run("export", "--data", "data", "--out", "site");
    assert.match(await run("survey", "--station", "alps", "--data", "data", "--out", "survey"), found);
    const host = staticHost(join(cwd, "site")), browser = await launchChromium();
    try {
      const visit = await visitor(browser, host.url, { viewport: PHONE }), { page } = visit;
      await page.goto(`${host.url}#/stations/alps/night/${NIGHT}`);
      await page.locator(".trail-gallery li").last().scrollIntoViewIfNeeded();
      await assertSound(visit);
      assert.match(await page.locator("main").innerText(), found);
      assert.equal(await page.locator("polyline.trail").count(), 5);
      await page.getByRole("button", { name: "Satellites" }).click();
      assert.deepEqual(
        await page.locator(".trail-gallery strong").allInnerTexts().then((all) => all.map((text) => text.trim())),
        Array(2).fill("Satellite =TESTSAT <b>"),
      );
      assert.equal(await page.locator("polyline.trail").count(), 2);
      await page.getByRole("button", { name: /Show the frame/ }).last().click();
      await page.getByText("2 of 2").waitFor();
      assert.ok(
        await page.locator(".trail-gallery img").last().evaluate((image) =>
          image.decode().then(() => image.naturalWidth > 50)
        ),
      );
    } finally {
      await browser.close();
      await host.stop();
    }
  });
});
