/** The catalogue's triangles, by shape, at several depths. Built on first use, in some tens of milliseconds. */
import type { Point } from "../math/point-grid.ts";
import { dot, frameAround, normalise, rotate, type Rotation, type Vector } from "../math/vector.ts";
import { catalogue, starDirection } from "../sky/catalogue.ts";
import { neighbourTriples, shapeOf, type TriangleShape } from "./triangles.ts";

export interface Pattern extends TriangleShape {
  /** The stars round the triangle, nearest first: they confirm or refute a match of it. */
  witnesses: number[];
  /** For each witness, its place in terms of the triangle's two sides from the first corner: kept by any affine map. */
  places: Float32Array;
}

export interface PatternLevel {
  starCount: number;
  /** The patterns whose shape is within `tolerance` of the given one, a little beyond too. */
  near(along: number, across: number, tolerance: number): Pattern[][];
}

/** Brightest stars of the whole sky in each level: from a city's handful to a narrow field at a dark site. */
export const LEVEL_STAR_COUNTS = [110, 270, 650, 1600];
const CORNER_NEIGHBOURS = 6;
export const WITNESSES = 14;
/** Stars closer than this are one source in most all-sky frames. */
const BLEND_COSINE = Math.cos(0.012);
const SHAPE_BINS = 40;

/** Stereographic, so that shapes are kept. */
function flattened(direction: Vector, frame: Rotation): Point {
  const [x, y, z] = rotate(frame, direction);
  return { x: 2 * x / (1 + z), y: 2 * y / (1 + z) };
}

function nearestOthers(directions: readonly Vector[], hidden: readonly boolean[], count: number): number[][] {
  // A cap that holds three times the wanted number on average spares sorting the whole sky for each star.
  const capCosine = 1 - 2 * 3 * count / directions.length, cosines = new Float64Array(directions.length);
  return directions.map((direction, index) => {
    const near: number[] = [];
    for (let other = 0; other < directions.length && !hidden[index]; other++) {
      cosines[other] = dot(direction, directions[other]);
      if (cosines[other] > capCosine && other !== index && !hidden[other]) near.push(other);
    }
    return near.sort((a, b) => cosines[b] - cosines[a]).slice(0, count);
  });
}

function patternOf(triple: number[], directions: readonly Vector[], around: readonly number[]): Pattern | null {
  const [a, b, c] = triple.map((index) => directions[index]);
  const centre = normalise([a[0] + b[0] + c[0], a[1] + b[1] + c[1], a[2] + b[2] + c[2]]), frame = frameAround(centre);
  const shape = shapeOf(triple, [flattened(a, frame), flattened(b, frame), flattened(c, frame)]);
  if (!shape) return null;
  const witnesses = around.filter((index) => !triple.includes(index))
    .sort((i, j) => dot(directions[j], centre) - dot(directions[i], centre)).slice(0, WITNESSES);
  const [origin, end] = shape.corners.map((index) => flattened(directions[index], frame));
  const baseX = (end.x - origin.x) / shape.base ** 2, baseY = (end.y - origin.y) / shape.base ** 2;
  const places = new Float32Array(2 * witnesses.length);
  witnesses.forEach((index, i) => {
    const point = flattened(directions[index], frame), x = point.x - origin.x, y = point.y - origin.y;
    places[2 * i + 1] = (y * baseX - x * baseY) / shape.across;
    places[2 * i] = x * baseX + y * baseY - places[2 * i + 1] * shape.along;
  });
  return { corners: shape.corners, along: shape.along, across: shape.across, base: shape.base, witnesses, places };
}

function buildLevel(starCount: number): PatternLevel {
  const directions = catalogue(starCount).map((star) => starDirection(star, null));
  const hidden = directions.map((direction, index) =>
    directions.findIndex((other) => dot(direction, other) > BLEND_COSINE) < index
  );
  const around = nearestOthers(directions, hidden, WITNESSES + CORNER_NEIGHBOURS);
  const bins: Pattern[][] = Array.from({ length: SHAPE_BINS ** 2 }, () => []);
  const binOf = (share: number): number => Math.max(0, Math.min(SHAPE_BINS - 1, Math.floor(share * SHAPE_BINS)));
  for (const triple of neighbourTriples(around.map((near) => near.slice(0, CORNER_NEIGHBOURS)))) {
    const pattern = patternOf(triple, directions, around[triple[0]]);
    if (pattern) bins[binOf(pattern.across) * SHAPE_BINS + binOf(pattern.along)].push(pattern);
  }
  return {
    starCount,
    near(along, across, tolerance) {
      const found: Pattern[][] = [];
      for (let row = binOf(across - tolerance); row <= binOf(across + tolerance); row++) {
        for (let column = binOf(along - tolerance); column <= binOf(along + tolerance); column++) {
          found.push(bins[row * SHAPE_BINS + column]);
        }
      }
      return found;
    },
  };
}

const levels = new Map<number, PatternLevel>();

export function patternLevel(starCount: number): PatternLevel {
  if (!levels.has(starCount)) levels.set(starCount, buildLevel(starCount));
  return levels.get(starCount)!;
}
