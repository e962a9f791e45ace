#!/usr/bin/env node
// @ts-check
/**
 * `skygauge` as npm installs it: Node starts the Deno that came as a dependency.
 *
 * Deno refuses TypeScript under node_modules, so the sources are mirrored once into the user's cache, with links to the
 * packages that npm installed. The code that runs is thus the checkout's, with no build step and no download.
 */
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { createRequire } from "node:module";
import { constants, homedir, tmpdir } from "node:os";
import { basename, dirname, join, sep } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const ROOT = dirname(dirname(fileURLToPath(import.meta.url)));
const require = createRequire(import.meta.url);

/** @returns {string} */
function denoProgram() {
  try {
    return require("deno/install_api.cjs").runInstall();
  } catch {
    // npm has no Deno for this platform, or optional packages were left out.
    return "deno";
  }
}

/** @param {string} name @returns {string} */
function packageFolder(name) {
  const folder = require.resolve.paths(`${name}/`)?.map((modules) => join(modules, name)).find(fs.existsSync);
  if (!folder) throw new Error(`the package ${name} is missing; install Skygauge again`);
  return folder;
}

/** @param {string} folder */
function fillMirror(folder) {
  fs.cpSync(ROOT, folder, {
    recursive: true,
    dereference: true,
    filter: (path) => path !== join(ROOT, "node_modules"),
  });
  const config = { ...require("../deno.json"), nodeModulesDir: "manual", lock: false };
  fs.writeFileSync(join(folder, "deno.json"), JSON.stringify(config));
  for (const name of Object.keys(require("../package.json").dependencies)) {
    const link = join(folder, "node_modules", name);
    fs.mkdirSync(dirname(link), { recursive: true });
    fs.symlinkSync(packageFolder(name), link, "junction");
  }
}

/** @param {string} text @returns {string} */
function shortHash(text) {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}

/** The mirror of this installation; that of an earlier one in the same place is removed. @returns {string} */
function cachedMirror() {
  const cache = process.env.XDG_CACHE_HOME || process.env.LOCALAPPDATA || join(homedir(), ".cache");
  const home = join(cache, "skygauge", shortHash(ROOT));
  const { version, dependencies } = require("../package.json");
  const installedMs = fs.statSync(join(ROOT, "package.json")).ctimeMs;
  const mirror = join(
    home,
    `${version}-${shortHash([installedMs, ...Object.keys(dependencies).map(packageFolder)].join())}`,
  );
  if (fs.existsSync(mirror)) return mirror;

  fs.mkdirSync(home, { recursive: true });
  const unfinished = fs.mkdtempSync(join(home, ".new-"));
  try {
    fillMirror(unfinished);
    fs.renameSync(unfinished, mirror);
  } catch (error) {
    fs.rmSync(unfinished, { recursive: true, force: true });
    // Another call may have finished the same mirror first.
    if (!fs.existsSync(mirror)) throw error;
  }
  for (const name of fs.readdirSync(home)) {
    if (name !== basename(mirror) && !name.startsWith(".")) {
      fs.rmSync(join(home, name), { recursive: true, force: true });
    }
  }
  return mirror;
}

/** @returns {string} */
function sourceFolder() {
  // After `npm link` this is a checkout, which runs as it is.
  if (!ROOT.split(sep).includes("node_modules")) return ROOT;
  try {
    return cachedMirror();
  } catch {
    // A service account may have no cache to write to.
    const mirror = fs.mkdtempSync(join(tmpdir(), "skygauge-"));
    process.on("exit", () => fs.rmSync(mirror, { recursive: true, force: true }));
    fillMirror(mirror);
    return mirror;
  }
}

/** As memory-settings.ts has them, which Node cannot import. @returns {Record<string, string>} */
function memorySettings() {
  /** @type {string[]} */
  const words = require("../deno.json").tasks.skygauge.split(" ");
  return Object.fromEntries(words.slice(0, words.indexOf("deno")).map((word) => word.split(/=(.*)/)));
}

/** @param {string} problem */
function fail(problem) {
  console.error(`skygauge: ${problem}`);
  process.exit(1);
}

try {
  const folder = sourceFolder();
  const call = ["run", "-qA", "--config", join(folder, "deno.json"), join(folder, "cli", "main.ts")];
  const deno = spawn(denoProgram(), [...call, ...process.argv.slice(2)], {
    stdio: "inherit",
    env: {
      ...memorySettings(),
      ...process.env,
      DENO_NO_UPDATE_CHECK: "1",
      SKYGAUGE_LAUNCHER: JSON.stringify([process.execPath, fileURLToPath(import.meta.url)]),
    },
  });
  deno.on("error", ({ message }) => fail(`cannot start Deno (${message}); install Deno 2 and try again`));
  deno.on("exit", (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
    // A terminal sends Ctrl-C to Deno as well, and a second one would cut a clean stop short.
    process.on(signal, () => (signal !== "SIGINT" || !process.stdin.isTTY) && deno.kill(signal));
  }
} catch (error) {
  fail(error instanceof Error ? error.message : String(error));
}
