/** The simulated lens. It shares no code or parameters with lib/camera, so that it can catch that model's errors. */
import { uniformStream } from "../math/random.ts";
import { RAD_PER_DEG, rotate, rotationAbout, transpose, type Vector } from "../math/vector.ts";
import { PROJECTIONS } from "./projections.ts";
import type { Scene } from "./scene.ts";

export interface Optics {
  /** Radius of the lit part of the sensor. */
  circlePx: number;
  /** Where an apparent direction (east, north, up) lands; null outside the image circle. */
  toPixel(local: Vector): { x: number; y: number; offAxisRad: number } | null;
  /** What a pixel looks at. Outside the image circle, what the nearest lit one does. */
  fromPixel(x: number, y: number): { local: Vector; offAxisRad: number; steradians: number };
}

/** Enough for a shift that changes by a few per cent of a pixel per pixel. */
const UNDISTORT_STEPS = 4;

export function makeOptics(scene: Scene): Optics {
  const { focalPx, centreXPx, centreYPx } = scene, projection = PROJECTIONS[scene.projection];
  const fieldRad = scene.fieldDeg * RAD_PER_DEG, circlePx = focalPx * projection.radius(fieldRad);
  const tiltRad = scene.tiltDeg * RAD_PER_DEG, towardsRad = scene.tiltAzimuthDeg * RAD_PER_DEG;
  const level = rotationAbout([tiltRad * Math.cos(towardsRad), -tiltRad * Math.sin(towardsRad), 0]);
  const unlevel = transpose(level), turnRad = scene.rotationDeg * RAD_PER_DEG, eastward = scene.mirrored ? 1 : -1;

  // Brown's decentring terms, and a sensor whose pixels are not quite square.
  const random = uniformStream(scene.cameraSeed, "distortion");
  const [p1, p2, stretch, skew] = [0, 0, 0, 0].map(() => (random() - 0.5) * 1.5 * scene.distortionPx);
  function shift(dx: number, dy: number): [number, number] {
    const u = dx / circlePx, v = dy / circlePx;
    return [
      p1 * (3 * u * u + v * v) + 2 * p2 * u * v + stretch * u + skew * v,
      p2 * (u * u + 3 * v * v) + 2 * p1 * u * v - stretch * v + skew * u,
    ];
  }

  return {
    circlePx,
    toPixel(local) {
      const [east, north, along] = rotate(level, local);
      const offAxisRad = Math.atan2(Math.sqrt(east * east + north * north), along);
      if (offAxisRad > fieldRad) return null;
      const radiusPx = focalPx * projection.radius(offAxisRad), bearingRad = Math.atan2(east, north) + turnRad;
      const dx = eastward * radiusPx * Math.sin(bearingRad), dy = -radiusPx * Math.cos(bearingRad);
      const [shiftX, shiftY] = shift(dx, dy);
      return { x: centreXPx + dx + shiftX, y: centreYPx + dy + shiftY, offAxisRad };
    },
    fromPixel(x, y) {
      const inside = Math.min(1, 1.1 * circlePx / Math.hypot(x - centreXPx, y - centreYPx));
      const seenX = (x - centreXPx) * inside, seenY = (y - centreYPx) * inside;
      let dx = seenX, dy = seenY;
      for (let i = 0; i < UNDISTORT_STEPS; i++) {
        const [shiftX, shiftY] = shift(dx, dy);
        dx = seenX - shiftX;
        dy = seenY - shiftY;
      }
      const radius = Math.max(1e-12, Math.min(circlePx, Math.sqrt(dx * dx + dy * dy)) / focalPx);
      const offAxisRad = projection.angle(radius), sine = Math.sin(offAxisRad);
      const bearingRad = Math.atan2(eastward * dx, -dy) - turnRad;
      const areaGrowth = 1 + 8 * (p1 * dx + p2 * dy) / circlePx ** 2;
      return {
        local: rotate(unlevel, [sine * Math.sin(bearingRad), sine * Math.cos(bearingRad), Math.cos(offAxisRad)]),
        offAxisRad,
        steradians: sine / (radius * projection.slope(offAxisRad) * focalPx * focalPx * areaGrowth),
      };
    },
  };
}
