/** Joins the dots that a pause between exposures leaves, for each star that both frames show. */
import { skyProjector } from "../../geometry/mod.ts";
import type { Point } from "../../math/point-grid.ts";
import { RAD_PER_DEG, rotate, rotationAbout } from "../../math/vector.ts";
import type { SolvedPreview } from "./night-frame.ts";

const SKY_RAD_PER_MS = 2 * Math.PI / 86_164_091;
/** A star that moves less between two exposures leaves no gap. */
const GAP_PX = 1.2;
/** After longer, nothing says that the sky stayed clear. */
const LONGEST_PAUSE_MS = 3_600_000;
/** An arc is drawn in straight pieces of this much of the sky's turn. */
const PIECE_RAD = 2 * RAD_PER_DEG;
/** Fainter stars would merge into a haze. */
const MOST_STARS = 1200;
/** A star's two peaks differ by less than this factor. A brighter one that meets noise is no pair. */
const MOST_CHANGE = 4;

/** What a frame shows above its noise in its clear parts, in levels for each pixel. */
export interface Starlight {
  frame: SolvedPreview;
  levels: Uint8Array;
  /** The few pixels whose level is above 0. */
  lit: number[];
}

export interface Arc {
  /** In the preview's pixels. */
  path: Point[];
  level: number;
}

function brightestPeaks({ levels, lit }: Starlight, width: number): number[] {
  const peaks: number[] = [];
  for (const at of lit) {
    const level = levels[at];
    if (level <= levels[at - 1] || level < levels[at + 1]) continue;
    const above = Math.max(levels[at - width - 1], levels[at - width], levels[at - width + 1]);
    const below = Math.max(levels[at + width - 1], levels[at + width], levels[at + width + 1]);
    if (level > above && level >= below) peaks.push(at);
  }
  return peaks.sort((a, b) => levels[b] - levels[a]).slice(0, MOST_STARS);
}

/** The centroid and the highest level of the nine pixels round a place. */
function spotAt(levels: Uint8Array, width: number, near: Point): Point & { level: number } {
  const spot = { x: 0, y: 0, level: 0 };
  let total = 0;
  for (let y = Math.round(near.y) - 1; y <= Math.round(near.y) + 1; y++) {
    for (let x = Math.round(near.x) - 1; x <= Math.round(near.x) + 1; x++) {
      const level = x >= 0 && x < width ? levels[y * width + x] ?? 0 : 0;
      total += level;
      spot.x += level * x;
      spot.y += level * y;
      spot.level = Math.max(spot.level, level);
    }
  }
  return { x: spot.x / total, y: spot.y / total, level: spot.level };
}

/** The paths of the stars of `before` that are found in `after`, where the turning sky has taken them. */
export function arcsBetween(before: Starlight, after: Starlight): Arc[] {
  const { model, picture: { width }, point } = before.frame;
  const scale = width / model.lens.widthPx;
  const apartMs = Date.parse(after.frame.point.time) - Date.parse(point.time);
  const pauseMs = apartMs - 1000 * (point.exposureS ?? 0);
  if (pauseMs > LONGEST_PAUSE_MS || pauseMs * SKY_RAD_PER_MS * model.lens.radialPx[0] * scale < GAP_PX) return [];

  const { pixelToLocal, localToPixel } = skyProjector(model);
  const [east, north, up] = rotate(model.equatorToLocal, [0, 0, 1]);
  const pieces = Math.ceil(apartMs * SKY_RAD_PER_MS / PIECE_RAD);
  const pieceRad = -apartMs * SKY_RAD_PER_MS / pieces;
  const turn = rotationAbout([pieceRad * east, pieceRad * north, pieceRad * up]);
  return brightestPeaks(before, width).flatMap((at) => {
    const start = spotAt(before.levels, width, { x: at % width, y: Math.floor(at / width) });
    const path: Point[] = [start];
    let local = pixelToLocal((start.x + 0.5) / scale - 0.5, (start.y + 0.5) / scale - 0.5);
    while (path.length <= pieces) {
      local &&= rotate(turn, local);
      const pixel = local && localToPixel(local);
      if (!pixel) return [];
      path.push({ x: (pixel.x + 0.5) * scale - 0.5, y: (pixel.y + 0.5) * scale - 0.5 });
    }
    const end = spotAt(after.levels, width, path[pieces]);
    if (MOST_CHANGE * Math.min(start.level, end.level) < Math.max(start.level, end.level)) return [];
    return { path, level: (start.level + end.level) / 2 };
  });
}
