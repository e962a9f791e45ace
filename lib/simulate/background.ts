/** The sky's diffuse light and the ground, worked out on a grid and interpolated to the pixels. */
import { clamp } from "../math/statistics.ts";
import { DEG_PER_RAD, toAltAz } from "../math/vector.ts";
import { bandsOf } from "./bands.ts";
import { fluxOf } from "./skyglow.ts";
import { clearanceDeg } from "./skyline.ts";
import type { Strip } from "./strip.ts";
import { ARCSEC2_PER_STERADIAN, type World } from "./world.ts";

/** Nodes are about 0.8° apart: finer than any cloud's edge. */
const NODES_PER_RADIAN = 70;
const MOST_NODES_ACROSS = 400;
/** Of the zenith's brightness. */
const GROUND_SHARE = 0.12;

/** Gives a function that overwrites a strip with the background. */
export function makeBackground(world: World): (strip: Strip) => void {
  const { scene, optics } = world, { widthPx, heightPx, centreXPx, centreYPx, focalPx } = scene;
  const step = Math.ceil(Math.max(focalPx / NODES_PER_RADIAN, Math.max(widthPx, heightPx) / MOST_NODES_ACROSS));
  const columns = Math.ceil(widthPx / step) + 1, rows = Math.ceil(heightPx / step) + 1;
  const groundFlux = GROUND_SHARE * fluxOf(world.zenithBrightness);
  const gains = bandsOf(scene).map(({ zeroPoint }) => fluxOf(scene.zeroPoint - zeroPoint));

  // Each node holds the sky's counts, the ground's, and roughly how many pixels it is above the skyline.
  const nodes = new Float32Array(3 * columns * rows);
  for (let node = 0; node < columns * rows; node++) {
    const x = node % columns * step, y = Math.floor(node / columns) * step;
    if (Math.hypot(x - centreXPx, y - centreYPx) > optics.circlePx + 2 * step) continue;
    const { local, offAxisRad, steradians } = optics.fromPixel(x, y), { altitudeDeg, azimuthDeg } = toAltAz(local);
    const countsPerFlux = world.countsAtMagZero * steradians * ARCSEC2_PER_STERADIAN *
      world.glass.passed({ x, y, offAxisRad }) * (1 + scene.infraredShare);
    nodes[3 * node] = countsPerFlux * world.skyFlux(local);
    nodes[3 * node + 1] = countsPerFlux * groundFlux;
    nodes[3 * node + 2] = clearanceDeg(scene, altitudeDeg, azimuthDeg) / DEG_PER_RAD * focalPx;
  }

  const line = new Float32Array(3 * columns);
  return ({ top, bottom, channels, light, bandAt }) => {
    light.fill(0);
    for (let y = top; y < bottom; y++) {
      const above = Math.floor(y / step) * line.length, down = y % step / step;
      for (let i = 0; i < line.length; i++) {
        line[i] = (1 - down) * nodes[above + i] + down * nodes[above + line.length + i];
      }
      const halfChord = Math.sqrt(Math.max(0, optics.circlePx ** 2 - (y - centreYPx) ** 2));
      const end = Math.min(widthPx, centreXPx + halfChord);
      for (let x = Math.max(0, Math.ceil(centreXPx - halfChord)); x < end; x++) {
        const column = x / step | 0, left = 3 * column, t = x / step - column, s = 1 - t;
        const open = clamp(0.5 + s * line[left + 2] + t * line[left + 5], 0, 1);
        const counts = open * (s * line[left] + t * line[left + 3]) +
          (1 - open) * (s * line[left + 1] + t * line[left + 4]);
        const at = ((y - top) * widthPx + x) * channels, cell = 6 * (y & 1) + 3 * (x & 1);
        for (let channel = 0; channel < channels; channel++) {
          light[at + channel] = counts * gains[bandAt[cell + channel]];
        }
      }
    }
  };
}
