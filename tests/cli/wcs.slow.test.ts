import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";
import type { Frame } from "../../lib/image/capture.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import { simulateFrame, type SimulationOptions } from "../../lib/simulate/mod.ts";
import { skygauge } from "../support/cli.ts";
import { mustRun, scratchFolder } from "../support/programs.ts";
import { ASTROPY, locate, worstWcsMissPx } from "../support/astropy.ts";

function measured(t: TestContext, options: SimulationOptions, change = (frame: Frame) => frame) {
  const cwd = scratchFolder(t), resultPath = `${cwd}/frame.result.json`;
  const { result } = measureFrame(change(simulateFrame({ widthPx: 760, ...options }).frame));
  Deno.writeTextFileSync(resultPath, JSON.stringify(result));
  return { cwd, resultPath, wcs: (...flags: string[]) => skygauge(["wcs", "frame.result.json", ...flags], { cwd }) };
}

const CAMERAS: Record<string, SimulationOptions> = {
  "a mirrored, tilted and distorted fisheye": { mirrored: true, tiltDeg: 8, distortionPx: 1.5 },
  "a cropped equidistant lens at the South Pole": {
    projection: "equidistant",
    focalPx: 320,
    site: { latitudeDeg: -90, longitudeDeg: 0, elevationM: 2800 },
  },
};

for (const [camera, options] of Object.entries(CAMERAS)) {
  test(`astropy reads the header of ${camera} to within 0.05 px of locate`, ASTROPY, async (t) => {
    const { cwd, resultPath, wcs } = measured(t, options), { code, stdout, stderr } = await wcs();
    assert.deepEqual([code, stderr], [0, ""]);
    assert.match(stdout, /frame\.wcs\.fits: (ZEA|ARC) with SIP[^]*85 to 90 deg: /);
    const missPx = await worstWcsMissPx(resultPath, `${cwd}/frame.wcs.fits`);
    const statedPx = Number(/0 to 70 deg: within ([\d.]+) px/.exec(stdout)![1]);
    assert.ok(missPx < 0.05 && missPx < statedPx + 0.01, `${missPx} px; it states ${statedPx}`);
  });
}

test("the images hold locate's altitude and azimuth, and are blank below the horizon", ASTROPY, async (t) => {
  const { cwd, resultPath, wcs } = measured(t, {}), pixels = [[200, 300], [500, 120], [390, 640]];
  assert.equal((await wcs("--altitude", "alt.fits", "--azimuth", "az.fits")).code, 0);
  const script = `from astropy.io import fits
for x, y in ${JSON.stringify([...pixels, [0, 0]])}: print(*(fits.getdata(f)[y, x] for f in ["alt.fits", "az.fits"]))`;
  const lines = (await mustRun("/usr/bin/python3", ["-c", script], { cwd })).trimEnd().split("\n");
  assert.equal(lines.pop(), "nan nan");
  const expected = await locate(resultPath, "x,y", pixels);
  lines.map((line) => line.split(" ").map(Number)).forEach(([altitudeDeg, azimuthDeg], i) => {
    assert.ok(Math.hypot(altitudeDeg - expected[i].alt_deg, azimuthDeg - expected[i].az_deg) < 0.001);
  });
});

test("without a site there is a header, with a warning, but no altitude; without a solution there is neither", async (t) => {
  const siteless = measured(t, {}, (frame) => ({ ...frame, capture: { ...frame.capture, site: null } }));
  assert.match((await siteless.wcs()).stderr, /the axis stands in for the zenith/);
  const unsolved = measured(t, { widthPx: 64, cloudFraction: 1 });
  for (
    const [{ code, stderr }, expected, cause] of [
      [await siteless.wcs("--altitude", "alt.fits"), 1, /no altitudes/],
      [await siteless.wcs("--out", "frame.result.json"), 2, /a file of their own/],
      [await unsolved.wcs(), 1, /unsolved|not solved|no model/],
    ] as const
  ) {
    assert.match(stderr, cause);
    assert.equal(code, expected);
  }
});
