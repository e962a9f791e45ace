import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { gzipSync, strToU8 } from "fflate";
import { recordPaths as paths } from "../../functions/api/record-paths.ts";
import { skygauge } from "../support/cli.ts";
import { campaign, localText, skyglowLog } from "../support/meter-logs.ts";
import { openRig } from "../support/service.ts";
import { storeFrames } from "../support/stored-nights.ts";

test("meter", async (t) => {
  const rig = await openRig(t), alps = await rig.station(), cwd = rig.dataDir;
  const { frames, readings } = campaign({ nights: ["2025-01-28", "2025-01-29"] });
  await storeFrames(rig.store, "alps", frames);
  const meter = (...args) => skygauge(["meter", "alps", ...args, "--data", "."], { cwd });
  Deno.mkdirSync(join(cwd, "logs"));
  Deno.writeTextFileSync(join(cwd, "logs/a.dat"), skyglowLog(readings.slice(0, 250), "tess", localText));
  Deno.writeFileSync(join(cwd, "logs/b.dat.gz"), gzipSync(strToU8(skyglowLog(readings.slice(200), "tess", localText))));
  Deno.writeTextFileSync(join(cwd, "other.csv"), "time,mag\n2020-01-01 23:00,21\n");

  await t.test("compares a folder of overlapping logs, names their zone error, and ties the scale", async () => {
    const { code, stdout, stderr } = await meter("logs", "--json", "--tie", "--plot", "m.svg", "--pairs", "m.csv");
    assert.equal(code, 0, stderr);
    const found = JSON.parse(stdout), { darkness } = await alps.json(paths.trend("alps"));
    assert.ok(Math.abs(found.offsetMag - 0.25) < 2 * found.offsetMagError);
    assert.deepEqual([found.readings, found.fieldDeg, found.meterTie.offsetMag], [
      readings.length,
      17,
      found.moonlessOffsetMag,
    ]);
    assert.match(stderr, /given as UTC, but are local time[^]*skygauge reprocess alps/);
    assert.ok(Math.abs(darkness.brightness - darkness.ownBrightness - found.meterTie.offsetMag) < 0.002);
    assert.equal(Deno.readTextFileSync(join(cwd, "m.svg")), await (await rig.request(paths.meterPlot("alps"))).text());
    assert.equal(Deno.readTextFileSync(join(cwd, "m.csv")).trim().split("\n").length, found.pairs + 1);
  });

  await t.test("fails without a pair and keeps the last comparison, until it is told to forget it", async () => {
    const { code, stderr } = await meter("other.csv", "missing.dat", "--tie");
    assert.equal(code, 1);
    assert.match(stderr, /missing\.dat: there is no such file[^]*No frame lies within/);
    assert.ok((await alps.json(paths.meter("alps"))).comparison.pairs > 50);
    assert.match((await meter("--forget")).stdout, /stays tied/);
    assert.equal((await alps.json(paths.meter("alps"))).comparison, null);
  });
});
