import assert from "node:assert/strict";
import { test } from "node:test";
import { exportSite } from "../../cli/export/site.ts";
import { servePage } from "../../dashboard/serve.ts";
import { startService } from "../../functions/hosts/embedded.ts";
import { changeStation } from "../../functions/records/stations.ts";
import { moonPlace } from "../../lib/sky/moon.ts";
import { assertSound, launchChromium, needsChromium, PHONE, settled, staticHost, visitor } from "../support/browser.ts";
import { stationAtMidnight } from "../support/planted-sky.ts";
import { scratchFolder } from "../support/programs.ts";
import { stationAt } from "./site.ts";

test("the state and a direction on the page", needsChromium, async (t) => {
  const place = stationAtMidnight();
  const isMoonEast = moonPlace(Date.now(), place.site).azimuthDeg < 180;
  const folder = scratchFolder(t);
  const browser = await launchChromium();
  const host = staticHost(`${folder}/site`);
  const service = await startService({ dataDir: `${folder}/data`, page: servePage, workers: 1 });
  const open = async (url: string, options = {}, aheadMs = 0) => {
    const visit = await visitor(browser, url, options);
    const { page } = visit;
    await page.addInitScript(`Date.now = ((real) => () => real() + ${aheadMs})(Date.now)`);
    await page.goto(`${url}#/stations/home`);
    await settled(page);
    return { ...visit, state: () => page.locator("main").innerText(), readout: page.locator(".target-readout") };
  };
  const clickAwayFromMoon = async ({ page, readout }) => {
    await page.locator(".frame-figure canvas").scrollIntoViewIfNeeded();
    const box = await page.locator(".frame-figure canvas").boundingBox();
    await page.mouse.click(box.x + box.width * (isMoonEast ? 2 : 1) / 3, box.y + box.height / 2);
    await readout.getByText(/^Transmission/).waitFor();
    return await readout.innerText();
  };
  try {
    const home = await stationAt(service, { id: "home", ...place, skyLimits: { safeAfterMin: 1 } });
    for (const agoS of [180, 60]) await home.send({ time: Date.now() - 1000 * agoS, moon: false });

    await t.test("the served page says safe, and a click gives what target.json gives", async () => {
      const visit = await open(`${service.url}/`);
      assert.match(
        await visit.state(),
        /Yes, clear.*\s+Cloud covers \d+ ± \d+ %.*since \d\d:\d\d[^]*Safe\. .*neither rain nor wind/,
      );
      const text = await clickAwayFromMoon(visit);
      const [, percent, error, h, m, s, sign, deg, min] =
        /(\d+) ± (\d+) %\s+(\d+)h (\d+)m (\d+)s, (.)(\d+)° (\d+)′ · 60° above [EW]/.exec(text) ?? assert.fail(text);
      const query = `ra=${15 * (+h + +m / 60 + +s / 3600)}&dec=${(sign === "+" ? 1 : -1) * (+deg + +min / 60)}`;
      const target = await (await fetch(`${service.url}/v1/stations/home/target.json?${query}`)).json();
      assert.ok(Math.abs(target.altitudeDeg - 60) < 0.5 && Math.abs(target.azimuthDeg - (isMoonEast ? 270 : 90)) < 1);
      assert.ok(Math.abs(+percent - 100 * target.transmission) <= +error, text);
      await assertSound(visit);
    });

    await t.test("an export never says safe, and shows its age", async () => {
      await exportSite(service.store, `${folder}/site`);
      const visit = await open(host.url, { viewport: PHONE, colorScheme: "dark" });
      assert.match(await visit.state(), /Yes, clear[^]*minutes? ago[^]*never says safe/);
      assert.match(await clickAwayFromMoon(visit), /Transmission \d+ ±/);
      const later = await open(host.url, {}, 3 * 3_600_000);
      assert.match(await later.state(), /Not known just now\s+.*from 3 hours ago[^]*Not safe/);
      await assertSound(later);
    });

    await t.test("a hidden station's click is answered by the server", async () => {
      await changeStation(service.store, "home", { hidePosition: true });
      await home.send({ time: Date.now() - 30_000, moon: false });
      assert.match(await clickAwayFromMoon(await open(`${service.url}/`)), /Transmission (9|10)0 ± \d+ %/);
    });
  } finally {
    await Promise.all([browser.close(), host.stop(), service.stop()]);
  }
});
