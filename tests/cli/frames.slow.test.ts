import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { skygauge } from "../support/cli.ts";
import { scratchFolder } from "../support/programs.ts";
import { NIGHT, tinyFrame } from "../support/service.ts";

test("frames are listed, corrected as import advises, removed only with --yes, and restored", async (t) => {
  const cwd = scratchFolder(t), call = (...words) => skygauge([...words, "--data", "data"], { cwd });
  const listed = async (...flags) => JSON.parse((await call("frames", "list", "roof", "--json", ...flags)).stdout);
  const exported =
    async () => (await call("export", "--out", "site"),
      readdirSync(join(cwd, "site/v1"), { recursive: true }).join("\n"));
  Deno.mkdirSync(join(cwd, "frames"));
  for (const minute of [0, 10, 1440]) {
    Deno.writeFileSync(join(cwd, "frames", `${minute}.fits`), (await tinyFrame(minute)).bytes);
  }
  await call("station", "add", "alps", "--lat", "46.4", "--lon", "8.4", "--tz", "Europe/Zurich");
  await call("station", "rename", "alps", "roof");
  assert.match(
    (await call("import", "roof", "frames", "--exposure", "5")).stderr,
    /0 of 3 frames usable.*\n {2}3 not: \w/,
  );

  const again = await call("import", "roof", "frames", "--exposure", "50");
  const [, advised] = /changed nothing for the 3 frames.*\n +skygauge (.*)/.exec(again.stderr) ??
    assert.fail(again.stderr);
  assert.equal((await skygauge(advised.split(" "), { cwd })).stdout, "roof: 3 frames corrected, 0 already so\n");
  assert.deepEqual((await listed("--from", "2025-01-28T20:05")).map(({ name, capture }) => [name, capture.exposure]), [[
    "10.fits",
    50,
  ], ["1440.fits", 50]]);

  assert.equal((await call("frames", "remove", "roof", "--yes")).code, 2);
  assert.match(
    (await call("frames", "remove", "roof", "--night", NIGHT)).stdout,
    /10\.fits[^]*would remove 2 frames of 1 night/,
  );
  assert.match(await exported(), /roof.nights.2025-01-28/);
  assert.equal((await call("frames", "remove", "alps", "--night", NIGHT, "--yes")).stdout, "roof: 2 frames removed\n");
  assert.doesNotMatch(await exported(), /2025-01-28/);
  assert.match((await call("import", "roof", "frames", "--exposure", "50")).stderr, /2 frames left out.*--restore/);
  assert.equal((await listed()).length, 1);
  await call("import", "roof", "frames", "--restore");
  assert.deepEqual((await listed()).map(({ state }) => state), ["unsolved", "unsolved", "unsolved"]);
});
