/** Follows a seed along its great circle through the binned residual, as far as the light goes. */
import type { SkyProjector } from "../geometry/mod.ts";
import { distancePx } from "../math/point-grid.ts";
import { clamp } from "../math/statistics.ts";
import { arcOf, bestLine, type Line, meanAlong, type Strip } from "./best-line.ts";
import { CLIP_SIGMAS, type Residual, STEPS_PER_SIGMA } from "./residual.ts";
import type { Seed } from "./seeds.ts";
import { type Arc, traceArc, type Track } from "./track.ts";

/** In columns half a bin apart. */
const HALF_WIDTH = 7;
const FLANK = 4;
/** A line as bright as this may fill its flanks. */
const BRIGHT_SIGMAS = 0.8 * CLIP_SIGMAS;
const LEAST_MARGIN_BINS = 24;
const MAX_ROUNDS = 8;
/** The toll is half the light so far, which suits a test between that light and none; within these limits. */
const TOLL_SIGMAS = { least: 0.3, most: 0.8 };

function cutStrip({ values, columns, rows, binPx, leftPx, topPx }: Residual, track: Track): Strip {
  const cut = new Float32Array(track.count * (2 * HALF_WIDTH + 1));
  for (let step = 0, to = 0; step < track.count; step++) {
    const perX = track.acrossX[step] / 2, perY = track.acrossY[step] / 2;
    let x = (track.x[step] + 0.5 - leftPx) / binPx - 0.5 - HALF_WIDTH * perX;
    let y = (track.y[step] + 0.5 - topPx) / binPx - 0.5 - HALF_WIDTH * perY;
    for (let column = -HALF_WIDTH; column <= HALF_WIDTH; column++, to++, x += perX, y += perY) {
      if (!(x >= 0 && y >= 0 && x < columns - 1 && y < rows - 1)) continue;
      const at = (y | 0) * columns + (x | 0), right = x - (x | 0), down = y - (y | 0);
      const upper = values[at] + right * (values[at + 1] - values[at]);
      const lower = values[at + columns] + right * (values[at + columns + 1] - values[at + columns]);
      cut[to] = (upper + down * (lower - upper)) / STEPS_PER_SIGMA;
    }
  }
  return { track, values: cut, halfWidth: HALF_WIDTH, columnPx: binPx / 2 };
}

/** The mean light of a line's stretch, less that of its brighter flank. */
function ridgeLevel(strip: Strip, line: Line): number {
  const [left, middle, right] = [-FLANK, 0, FLANK].map((aside) => meanAlong(strip, line, aside));
  return middle > BRIGHT_SIGMAS ? middle : middle - Math.max(left, right, 0);
}

/** The arc, and the light by which it stands above its flanks, over the noise of such a sum. */
export function follow(residual: Residual, lens: SkyProjector["lens"], seed: Seed): { arc: Arc; sigmas: number } {
  const { binPx } = residual;
  let arc: Arc = { from: seed.from, to: seed.to, via: null }, sigmas = 0;
  let level = seed.sigmas / Math.sqrt(distancePx(seed.from, seed.to) / binPx);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const marginPx = Math.max(LEAST_MARGIN_BINS * binPx, 0.6 * distancePx(arc.from, arc.to));
    const track = traceArc(lens, arc, binPx, marginPx);
    if (!track) break;
    const strip = cutStrip(residual, track), toll = clamp(level / 2, TOLL_SIGMAS.least, TOLL_SIGMAS.most);
    const line = bestLine(strip, toll), steps = line.last - line.first + 1;
    if (steps < 4) break;
    arc = arcOf(strip, line, arc.via !== null);
    level = line.gain / steps + toll;
    sigmas = ridgeLevel(strip, line) * Math.sqrt(steps);
    if (Math.max(track.first - line.first, line.last - track.last) < LEAST_MARGIN_BINS / 4) break;
  }
  return { arc, sigmas };
}
