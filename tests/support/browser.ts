/** The page in a real Chromium: the one named by $CHROMIUM, or else the system's. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

const PROGRAMS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const executablePath = Deno.env.get("CHROMIUM") ?? [
  ...PROGRAMS.flatMap((name) => (Deno.env.get("PATH") ?? "").split(delimiter).map((folder) => join(folder, name))),
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
].find((path) => existsSync(path));

/** Test options. In CI nothing is skipped, so an absent browser fails the test. */
export const needsChromium = {
  skip: !executablePath && Deno.env.get("CI") !== "true" &&
    "the page's tests need Chromium: install it, or name it in $CHROMIUM",
};

export const PHONE = { width: 390, height: 800 }, DESKTOP = { width: 1280, height: 900 };

export function launchChromium(): Promise<Browser> {
  assert.ok(executablePath, "Chromium is not installed");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export interface Visit {
  page: Page;
  /** Console errors, uncaught exceptions, dialogs and requests to other hosts. */
  problems: string[];
}

/** Waits until the view has loaded all that it asked for. */
export async function settled(page: Page): Promise<void> {
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
  await page.locator("main:has(> *):not(:has(.loading, [aria-busy=true]))").waitFor();
  await page.evaluate(async () => {
    // A lazy picture below the fold would never be decoded.
    for (const image of document.images) image.loading = "eager";
    await Promise.all([document.fonts.ready, ...[...document.images].map((image) => image.decode().catch(() => {}))]);
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  });
}

/** A fresh visitor, who has not yet opened `siteUrl`. Close it with `page.context().close()`. */
export async function visitor(browser: Browser, siteUrl: string, options: BrowserContextOptions = {}): Promise<Visit> {
  const page = await (await browser.newContext({ viewport: DESKTOP, ...options })).newPage(), problems: string[] = [];
  page.setDefaultTimeout(60_000);
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("dialog", (dialog) => {
    problems.push(`dialog: ${dialog.message()}`);
    dialog.dismiss();
  });
  page.on("request", (request) => request.url().startsWith(siteUrl) || problems.push(`request: ${request.url()}`));
  return { page, problems };
}

/** Serious and critical findings of axe, one line each. */
export async function axeFindings(page: Page): Promise<string[]> {
  if (!await page.evaluate(() => "axe" in globalThis)) {
    await page.evaluate(await Deno.readTextFile(fileURLToPath(import.meta.resolve("axe-core/axe.min.js"))));
  }
  return await page.evaluate(
    `axe.run({ resultTypes: ["violations"], preload: false }).then(({ violations }) => violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => id + ": " + nodes[0].html + " " + nodes[0].failureSummary))`,
  );
}

/** What holds for every view: no error, no serious axe finding, no sideways scrolling, no leaked null. */
export async function assertSound({ page, problems }: Visit): Promise<void> {
  await settled(page);
  assert.doesNotMatch(await page.locator("body").innerText(), /\b(NaN|undefined|null|Infinity)\b|could not be shown/);
  const overflowPx = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  assert.ok(overflowPx <= 0, `${page.url()} is ${overflowPx} px too wide`);
  assert.deepEqual(await axeFindings(page), [], page.url());
  assert.deepEqual(problems, [], page.url());
}

const CONTENT_TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** A host that knows nothing of Skygauge, with `folder` under a sub-path. */
export function staticHost(folder: string): { url: string; stop(): Promise<void> } {
  const subPath = "/some/observatory/";
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname } = new URL(request.url), path = pathname.slice(subPath.length) || "index.html";
    const bytes = pathname.startsWith(subPath) && await Deno.readFile(join(folder, path)).catch(() => null);
    const headers = { "Content-Type": CONTENT_TYPES[extname(path)] ?? "application/octet-stream" };
    return bytes ? new Response(bytes, { headers }) : new Response(null, { status: 404 });
  });
  return { url: `http://127.0.0.1:${server.addr.port}${subPath}`, stop: () => server.shutdown() };
}
