/** What a simulated camera would record of an evenly lit field. */
import { makeGlass } from "../../lib/simulate/glass.ts";
import { makeOptics } from "../../lib/simulate/optics.ts";
import { resolveScene } from "../../lib/simulate/options.ts";
import { blankRaster } from "../../lib/simulate/sensor.ts";

export function flatFrameOf(options) {
  const scene = resolveScene(options);
  const optics = makeOptics(scene);
  const glass = makeGlass(scene, optics.circlePx);
  const raster = blankRaster(scene);
  raster.samples.forEach((_, i) => {
    const [x, y] = [i % scene.widthPx, Math.floor(i / scene.widthPx)];
    const { offAxisRad, steradians } = optics.fromPixel(x, y);
    const lit = Math.hypot(x - scene.centreXPx, y - scene.centreYPx) < optics.circlePx;
    raster.samples[i] = scene.pedestal +
      (lit ? 30_000 * steradians * scene.focalPx ** 2 * glass.passed({ x, y, offAxisRad }) : 0);
  });
  return { raster };
}
