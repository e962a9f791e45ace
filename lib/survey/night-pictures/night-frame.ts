/** What the night's pictures are made from, and which frames they take. */
import type { Picture } from "../../draw/mod.ts";
import { skyProjector } from "../../geometry/mod.ts";
import type { Vector } from "../../math/vector.ts";
import type { SkyModel } from "../../schema/common.ts";
import type { FrameResult } from "../../schema/result.ts";
import type { FramePoint } from "../night-schema.ts";

/** A preview with what was measured in its frame. */
export interface SolvedPreview extends Pick<FrameResult, "clouds" | "sky" | "moon"> {
  point: FramePoint;
  picture: Picture;
  model: SkyModel;
}

/** Before nautical twilight has ended, the sky changes too fast and shows few stars. */
const STARRY_SUN_DEG = -12;
/** With more cloud, the gaps are too small for the cloud map to place. */
const MOST_CLOUD = 0.6;
/** Of the frame's width: three pixels of a preview, by which a trail would visibly jump. */
const BUMP_SHARE = 0.004;
const LANDMARKS: Vector[] = [[0, 0, 1], [0, 0.6, 0.8]];

/** The frames that may add to star trails. Those whose stars are too few to measure cloud count only if no others do. */
export function starryPoints(points: FramePoint[]): FramePoint[] {
  const solved = points.filter(({ status, sunAltitudeDeg }) => status === "solved" && sunAltitudeDeg < STARRY_SUN_DEG);
  const measured = solved.filter(({ cloudFraction }) => cloudFraction !== null);
  return measured.length < solved.length / 2
    ? solved.filter(({ cloudFraction }) => (cloudFraction ?? 0) <= MOST_CLOUD)
    : measured.filter(({ cloudFraction }) => cloudFraction! <= MOST_CLOUD);
}

export const sameSize = (a: Picture, b: Picture): boolean => a.width === b.width && a.height === b.height;

/** Whether the camera stood alike for both frames. */
export function sameView(a: SolvedPreview, b: SolvedPreview): boolean {
  if (!sameSize(a.picture, b.picture)) return false;
  // Without a horizon, a model's local frame is the camera's own.
  if (!a.model.horizonKnown || !b.model.horizonKnown) return a.model.horizonKnown === b.model.horizonKnown;
  const [first, second] = [a, b].map(({ model }) => {
    const { localToPixel } = skyProjector(model);
    return LANDMARKS.map((local) => localToPixel(local) ?? { x: 0, y: 0 })
      .map(({ x, y }) => ({ x: x / model.lens.widthPx, y: y / model.lens.widthPx }));
  });
  return first.every(({ x, y }, i) => Math.hypot(x - second[i].x, y - second[i].y) < BUMP_SHARE);
}

/** The largest group of those that are like one of them. */
export function commonest<T>(items: T[], alike: (a: T, b: T) => boolean): T[] {
  const groups = items.map((item) => items.filter((other) => alike(item, other)));
  return groups.reduce((best, group) => group.length > best.length ? group : best, []);
}
