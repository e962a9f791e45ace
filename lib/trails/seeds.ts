/**
 * Short straight pieces of light, from which trails are followed. Every line across strips of 16 and 32 bins is summed
 * by the fast discrete Radon transform (Brady 1998, SIAM J. Comput. 27, 107), which builds each from two halves.
 */
import type { Point } from "../math/point-grid.ts";
import { CLIP_SIGMAS, type Residual, STEPS_PER_SIGMA } from "./residual.ts";

export interface Seed {
  from: Point;
  to: Point;
  sigmas: number;
}

const STRIP_BINS = 32;
const SHORT_BINS = 16;
/** Noise gives a few dozen such seeds in a frame. */
const SEED_SIGMAS = 4.2;
/** A line must also stand this share of that above the lines on both sides of it, which a cloud's edge does not. */
const RIDGE_SHARE = 0.85;
/** Only a line that is this bright throughout may be thick, as a fireball or a near aircraft is. */
const BRIGHT_SIGMAS = 0.9 * CLIP_SIGMAS;
const THIN_BINS = 2;
const THICK_BINS = 6;
/** Beside each row, so that slanted lines and their flanks stay inside the buffer. */
const PAD = STRIP_BINS + 8;
/** Two sums share a word, one for lines that lean right and one for their mirror images; this keeps both positive. */
const OFFSET = 64;

/** Bins `step` apart become one row: in the low halves as they are, in the high halves mirrored. */
function loadRow(values: Int8Array, from: number, step: number, count: number, into: Int32Array, to: number): void {
  for (let i = 0, back = from + (count - 1) * step; i < count; i++, from += step, back -= step) {
    into[to + i] = values[from] + OFFSET | values[back] + OFFSET << 16;
  }
}

function addRows(sums: Int32Array, upper: number, lower: number, into: Int32Array, to: number, count: number): void {
  for (const end = to + count; to < end; to++) into[to] = sums[upper++] + sums[lower++] | 0;
}

/** The next place in a row at which either half exceeds a limit; `end` if there is none. */
function nextAbove(sums: Int32Array, at: number, end: number, limit: number): number {
  const lift = (0x7fff - limit) * 0x10001 | 0;
  while (at < end && (sums[at] + lift & 0x80008000) === 0) at++;
  return at;
}

/** How far a sum stands above both flanks, `apart` bins away; 0 if a neighbour is higher. */
function ridgeHeight(sums: Int32Array, at: number, shift: number, apart: number): number {
  const here = sums[at] >> shift & 0xffff;
  if ((sums[at - 1] >> shift & 0xffff) > here || (sums[at + 1] >> shift & 0xffff) >= here) return 0;
  return here - Math.max(sums[at - apart] >> shift & 0xffff, sums[at + apart] >> shift & 0xffff);
}

/** Lines within 45° of the columns, or, when `turned`, of the rows. */
function scan(residual: Residual, turned: boolean, seeds: Seed[]): void {
  const { values, columns, rows, binPx, leftPx, topPx } = residual;
  const [count, lines, step, lineStep] = turned ? [rows, columns, columns, 1] : [columns, rows, 1, columns];
  const pitch = count + 2 * PAD;
  let sums = new Int32Array(STRIP_BINS * pitch + PAD), next = new Int32Array(sums.length);
  const place = (along: number, line: number, mirrored: boolean): Point => {
    const across = mirrored ? count - 1 - along : along;
    return {
      x: leftPx + ((turned ? line : across) + 0.5) * binPx - 0.5,
      y: topPx + ((turned ? across : line) + 0.5) * binPx - 0.5,
    };
  };
  const collect = (top: number, length: number): void => {
    const sigma = STEPS_PER_SIGMA * Math.sqrt(length), zero = OFFSET * length;
    const limit = Math.round(zero + SEED_SIGMAS * sigma), bright = zero + BRIGHT_SIGMAS * STEPS_PER_SIGMA * length;
    for (let row = 0; row < STRIP_BINS; row++) {
      const lean = row % length, line = top + row - lean, start = row * pitch + PAD, end = start + count;
      for (let at = nextAbove(sums, start - lean, end, limit); at < end; at = nextAbove(sums, at + 1, end, limit)) {
        for (let shift = 0; shift <= 16; shift += 16) {
          const sum = sums[at] >> shift & 0xffff,
            height = sum > limit ? ridgeHeight(sums, at, shift, sum > bright ? THICK_BINS : THIN_BINS) : 0;
          if (height < RIDGE_SHARE * SEED_SIGMAS * sigma) continue;
          // The line that leans one bin more or less may be better still.
          if (lean > 0 && (sums[at - pitch] >> shift & 0xffff) > sum) continue;
          if (lean < length - 1 && (sums[at + pitch] >> shift & 0xffff) > sum) continue;
          const from = place(at - start, line, shift > 0), to = place(at - start + lean, line + length - 1, shift > 0);
          seeds.push({ from, to, sigmas: Math.min(sum - zero, height) / sigma });
        }
      }
    }
  };
  for (let top = 0; top < lines; top += STRIP_BINS) {
    sums.fill(OFFSET * 0x10001);
    for (let row = 0; row < STRIP_BINS && top + row < lines; row++) {
      loadRow(values, (top + row) * lineStep, step, count, sums, row * pitch + PAD);
    }
    // Row r of each block of `length` rows holds the sums along lines that move r bins sideways.
    for (let length = 2; length <= STRIP_BINS; length *= 2) {
      for (let row = 0; row < STRIP_BINS; row++) {
        const lean = row % length, upper = (row - lean + (lean >> 1)) * pitch;
        addRows(sums, upper, upper + (length >> 1) * pitch + (lean + 1 >> 1), next, row * pitch, pitch);
      }
      [sums, next] = [next, sums];
      if (length >= SHORT_BINS) collect(top, length);
    }
  }
}

/** Strongest first. */
export function findSeeds(residual: Residual): Seed[] {
  const seeds: Seed[] = [];
  scan(residual, false, seeds);
  scan(residual, true, seeds);
  return seeds.sort((a, b) => b.sigmas - a.sigmas);
}
