/** A layer of cloud that drifts with the wind. */
import { smoothNoise } from "../math/random.ts";
import { clamp, quantile } from "../math/statistics.ts";
import type { Vector } from "../math/vector.ts";
import type { Scene } from "./scene.ts";

/** The definition of `clouds.fraction`. */
export const CLOUDY_MAG = 0.5;
/** Gives edges a few degrees wide. */
const MAG_PER_DENSITY = 8;
/** Each octave's features per cloud height, and its weight. */
const OCTAVES = [[1.7, 1], [3.9, 0.45], [8.3, 0.2], [17.9, 0.09]];
/** About 2° a minute at the zenith. */
const HEIGHTS_PER_MS = 6e-7;
/** Stands in for the Earth's curve, which keeps the layer finite at the horizon. */
const CURVATURE = 0.3;

export type CloudLayer = (local: Vector) => { dimmingMag: number; glow: number };

/** `counted` are directions, equal in solid angle, over which the cover is to be the scene's fraction. */
export function makeClouds(scene: Scene, timeMs: number, counted: Vector[]): CloudLayer {
  if (scene.cloudFraction === 0) return () => ({ dimmingMag: 0, glow: 1 });
  const drift = timeMs * HEIGHTS_PER_MS;
  function density([east, north, up]: Vector): number {
    const reach = 1 / (Math.max(0, up) + CURVATURE), x = east * reach - drift, y = north * reach;
    let total = 0;
    for (const [features, weight] of OCTAVES) {
      // Turned by the octave's own angle, so that the lattices do not line up.
      const cos = features * Math.cos(features), sin = features * Math.sin(features);
      total += weight * smoothNoise(scene.cloudSeed, cos * x - sin * y, sin * x + cos * y);
    }
    return total;
  }
  const overcast = scene.cloudFraction === 1 || counted.length === 0;
  const edge = overcast ? -Infinity : quantile(counted.map(density), 1 - scene.cloudFraction);
  return (local) => {
    const here = density(local);
    const dimmingMag = clamp(CLOUDY_MAG + MAG_PER_DENSITY * (here - edge), 0, scene.cloudDepthMag);
    const passed = 10 ** (-0.4 * dimmingMag);
    return { dimmingMag, glow: passed + (1 - passed) * scene.cloudGlow * (1 + 0.2 * here) };
  };
}
