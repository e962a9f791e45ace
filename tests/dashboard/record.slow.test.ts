import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { exportSite } from "../../cli/export/site.ts";
import { keepComparison } from "../../functions/admin/meter-log.ts";
import { CARD_SIZE_PX } from "../../functions/api/record-paths.ts";
import {
  assertSound,
  axeFindings,
  launchChromium,
  needsChromium,
  PHONE,
  staticHost,
  visitor,
} from "../support/browser.ts";
import { compared } from "../support/meter-comparison.ts";
import { campaign } from "../support/meter-logs.ts";
import { openRig } from "../support/service.ts";
import { simulatedNights } from "../support/simulated-years.ts";
import { framesOf, storeDome, storeFrames } from "../support/stored-nights.ts";

test("the record, its report, its badge and card, and the meter, from a static export", needsChromium, async (t) => {
  const rig = await openRig(t), site = join(rig.dataDir, "site");
  await rig.station({ name: "The observatory on the long ridge above the valley, and its school" });
  const all = [...simulatedNights({ seed: 1, years: 5, brightness: 19, percentPerYear: 20 })];
  const nights = [...Map.groupBy(all, ({ night }) => night.slice(0, 7)).values()].map(([first]) => first);
  await storeFrames(rig.store, "alps", framesOf(nights));
  await storeDome(rig.store, "alps", Date.parse("2014-03-01"), 135);
  await keepComparison(rig.store, "alps", await compared(campaign({ nights: ["2025-01-06", "2025-01-07"] })));
  await exportSite(rig.store, site);
  const host = staticHost(site), browser = await launchChromium();
  t.after(() => Promise.all([browser.close(), host.stop()]));
  const visit = await visitor(browser, host.url, { viewport: PHONE }), { page } = visit;
  const text = () => page.locator("body").innerText();

  await page.goto(`${host.url}#/stations/alps/meter`);
  await assertSound(visit);
  assert.match(await text(), /Offset\s+0\.\d\d ± [^]*A drift needs[^]*times agree with the sky/);

  await page.goto(`${host.url}#/stations/alps/darkness`);
  await assertSound(visit);
  assert.match(await text(), /% a year\s+The sky is growing brighter[^]*Light domes[^]*SE/);
  const snippets = await Promise.all(
    ["badge", "card"].map((name) => page.getByLabel(`HTML for the ${name}`).inputValue()),
  );

  await page.getByRole("link", { name: "2014" }).click();
  await page.getByRole("heading", { name: /The night sky at .*, 2014/ }).waitFor();
  assert.deepEqual(await axeFindings(page), []);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  for (const href of await page.locator("a[download]").evaluateAll((links) => links.map((a) => a.href))) {
    assert.equal((await page.request.get(href)).status(), 200, href);
  }
  for (const format of ["A4", "Letter"]) {
    assert.equal((await page.pdf({ format })).toString("latin1").match(/\/Type \/Page\b/g).length, 1, format);
  }

  Deno.writeTextFileSync(join(site, "club.html"), `<link rel="icon" href="data:,">${snippets.join("")}`);
  await page.goto(`${host.url}club.html`);
  assert.ok(await page.locator("img").evaluate((badge) => badge.naturalWidth > 200));
  const card = page.frameLocator("iframe"), link = card.getByRole("link");
  assert.match(await card.locator("main").innerText(), /Simulated[^]*mag\/arcsec²[^]*% a year/);
  assert.ok(await link.evaluate((a) => a.getBoundingClientRect().bottom) < CARD_SIZE_PX.height);
  assert.equal(await link.evaluate((a) => a.href), `${host.url}#/stations/alps/darkness`);
});
