/** Simulated trails, and which of those found is which. */
import { nearPolyline } from "../../lib/math/polyline.ts";

/** The trails that lie along a true one. */
export function foundAlong(truth, trails, reachPx = 3) {
  const isNear = nearPolyline(truth.path, reachPx);
  return trails.filter(({ path }) => path.filter(({ x, y }) => isNear(x, y)).length > path.length / 2);
}

export function searchedFrame(id, { time, exposureS, trails, astrometry }) {
  return { id, timeMs: Date.parse(time), exposureS, trails, model: astrometry.model };
}
