/** The page's sizes, how soon a year of nights opens, and how soon the demo shows a night. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { servePage } from "../../dashboard/serve.ts";
import { startService } from "../../functions/hosts/embedded.ts";
import { median, sum } from "../../lib/math/statistics.ts";
import { PEAK, stationAt } from "../dashboard/site.ts";
import { launchChromium, settled, visitor } from "../support/browser.ts";
import { PROJECT, skygauge } from "../support/cli.ts";
import { FRAMES_FOLDER } from "../support/reference-frames.ts";

const NIGHTS = 366, VISITS = 5, DAY_MS = 86_400_000;
const ALI = join(FRAMES_FOLDER, "ali-canon600d");

function report(what: string, value: number, unit: string, limit?: number): void {
  const verdict = limit === undefined ? "" : ` (under ${limit}${value < limit ? "" : ": OVER"})`;
  console.log(`${what}: ${value.toFixed(unit === "s" ? 2 : 0)} ${unit}${verdict}`);
}

const dataDir = Deno.makeTempDirSync({ prefix: "skygauge-bench-" }), browser = await launchChromium();

async function demo(): Promise<void> {
  const startMs = performance.now(), args = ["task", "-q", "demo"];
  const child = new Deno.Command(Deno.execPath(), { args, cwd: PROJECT, stdout: "piped", stderr: "null" }).spawn();
  try {
    const url = new TextDecoder().decode((await child.stdout.getReader().read()).value).trim();
    const { page } = await visitor(browser, url);
    await page.goto(`${url}#/stations/demo/night`);
    await page.locator(".stack .plot canvas").first().waitFor();
    report("Demo, until the page shows a night", (performance.now() - startMs) / 1000, "s", 30);
    await page.locator("select option").nth(1).waitFor({ state: "attached", timeout: 180_000 });
    report("Demo, until that night is whole", (performance.now() - startMs) / 1000, "s");
    await page.context().close();
  } finally {
    child.kill("SIGTERM");
    await child.status;
  }
}

/** Bytes as they cross the network, headers included. */
async function reportFirstView(what: string, url: string, address: string): Promise<void> {
  const { page } = await visitor(browser, url);
  await page.goto(`${url}#/${address}`);
  await settled(page);
  const entries = await page.evaluate(() => performance.getEntries().map((e) => [e.name, e.transferSize ?? 0]));
  await page.context().close();
  const totalKb = (ending: string) => sum(entries.map(([name, bytes]) => name.endsWith(ending) ? bytes : 0)) / 1000;
  report(`First view, ${what}`, totalKb(""), "kB", 400);
  report("  of which script", totalKb(".js"), "kB", 100);
}

async function openingS(url: string, address: string, sign: string): Promise<number> {
  const { page } = await visitor(browser, url);
  await page.goto(`${url}#/${address}`, { waitUntil: "commit" });
  const painted = await page.waitForFunction(
    (sign) =>
      document.querySelector(sign) &&
      new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now())))),
    sign,
  );
  const seconds = await painted.jsonValue() / 1000;
  await page.context().close();
  return seconds;
}

async function served(): Promise<void> {
  const service = await startService({ dataDir, page: servePage, workers: 1 }), url = `${service.url}/`;
  try {
    const peak = await stationAt(service, { id: "peak", site: PEAK, timeZone: "Europe/Zurich" });
    await peak.send({ time: "2025-01-28T21:00Z" });
    await reportFirstView("a simulated frame", url, "stations/peak");

    // The long run reads only the nights' summaries, so one measured night is repeated with changing values.
    const { records } = service.store, row = await records.selectFrom("nights").selectAll().executeTakeFirstOrThrow();
    const earlier = Array.from({ length: NIGHTS - 1 }, (_, i) => {
      const night = new Date(Date.parse(row.night) - (i + 1) * DAY_MS).toISOString().slice(0, 10),
        wave = Math.sin(i * i);
      const summary = { ...JSON.parse(row.summary), night, clearHours: 5 + 5 * wave, observedHours: 10 };
      for (const key of ["extinction", "zeroPoint", "moonlessZenithBrightness"]) summary[key] += 0.05 * wave;
      return { ...row, night, summary: JSON.stringify(summary) };
    });
    await service.store.write((writer) => writer.insertInto("nights").values(earlier).execute());
    const seconds = [];
    for (let i = 0; i < VISITS; i++) {
      seconds.push(await openingS(url, "stations/peak/long-run", "main:has(.calendar) .panel:nth-child(4) canvas"));
    }
    report(`${NIGHTS} nights, empty cache to painted, median of ${VISITS}`, median(seconds), "s", 1);

    if (!existsSync(ALI)) return console.log(`No real frame's first view: ${ALI} is missing`);
    await stationAt(service, {
      id: "ali",
      site: { latitudeDeg: 32.326, longitudeDeg: 80.026, elevationM: 5050 },
      timeZone: "Asia/Shanghai",
    });
    await skygauge(["import", "ali", join(ALI, "t2020-10-19_04-24-26.jpg"), "--data", dataDir]);
    await reportFirstView("a real 18-megapixel frame", url, "stations/ali");
    await reportFirstView("two stations and their map", url, "");
  } finally {
    await service.stop();
  }
}

try {
  await demo();
  await served();
} finally {
  await browser.close();
  Deno.removeSync(dataDir, { recursive: true });
}
