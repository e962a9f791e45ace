/** Simulated frames, measured. */
import { skyProjector } from "../../lib/geometry/sky-model.ts";
import { learnCamera } from "../../lib/learn/camera.ts";
import { fromRaDec } from "../../lib/math/vector.ts";
import { measureFrame } from "../../lib/measure/frame.ts";
import { simulateFrame } from "../../lib/simulate/mod.ts";

/** Small, to keep tests quick, with about 2000 stars in reach. */
export const SMALL = { widthPx: 800, heightPx: 740 };

/** The start of an exposure, so many hours into the simulator's usual night. */
export const hoursLater = (hours) => Date.parse("2025-01-28T19:00Z") + hours * 3_600_000;

export function observe(scene = {}, options = {}) {
  const { frame, truth } = simulateFrame({ ...SMALL, ...scene });
  return { frame, truth, ...measureFrame(frame, options) };
}

export function cameraFrom(...scenes) {
  return learnCamera(null, scenes.map((scene) => observe(scene).evidence));
}

export const warningCodes = ({ warnings }) => warnings.map(({ code }) => code);

/** How far a result's model puts the true stars from their true pixels, per axis. */
export function modelErrorPx({ result, truth }, fromAltitudeDeg = 20, toAltitudeDeg = 90) {
  const projector = skyProjector(result.astrometry.model);
  const squares = truth.stars.filter(({ altitudeDeg }) => altitudeDeg > fromAltitudeDeg && altitudeDeg <= toAltitudeDeg)
    .map((star) => {
      const { x, y } = projector.icrsToPixel(fromRaDec(star.raDeg, star.decDeg));
      return ((x - star.x) ** 2 + (y - star.y) ** 2) / 2;
    });
  return Math.sqrt(squares.reduce((a, b) => a + b) / squares.length);
}
