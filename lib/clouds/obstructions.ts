/** What the background of one frame says where stars are lacking: a tree, a building, burnt-in text, or lit cloud. */
import type { Source } from "../detect/mod.ts";
import type { Cell } from "../geometry/mod.ts";
import { PointGrid } from "../math/point-grid.ts";
import { median, quantile } from "../math/statistics.ts";
import type { Lens } from "../schema/common.ts";

/** A cell, with its background above black and the scatter of its pixels. */
export interface Patch extends Cell {
  glow: number;
  sigma: number;
}

/** How a cell compares with the nearest ones in which stars shine undimmed. */
export interface Contrast {
  glowRatio: number;
  /** It holds edges, which the open sky does not have. */
  rough: boolean;
}

const ROUGH_FACTOR = 2.2;
const ROUGH_SHARE_OF_GLOW = 0.12;
const COMPARISON_CELLS = 12;
/** So many strong sources amid clutter, in one cell, are lettering or a lit structure. */
const CLUTTER_SOURCES = 2;
const CLUTTER_SIGMAS = 15;
/** Strokes and lamps are sharp; the lit edge of a cloud is softer than this many stars' widths. */
const CLUTTER_WIDTHS = 1.6;
const GROUND_ZENITH_DEG = 80;

function diagonalPx({ sides: [a, b] }: Cell): number {
  return Math.hypot(a.x, a.y, b.x, b.y);
}

/** Indices of the cells covered by text or lamps. `strangers` are the sources that were not identified as stars. */
export function clutteredCells(
  cells: readonly Cell[],
  strangers: readonly Source[],
  fwhmPx: number,
  lens: Lens,
): number[] {
  const strong = strangers.filter((source) =>
    source.cluttered && source.signalToNoise > CLUTTER_SIGMAS &&
    (source.saturated || source.fwhmPx < CLUTTER_WIDTHS * fwhmPx)
  );
  const grid = new PointGrid(strong, lens.widthPx, lens.heightPx);
  return cells.filter((cell) => grid.within(cell.x, cell.y, diagonalPx(cell) / 2).length >= CLUTTER_SOURCES).map((
    { index },
  ) => index);
}

/** By cell index. Empty when too little of the sky is `open` to compare with. */
export function contrasts(patches: readonly Patch[], open: readonly Patch[], lens: Lens): Map<number, Contrast> {
  if (open.length < COMPARISON_CELLS) return new Map();
  const grid = new PointGrid(open, lens.widthPx, lens.heightPx);
  return new Map(patches.map(({ index, x, y, glow, sigma }) => {
    const near = grid.neighbours(x, y, COMPARISON_CELLS);
    const rough = sigma > Math.max(ROUGH_FACTOR * median(near.map((patch) => patch.sigma)), ROUGH_SHARE_OF_GLOW * glow);
    return [index, { glowRatio: glow / quantile(near.map((patch) => patch.glow), 0.6), rough }];
  }));
}

/** Solid things stand on the ground: the suspects that are joined, through others, to the horizon or the frame's edge. */
export function groundedCells(suspects: readonly Cell[], lens: Lens): Set<number> {
  const solid = new Set<number>(), grid = new PointGrid(suspects, lens.widthPx, lens.heightPx);
  const waiting = suspects.filter((cell) =>
    cell.zenithDeg > GROUND_ZENITH_DEG ||
    Math.min(cell.x, cell.y, lens.widthPx - cell.x, lens.heightPx - cell.y) < 1.2 * diagonalPx(cell)
  );
  for (let cell = waiting.pop(); cell; cell = waiting.pop()) {
    if (solid.has(cell.index)) continue;
    solid.add(cell.index);
    waiting.push(...grid.within(cell.x, cell.y, 1.2 * diagonalPx(cell)));
  }
  return solid;
}
