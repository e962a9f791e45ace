import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";
import { PNG } from "pngjs";
import { exportSite } from "../../cli/export/site.ts";
import { GROUPS, ROUTES } from "../../dashboard/routes.ts";
import type { Service } from "../../functions/hosts/embedded.ts";
import { changeStation } from "../../functions/records/stations.ts";
import { moonPlace } from "../../lib/sky/moon.ts";
import { toFlags } from "../../lib/survey/variables/points.ts";
import * as support from "../support/browser.ts";
import { skygauge } from "../support/cli.ts";
import { stationAtMidnight } from "../support/planted-sky.ts";
import { CLEAR_NIGHT, GLOW_AZIMUTH_DEG, HOSTILE_NAME, NOVA, OVERCAST_NIGHT, startNetwork, stationAt } from "./site.ts";

const ALGOL = 14576;
const { assertSound, settled, DESKTOP, PHONE } = support;

describe("the page", support.needsChromium, () => {
  let folder: string, service: Service, host: ReturnType<typeof support.staticHost>, browser: Browser;
  const served = () => new URL(service.url).href;
  const json = async (path: string) => await (await fetch(`${served()}v1/stations/${path}`)).json();

  before(async () => {
    folder = await Deno.makeTempDir({ prefix: "skygauge-test-" });
    service = await startNetwork(`${folder}/data`);
    const exported = await skygauge(["export", "--data", `${folder}/data`, "--out", `${folder}/site`]);
    assert.equal(exported.code, 0, exported.stderr);
    host = support.staticHost(`${folder}/site`);
    browser = await support.launchChromium();
  });
  after(async () => {
    await Promise.all([browser?.close(), host?.stop(), service?.stop()]);
    await Deno.remove(folder, { recursive: true });
  });

  async function visit(t, address: string | null, options: BrowserContextOptions = {}, url = served()) {
    const visit = await support.visitor(browser, url, options);
    t.after(() => visit.page.context().close());
    const go = async (to: string) => {
      await visit.page.goto(`${url}#/${to}`);
      await settled(visit.page);
    };
    if (address !== null) await go(address);
    return { ...visit, go, text: () => visit.page.locator("main").innerText() };
  }
  const answers = (page: Page) => page.locator(".answer").allInnerTexts();
  const panel = (page: Page, title: string) =>
    page.locator(".panel", { has: page.locator(`h3:text-matches("^${title}")`) });

  /** Mean colour of a patch of a sky disc's canvas. The disc's geometry is written out again here on purpose. */
  const patch = (canvas: Locator, altitudeDeg: number, azimuthDeg: number) =>
    canvas.evaluate((element: HTMLCanvasElement, [radius, angle]) => {
      const half = element.width / 2,
        x = half * (1 - radius * Math.sin(angle)),
        y = half * (1 - radius * Math.cos(angle));
      const { data } = element.getContext("2d")!.getImageData(x - 5, y - 5, 10, 10);
      return data.reduce((total, value) => total + value, 0);
    }, [1 - altitudeDeg / 90, azimuthDeg * Math.PI / 180]);

  const SIGNS = {
    now: /How dark is this place[^]*Is it clear now[^]*When is it dark tonight[^]*Zero point/,
    night: /Limiting magnitude\s+\d\.\d ± [^]*Keogram/,
    "long-run": /Clear hours/,
    skyglow: /Light domes/,
    panorama: /Mollweide/,
    variables: /Algol/,
    "new-sources": /Before and after/,
    darkness: /Artificial light/,
    meter: /meter/,
    station: /Calibration/,
    method: /Bortle/,
  };
  const settings = [
    { how: "served", theme: "Light", viewport: DESKTOP },
    { how: "exported", theme: "Dark", viewport: PHONE },
    { how: "served", theme: "Red", viewport: PHONE },
  ];
  for (const { how, theme, viewport } of settings) {
    test(`every view is sound: ${how}, ${theme.toLowerCase()}, ${viewport.width} px`, async (t) => {
      const tour = await visit(t, "", { viewport }, how === "served" ? served() : host.url), { page } = tour;
      await page.getByRole("button", { name: theme, exact: true }).click();
      await assertSound(tour);
      await page.getByRole("link", { name: HOSTILE_NAME, exact: true }).click();
      await page.getByRole("link", { name: "example.org", exact: true }).waitFor();
      await settled(page);
      assert.equal(await page.getByAltText("logo").evaluate((image) => image.naturalWidth), 90);
      for (const { group, label, path } of ROUTES) {
        const opensGroup = ROUTES.find((route) => route.group === group).path === path;
        const link = page.getByRole("navigation").getByRole("link", {
          name: opensGroup ? GROUPS[group] : label,
          exact: true,
        });
        await link.press("Enter");
        await assertSound(tour);
        assert.match(await tour.text(), SIGNS[path] ?? /\w/);
        assert.doesNotMatch(await tour.text(), /Could not load/);
        assert.equal(await page.locator("h1").innerText(), HOSTILE_NAME);
        for (const href of await page.locator("main a[download]").evaluateAll((all) => all.map((a) => a.href))) {
          assert.equal((await page.request.get(href)).status(), 200, href);
        }
      }
      await tour.go(`stations/peak/variables/${ALGOL}`);
      await assertSound(tour);
      assert.match(await tour.text(), /Light curve[^]*Check star[^]*Folded/);
      assert.equal(await page.locator('img[src="x"], main script').count(), 0);
    });
  }

  test("a station's first view and the list keep within their budgets", async (t) => {
    for (const [address, sign] of [["stations/peak", ".frame-figure canvas"], ["", ".land"]]) {
      const { page, go } = await visit(t, null), sizes: Promise<[string, number]>[] = [];
      page.on(
        "response",
        (response) => sizes.push(response.body().then((body) => [response.url(), gzipSync(body).length])),
      );
      await go(address);
      await page.locator(sign).first().waitFor();
      const files = await Promise.all(sizes), total = (all) => all.reduce((sum, [, bytes]) => sum + bytes, 0);
      const scriptBytes = total(files.filter(([url]) => url.endsWith(".js")));
      assert.ok(scriptBytes > 0 && scriptBytes < 100_000, `${scriptBytes} bytes of script at #/${address}`);
      assert.ok(total(files) < 400_000, `${total(files)} bytes in all at #/${address}`);
    }
  });

  test("the list compares the stations, and its map opens them by keyboard and shows a hidden one roughly", async (t) => {
    const { page } = await visit(t, "", {}, host.url), names = () => page.locator(".stations h2 a").allInnerTexts();
    const { darkness } = await json("peak/trend.json");
    assert.deepEqual(await names(), [HOSTILE_NAME, "empty", "polar"]);
    assert.ok((await page.locator(".stations li").first().innerText()).includes(darkness.brightness.toFixed(2)));
    await page.locator(".land").first().waitFor();
    const [alps, arctic] = await Promise.all(
      ["circle", "rect"].map((mark) => page.locator(`.station-map ${mark}`).first().boundingBox()),
    );
    const underMark = await page.evaluate(
      ({ x, y }) => document.elementsFromPoint(x + 3, y + 3).map((element) => element.getAttribute("class")),
      alps,
    );
    assert.ok(underMark.includes("land") && arctic.y < alps.y && arctic.x > alps.x);
    assert.doesNotMatch(await page.locator("main").innerText(), /78\.2|15\.6/);
    await page.getByRole("link", { name: "3: polar" }).press("Enter");
    await page.getByRole("heading", { name: "polar", level: 1 }).waitFor();
  });

  test("the security policy holds on a static host", async (t) => {
    const { page, problems } = await visit(t, "", {}, host.url);
    await page.evaluate(() =>
      document.body.append(Object.assign(document.createElement("script"), { text: "ran = 1" }))
    );
    assert.equal(await page.evaluate("globalThis.ran"), undefined);
    assert.match(problems.join(), /Content Security Policy/);
  });

  test("now answers the three questions, gives the API's values with errors, and old data looks stale", async (t) => {
    const { page, go, text } = await visit(t, null), { result } = (await json("peak/latest.json")).frame;
    await page.clock.install({ time: Date.parse(result.time) + 10.2 * 60_000 });
    await go("stations/peak/now");
    assert.match(await text(), /Current · 10 minutes ago[^]*30 Jan 2025, 23:00/);
    const { darkness } = await json("peak/trend.json"), [dark, clear, tonight] = await answers(page);
    assert.deepEqual([dark, clear], ["A dark rural sky", "Not known just now"]);
    assert.match(tonight, /^Now, until 06:\d\d$/);
    assert.ok((await text()).includes(`${darkness.brightness.toFixed(2)} ± ${darkness.brightnessError.toFixed(2)}`));
    assert.match(await text(), /faintest star that the eye can see is of magnitude 6\.\d/);
    assert.match(await text(), new RegExp(`${result.sky.zenithBrightness.toFixed(2)}\\s+± 0.\\d\\d mag/arcsec²`));
    assert.match(await text(), new RegExp(`${result.photometry.extinction.toFixed(3)}\\s+± 0.\\d+ mag/airmass`));
    assert.match(await page.locator("header").first().innerText(), /Simulated data/);
    assert.equal(await page.locator(".is-stale").count(), 0);
    await page.clock.fastForward(3 * 3_600_000);
    await page.getByText("Not current · 3 hours ago").waitFor();
    assert.equal(await page.locator(".is-stale .frame-figure").count(), 1);
  });

  test("a mirrored, turned camera's picture is north up, with its planets under their rings", async (t) => {
    const { page } = await visit(t, "stations/peak/now"), canvas = page.locator(".frame-figure canvas");
    const azimuths = [45, 135, 225, 315], glows = await Promise.all(azimuths.map((deg) => patch(canvas, 12, deg)));
    assert.equal(azimuths[glows.indexOf(Math.max(...glows))], GLOW_AZIMUTH_DEG);
    for (const planet of ["Jupiter", "Mars"]) {
      const ring = (await page.locator(".planets g", { hasText: planet }).locator("circle").boundingBox())!;
      const green = await canvas.evaluate((element: HTMLCanvasElement, { x, y, width }) => {
        const box = element.getBoundingClientRect();
        return element.getContext("2d")!.getImageData(x + width / 2 - box.x, y + width / 2 - box.y, 1, 1).data[1];
      }, ring);
      assert.ok(green > 220, `${planet}'s ring holds a pixel of ${green}`);
    }
    for (const layer of ["Compass", "Constellations", "Planets"]) {
      assert.equal(await page.locator(`svg .${layer.toLowerCase()}`).count(), 1);
      await page.getByLabel(layer).uncheck();
      await page.locator(`svg .${layer.toLowerCase()}`).waitFor({ state: "detached" });
    }
  });

  test("a night's charts share a cursor in station time, wherever the visitor is", async (t) => {
    const { page } = await visit(t, `stations/peak/night/${CLEAR_NIGHT}`, { timezoneId: "Pacific/Auckland" });
    const { series } = await json(`peak/nights/${CLEAR_NIGHT}.json`);
    await page.getByRole("slider", { name: /^Extinction through/ }).press("Home");
    await settled(page);
    const readouts = await page.locator(".stack .stack .readout").allInnerTexts();
    assert.deepEqual(readouts.map((line) => line.slice(0, 5)), ["21:00", "21:00", "21:00", "21:00"]);
    assert.ok(readouts[2].includes(series[0].extinction.toFixed(3)), readouts[2]);
  });

  test("a chart's labels keep their size on a phone's dense screen", async (t) => {
    const { page } = await visit(t, "stations/peak/long-run", { viewport: PHONE, deviceScaleFactor: 3 });
    const font = await page.locator(".plot canvas").first().evaluate((canvas) => canvas.getContext("2d").font);
    assert.ok(parseFloat(font) >= 3 * 11, font);
  });

  test("a phone's slider is beside its picture, and the address keeps the frame and the axis", async (t) => {
    const { page } = await visit(t, `stations/peak/night/${CLEAR_NIGHT}`, { viewport: PHONE });
    const [slider, picture] = await Promise.all(
      ["input[type=range]", ".night-frame canvas"].map((part) => page.locator(part).boundingBox()),
    );
    assert.ok(picture.y > slider.y && picture.y + picture.height - slider.y < PHONE.height / 1.5);
    const keogramPx = async () => (await page.locator(".keogram .picture").boundingBox()).width;
    const fittedPx = await keogramPx();
    await page.getByRole("button", { name: "Sunset to sunrise" }).press("Enter");
    await settled(page);
    assert.ok(await keogramPx() < fittedPx / 3);
    const { series } = await json(`peak/nights/${CLEAR_NIGHT}.json`);
    await page.locator("input[type=range]").press("ArrowLeft");
    await page.waitForURL((url) => url.hash.endsWith(`?span=night&frame=${series[1].id}`));
    await page.reload();
    await page.getByRole("heading", { name: "The sky at 22:00" }).waitFor();
    await page.getByRole("button", { name: "What crossed the sky" }).press("Enter");
    assert.ok(await page.evaluate(() => document.activeElement.matches(".night-trails") && scrollY > 1000));
    assert.match(
      await page.locator(".night-frame").innerText(),
      new RegExp(`Cloud\\s+${Math.round(100 * series[1].cloudFraction)} ±`),
    );
  });

  test("pointing at a map gives altitude, azimuth and the value that its download has", async (t) => {
    const { page } = await visit(t, `stations/peak/night/${CLEAR_NIGHT}`), map = panel(page, "Sky brightness");
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      map.getByRole("button", { name: /CSV/ }).click(),
    ]);
    const cells = (await Deno.readTextFile(await download.path())).trim().split("\r\n").slice(1).map((row) =>
      row.split(",")
    );
    const [, altitude, azimuth, value] = cells.filter((cell) => +cell[1] > 15 && cell[3]).sort((a, b) =>
      +a[3] - +b[3]
    )[0]
      .map(Number);
    assert.ok(Math.abs(azimuth - GLOW_AZIMUTH_DEG) < 10, `the brightest cell is at ${azimuth}°`);

    const canvas = map.locator(".sky-disc canvas"), half = (await canvas.boundingBox())!.width / 2;
    const [radius, angle] = [half * (1 - altitude / 90), azimuth * Math.PI / 180];
    await canvas.hover({
      position: { x: half - radius * Math.sin(angle), y: half - radius * Math.cos(angle) },
      force: true,
    });
    const readout = await map.getByText(/^Altitude/).innerText();
    const [shownAltitude, shownAzimuth] = readout.match(/\d+/g)!.map(Number);
    assert.ok(Math.abs(shownAltitude - altitude) <= 1.5 && Math.abs(shownAzimuth - azimuth) <= 1.5, readout);
    assert.ok(readout.endsWith(`(NE): ${value.toFixed(2)} mag/arcsec²`), readout);
    assert.ok(await patch(canvas, altitude, azimuth) > await patch(canvas, altitude, azimuth + 180));

    await page.mouse.move(0, 0);
    await map.getByRole("application").press("ArrowDown");
    await map.getByText(/^Altitude 85°, azimuth 0° \(N\): \d\d\.\d\d/).waitFor();
  });

  test("the calendar and the charts open a night, and the back button returns", async (t) => {
    const { page } = await visit(t, "stations/peak/long-run");
    await page.getByRole("link", { name: /^30 Jan 2025/ }).press("ArrowLeft");
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: "29–30 January 2025" }).waitFor();
    await page.goBack();
    await settled(page);
    await page.getByRole("slider", { name: /^Extinction by night/ }).click({ position: { x: 60, y: 60 } });
    await page.getByRole("heading", { name: "28–29 January 2025" }).waitFor();
  });

  async function downloaded(page: Page, control: Locator): Promise<string> {
    const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
    return await Deno.readTextFile(await download.path());
  }

  test("skyglow names the planted light dome, and points at it on the map", async (t) => {
    const { page } = await visit(t, "stations/peak/skyglow", {}, host.url);
    const [direction, azimuth] = await panel(page, "Light domes").locator("tbody tr > *").allInnerTexts();
    assert.ok(direction === "NE" && Math.abs(parseFloat(azimuth) - GLOW_AZIMUTH_DEG) < 3, `${direction} ${azimuth}`);
    const [disc, mark] = await Promise.all([".sky-disc", ".bearing"].map((part) => page.locator(part).boundingBox()));
    const east = disc.x + disc.width / 2 - mark.x - mark.width / 2;
    const north = disc.y + disc.height / 2 - mark.y - mark.height / 2;
    assert.ok(Math.abs(Math.atan2(east, north) * 180 / Math.PI - GLOW_AZIMUTH_DEG) < 4);
    await page.getByRole("link", { name: "January 2025" }).click();
    await page.waitForURL(/skyglow\/2025-01$/);
    const { zones } = await json("peak/sky/2025-01.json");
    await page.locator(".reading .value", { hasText: zones[0].brightness.toFixed(2) }).first().waitFor();
  });

  test("the panorama says that it loads; a ring lies on its star, and opens its curve", async (t) => {
    const { page } = await visit(t, null), ring = page.locator(`.panorama a[href$="/${ALGOL}"]`);
    const held = Promise.withResolvers();
    await page.route(/\?frames=/, (route) => held.promise.then(() => route.continue()));
    await page.goto(`${served()}#/stations/peak/panorama`, { waitUntil: "commit" });
    await page.getByText("Joining the frames…").waitFor();
    assert.equal(await page.locator(".panorama .picture").isVisible(), false);
    held.resolve();
    await settled(page);
    await ring.hover();
    await page.getByText("β Per (Algol) · Eclipsing binary").waitFor();
    const [star, beside] = await page.locator(".panorama img").evaluate((image: HTMLImageElement, { x, y, width }) => {
      const box = image.getBoundingClientRect(), context = new OffscreenCanvas(box.width, box.height).getContext("2d")!;
      context.drawImage(image, 0, 0, box.width, box.height);
      return [0, 12].map((dy) => context.getImageData(x + width / 2 - box.x, y + width / 2 - box.y + dy, 1, 1).data[1]);
    }, await ring.boundingBox());
    assert.ok(star > beside + 40, `${star} in the ring, ${beside} beside it`);
    await ring.click();
    await page.getByRole("heading", { name: "β Per (Algol)" }).waitFor();
  });

  test("a search finds a variable, whose curve and downloads are the service's, also on a static host", async (t) => {
    const { page } = await visit(t, "stations/peak/variables", {}, host.url);
    await page.getByRole("searchbox").fill("beta per");
    await page.getByRole("heading", { name: /^1 star / }).waitFor();
    await page.getByRole("link", { name: "β Per (Algol)" }).click();
    await page.getByRole("slider", { name: /^Magnitude against time/ }).press("Home");
    const { points } = await json(`peak/variables/${ALGOL}.json`), curve = panel(page, "Light curve");
    await curve.getByText(new RegExp(`^28 Jan 2025, 21:00 · ${points.mag[0].toFixed(2)} ± 0.\\d\\d mag · HJD 2460704`))
      .waitFor();

    const fromService = async (path: string) =>
      await (await fetch(`${served()}v1/stations/peak/variables/${path}`)).text();
    assert.equal(await downloaded(page, curve.getByRole("button", { name: /CSV/ })), await fromService(`${ALGOL}.csv`));
    const save = page.getByRole("button", { name: "Save the report" });
    await save.click();
    await page.getByRole("alert").getByText(/observer code has 2 to 5/).waitFor();
    await page.getByLabel("AAVSO observer code").fill("abc");
    assert.equal(await downloaded(page, save), await fromService(`${ALGOL}/aavso/ABC.txt`));

    await page.getByLabel("Night", { exact: true }).selectOption("2025-01-30");
    await page.getByRole("slider", { name: /^Magnitude against time/ }).press("Home");
    await curve.getByText(/^30 Jan 2025, 23:00/).waitFor();
    await page.getByRole("button", { name: "Find the period" }).click();
    await page.getByText(/A search needs clean points at/).waitFor();
    for (let step = 0; step < 3; step++) await page.goBack();
    await page.getByRole("heading", { name: /^1 star / }).waitFor();
    assert.equal(await page.getByRole("searchbox").inputValue(), "beta per");
  });

  test("a season's points fold on the period that they have, in heliocentric time", async (t) => {
    const tour = await visit(t, null, {}, host.url), { page } = tour, periodDays = 3.217;
    const curve = await json(`peak/variables/${ALGOL}/2025-01.json`), { points } = curve;
    const days = Array.from({ length: 300 }, (_, i) => i * 0.3 + 0.1 * Math.sin(i * i));
    const season = {
      ...Object.fromEntries(Object.entries(points).map(([key, column]) => [key, days.map(() => column[0])])),
      timeMs: days.map((day) => points.timeMs[0] + day * 86_400_000),
      hjd: days.map((day) => points.hjd[0] + day),
      mag: days.map((day, i) => 3 + 0.4 * Math.sin(2 * Math.PI * day / periodDays) + 0.02 * Math.cos(i * i)),
      flags: days.map((_, i) => i % 30 === 29 ? toFlags({ limit: true }) : 0),
    };
    await page.route("**/variables/*/2025-01.json", (route) => route.fulfill({ json: { ...curve, points: season } }));
    await tour.go(`stations/peak/variables/${ALGOL}`);
    const folded = panel(page, "Folded"), { epochHjd, periodDays: catalogueDays } = curve.variable;
    const table = async () =>
      (await downloaded(page, folded.getByRole("button", { name: /CSV/ }))).trim().split("\r\n").slice(1)
        .map((row) => row.split(",").map(Number));
    assert.ok(Math.abs((await table())[0][1] - (points.hjd[0] - epochHjd) / catalogueDays % 1) < 1e-4);

    await page.getByRole("button", { name: "Find the period" }).click();
    const [, found] = (await folded.getByText(/^Period /).innerText()).match(/^Period (\S+) ± .* amplitude 0\.8\d/)!;
    assert.ok(Math.abs(Number(found) / periodDays - 1) < 1e-3, found);
    assert.ok(
      (await table()).every(([, phase, mag]) => Math.abs(3 + 0.4 * Math.sin(2 * Math.PI * phase) - mag) < 0.04),
    );
    await assertSound(tour);
  });

  test("a new source is confirmed, and its cut-outs show it after and not before", async (t) => {
    const { page, text } = await visit(t, "stations/peak/new-sources", {}, host.url);
    assert.match(await text(), /Confirmed on 30 Jan 2025, 23:00/);
    const [, raDeg, decDeg] = (await text()).match(/In degrees\s+(\S+), (\S+)/)!.map(Number);
    assert.ok(Math.hypot(raDeg - NOVA.raDeg, decDeg - NOVA.decDeg) < 0.2);
    const [before, first, latest] = await page.locator(".cut-outs img").evaluateAll((images: HTMLImageElement[]) =>
      images.map((image) => {
        const context = new OffscreenCanvas(101, 101).getContext("2d")!;
        context.drawImage(image, 0, 0, 101, 101);
        return context.getImageData(50, 50, 1, 1).data[1];
      })
    );
    assert.ok(Math.min(first, latest) > before + 60, `${before}, ${first}, ${latest}`);
  });

  test("an overcast night, a polar day, an empty station and a wrong address each explain themselves", async (t) => {
    const tour = await visit(t, null, { viewport: PHONE }, host.url);
    const { photometryReason } = (await json(`peak/nights/${OVERCAST_NIGHT}.json`)).series[0];
    const states: [string, RegExp][] = [
      ["polar/night", /Polar day/],
      ["polar/now", /Not known yet[^]*its exact place is private/],
      ["polar/long-run", /No value for zenith brightness, extinction or zero point. Every frame was taken in daylight/],
      ["empty/now", /No frames yet/],
      ["empty/night", /No frames yet/],
      ["empty/station", /Not calibrated yet[^]*No agent has reported/],
      ["polar/skyglow", /No clear, moonless frame yet/],
      ["polar/panorama", /No panorama yet/],
      ["empty/variables", /No variable stars measured yet/],
      ["empty/new-sources", /No new source/],
      ["peak/variables/1", /has not measured that star/],
      ["peak/skyglow/1999-01", /No clear, moonless frame in that month/],
      ["peak/new-sources/gone", /no longer listed/],
      ["peak/night/1999-13-45", /No frames from this night/],
      ["peak/nonsense", /nothing at this address/],
      [`peak/night/${OVERCAST_NIGHT}`, /An overcast night/],
    ];
    for (const [address, words] of states) {
      await tour.go(`stations/${address}`);
      await assertSound(tour);
      assert.match(await tour.text(), words);
    }
    assert.equal((await tour.text()).match(/overcast/gi).length, 1);
    assert.ok(!(await tour.text()).includes(photometryReason.slice(1)));
    await tour.go("stations/nobody");
    assert.match(await tour.text(), /nothing at this address/);
  });

  test("a failed request says so, and can be tried again", async (t) => {
    const { page, go, text } = await visit(t, null);
    await page.route("**/latest.json", (route) => route.fulfill({ status: 503 }));
    await go("stations/peak");
    assert.match(await text(), /Could not load the latest frame\s+The server answered with status 503/);
    assert.deepEqual(await support.axeFindings(page), []);
    await page.unrouteAll();
    await page.getByRole("button", { name: "Try again" }).click();
    await page.getByText("Zenith brightness").waitFor();
  });

  test("the red theme is remembered, and gives no green or blue light", async (t) => {
    const { page } = await visit(t, `stations/peak/night/${CLEAR_NIGHT}`, { viewport: PHONE });
    await page.getByRole("button", { name: "Red", exact: true }).click();
    await page.reload();
    await settled(page);
    const { data } = PNG.sync.read(await page.screenshot({ fullPage: true }));
    const brightest = (channel: number) =>
      data.reduce((most, value, i) => i % 4 === channel && value > most ? value : most, 0);
    assert.deepEqual([0, 1, 2].map(brightest), [255, 0, 0]);
  });

  // It adds a station, so it comes last.
  test("a live station's state, and a direction on its picture", async (t) => {
    const place = stationAtMidnight(), isMoonEast = moonPlace(Date.now(), place.site).azimuthDeg < 180;
    const home = await stationAt(service, { id: "home", ...place, skyLimits: { safeAfterMin: 1 } });
    for (const agoS of [180, 60]) await home.send({ time: Date.now() - 1000 * agoS, moon: false });
    const clickAwayFromMoon = async ({ page }) => {
      const canvas = page.locator(".frame-figure canvas"), readout = page.locator(".target-readout");
      const { width, height } = await canvas.boundingBox();
      await canvas.click({ position: { x: width * (isMoonEast ? 2 : 1) / 3, y: height / 2 }, force: true });
      await readout.getByText(/^Transmission/).waitFor();
      return await readout.innerText();
    };

    const live = await visit(t, "stations/home");
    assert.match(
      await live.text(),
      /Yes, clear.*\s+Cloud covers \d+ ± \d+ %.*since \d\d:\d\d[^]*Safe\. .*rain nor wind/,
    );
    const text = await clickAwayFromMoon(live);
    const [, percent, error, h, m, s, sign, deg, min] =
      /(\d+) ± (\d+) %\s+(\d+)h (\d+)m (\d+)s, (.)(\d+)° (\d+)′ · 60° above [EW]/.exec(text) ?? assert.fail(text);
    const query = `ra=${15 * (+h + +m / 60 + +s / 3600)}&dec=${(sign === "+" ? 1 : -1) * (+deg + +min / 60)}`;
    const target = await json(`home/target.json?${query}`);
    assert.ok(Math.abs(target.altitudeDeg - 60) < 0.5 && Math.abs(target.azimuthDeg - (isMoonEast ? 270 : 90)) < 1);
    assert.ok(Math.abs(+percent - 100 * target.transmission) <= +error, text);
    await assertSound(live);

    await exportSite(service.store, `${folder}/site`);
    const copy = await visit(t, null, { viewport: PHONE }, host.url);
    await copy.page.clock.install();
    await copy.go("stations/home");
    assert.match(await copy.text(), /Yes, clear[^]*minutes? ago[^]*never says safe/);
    assert.match(await clickAwayFromMoon(copy), /Transmission \d+ ±/);
    await copy.page.clock.fastForward(3 * 3_600_000);
    await copy.page.getByText(/picture is from 3 hours ago/).waitFor();
    assert.match(await copy.text(), /Not known just now[^]*Not safe/);

    // A station that hides its position keeps its maps back, so the server answers the click.
    await changeStation(service.store, "home", { hidePosition: true });
    await home.send({ time: Date.now() - 30_000, moon: false });
    assert.match(await clickAwayFromMoon(await visit(t, "stations/home")), /Transmission (9|10)0 ± \d+ %/);
  });
});
