import { smoothNoise } from "../math/random.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { Scene } from "./scene.ts";

/** From 0 to 180. */
export function azimuthsApartDeg(aDeg: number, bDeg: number): number {
  return Math.abs(((aDeg - bDeg) % 360 + 540) % 360 - 180);
}

/** The apparent altitude of the hills. */
export function skylineDeg(scene: Scene, azimuthDeg: number): number {
  const east = Math.sin(azimuthDeg * RAD_PER_DEG), north = Math.cos(azimuthDeg * RAD_PER_DEG);
  const relief = (features: number): number => smoothNoise(scene.cameraSeed, features * east, features * north);
  return scene.horizonDeg * (1 + 0.6 * relief(2.3) + 0.25 * relief(9.7));
}

/** Roughly how far an apparent place is from the nearest hill or obstruction; negative behind one. */
export function clearanceDeg(scene: Scene, altitudeDeg: number, azimuthDeg: number): number {
  let nearestDeg = altitudeDeg - skylineDeg(scene, azimuthDeg);
  for (const obstruction of scene.obstructions) {
    const besideDeg = azimuthsApartDeg(azimuthDeg, obstruction.azimuthDeg) - obstruction.widthDeg / 2;
    const outsideDeg = Math.max(altitudeDeg - obstruction.altitudeDeg, besideDeg * Math.cos(altitudeDeg * RAD_PER_DEG));
    nearestDeg = Math.min(nearestDeg, outsideDeg);
  }
  return nearestDeg;
}
