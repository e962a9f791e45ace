import assert from "node:assert/strict";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { skygauge } from "../support/cli.ts";
import { needs, scratchFolder } from "../support/programs.ts";
import { starryFrame } from "../support/service.ts";

test("survey on a folder of results", async (t) => {
  const cwd = scratchFolder(t),
    at = (path: string) => join(cwd, path),
    text = (path: string) => Deno.readTextFileSync(at(path));
  const survey = (...flags: string[]) => skygauge(["survey", ...flags], { cwd });
  Deno.mkdirSync(at("frames"));
  for (const hour of [0, 1, 2]) {
    const extraStars = hour > 0 ? [{ raDeg: 70.3, decDeg: 68.4, vMag: 2.5 }] : [];
    const { bytes } = await starryFrame(60 * hour, { extraStars, lightDomes: [{ azimuthDeg: 290 }] });
    Deno.writeFileSync(at(`frames/${hour}.fits`), bytes);
  }
  assert.equal((await skygauge(["measure", "frames", "--out", "results", "--jobs", "1"], { cwd })).code, 0);

  await t.test("writes every product", async () => {
    const { code, stdout, stderr } = await survey("results", "--observer", "abc");
    assert.equal(code, 0, stderr);
    assert.match(
      stdout,
      /^3 frames surveyed\n[^]*Light dome WNW at 2(8[7-9]|9[0-2])[^]*J0441\d\d\+682\d +confirmed +2/,
    );
    assert.match(text("results/survey/variables.csv"), /^14576,β Per,Algol,EA\/SD,.*,3,3,2\.\d+,0\.0\d*,true$/m);
    const [{ id }] = JSON.parse(text("results/survey/new-sources.json"));
    assert.match(stdout, /2025-01-28\/star-trails\.jpg +from 3 frames/);
    assert.ok(
      needs("ffmpeg", "ffmpeg", "-version").skip || existsSync(at("results/survey/nights/2025-01-28/timelapse.mp4")),
    );
    const files = [
      "nights/2025-01-28/star-trails.jpg",
      "curves/bet-Per-14576.aavso.txt",
      "sky/all.fits",
      "sky/2025-01.png",
      "panorama.png",
    ];
    for (const file of [...files, ...["before", "first", "after"].map((moment) => `new-sources/${id}.${moment}.png`)]) {
      assert.ok(existsSync(at(`results/survey/${file}`)), file);
    }
  });

  await t.test("counts a copy once, and names what it cannot read while using the rest", async () => {
    cpSync(at("results"), at("both/one"), { recursive: true });
    cpSync(at("results"), at("both/copy"), { recursive: true });
    Deno.writeTextFileSync(at("both/cut.result.json"), text("results/0.fits.result.json").slice(0, 99));
    const { code, stdout, stderr } = await survey(
      "both",
      "--star",
      "algol",
      "--correction",
      "polaris",
      "--out",
      "one star",
    );
    assert.equal(code, 1);
    assert.match(stderr, /cut\.result\.json is not a result: it is not JSON[^]*3 results left out: the same exposure/);
    assert.match(stdout, /Points +3, of which 3 clean\n +Period found +none\. A search needs/);
    assert.ok(existsSync(at("one star/curves/bet-Per-14576.png")));
  });

  await t.test("says what is wrong with a call", async () => {
    for (
      const [flags, status, cause] of [
        [[], 2, /name one folder/],
        [["nowhere"], 1, /no such file or folder/],
        [["frames"], 1, /holds no results/],
        [["results", "--star", "Vulcan"], 1, /no variable with points is called "Vulcan"/],
        [["results", "--star", "Per"], 2, /fits \d+ variables/],
        [["results", "--observer", "a,b"], 2, /--observer: an AAVSO observer code/],
      ] as const
    ) {
      const { code, stderr } = await survey(...flags);
      assert.match(stderr, cause);
      assert.equal(code, status);
    }
  });
});
