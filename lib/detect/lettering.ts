/** Tells captions and logos from stars by how they crowd: each stroke has many peaks of its own height beside it. */
import { PointGrid } from "../math/point-grid.ts";
import type { Peak } from "./peaks.ts";

/** Of the frame's short side: a few letters of a caption, and about 5° of an all-sky camera's sky. */
const REACH_SHARE = 0.03;
/** A neighbour of at least this share of a peak's height is its peer. */
const PEER_SHARE = 0.5;
/** More peers than the brightest stars of any constellation have within reach. */
const MIN_PEERS = 5;
/** The richest star fields, in a clear gap among clouds, are this many times as dense as the frame's average. */
const MAX_STAR_CONTRAST = 8;
/** Fainter peaks than these cannot mislead the solver. */
const TESTED_PEAKS = 6000;

function heightOf({ sigmas, noise }: Peak): number {
  return sigmas * noise;
}

/** The peaks that have far more peers within reach than stars of their height would have. */
export function findLettering(peaks: readonly Peak[], widthPx: number, heightPx: number): Set<Peak> {
  const tested = peaks.slice(0, TESTED_PEAKS).sort((a, b) => heightOf(b) - heightOf(a));
  const grid = new PointGrid(tested, widthPx, heightPx);
  const reachPx = REACH_SHARE * Math.min(widthPx, heightPx);
  const areaShare = Math.PI * reachPx ** 2 / (widthPx * heightPx);
  const isPeer = (other: Peak, peak: Peak): boolean => other !== peak && heightOf(other) >= PEER_SHARE * heightOf(peak);
  const peerCounts = tested.map((peak) => grid.within(peak.x, peak.y, reachPx).filter((it) => isPeer(it, peak)).length);
  // Lettering may outnumber the stars, so their density is taken from the peaks that are plainly not crowded.
  const alone = tested.filter((_, i) => peerCounts[i] < MIN_PEERS);
  let starCount = 0;
  return new Set(tested.filter((peak, i) => {
    while (starCount < alone.length && heightOf(alone[starCount]) >= PEER_SHARE * heightOf(peak)) starCount++;
    return peerCounts[i] >= MIN_PEERS + MAX_STAR_CONTRAST * starCount * areaShare;
  }));
}
