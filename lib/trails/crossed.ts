/** Where a trail's light spoils other measurements. */
import { nearPolyline } from "../math/polyline.ts";
import type { FrameResult } from "../schema/result.ts";

/** A star's aperture and the trail's own wings; a clipped trail has a glow. A sky annulus shrugs off a thin line. */
const REACH_FWHMS = { usual: 3.5, saturated: 8 };

/** Gives a test of whether a pixel is on or beside one of a frame's trails. */
export function crossedTest({ trails, astrometry: { fwhmPx } }: FrameResult): (x: number, y: number) => boolean {
  const tests = (trails ?? []).map(({ path, saturated }) =>
    nearPolyline(path, REACH_FWHMS[saturated ? "saturated" : "usual"] * Math.max(2, fwhmPx ?? 0))
  );
  return tests.length === 0 ? () => false : (x, y) => tests.some((isNear) => isNear(x, y));
}
