/** The sky in HEALPix cells: where each falls in the frame, and how bright its background is. */
import type { Point } from "../math/point-grid.ts";
import { DEG_PER_RAD, frameAround, normalise, type Vector } from "../math/vector.ts";
import type { SkyModel } from "../schema/common.ts";
import { cellDirection, cellsAboveHorizon } from "../sky/healpix.ts";
import { MAP_NSIDE, type Sightline, sightline } from "./sightline.ts";
import { skyProjector } from "./sky-model.ts";

export const CELL_SIDE_RAD = Math.sqrt(Math.PI / 3) / MAP_NSIDE;
export interface Cell extends Point, Sightline {
  local: Vector;
  zenithDeg: number;
  /** The cell's two sides, in pixels. */
  sides: [Point, Point];
  pixelArcsec2: number;
}

/** The cells above the horizon whose centres are in the frame. */
export function cellsInFrame(model: SkyModel): Cell[] {
  const projector = skyProjector(model), cells: Cell[] = [], nudgeRad = 1e-4;
  for (let index = 0; index < cellsAboveHorizon(MAP_NSIDE); index++) {
    const local = cellDirection(MAP_NSIDE, index), centre = projector.localToPixel(local);
    if (!centre || !projector.lens.inFrame(centre)) continue;
    const [a, b] = frameAround(local).slice(0, 2).map(([east, north, up]): Point => {
      const moved = normalise([local[0] + nudgeRad * east, local[1] + nudgeRad * north, local[2] + nudgeRad * up]);
      const { x, y } = projector.localToPixel(moved) ?? centre;
      return { x: (x - centre.x) * CELL_SIDE_RAD / nudgeRad, y: (y - centre.y) * CELL_SIDE_RAD / nudgeRad };
    });
    const areaPx2 = Math.abs(a.x * b.y - a.y * b.x), pixelArcsec2 = (CELL_SIDE_RAD * DEG_PER_RAD * 3600) ** 2 / areaPx2;
    const zenithDeg = Math.acos(local[2]) * DEG_PER_RAD;
    if (areaPx2 > 1) {
      const { x, y } = centre, { airmass, alongXRad, alongYRad, offAxisRad2 } = sightline(local, model);
      cells.push({
        local,
        zenithDeg,
        x,
        y,
        airmass,
        alongXRad,
        alongYRad,
        offAxisRad2,
        index,
        sides: [a, b],
        pixelArcsec2,
      });
    }
  }
  return cells;
}

/** A map of the whole sky from values of some of its cells. */
export function toSkyMap(
  cells: readonly Cell[],
  values: readonly (number | null)[],
): { nside: number; values: (number | null)[] } {
  const all: (number | null)[] = Array(cellsAboveHorizon(MAP_NSIDE)).fill(null);
  cells.forEach(({ index }, i) => all[index] = values[i]);
  return { nside: MAP_NSIDE, values: all };
}
