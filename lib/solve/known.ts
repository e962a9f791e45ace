/** Confirms a known camera: its lens is kept, and only its rotation follows the stars. */
import type { Source } from "../detect/mod.ts";
import { fitLens } from "../geometry/mod.ts";
import { PointGrid } from "../math/point-grid.ts";
import { compose, RAD_PER_DEG, type Rotation, rotationAbout } from "../math/vector.ts";
import type { Lens } from "../schema/common.ts";
import { falseAlarmLog10, KNOWN_FALSE_ALARM_LOG10, roughErrorPx } from "./acceptance.ts";
import type { RoughSolution, Scene } from "./grow.ts";
import { type Match, pairUp, type Pose, poseOf, sightingsOf, starsInFrame } from "./match.ts";

/** Turns about the pole to try, for a clock that is up to five minutes out. */
const CLOCK_OFFSETS_DEG = [0, 0.35, -0.35, 0.7, -0.7, 1.05, -1.05];
const SEARCH_RADIUS_RAD = 0.2 * RAD_PER_DEG;
const BRIGHT_STARS = 200;
const BRIGHT_SOURCES = 400;
/** Residuals above this many rough errors mean another lens, or one that has moved on its sensor. */
export const MAX_SAME_LENS_SCALE = 1.3;

export function confirmKnown(expected: Pose, scene: Scene, allSources: readonly Source[]): RoughSolution | null {
  const sources = allSources.filter((source) => !source.cluttered).slice(0, BRIGHT_SOURCES);
  const grid = new PointGrid(sources, scene.widthPx, scene.heightPx), { lens } = expected, errorPx = roughErrorPx(lens);
  const matchesOf = (rotation: Rotation, radiusPx: number): Match[] =>
    pairUp(starsInFrame(scene.stars, { lens, rotation }, BRIGHT_STARS), grid, () => radiusPx);
  let [{ rotation, matches }] = CLOCK_OFFSETS_DEG.map((offsetDeg) => {
    const rotation = compose(expected.rotation, rotationAbout([0, 0, offsetDeg * RAD_PER_DEG]));
    return { rotation, matches: matchesOf(rotation, SEARCH_RADIUS_RAD * lens.radialPx[0] + 2 * errorPx) };
  }).sort((a, b) => b.matches.length - a.matches.length);
  for (let round = 0; round < 2; round++) {
    const fit = fitLens(lens, [{ sightings: sightingsOf(matches, () => errorPx), rotation }], "rotation", 3);
    if (!fit || (round > 0 && fit.scale > MAX_SAME_LENS_SCALE)) return null;
    [rotation] = fit.rotations;
    matches = matchesOf(rotation, 3 * errorPx);
  }
  const chance = falseAlarmLog10(scene.stars, sources, { lens, rotation }, 3);
  return chance < KNOWN_FALSE_ALARM_LOG10 ? { lens, rotation, matches, falseAlarmLog10: chance } : null;
}

/** The same solution through a known lens, or null if the stars do not fit that lens. */
export function throughKnownLens(solution: RoughSolution, lens: Lens): RoughSolution | null {
  if (lens.mirrored !== solution.lens.mirrored) return null;
  const sightings = sightingsOf(solution.matches, () => roughErrorPx(lens));
  const fit = fitLens(lens, [{ sightings, rotation: solution.rotation }], "rotation", 5);
  return fit && fit.scale <= MAX_SAME_LENS_SCALE ? { ...solution, ...poseOf(fit) } : null;
}
