/** Tells captions and logos from stars: their peaks crowd, and their strokes cover far more of the frame round them. */
import { PointGrid } from "../math/point-grid.ts";
import { sortedBy } from "../math/sort.ts";
import { clamp } from "../math/statistics.ts";
import { type Peak, smoothedAt } from "./peaks.ts";
import type { Plane } from "./plane.ts";

/** Of the frame's short side: a few letters of a caption, and about 5° of an all-sky camera's sky. */
const REACH_SHARE = 0.03;
/** A neighbour of at least this share of a peak's height is its peer, and a pixel that high is ink. */
const PEER_SHARE = 0.5;
/** More peers than the brightest stars of any constellation have within reach. */
const MIN_PEERS = 5;
/** The richest star fields are this many times as dense as the middle of the frame. */
const MAX_STAR_CONTRAST = 4;
/** Letters cover a tenth of the frame round them or more, and the densest stars a fiftieth. */
const MIN_INK_SHARE = 0.05;
/** Places spread evenly over the unit disc, on a sunflower's spiral. */
const INK_SAMPLES = Array.from({ length: 200 }, (_, i) => {
  const radius = Math.sqrt((i + 0.5) / 200);
  return { x: radius * Math.cos(2.39996 * i), y: radius * Math.sin(2.39996 * i) };
});
/** Across the space between two words or lines. */
const BESIDE_REACHES = 2;
/** A stray stroke that is fainter than this many stars does no harm, and may well be a star by the skyline. */
const BRIGHT_STARS = 30;
/** Fainter peaks than these cannot mislead the solver. */
const TESTED_PEAKS = 6000;

function heightOf({ sigmas, noise }: Peak): number {
  return sigmas * noise;
}

function isPeer(other: Peak, peak: Peak): boolean {
  return other !== peak && heightOf(other) >= PEER_SHARE * heightOf(peak);
}

function countPeers(grid: PointGrid<Peak>, peak: Peak, radiusPx: number): number {
  let count = 0;
  for (const other of grid.within(peak.x, peak.y, radiusPx)) count += Number(isPeer(other, peak));
  return count;
}

function inkShare(plane: Plane, peak: Peak, reachPx: number): number {
  const inkLevel = peak.value - (1 - PEER_SHARE) * heightOf(peak);
  let inked = 0;
  for (const { x, y } of INK_SAMPLES) {
    const column = clamp(peak.x + reachPx * x + 0.5 | 0, 1, plane.width - 2);
    const row = clamp(peak.y + reachPx * y + 0.5 | 0, 1, plane.height - 2);
    inked += Number(smoothedAt(plane, row * plane.width + column) > inkLevel);
  }
  return inked / INK_SAMPLES.length;
}

/** `peaks` are highest first. Lettering may outnumber the stars, so their density is taken where the sky surely is. */
function crowdedPeaks(plane: Plane, peaks: Peak[], reachPx: number): Peak[] {
  const middlePx = Math.min(plane.width, plane.height) / 4;
  const inMiddle = peaks.filter(({ x, y }) => Math.hypot(x - plane.width / 2, y - plane.height / 2) < middlePx);
  const grid = new PointGrid(peaks, plane.width, plane.height);
  let middlePeers = 0;
  return peaks.filter((peak) => {
    while (middlePeers < inMiddle.length && heightOf(inMiddle[middlePeers]) >= PEER_SHARE * heightOf(peak)) {
      middlePeers++;
    }
    const mostStars = MIN_PEERS + MAX_STAR_CONTRAST * middlePeers * (reachPx / middlePx) ** 2;
    // The neighbours of any height are counted far sooner.
    return grid.countWithin(peak.x, peak.y, reachPx) > mostStars && countPeers(grid, peak, reachPx) >= mostStars &&
      inkShare(plane, peak, reachPx) >= MIN_INK_SHARE;
  });
}

/**
 * The peaks that lie amid ink and have far more peers than stars would, and the bright ones beside those, such as a
 * line's first letter or a full stop. A lit skyline is found in the same way.
 */
export function findLettering(plane: Plane, peaks: readonly Peak[]): Set<Peak> {
  const tested = sortedBy(peaks.slice(0, TESTED_PEAKS), (peak) => -heightOf(peak));
  const reachPx = REACH_SHARE * Math.min(plane.width, plane.height);
  const crowded = crowdedPeaks(plane, tested, reachPx);
  const grid = new PointGrid(crowded, plane.width, plane.height);
  const lettering = new Set(crowded);
  let clearCount = 0;
  for (const peak of tested) {
    if (lettering.has(peak) || countPeers(grid, peak, BESIDE_REACHES * reachPx) > 0) lettering.add(peak);
    else if (++clearCount === BRIGHT_STARS) break;
  }
  return lettering;
}
