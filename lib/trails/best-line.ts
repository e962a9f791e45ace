/** The line through a straightened strip of sky, and the stretch of it, that holds the most light. */
import { type Arc, placeOn, type Track } from "./track.ts";

/** One row for each step of a track, in units of the noise. The middle column lies on the track. */
export interface Strip {
  track: Track;
  values: Float32Array;
  halfWidth: number;
  columnPx: number;
}

export interface Line {
  /** The light of the stretch, less a toll for each step. */
  gain: number;
  first: number;
  last: number;
  /** In columns: at the two ends of the track's arc, and the bow between them. */
  offsets: [number, number, number];
}

/** A bow must raise the gain by this share, and by more than noise could. */
const BOW_GAIN = { share: 0.04, least: 8 };

function offsetAt({ first, last }: Track, [start, end, bow]: Line["offsets"], step: number): number {
  const along = (step - first) / (last - first);
  return start + along * (end - start + 4 * bow * (1 - along));
}

/** Kadane's maximum subarray, among the stretches that reach into the track's arc. */
function bestStretch({ track, values, halfWidth }: Strip, start: number, end: number, bow: number, toll: number): Line {
  const width = 2 * halfWidth + 1, perStep = 1 / (track.last - track.first);
  let gain = 0, first = 0, last = 0, running = 0, began = 0;
  for (let step = 0; step < track.count; step++) {
    const along = (step - track.first) * perStep;
    const column = halfWidth + start + along * (end - start + 4 * bow * (1 - along)), left = column | 0;
    if (column >= 0 && left < width - 1) {
      const at = step * width + left;
      running += values[at] + (column - left) * (values[at + 1] - values[at]);
    }
    running -= toll;
    if (running <= 0) {
      if (step >= track.last) break;
      running = 0;
      began = step + 1;
    } else if (running > gain && step > track.first) {
      gain = running;
      first = began;
      last = step;
    }
  }
  return { gain, first, last, offsets: [start, end, bow] };
}

const MOVES = [[1, 0, 0], [0, 1, 0], [1, 1, 0], [1, -1, 0]];
const BOWING_MOVES = [...MOVES, [0, 0, 1], [-0.7, -0.7, 1]];

function climb(strip: Strip, from: Line, moves: number[][], toll: number): Line {
  let best = from;
  for (let size = 1, rounds = 0; size > 0.3 && rounds < 12; rounds++) {
    const before = best, start = best.offsets[0], end = best.offsets[1], bow = best.offsets[2];
    for (let i = 0; i < 2 * moves.length; i++) {
      const move = moves[i >> 1], by = i & 1 ? size : -size;
      const tried = bestStretch(strip, start + by * move[0], end + by * move[1], bow + by * move[2], toll);
      if (tried.gain > best.gain) best = tried;
    }
    if (best === before) size /= 2;
  }
  return best;
}

/** `toll` is the least mean light for which a stretch is worth adding. */
export function bestLine(strip: Strip, toll: number): Line {
  const straight = climb(strip, bestStretch(strip, 0, 0, 0, toll), MOVES, toll);
  if (straight.gain < 4 * BOW_GAIN.least) return straight;
  const bowed = climb(strip, straight, BOWING_MOVES, toll);
  return bowed.gain - straight.gain > Math.max(BOW_GAIN.least, BOW_GAIN.share * straight.gain) ? bowed : straight;
}

/** The mean of the strip along a line's stretch, `aside` columns from it. */
export function meanAlong({ track, values, halfWidth }: Strip, { first, last, offsets }: Line, aside: number): number {
  let total = 0;
  for (let step = first; step <= last; step++) {
    const column = Math.round(offsetAt(track, offsets, step) + aside);
    total += values[step * (2 * halfWidth + 1) + halfWidth + Math.max(-halfWidth, Math.min(halfWidth, column))];
  }
  return total / (last - first + 1);
}

/** `bent` says that the strip's own track was no great circle. */
export function arcOf({ track, columnPx }: Strip, { first, last, offsets }: Line, bent: boolean): Arc {
  const place = (step: number) => placeOn(track, step, columnPx * offsetAt(track, offsets, step));
  return { from: place(first), to: place(last), via: bent || offsets[2] !== 0 ? place(first + last >> 1) : null };
}
