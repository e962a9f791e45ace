import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startService } from "../../functions/hosts/embedded.ts";
import { PEAK, stationAt } from "../dashboard/site.ts";
import { skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";

/** Each file's inode, which an atomic write replaces. */
function filesOf(folder: string): Map<string, number | null> {
  const entries = readdirSync(folder, { recursive: true }).map((path) => [path, Deno.statSync(join(folder, path))]);
  return new Map(entries.filter(([, stat]) => stat.isFile).map(([path, stat]) => [path, stat.ino]));
}

test("export", async (t) => {
  const cwd = scratchFolder(t), site = join(cwd, "my site");
  const service = await startService({ dataDir: join(cwd, "data"), workers: 1 });
  const exportTo = (out: string, data = "data") => skygauge(["export", "--data", data, "--out", out], { cwd });
  /** Gives the files that the export wrote. */
  async function exportAgain(): Promise<string[]> {
    const before = existsSync(site) ? filesOf(site) : new Map(), { code, stderr } = await exportTo("my site");
    assert.equal(code, 0, stderr);
    return [...filesOf(site)].filter(([path, inode]) => before.get(path) !== inode).map(([path]) => path);
  }
  async function assertSameAsServed(): Promise<void> {
    for (const path of [...filesOf(site).keys()].filter((path) => path.startsWith("v1/stations"))) {
      const served = await (await fetch(`${service.url}/${path}`)).bytes();
      assert.ok(Buffer.from(served).equals(Deno.readFileSync(join(site, path))), path);
    }
  }

  try {
    const peak = await stationAt(service, { id: "peak", site: PEAK, timeZone: "UTC" });
    await peak.send({ time: "2025-01-28T21:00Z" });

    await t.test("writes the page, and the API as it is served", async () => {
      const written = await exportAgain();
      for (const path of ["index.html", "v1/stations.json", "v1/stations/peak/nights/2025-01-28.json"]) {
        assert.ok(written.includes(path), path);
      }
      await assertSameAsServed();
    });

    await t.test("writes nothing when nothing changed, but restores a lost file", async () => {
      const keogram = "v1/stations/peak/nights/2025-01-28/keogram.png";
      Deno.removeSync(join(site, keogram));
      assert.deepEqual(await exportAgain(), [".skygauge-export.json", keogram]);
    });

    await t.test("after a new frame, leaves the page and the earlier night alone", async () => {
      await peak.send({ time: "2025-01-29T21:00Z", cloudFraction: 1 });
      const written = await exportAgain();
      assert.ok(written.includes("v1/stations/peak/nights/2025-01-29.json"));
      assert.deepEqual(written.filter((path) => /2025-01-28|^assets|^index/.test(path)), []);
      await assertSameAsServed();
    });

    await t.test("takes the exact position out of every file once the station hides it", async () => {
      const telling = () =>
        [...filesOf(site).keys()].filter((path) =>
          /"latitudeDeg":46\.5\b/.test(Deno.readTextFileSync(join(site, path)))
        );
      assert.ok(telling().length > 1);
      assert.equal((await skygauge(["station", "set", "peak", "--hide-position", "--data", "data"], { cwd })).code, 0);
      await service.idle();
      await exportAgain();
      assert.deepEqual(telling(), []);
    });

    await t.test("removes a removed station, and no file of the user's", async () => {
      for (const path of ["CNAME", "v1/notes.txt"]) Deno.writeTextFileSync(join(site, path), "mine");
      assert.equal((await skygauge(["station", "remove", "peak", "--yes", "--data", "data"], { cwd })).code, 0);
      await exportAgain();
      assert.deepEqual(["v1/stations/peak", "CNAME", "v1/notes.txt"].map((path) => existsSync(join(site, path))), [
        false,
        true,
        true,
      ]);
    });

    await t.test("refuses another site's folder, the data's own, and a damaged record", async () => {
      Deno.mkdirSync(join(cwd, "blog"));
      Deno.writeTextFileSync(join(cwd, "blog/index.html"), "my blog");
      Deno.writeTextFileSync(join(site, ".skygauge-export.json"), "{");
      const refusals = await Promise.all([exportTo("blog"), exportTo("."), exportTo("my site")]);
      assert.deepEqual(refusals.map(({ code }) => code), [1, 2, 1]);
      [/index.html that Skygauge did not write/, /holds the data folder/, /not JSON.*delete it/].forEach((cause, i) =>
        assert.match(refusals[i].stderr, cause)
      );
      assert.equal(Deno.readTextFileSync(join(cwd, "blog/index.html")), "my blog");
    });
  } finally {
    await service.stop();
  }
});
