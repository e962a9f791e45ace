/** A scene at the middle of its exposure: everything that the pixels and the truth are both drawn from. */
import { mean } from "../math/statistics.ts";
import { RAD_PER_DEG, toAltAz, type Vector } from "../math/vector.ts";
import { type MoonPlace, moonPlace } from "../sky/moon.ts";
import { sunPlace } from "../sky/sun.ts";
import { type CloudLayer, CLOUDY_MAG, makeClouds } from "./clouds.ts";
import { type Glass, makeGlass } from "./glass.ts";
import { makeOptics, type Optics } from "./optics.ts";
import type { Scene } from "./scene.ts";
import { fluxOf, makeSkyglow } from "./skyglow.ts";
import { clearanceDeg } from "./skyline.ts";

export const ARCSEC2_PER_STERADIAN = (3600 / RAD_PER_DEG) ** 2;
export const LONGEST_EXPOSURE_S = 20;
/** The automatic exposure keeps the zenith below this share of saturation. */
const ZENITH_LEVEL = 0.12;
const GOLDEN_ANGLE_RAD = Math.PI * (3 - Math.sqrt(5));

export interface World {
  scene: Scene;
  startMs: number;
  middleMs: number;
  exposureS: number;
  /** Green counts from a star of magnitude 0, above the atmosphere and on the axis. */
  countsAtMagZero: number;
  optics: Optics;
  glass: Glass;
  /** What a pixel on the axis would gather of the darkest sky within 45° of the zenith. */
  darkSkyCounts: number;
  sun: { altitudeDeg: number; azimuthDeg: number };
  moon: MoonPlace;
  clouds: CloudLayer;
  /** Flux per square arcsecond, cloud included. */
  skyFlux(local: Vector): number;
  /** Above the skyline, and on the lit part of the sensor. */
  isOpen(local: Vector): boolean;
  /** Null when none of the sky within 70° of the zenith is open. */
  cloudFraction: number | null;
  zenithBrightness: number;
}

/** Directions that share the sky within an angle of the zenith equally (a Fibonacci spiral). */
function evenDirections(withinDeg: number, count: number): Vector[] {
  return Array.from({ length: count }, (_, i) => {
    const up = 1 - (1 - Math.cos(withinDeg * RAD_PER_DEG)) * (i + 0.5) / count, out = Math.sqrt(1 - up * up);
    return [out * Math.sin(i * GOLDEN_ANGLE_RAD), out * Math.cos(i * GOLDEN_ANGLE_RAD), up];
  });
}

export function onSensor({ widthPx, heightPx }: Scene, { x, y }: { x: number; y: number }): boolean {
  return x >= -0.5 && y >= -0.5 && x < widthPx - 0.5 && y < heightPx - 0.5;
}

function automaticExposureS(scene: Scene, startMs: number): number {
  const clear = makeSkyglow(scene, sunPlace(startMs, scene.site), moonPlace(startMs, scene.site))([0, 0, 1]);
  const flux = clear * (scene.cloudFraction > 0 ? Math.max(1, scene.cloudGlow) : 1);
  const countsPerS = flux / fluxOf(scene.zeroPoint) * ARCSEC2_PER_STERADIAN / scene.focalPx ** 2;
  const exposureS = ZENITH_LEVEL * (scene.saturation - scene.pedestal) / countsPerS;
  return Math.min(LONGEST_EXPOSURE_S, Number(exposureS.toPrecision(2)));
}

export function makeWorld(scene: Scene): World {
  const startMs = new Date(scene.time).getTime(), exposureS = scene.exposureS ?? automaticExposureS(scene, startMs);
  const middleMs = startMs + 500 * exposureS, optics = makeOptics(scene);
  const sun = sunPlace(middleMs, scene.site), moon = moonPlace(middleMs, scene.site);
  function isOpen(local: Vector): boolean {
    const pixel = optics.toPixel(local), { altitudeDeg, azimuthDeg } = toAltAz(local);
    return pixel !== null && onSensor(scene, pixel) && clearanceDeg(scene, altitudeDeg, azimuthDeg) > 0;
  }
  const counted = evenDirections(70, 4000).filter(isOpen);
  const clouds = makeClouds(scene, middleMs, counted), skyglow = makeSkyglow(scene, sun, moon);
  const skyFlux = (local: Vector): number => skyglow(local) * clouds(local).glow;
  const countsAtMagZero = exposureS / fluxOf(scene.zeroPoint);
  return {
    scene,
    startMs,
    middleMs,
    exposureS,
    countsAtMagZero,
    optics,
    glass: makeGlass(scene, optics.circlePx),
    darkSkyCounts: Math.min(...evenDirections(45, 200).map(skyFlux)) * countsAtMagZero * ARCSEC2_PER_STERADIAN /
      scene.focalPx ** 2,
    sun,
    moon,
    clouds,
    skyFlux,
    isOpen,
    cloudFraction: counted.length ? mean(counted.map((local) => +(clouds(local).dimmingMag > CLOUDY_MAG))) : null,
    zenithBrightness: -2.5 * Math.log10(mean(evenDirections(10, 200).map(skyFlux))),
  };
}
