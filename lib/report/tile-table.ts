/** Table 4 of Yin et al. 2025: how the fit improves with the number of tiles. */
import { skyProjector } from "../geometry/mod.ts";
import { PointGrid } from "../math/point-grid.ts";
import { median } from "../math/statistics.ts";
import { fromRaDec } from "../math/vector.ts";
import type { Estimate } from "../schema/camera.ts";
import { type TileLayout, tileOutcome, type TileSolve } from "../solve/astrometry-net/mod.ts";
import { type FoldedSighting, FOLDS, lensResiduals, rmsPx, type SolvedFrame } from "./left-out.ts";

export interface TileTrial {
  solvedTiles: number;
  /** Identified by astrometry.net, without duplicates. */
  stars: number;
  /** The mean of Δx² + Δy² over the brightest stars, from a fit to the tiles' stars alone. */
  meanSquarePx2: Estimate | null;
}

export interface TileRow {
  nside: number;
  regions: number;
  horizonRegions: number;
  /** The narrowest and the widest. */
  widthDeg: [number, number] | null;
  plain: TileTrial;
  /** With the tiles turned in azimuth. */
  turned: TileTrial;
}

export const TESTED_STARS = 2000;
export const TURN_DEG = 10;
/** The paper adds its 12 low tiles up to this nside; finer layouts have such tiles of their own. */
const FINEST_WITH_HORIZON_TILES = 4;
const SAME_SOURCE_PX = 0.01;

function trial(frame: SolvedFrame, solve: TileSolve, withHorizon: boolean): TileTrial {
  const { matches, tiles } = tileOutcome(
    solve,
    ({ kind }) => kind === "healpix" || (withHorizon && kind === "horizon"),
  );
  const tested = frame.stars.slice(0, TESTED_STARS), { icrsToLocal } = skyProjector(frame.model);
  const grid = new PointGrid(frame.stars, frame.model.lens.widthPx, frame.model.lens.heightPx);
  const typicalPx = median(tested.map(({ errorPx }) => errorPx));
  const sightings = matches.map(({ x, y, raDeg, decDeg }, i): FoldedSighting => {
    const { fold = i % FOLDS, errorPx = typicalPx } = grid.nearest(x, y, SAME_SOURCE_PX) ?? {};
    return { x, y, direction: icrsToLocal(fromRaDec(raDeg, decDeg)), fold, errorPx };
  });
  const [residuals] = lensResiduals([{ ...frame, stars: tested }], { fitted: [sightings] }).residuals;
  const perAxisPx = residuals.length === tested.length ? rmsPx(residuals) : null;
  const meanSquarePx2 = perAxisPx && { value: 2 * perAxisPx.value ** 2, error: 4 * perAxisPx.value * perAxisPx.error };
  return { solvedTiles: tiles.solved, stars: matches.length, meanSquarePx2 };
}

/** `solveTiles` solves the frame's tiles in a layout; it is called twice for each nside. */
export async function tileTable(
  frame: SolvedFrame,
  nsides: readonly number[],
  solveTiles: (layout: Omit<TileLayout, "widthDeg">) => Promise<TileSolve>,
): Promise<TileRow[]> {
  const rows: TileRow[] = [];
  for (const nside of nsides) {
    const layout = { nside, horizonTiles: nside <= FINEST_WITH_HORIZON_TILES, complete: true };
    const plain = await solveTiles({ ...layout, azimuthOffsetDeg: 0 });
    const turned = await solveTiles({ ...layout, azimuthOffsetDeg: TURN_DEG });
    const [healpix, horizon] = ["healpix", "horizon"].map((wanted) =>
      plain.ended.filter(({ kind }) => kind === wanted)
    );
    const widths = healpix.map(({ widthDeg }) => widthDeg);
    for (const withHorizon of layout.horizonTiles ? [false, true] : [false]) {
      rows.push({
        nside,
        regions: healpix.length,
        horizonRegions: withHorizon ? horizon.length : 0,
        widthDeg: widths.length ? [Math.min(...widths), Math.max(...widths)] : null,
        plain: trial(frame, plain, withHorizon),
        turned: trial(frame, turned, withHorizon),
      });
    }
  }
  return rows;
}
