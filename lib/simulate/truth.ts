/** The known answers of a simulated frame. */
import { round } from "../math/statistics.ts";
import type { Vector } from "../math/vector.ts";
import type { SkyMap } from "../schema/common.ts";
import { cellDirection, cellsAboveHorizon } from "../sky/healpix.ts";
import type { MoonPlace } from "../sky/moon.ts";
import { bandsOf, type SimulatedBand } from "./bands.ts";
import type { Scene } from "./scene.ts";
import type { HotPixel } from "./sensor.ts";
import { fluxOf } from "./skyglow.ts";
import type { SimulatedStar, SimulatedTrail } from "./spots.ts";
import type { World } from "./world.ts";

const MAP_NSIDE = 16;

/** Plain JSON. Quantities are defined as in the frame result. */
export interface Truth {
  formatVersion: 1;
  simulated: true;
  /** Middle of the exposure, UTC. */
  time: string;
  exposureS: number;
  /** In linear counts, so before any tone curve. */
  zeroPoint: number;
  extinction: number;
  bands: { red: SimulatedBand; blue: SimulatedBand } | null;
  /** With twilight, moonlight, light domes and cloud; without stars. */
  zenithBrightness: number;
  cloudFraction: number | null;
  sun: { altitudeDeg: number; azimuthDeg: number };
  moon: MoonPlace;
  /** Every option, defaults included: simulating them gives the same frame again. */
  options: Scene;
  /** At the cells' centres; null where the camera cannot see. */
  brightnessMap: SkyMap;
  transmissionMap: SkyMap;
  hotPixels: HotPixel[];
  trails: SimulatedTrail[];
  /** Stars and planets on the sensor and above the skyline, brightest first, however much cloud hides them. */
  stars: SimulatedStar[];
}

export function describeTruth(
  world: World,
  stars: SimulatedStar[],
  trails: SimulatedTrail[],
  hotPixels: HotPixel[],
): Truth {
  const { scene, exposureS, zenithBrightness, cloudFraction, sun, moon } = world, [red, , blue] = bandsOf(scene);
  const cells = Array.from({ length: cellsAboveHorizon(MAP_NSIDE) }, (_, cell) => cellDirection(MAP_NSIDE, cell))
    .map((local) => world.isOpen(local) ? local : null);
  const mapOf = (valueAt: (local: Vector) => number): SkyMap => ({
    nside: MAP_NSIDE,
    values: cells.map((local) => local && round(valueAt(local), 3)),
  });
  return {
    formatVersion: 1,
    simulated: true,
    time: new Date(world.middleMs).toISOString(),
    exposureS,
    zeroPoint: scene.zeroPoint,
    extinction: scene.extinction,
    bands: scene.layout === "mono" ? null : { red, blue },
    zenithBrightness,
    cloudFraction,
    sun,
    moon,
    options: scene,
    brightnessMap: mapOf((local) => -2.5 * Math.log10(world.skyFlux(local))),
    transmissionMap: mapOf((local) => fluxOf(world.clouds(local).dimmingMag)),
    hotPixels,
    trails,
    stars,
  };
}
