/** What stays put while the sky turns: obstructions and bad pixels. */
import { MAP_NSIDE } from "../geometry/mod.ts";
import { PointGrid } from "../math/point-grid.ts";
import type { Camera, Evidence } from "../schema/camera.ts";
import type { Lens } from "../schema/common.ts";

/** Stars that are merely missing may be behind a small cloud; in this many clear frames, they are behind something solid. */
const MISSING_FRAMES = 3;
const SAME_PIXEL_PX = 0.7;
/** In this time, a star 3° from the pole moves more than a pixel in even a small camera. */
const MIN_APART_MS = 20 * 60_000;
/** Faint stars crowd a frame, so two may fall on one pixel by chance; a bad pixel is there in a good share of frames. */
const MIN_REPEAT_SHARE = 0.3;

export function learnHorizonMask(frames: readonly Evidence[]): Camera["horizonMask"] {
  const views = frames.flatMap(({ clear, visibility }) => clear && visibility ? [visibility] : []);
  if (views.length === 0) return null;
  const values = Array.from(views[0], (_, cell) => {
    const count = (mark: string): number => views.filter((view) => view[cell] === mark).length;
    const blocked = count("#") + count("0");
    return Number(
      blocked > count("1") && (2 * count("#") >= views.length || blocked >= Math.max(MISSING_FRAMES, views.length / 2)),
    );
  });
  return { nside: MAP_NSIDE, values };
}

export function learnBadPixels(frames: readonly Evidence[], { widthPx, heightPx }: Lens): Camera["badPixels"] {
  const sightings = frames.flatMap(({ time, fixedSources }) =>
    time ? fixedSources.map(([x, y]) => ({ x, y, timeMs: Date.parse(time) })) : []
  );
  const grid = new PointGrid(sightings, widthPx, heightPx), badPixels: Camera["badPixels"] = [];
  for (const sighting of sightings) {
    const same = grid.within(sighting.x, sighting.y, SAME_PIXEL_PX), times = same.map(({ timeMs }) => timeMs);
    const repeats = same.length >= MIN_REPEAT_SHARE * frames.length &&
      Math.max(...times) - Math.min(...times) >= MIN_APART_MS;
    if (repeats && same.every((other) => other.timeMs >= sighting.timeMs)) badPixels.push([sighting.x, sighting.y]);
  }
  return badPixels;
}
