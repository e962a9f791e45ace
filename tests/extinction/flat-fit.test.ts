import assert from "node:assert/strict";
import test from "node:test";
import { fitPatches } from "../../lib/extinction/fit.ts";
import { fitFlatField } from "../../lib/extinction/flat-fit.ts";
import { shareInMag } from "../../lib/extinction/model.ts";
import { fillGaussian } from "../../lib/math/random.ts";
import { mean } from "../../lib/math/statistics.ts";
import { assertNear } from "../sky/near.ts";
import { plantedPatches, SHARP_LENS } from "../support/patches.ts";

const LENSES = {
  square: (u) => 0.7 * u ** 2,
  late: (u) => 0.7 * u ** 5,
  straight: (u) => 0.7 * u,
  step: (u) => 0.25 * (1 + Math.tanh(6 * (u - 0.6))),
};

function fitted(frames) {
  const flat = fitFlatField(frames, SHARP_LENS);
  return { flat, fits: frames.map((frame) => fitPatches(frame, flat)) };
}

test("whatever the shape of the vignetting, the extinction is right within its error", () => {
  for (const [name, lossMag] of Object.entries(LENSES)) {
    const { fits: [{ extinction }], flat } = fitted([plantedPatches({ lossMag })]);
    assertNear(extinction.value, 0.2, 2 * extinction.error, name);
    assert.ok(extinction.error < 0.035 && flat.basis === "lowStars", name);
  }
});

test("without low stars the error is wide, and a tilt narrows it", () => {
  const [level, tilted] = [0, 15].map((tiltDeg) =>
    fitted([plantedPatches({ toDeg: 65, tiltDeg, lossMag: LENSES.late })])
  );
  assert.ok(level.fits[0].extinction.error > 0.08);
  assert.ok(tilted.fits[0].extinction.error < 0.06);
  assertNear(tilted.fits[0].extinction.value, 0.2, 2 * tilted.fits[0].extinction.error);
  assert.equal(tilted.flat.basis, "tilt");
});

test("many frames keep the error that they share, while their differences are precise", () => {
  const frames = Array.from(
    { length: 12 },
    (_, seed) => plantedPatches({ seed, extinction: 0.15 + 0.01 * seed, toDeg: 75 }),
  );
  const [one, all] = [fitted(frames.slice(0, 1)), fitted(frames)];
  assert.ok(all.fits[0].sharedError < one.fits[0].sharedError && all.fits[0].sharedError > one.fits[0].sharedError / 2);
  assertNear(all.fits[11].extinction.value - all.fits[0].extinction.value, 0.11, 0.02);
});

test("a zenith in doubt widens the extinction's error where the stars lie to one side", () => {
  const [sure, doubted] = [0.1, 5].map((zenithErrorDeg) => {
    const { patches } = plantedPatches({});
    return fitted([{ patches: patches.filter(([, , , azimuthRad]) => Math.cos(azimuthRad) > 0.4), zenithErrorDeg }])
      .fits[0];
  });
  assert.ok(doubted.extinction.error > 1.2 * sure.extinction.error);
});

test("noisy fluxes average to the right magnitude, and a large miss is a logarithm", () => {
  const noise = new Float32Array(20_000);
  fillGaussian(noise, 3, 0);
  assertNear(mean(Array.from(noise, (deviate) => shareInMag(1 + 0.25 * deviate, 0.25))), 0, 0.006);
  assertNear(shareInMag(0.1, 0.001), -2.5, 0.001);
});
