/** The geometry that follows from another solver's identifications. */
import { isStarLike, type Source } from "../detect/mod.ts";
import { distancePx } from "../math/point-grid.ts";
import { fromRaDec, type Vector } from "../math/vector.ts";
import { grow, type RoughSolution, type Scene } from "./grow.ts";
import { shapeOf } from "./triangles.ts";

const GROWTH_SOURCES = 400;
/** One wrong match in the first triangle must not end the attempt. */
const ATTEMPTS = 6;
/** Corners are this many places apart in order of distance, so that the triangle is not tiny. */
const CORNER_SPACING = 4;

export function solveFromOutside(
  matches: readonly OutsideMatch[],
  toApparent: (icrs: Vector) => Vector,
  scene: Scene,
  sources: readonly Source[],
): RoughSolution | null {
  const middle = { x: scene.widthPx / 2, y: scene.heightPx / 2 };
  const stars = matches.map(({ x, y, raDeg, decDeg }) => ({ x, y, direction: toApparent(fromRaDec(raDeg, decDeg)) }));
  for (const first of stars.sort((a, b) => distancePx(a, middle) - distancePx(b, middle)).slice(0, ATTEMPTS)) {
    const [, ...others] = stars.toSorted((a, b) => distancePx(a, first) - distancePx(b, first));
    const second = others[CORNER_SPACING];
    const third = second && others.slice(CORNER_SPACING + 1).find((star) => shapeOf([0, 1, 2], [first, second, star]));
    if (!third) continue;
    const seed = [first, second, third, ...others.filter((star) => star !== second && star !== third)];
    const solution = grow(seed, scene, sources.filter(isStarLike).slice(0, GROWTH_SOURCES));
    if (solution) return solution;
  }
  return null;
}

/** A source that an outside solver has identified: its pixel, and its catalogue place (ICRS). */
export interface OutsideMatch {
  x: number;
  y: number;
  raDeg: number;
  decDeg: number;
}
