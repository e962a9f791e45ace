import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import project from "../../deno.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { PROJECT } from "../support/cli.ts";
import { mustRun, run, scratchFolder } from "../support/programs.ts";

const downloading = {
  skip: Deno.env.get("CI") !== "true" && "downloads Deno and the packages from npm; set CI=true to run it",
};
const SHIPPED_CODE = ["cli", "dashboard", "functions", "hardware-agent", "lib"];

function* sourcesIn(folder: string): Generator<string> {
  for (const { name, isDirectory } of Deno.readDirSync(folder)) {
    if (isDirectory) yield* sourcesIn(join(folder, name));
    else if (/\.tsx?$/.test(name)) yield Deno.readTextFileSync(join(folder, name));
  }
}

test("package.json has deno.json's version, and exactly the packages that the shipped code imports", () => {
  const code = SHIPPED_CODE.flatMap((folder) => [...sourcesIn(join(PROJECT, folder))]).join("\n");
  const used = Object.entries(project.imports).filter(([name]) =>
    new RegExp(`(from |import\\(?\\s*)"${name}["/]`).test(code)
  );
  const expected = used.map(([name, specifier]) => [name, specifier.slice(specifier.lastIndexOf("@") + 1)]);
  assert.deepEqual(manifest.dependencies, Object.fromEntries(expected));
  assert.doesNotMatch(code, /"npm:/);
  assert.equal(manifest.version, project.version);
});

async function withItsImports(url: URL): Promise<string[]> {
  const response = await fetch(url), text = await response.text();
  assert.equal(response.status, 200, url.pathname);
  const parts = [...text.matchAll(/(?:from|import)"(\.\/[^"]+)"/g)].map(([, path]) => new URL(path, url));
  return [text, ...(await Promise.all(parts.map(withItsImports))).flat()];
}

async function checkServe(program: string, options: Deno.CommandOptions & { cwd: string }) {
  const add = ["station", "add", "roof", "--lat", "46.5", "--lon", "8", "--tz", "UTC", "--data", "data"];
  const token = (await mustRun(program, add, options)).trim().split("\n").at(-1);
  const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const origin = `http://127.0.0.1:${probe.addr.port}`;
  probe.close();
  const args = ["serve", "--data", "data", "--port", new URL(origin).port];
  const server = new Deno.Command(program, { ...options, args, stdout: "null", stderr: "piped" }).spawn();
  const log = new Response(server.stderr).text();
  let ended = false;
  server.status.then(() => ended = true);
  async function until<T>(attempt: () => Promise<T>): Promise<T> {
    for (let tries = 0; tries < 900 && !ended; tries++, await delay(200)) {
      const value = await attempt().catch(() => null);
      if (value) return value;
    }
    assert.fail(ended ? `serve ended by itself: ${await log}` : "serve did not get there");
  }
  try {
    const page = await until(() => fetch(origin));
    const scripts = [...(await page.text()).matchAll(/src="([^"]+\.js)"/g)].map(([, path]) => new URL(path, origin));
    const code = (await Promise.all(scripts.map(withItsImports))).flat();
    assert.ok(code.some((text) => text.includes("stations.json")), "the page's script is served");

    const frames = `${origin}/v1/stations/roof/frames`,
      name = readdirSync(join(options.cwd, "frames")).find((name) => name.endsWith(".jpg"));
    const body = Deno.readFileSync(join(options.cwd, "frames", name)), headers = { Authorization: `Bearer ${token}` };
    const { id } = await (await fetch(`${frames}?name=${name}`, { method: "POST", headers, body })).json();
    const frame = await until(async () => {
      const frame = await (await fetch(`${frames}/${id}.json`)).json();
      return frame.state !== "queued" && frame;
    });
    assert.equal(frame.result?.status, "solved", frame.reason);
  } finally {
    if (!ended) server.kill();
    await Promise.all([server.status, log]);
  }
  await assert.rejects(fetch(origin), "stopping the launcher stops the server");
}

/** Installs into an empty folder, and uses the command from a subfolder, with Node the only program on the PATH. */
async function checkInstall(scratch: string, specifier: string) {
  const [folder, bin, home] = ["user", "bin", "home"].map((name) => join(scratch, name));
  const cwd = join(folder, "a night");
  for (const path of [cwd, bin, home]) Deno.mkdirSync(path, { recursive: true });
  await mustRun("npm", ["install", "--prefix", folder, "--prefer-offline", specifier], { cwd: folder });
  Deno.symlinkSync((await mustRun("node", ["-p", "process.execPath"])).trim(), join(bin, "node"));
  const program = join(folder, "node_modules/.bin/skygauge");
  const options = { cwd, clearEnv: true, env: { PATH: bin, HOME: home, INIT_CWD: folder } };

  assert.equal(await mustRun(program, ["--version"], options), `skygauge ${project.version}\n`);
  assert.equal((await run(program, ["measure"], options)).code, 2);
  await mustRun(program, ["simulate", "--out", "frames", "--count", "2", "--format", "jpeg"], options);
  const results = JSON.parse(
    await mustRun(program, ["measure", "frames", "--out", "results", "--json", "--jobs", "2"], options),
  );
  assert.deepEqual(results.map(({ status }: { status: string }) => status), ["solved", "solved"]);
  await checkServe(program, options);
  assert.ok(existsSync(join(cwd, "results/camera.json")) && existsSync(join(cwd, "data")));
  assert.deepEqual(
    [...Deno.readDirSync(join(home, ".cache/deno/npm"))],
    [],
    "nothing is downloaded after the installation",
  );
}

test("the file that npm pack makes measures and serves with only Node", downloading, async (t) => {
  const scratch = scratchFolder(t);
  const name = await mustRun("npm", ["pack", "--silent", "--pack-destination", scratch], { cwd: PROJECT });
  await checkInstall(scratch, join(scratch, name.trim()));
});

test("an installation from git measures and serves with only Node", downloading, async (t) => {
  const scratch = scratchFolder(t);
  const cwd = join(scratch, "repository");
  const files = await mustRun("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: PROJECT,
  });
  for (const file of files.split("\0").filter((file) => file && existsSync(join(PROJECT, file)))) {
    cpSync(join(PROJECT, file), join(cwd, file));
  }
  const author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"];
  for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "Copy"]]) await mustRun("git", args, { cwd });
  await checkInstall(scratch, `git+${pathToFileURL(cwd)}`);
});
