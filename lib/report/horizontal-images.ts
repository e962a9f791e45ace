/** The altitude and azimuth of every pixel. */
import { skyProjector } from "../geometry/mod.ts";
import { distancePx } from "../math/point-grid.ts";
import { fromAltAz, toAltAz } from "../math/vector.ts";
import type { SkyModel } from "../schema/common.ts";

/** Covers the bulge of the horizon between the degrees at which it is sampled. */
const HORIZON_MARGIN_PX = 2;

/** Apparent, in degrees, row by row; NaN below the horizon, which is how FITS marks a blank. */
export function horizontalImages(model: SkyModel): { altitudeDeg: Float32Array; azimuthDeg: Float32Array } {
  const { widthPx, heightPx, centreXPx, centreYPx } = model.lens, { pixelToLocal, localToPixel } = skyProjector(model);
  const altitudeDeg = new Float32Array(widthPx * heightPx).fill(NaN), azimuthDeg = altitudeDeg.slice();
  const horizon = Array.from({ length: 360 }, (_, azimuth) => localToPixel(fromAltAz(0, azimuth)));
  const reachPx = HORIZON_MARGIN_PX +
    Math.max(...horizon.map((pixel) => pixel ? distancePx(pixel, { x: centreXPx, y: centreYPx }) : Infinity));
  for (let y = 0, at = 0; y < heightPx; y++) {
    for (let x = 0; x < widthPx; x++, at++) {
      if ((x - centreXPx) ** 2 + (y - centreYPx) ** 2 > reachPx ** 2) continue;
      const local = pixelToLocal(x, y);
      if (local && local[2] >= 0) ({ altitudeDeg: altitudeDeg[at], azimuthDeg: azimuthDeg[at] } = toAltAz(local));
    }
  }
  return { altitudeDeg, azimuthDeg };
}
