import assert from "node:assert/strict";
import test from "node:test";
import * as fc from "fast-check";
import { distortionTermCount, equidistantLens, fromPolarOffset, lensProjector } from "../../lib/geometry/lens.ts";
import { mountedSkyModel, skyProjector } from "../../lib/geometry/sky-model.ts";
import { fromAltAz, rotationAbout, separationRad } from "../../lib/math/vector.ts";
import { assertNear } from "../sky/near.ts";

const SEEDED = { seed: 20_250_128, numRuns: 400 };
const between = (min, max) => fc.double({ min, max, noNaN: true });
const frame = { widthPx: 3000, heightPx: 2000, centreXPx: 1510.5, centreYPx: 980.25, mirrored: false };

const lenses = fc.record({
  pxPerRad: between(150, 1500),
  cubic: between(-0.08, 0.12),
  quintic: between(-0.004, 0.004),
  mirrored: fc.boolean(),
  fittedToDeg: between(50, 92),
  order: fc.integer({ min: 0, max: 5 }),
  terms: fc.array(between(-0.15, 0.15), { minLength: 40, maxLength: 40 }),
}).map(({ pxPerRad, cubic, quintic, mirrored, fittedToDeg, order, terms }) => ({
  ...frame,
  mirrored,
  fittedToDeg,
  radialPx: [pxPerRad, cubic * pxPerRad, quintic * pxPerRad],
  distortion: {
    order,
    scalePx: 1.5 * pxPerRad,
    xPx: terms.slice(0, distortionTermCount(order)),
    yPx: terms.slice(20, 20 + distortionTermCount(order)),
  },
}));

test("a direction comes back from its pixel, also beyond the last fitted star", () => {
  fc.assert(
    fc.property(lenses, between(0, 1.7), between(0, 2 * Math.PI), (lens, offAxisRad, aroundRad) => {
      const direction = fromPolarOffset(offAxisRad * Math.cos(aroundRad), offAxisRad * Math.sin(aroundRad));
      const projector = lensProjector(lens), { x, y } = projector.toPixel(direction);
      assert.ok(separationRad(projector.toDirection(x, y), direction) < 1e-7);
    }),
    SEEDED,
  );
});

test("a pixel comes back from its place on the sky, at any site, time and tilt", () => {
  const times = fc.integer({ min: Date.UTC(1995, 0), max: Date.UTC(2060, 0) });
  fc.assert(
    fc.property(
      lenses,
      times,
      between(-90, 90),
      between(-0.2, 0.2),
      between(1, 90),
      between(0, 360),
      (lens, timeMs, latitudeDeg, tiltRad, altitudeDeg, azimuthDeg) => {
        const site = { latitudeDeg, longitudeDeg: 80, elevationM: 500 };
        const projector = skyProjector(mountedSkyModel(lens, rotationAbout([tiltRad, 0, 1]), timeMs, site));
        const pixel = projector.localToPixel(fromAltAz(altitudeDeg, azimuthDeg));
        const back = projector.icrsToPixel(projector.pixelToIcrs(pixel.x, pixel.y));
        assert.ok(Math.hypot(back.x - pixel.x, back.y - pixel.y) < 0.002);
      },
    ),
    SEEDED,
  );
});

test("an equidistant lens has r = fθ, and pixels of sin θ / (θ f²) steradians", () => {
  const projector = lensProjector(equidistantLens(frame, 600)), { x, y } = projector.toPixel(fromPolarOffset(1.2, 0));
  assertNear(x, frame.centreXPx + 720, 1e-9);
  assertNear(y, frame.centreYPx, 1e-9);
  assertNear(projector.pixelSteradians(x, y) * 600 ** 2, Math.sin(1.2) / 1.2, 1e-3);
});
