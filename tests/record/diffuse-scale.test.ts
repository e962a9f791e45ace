import assert from "node:assert/strict";
import test from "node:test";
import { dot, fromRaDec, rotate, transpose } from "../../lib/math/vector.ts";
import { diffuseScaleOf } from "../../lib/record/diffuse-scale.ts";
import { equatorToLocal } from "../../lib/sky/apparent.ts";
import { cellDirection, cellsAboveHorizon } from "../../lib/sky/healpix.ts";
import { SITE } from "../support/simulated-years.ts";

/** Cygnus is overhead and the Moon is down. */
const TIME = "2025-08-23T21:30:00.000Z";

/** A clear frame's result, with a town to the east and a Milky Way of so many S10 along its middle. */
function resultWith(milkyWayS10: number, cloudFraction = 0) {
  const toEquator = transpose(equatorToLocal(Date.parse(TIME), SITE));
  const values = Array.from({ length: cellsAboveHorizon(16) }, (_, cell) => {
    const local = cellDirection(16, cell), offPlane = dot(rotate(toEquator, local), fromRaDec(192.86, 27.13));
    return 27.78 -
      2.5 * Math.log10(400 + 300 * (1 - local[2]) + 90 * local[0] + milkyWayS10 / (1 + (offPlane / 0.2) ** 2));
  });
  return {
    ...{ time: TIME, site: SITE, status: "solved", warnings: [], frame: {}, photometry: {} },
    astrometry: { model: { horizonKnown: true, localToCamera: [[1, 0, 0]] } },
    sky: { map: { nside: 16, values }, meterOffsetMag: null },
    clouds: { fraction: cloudFraction },
  };
}

test("a frame's map says how much Milky Way there is to allow for", () => {
  const [none, usual, strong] = [0, 220, 440].map((lightS10) => diffuseScaleOf(resultWith(lightS10)).diffuseScale);
  assert.ok(none < 0.1 && Math.abs(usual - 1) < 0.2 && Math.abs(strong / usual - 2) < 0.2, `${[none, usual, strong]}`);
  assert.deepEqual(diffuseScaleOf(resultWith(220, 0.5)), {});
});
