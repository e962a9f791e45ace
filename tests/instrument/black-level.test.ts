import assert from "node:assert/strict";
import test from "node:test";
import { equidistantLens } from "../../lib/geometry/lens.ts";
import { BandPixels } from "../../lib/instrument/band-pixels.ts";
import { findBlackLevel } from "../../lib/instrument/black-level.ts";
import { variancePerCount } from "../../lib/instrument/gain.ts";
import { StarMask } from "../../lib/instrument/star-mask.ts";
import { fillGaussian } from "../../lib/math/random.ts";
import { assertNear } from "../sky/near.ts";

const [WIDTH, HEIGHT, SKY] = [420, 380, 2000];
const lensOf = (pxPerRad) =>
  equidistantLens({ widthPx: WIDTH, heightPx: HEIGHT, centreXPx: 205, centreYPx: 190, mirrored: false }, pxPerRad);
const [WHOLE, CROPPED] = [lensOf(110), lensOf(300)];

/** An even sky on a black level, with a read noise of 8 and `gain` counts to an electron, clipped at 0. */
function planted({ black, lens = WHOLE, claim = null, origin = "header", gain = 1, kind = "linear", ...stated }) {
  const noise = new Float32Array(WIDTH * HEIGHT);
  fillGaussian(noise, 7, 0);
  const samples = Uint16Array.from(noise, (deviate, i) => {
    const light = Math.hypot(i % WIDTH - 205, i / WIDTH - 190) < lens.radialPx[0] * Math.PI / 2 ? SKY : 0;
    return Math.max(0, Math.round(black + light + deviate * Math.sqrt(64 + gain * light)));
  });
  const raster = { width: WIDTH, height: HEIGHT, samples, layout: "mono", encoding: "linear", blackLevel: claim };
  const image = { raster, stars: new StarMask([], 2, WIDTH, HEIGHT) };
  const frame = {
    raster,
    format: "fits",
    capture: { origins: { pedestal: origin }, darkSubtracted: stated.darkSubtracted },
  };
  const toneCurve = { kind, terms: [], whiteLevel: 65_535, stretched: stated.stretched };
  return { image, ...findBlackLevel(frame, image, { band: "green", toneCurve }, lens, Array(50).fill(black + SKY)) };
}

test("the corners give the black level, and a header that agrees with them stands", () => {
  assertNear(planted({ black: 700 }).black.counts, 700, 0.5);
  const { black, warning } = planted({ black: 700, claim: 699 });
  assert.deepEqual([black.counts, black.origin, warning], [699, "header", null]);
});

test("a header that the corners contradict is overruled; the user's word stands, with the difference as its error", () => {
  const header = planted({ black: 1300, claim: 500 });
  assertNear(header.black.counts, 1300, 0.5);
  const given = planted({ black: 1300, claim: 500, origin: "flag" });
  assert.deepEqual([given.black.counts, Math.round(given.black.error / 10)], [500, 80]);
  assert.deepEqual([header.warning.code, given.warning.code], ["blackLevel", "blackLevel"]);
});

test("noise that was clipped at zero still shows where black lay", () => {
  for (const black of [4, 0, -8]) assertNear(planted({ black, claim: 4096 }).black.counts, black, 1.2);
});

test("corners that are all zero leave black unknown, and the reason names the setting", () => {
  const { black, reason } = planted({ black: -900, claim: 4096 });
  assert.equal(black, null);
  assert.match(reason, /IMAGE_SAVE_FITS_PRE_DARK/);
  assert.match(planted({ black: -900, kind: "sRGB", stretched: true }).reason, /Turn the stretch off/);
});

test("without corners a header has a wide error, and is refused if the pixels or the program speak against it", () => {
  assertNear(planted({ black: 700, claim: 700, lens: CROPPED }).black.error, 0.1 * SKY, 1);
  for (const against of [{ claim: 4096 }, { claim: 700, darkSubtracted: "perhaps" }]) {
    assert.equal(planted({ black: 700, lens: CROPPED, ...against }).black, null);
  }
});

test("photon noise gives the counts to an electron", () => {
  for (const gain of [0.5, 3]) {
    const { image, black } = planted({ black: 700, gain });
    assertNear(variancePerCount(new BandPixels(image, "green", null), WHOLE, black) / gain, 1, 0.08);
  }
});
