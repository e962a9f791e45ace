/** One trail for each object: pieces that a cloud, a tree or a turn has parted are joined, and doubles dropped. */
import { distancePx } from "../math/point-grid.ts";
import { cross, DEG_PER_RAD, dot, normalise, separationRad, type Vector } from "../math/vector.ts";
import { lengthDegOf, onTrail, type Profile, type Row } from "./profile.ts";
import type { Scene } from "./scene.ts";
import { placeOn, traceArc } from "./track.ts";

export interface Piece {
  profile: Profile;
  chanceLog10: number;
  stepPx: number;
}

/** An aircraft's wing lights draw lines this far apart. */
const ABREAST_ROWS = 6;
/** Pieces that nearly touch may meet at an angle, as in a turn. */
const TURN = { gapRows: 12, deg: 35 };
/** Across a wider gap, but no wider than the longer is long, they must lie on one circle, to within this angle. */
const IN_LINE = { gapDeg: 30, deg: 3 };
/** The direction at an end is taken over so many rows. */
const END_ROWS = 40;

function reversed({ rows, first, last }: Profile): Profile {
  return { rows: rows.toReversed(), first: rows.length - 1 - last, last: rows.length - 1 - first };
}

const poleOf = (from: Row, to: Row): Vector => normalise(cross(from.local, to.local));

/** `a`, then `b`, if the one leads on to the other. The rows of the gap have no light. */
function chained({ lens, projector }: Scene, a: Profile, b: Profile, stepPx: number): Profile | null {
  const end = a.rows[a.last], heading = poleOf(a.rows[Math.max(a.first, a.last - END_ROWS)], end);
  const isAhead = (row: Row): boolean =>
    dot(cross(end.local, row.local), heading) > 0 && distancePx(row, end) > stepPx / 2;
  const first = b.rows.findIndex((row, i) => i >= b.first && isAhead(row));
  if (first < 0 || first >= b.last) return null;
  const start = b.rows[first], onward = poleOf(start, b.rows[Math.min(b.last, first + END_ROWS)]);
  const gapPx = distancePx(end, start), turnDeg = (pole: Vector): number => DEG_PER_RAD * separationRad(pole, heading);
  const slackDeg = IN_LINE.deg + DEG_PER_RAD * stepPx / gapPx, between = poleOf(end, start);
  const touches = gapPx < TURN.gapRows * stepPx && turnDeg(onward) < TURN.deg &&
    gapPx * Math.sin(separationRad(between, heading)) < ABREAST_ROWS * stepPx;
  const inLine = DEG_PER_RAD * separationRad(end.local, start.local) < Math.min(IN_LINE.gapDeg, lengthDegOf(a)) &&
    turnDeg(between) < slackDeg &&
    DEG_PER_RAD * separationRad(between, onward) < slackDeg;
  if (!touches && !inLine) return null;
  const track = traceArc(lens, { from: end, to: start, via: null }, stepPx, 0);
  const gap = Array.from({ length: Math.max(0, (track?.last ?? 0) - 1) }, (_, i): Row => {
    const { x, y } = placeOn(track!, i + 1);
    return { ...end, x, y, local: projector.pixelToLocal(x, y)!, light: NaN, saturated: false };
  });
  const rows = [...a.rows.slice(0, a.last + 1), ...gap, ...b.rows.slice(first)];
  return { rows, first: a.first, last: rows.length - (b.rows.length - b.last) };
}

function runsBeside(shorter: Piece, longer: Piece): boolean {
  const rows = onTrail(shorter.profile), others = onTrail(longer.profile);
  return [0.15, 0.5, 0.85].every((share) =>
    others.some((other) => distancePx(other, rows[Math.floor(share * rows.length)]) < ABREAST_ROWS * longer.stepPx)
  );
}

function joined(scene: Scene, longer: Piece, shorter: Piece): Piece | null {
  if (runsBeside(shorter, longer)) return longer;
  for (const a of [longer.profile, reversed(longer.profile)]) {
    for (const b of [shorter.profile, reversed(shorter.profile)]) {
      const profile = chained(scene, a, b, longer.stepPx);
      if (profile) return { ...longer, profile, chanceLog10: Math.min(longer.chanceLog10, shorter.chanceLog10) };
    }
  }
  return null;
}

/** Longest first. */
export function joinPieces(scene: Scene, pieces: readonly Piece[]): Piece[] {
  const left = pieces.toSorted((a, b) => lengthDegOf(b.profile) - lengthDegOf(a.profile));
  for (let i = 0; i < left.length; i++) {
    for (let j = i + 1; j < left.length; j++) {
      const whole = joined(scene, left[i], left[j]);
      if (!whole) continue;
      left[i] = whole;
      left.splice(j, 1);
      j = i;
    }
  }
  return left;
}
