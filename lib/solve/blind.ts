/** The embedded solver: no hint about the lens, the site or the time. */
import { isStarLike, type Source } from "../detect/mod.ts";
import { grow, type RoughSolution, type Scene } from "./grow.ts";
import { findSeeds, type SeedSearch } from "./seeds.ts";

/** Near the axis a lens keeps shapes; the wide search finds patches far from it, when cloud hides the rest. */
const NARROW = { shapeFrom: 0, shapeTo: 0.035 };
const WIDE = { shapeFrom: 0.035, shapeTo: 0.09 };
/** Cheapest and likeliest first. */
const SEARCHES: SeedSearch[] = [
  { sourceCount: 50, deepestLevel: 270, ...NARROW },
  { sourceCount: 120, deepestLevel: 650, ...NARROW },
  { sourceCount: 25, deepestLevel: 1600, ...NARROW },
  { sourceCount: 280, deepestLevel: 1600, ...NARROW },
  { sourceCount: 60, deepestLevel: 1600, ...NARROW },
  { sourceCount: 40, deepestLevel: 650, ...WIDE },
  { sourceCount: 110, deepestLevel: 650, ...WIDE },
];
const SEEDS_PER_SEARCH = 12;
const GROWTH_SOURCES_PER_CORNER = 3;
/** Fewer cannot pass the acceptance test. */
export const MIN_SOURCES = 14;

/** Twice the threshold of detection: noise and the grain of lit cloud seldom reach it. */
const SURE_SIGMAS = 8;

/**
 * Whether a frame that did not confirm its camera is worth a blind search, which takes longest where it fails. If the
 * camera has moved, a better frame will find it.
 */
export function showsStars(sources: readonly Source[]): boolean {
  return sources.filter((source) => source.signalToNoise > SURE_SIGMAS && isStarLike(source)).length >= MIN_SOURCES;
}

function search(scene: Scene, sources: readonly Source[], searches: readonly SeedSearch[]): RoughSolution | null {
  if (sources.length < MIN_SOURCES) return null;
  for (const step of searches) {
    const growthSources = sources.slice(0, GROWTH_SOURCES_PER_CORNER * step.sourceCount);
    for (const { pairs } of findSeeds(sources, scene.widthPx, scene.heightPx, step).slice(0, SEEDS_PER_SEARCH)) {
      const seed = pairs.map(({ starIndex, source: { x, y } }) => ({
        x,
        y,
        direction: scene.stars.at(starIndex)!.direction,
      }));
      const solution = grow(seed, scene, growthSources);
      if (solution) return solution;
    }
  }
  return null;
}

export function solveBlind(scene: Scene, sources: readonly Source[]): RoughSolution | null {
  // Where stars are narrower than a pixel, many of them look like hot pixels.
  const withSpikes = (): Source[] => sources.filter((source) => isStarLike({ ...source, spike: false }));
  return search(scene, sources.filter(isStarLike), SEARCHES) ?? search(scene, withSpikes(), SEARCHES.slice(0, 2));
}
