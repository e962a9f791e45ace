import assert from "node:assert/strict";
import test from "node:test";
import { impossibleSky } from "../../lib/brightness/last-check.ts";
import { passbandOf } from "../../lib/brightness/passband.ts";
import { measureFrame } from "../../lib/measure/mod.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";
import { observe, SMALL } from "../support/skies.ts";

function verdict(zenithBrightness, context = {}, rings = [21, 20.8]) {
  const sky = { zenithBrightness, zenithBrightnessError: 0.1, rings: rings.map((brightness) => ({ brightness })) };
  return impossibleSky(sky, {
    cloudFraction: 0,
    usualMag: null,
    passbandErrorMag: 0,
    blackOrigin: "header",
    dark: true,
    ...context,
  });
}

test("a clear sky may be as dark as nature's within its error, and no darker", () => {
  assert.equal(verdict(22.25), null);
  assert.match(verdict(22.4), /darker than any natural one.*header/);
});

test("cloud may darken a dark site, but not a town", () => {
  assert.equal(verdict(23, { cloudFraction: 1, usualMag: 21.7 }), null);
  assert.match(verdict(21, { cloudFraction: 1, usualMag: 19 }), /dome is likely covered/);
});

test("where black is assumed, a sky that falls too steeply shows that it was moved", () => {
  assert.equal(verdict(20, { blackOrigin: "tone curve" }, [20, 19.6]), null);
  assert.match(verdict(20, { blackOrigin: "tone curve" }, [20, 19.1]), /moved black/);
});

test("an impossible sky or extinction is null with its cause, and never clipped", () => {
  const { frame } = simulateFrame({ ...SMALL, skyBrightness: 23 });
  const { sky } = measureFrame(frame).result;
  assert.deepEqual([sky.zenithBrightness, sky.map], [null, null]);
  assert.match(sky.reason, /darker than any natural one/);
  const { photometry } = observe({ extinction: 0 }).result;
  assert.deepEqual([photometry.extinction, photometry.zeroPoint], [null, null]);
  assert.match(photometry.reason, /less than pure air/);
});

test("the band's error follows the colour term, and is larger without a filter", () => {
  const band = (layout, colourTerm, filter) => passbandOf({ raster: { layout }, capture: { filter } }, colourTerm);
  assert.deepEqual([band("mono", 0, "V"), band("bayer", 0)], [{ nearV: true, errorMag: 0.03 }, {
    nearV: true,
    errorMag: 0.03,
  }]);
  assert.ok(!band("mono", 0).nearV && band("mono", 0).errorMag > 0.1 && band("mono", 0.17).errorMag > 0.3);
  assert.equal(band("rgb", 0.35).nearV, false);
});
