/** Tiles as in Yin et al. 2025, section 3.3, cut from the list of sources, so that no pixel is resampled. */
import { lensProjector } from "../../geometry/mod.ts";
import type { Point } from "../../math/point-grid.ts";
import { clamp, round } from "../../math/statistics.ts";
import { DEG_PER_RAD, frameAround, fromRaDec, RAD_PER_DEG, rotate, type Vector } from "../../math/vector.ts";
import type { Lens } from "../../schema/common.ts";
import { cellCentre, cellsAboveHorizon } from "../../sky/healpix.ts";
import type { Tile, TileLayout } from "./state.ts";

const HORIZON_TILES = 12;
const HORIZON_TILE_ALTITUDE_DEG = 15;
/** A tile that fails costs the server time in the fourth power of its stars; one that solves needs about ten. */
const MOST_STARS = 36;
/** Fewer cannot reach the solver's odds of 10⁹ to 1. */
export const FEWEST_STARS = 9;
/** The paper's tiles, 600 px of 90″. */
const NARROWEST_DEG = 15;
/** The widest star patterns in the indexes span 33°. */
const WIDEST_DEG = 45;
/** Tiles are sized to hold this many sources at the centre, so that those in the thinner outer sky still hold enough. */
const SOURCES_AT_CENTRE = 90;
const DENSITY_RADIUS_DEG = 45;

/** A tile's centre in the camera's frame. */
export function tileDirection({ offAxisDeg, azimuthDeg }: Tile): Vector {
  return fromRaDec(azimuthDeg, 90 - offAxisDeg);
}

/** The HEALPix cells above the horizon, ring by ring from the centre; within a ring, one quadrant after another. */
export function layoutTiles({ nside, horizonTiles, azimuthOffsetDeg }: TileLayout): Tile[] {
  const tiles = Array.from({ length: cellsAboveHorizon(nside) }, (_, cell): Tile => {
    const { colatitudeRad, longitudeRad } = cellCentre(nside, cell);
    return { kind: "healpix", offAxisDeg: colatitudeRad * DEG_PER_RAD, azimuthDeg: longitudeRad * DEG_PER_RAD };
  });
  for (let i = 0; horizonTiles && i < HORIZON_TILES; i++) {
    tiles.push({ kind: "horizon", offAxisDeg: 90 - HORIZON_TILE_ALTITUDE_DEG, azimuthDeg: i * 360 / HORIZON_TILES });
  }
  const inQuadrant = ({ azimuthDeg }: Tile): number => round(round(azimuthDeg, 6) % 90, 4);
  return tiles.sort((a, b) => a.offAxisDeg - b.offAxisDeg || inQuadrant(a) - inQuadrant(b))
    .map((tile) => ({ ...tile, azimuthDeg: ((tile.azimuthDeg + azimuthOffsetDeg) % 360 + 360) % 360 }));
}

export interface TileList {
  /** Brightest first; the centre of the tile's first pixel is (0, 0). `source` is the place in the frame's list. */
  points: (Point & { source: number })[];
  sizePx: number;
}

export interface TileCutter {
  /** The width that suits the density of the sources. */
  widthDeg: number;
  /** The sources about a tile's centre, rotated to the axis and projected gnomonically at the lens's central scale. */
  cut(tile: Tile, widthDeg: number): TileList;
}

export function tileCutter(sources: readonly [number, number][], lens: Lens): TileCutter {
  const { toDirection } = lensProjector(lens), pxPerRad = lens.radialPx[0];
  const directions = sources.map(([x, y]) => toDirection(x, y));
  const edgeHeight = Math.cos(DENSITY_RADIUS_DEG * RAD_PER_DEG);
  const central = directions.filter((direction) => direction && direction[2] > edgeHeight).length;
  const perSteradian = central / (2 * Math.PI * (1 - edgeHeight));
  return {
    widthDeg: Math.round(clamp(Math.sqrt(SOURCES_AT_CENTRE / perSteradian) * DEG_PER_RAD, NARROWEST_DEG, WIDEST_DEG)),
    cut(tile, widthDeg) {
      const toAxis = frameAround(tileDirection(tile)), points: TileList["points"] = [];
      const sizePx = Math.round(2 * pxPerRad * Math.tan(widthDeg * RAD_PER_DEG / 2)), middlePx = (sizePx - 1) / 2;
      for (let source = 0; source < directions.length && points.length < MOST_STARS; source++) {
        const [across, along, depth] = rotate(toAxis, directions[source] ?? [0, 0, 0]);
        const u = pxPerRad * across / depth, v = pxPerRad * along / depth;
        if (depth <= 0 || Math.abs(u) > middlePx || Math.abs(v) > middlePx) continue;
        points.push({ x: round(middlePx + u, 3), y: round(middlePx + v, 3), source });
      }
      return { points, sizePx };
    },
  };
}
