/** Follows seeds along their great circles through the binned residual, as far as the light goes. */
import type { SkyProjector } from "../geometry/mod.ts";
import { distancePx } from "../math/point-grid.ts";
import { clamp } from "../math/statistics.ts";
import { floatsAt, kernels } from "./kernels.ts";
import { type Arc, lineFound, loadTrack, traceArc } from "./track.ts";

export interface Followed {
  arc: Arc;
  /** The light by which it stands above its flanks, over the noise of such a sum. */
  sigmas: number;
}

const LEAST_MARGIN_BINS = 24;
const MAX_ROUNDS = 8;
/** The toll is half the light so far, which suits a test between that light and none; within these limits. */
const TOLL_SIGMAS = { least: 0.3, most: 0.8 };

/** Takes the strongest seed that lies on no arc followed before. Null when none is left. */
export function followNextSeed(lens: SkyProjector["lens"], binPx: number): Followed | null {
  const { takeSeed, followTrack, claimLine } = kernels(), at = takeSeed();
  if (at === 0) return null;
  const seed = floatsAt(at, 5);
  let arc: Arc = { from: { x: seed[0], y: seed[1] }, to: { x: seed[2], y: seed[3] }, via: null };
  let level = seed[4] / Math.sqrt(distancePx(arc.from, arc.to) / binPx), sigmas = 0;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const track = traceArc(lens, arc, binPx, Math.max(LEAST_MARGIN_BINS * binPx, 0.6 * distancePx(arc.from, arc.to)));
    if (!track) break;
    const toll = clamp(level / 2, TOLL_SIGMAS.least, TOLL_SIGMAS.most);
    loadTrack(track);
    followTrack(track.count, track.first, track.last, toll);
    const line = lineFound(track, arc.via !== null), steps = line.last - line.first + 1;
    if (steps < 4) break;
    claimLine(track.first, track.last);
    arc = line.arc;
    level = line.gain / steps + toll;
    sigmas = line.ridge * Math.sqrt(steps);
    if (Math.max(track.first - line.first, line.last - track.last) < LEAST_MARGIN_BINS / 4) break;
  }
  return { arc, sigmas };
}
