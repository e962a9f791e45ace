import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { readPaths } from "../../functions/api/paths.ts";
import { simulateFile } from "../../lib/simulate/mod.ts";
import { skygauge } from "../support/cli.ts";
import { storedFits } from "../support/fits-files.ts";
import { flatFrameOf } from "../support/flat-frame.ts";
import { scratchFolder } from "../support/programs.ts";
import { openRig } from "../support/service.ts";
import { SMALL } from "../support/skies.ts";

test("--flat serves measure and a station alike, and a JPEG is refused by name", async (t) => {
  const cwd = scratchFolder(t);
  const site = { latitudeDeg: 46.5, longitudeDeg: 8, elevationM: 1500 };
  const scene = { ...SMALL, site, horizonDeg: 28, vignetting: 0.35, falloffPower: 4 };
  const { width, height, samples } = flatFrameOf(scene).raster;
  const flat = storedFits(16, [width, height], Array.from(samples, (value) => value - 32768), { BZERO: 32768 });
  Deno.writeFileSync(join(cwd, "flat.fits"), flat);
  Deno.writeFileSync(join(cwd, "flat.jpg"), (await simulateFile({ widthPx: 200, format: "jpeg" })).bytes);
  Deno.writeFileSync(join(cwd, "sky.fits"), (await simulateFile(scene)).bytes);
  const run = (line: string) => skygauge(line.split(" "), { cwd });

  const [{ photometry }] = JSON.parse(
    (await run("measure sky.fits --flat flat.fits --out . --json --no-pictures")).stdout,
  );
  assert.equal(photometry.extinctionBasis, "flatFrame");
  assert.match((await run("measure sky.fits --flat flat.jpg --out .")).stderr, /--flat flat\.jpg: .*must be linear/);

  const rig = await openRig(t);
  await run(`station add s --lat 46.5 --lon 8 --elevation 1500 --tz UTC --flat flat.fits --data ${rig.dataDir}`);
  await run(`import s sky.fits --data ${rig.dataDir}`);
  const { frame } = await (await rig.request(readPaths.latest("s"))).json();
  assert.equal(frame.result.photometry.extinctionBasis, "flatFrame");
});
