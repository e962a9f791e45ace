/**
 * A flaw in a dome moves a patch of stars by several pixels, which no smooth lens model follows. Measured at their
 * predicted places they would pass for cloud.
 */
import type { Detection, Source } from "../detect/mod.ts";
import { distancePx, type Point, PointGrid } from "../math/point-grid.ts";
import { median } from "../math/statistics.ts";
import type { Lens } from "../schema/common.ts";
import { type Match, roughZeroPoint } from "../solve/mod.ts";
import type { Target } from "./targets.ts";

const REACH_FWHMS = 3.5;
const MIN_SIGMAS = 8;
/** How well a source's brightness must suit its star. */
const MAX_MISFIT_MAG = 1.2;
/** Coincidences point every way; so many of its nearest fellows must be moved as a star is. */
const FELLOWS = 4;
const MIN_AGREEING = 2;
const AGREEMENT_FWHMS = 0.6;
const PATCH_RAD = 0.2;
const GUIDES = 3;

interface Move extends Point {
  target: Target;
  source: Source;
  shift: Point;
}

function moveOf(target: Target, source: Source): Move {
  return { x: target.x, y: target.y, target, source, shift: { x: source.x - target.x, y: source.y - target.y } };
}

/** Gives such stars their sources, and moves the places of the fainter ones among them. Changes `targets`. */
export function followDisplaced(targets: Target[], matches: readonly Match[], detection: Detection, lens: Lens): void {
  const { fwhmPx } = detection, { widthPx, heightPx } = lens, patchPx = PATCH_RAD * lens.radialPx[0];
  const identified = new Set(matches.map(({ source }) => source)), zeroPoint = roughZeroPoint(matches);
  const free = detection.sources.filter((one) => one.signalToNoise > MIN_SIGMAS && !one.spike && !identified.has(one));
  const freeGrid = new PointGrid(free, widthPx, heightPx), typicalMag = median(matches.map(({ star }) => star.vMag));
  const guesses = targets.flatMap((target) => {
    if (target.source || target.star.vMag > typicalMag) return [];
    const suits = freeGrid.within(target.x, target.y, REACH_FWHMS * fwhmPx)
      .filter(({ flux }) => Math.abs(zeroPoint - 2.5 * Math.log10(flux) - target.star.vMag) < MAX_MISFIT_MAG);
    // Nearer than this, the aperture holds the star anyway.
    return suits.length === 1 && distancePx(suits[0], target) > fwhmPx / 2 ? [moveOf(target, suits[0])] : [];
  });
  const guessGrid = new PointGrid(guesses, widthPx, heightPx);
  const moves = guesses.filter((move) =>
    guessGrid.neighbours(move.x, move.y, FELLOWS + 1, patchPx)
      .filter(({ source, shift }) => source !== move.source && distancePx(shift, move.shift) < AGREEMENT_FWHMS * fwhmPx)
      .length >= MIN_AGREEING
  );
  if (moves.length <= MIN_AGREEING) return;

  for (const { target, source } of moves) target.source = source;
  const moved = new PointGrid(moves, widthPx, heightPx);
  const guides = new PointGrid(
    targets.flatMap((one) => one.source ? [moveOf(one, one.source)] : []),
    widthPx,
    heightPx,
  );
  for (const target of targets) {
    if (target.source || !moved.nearest(target.x, target.y, patchPx)) continue;
    const near = guides.neighbours(target.x, target.y, GUIDES);
    target.x += median(near.map(({ shift }) => shift.x));
    target.y += median(near.map(({ shift }) => shift.y));
  }
}
