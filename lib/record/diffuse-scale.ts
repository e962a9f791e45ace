/** How strongly a frame shows the Milky Way and the zodiacal light, which depends on the camera's band and the air. */
import { fitRobustly } from "../math/least-squares.ts";
import { median, round } from "../math/statistics.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { FrameResult } from "../schema/result.ts";
import { diffuseExcessS10, toS10 } from "../sky/diffuse-light.ts";
import { cellDirection } from "../sky/healpix.ts";
import { isSurveyed, judgingSite, showsOwnSky } from "../survey/conditions.ts";
import type { FramePoint } from "../survey/night-schema.ts";
import { UNMEASURED_DIFFUSE_SCALE } from "./dark-sky.ts";

/** Lower down, light domes and the lens's own field take over. */
const LEAST_UP = Math.cos(50 * RAD_PER_DEG);
const LEAST_CELLS = 100;
/** Waves of airglow and faults of the flat field span many cells, so about one in this many is independent. */
const CELLS_ALIKE = 25;

/**
 * Fits the high sky as a level, a rise with airmass, a slope towards a town, and a multiple of the smooth laws.
 * Gives that multiple for a clear, dark and moonless frame, and nothing for any other.
 */
export function diffuseScaleOf(result: FrameResult): Pick<FramePoint, "diffuseScale" | "diffuseScaleError"> {
  const { map, meterOffsetMag } = result.sky;
  if (!map || !isSurveyed(result) || !showsOwnSky(result)) return {};
  const excessS10 = diffuseExcessS10(Date.parse(result.time!), judgingSite(result));
  const cells = map.values.flatMap((mag, cell) => {
    const local = cellDirection(map.nside, cell), [east, north, up] = local;
    if (mag === null || up < LEAST_UP) return [];
    return { row: [excessS10(local), 1, 1 / up - 1, east, north], value: toS10(mag - (meterOffsetMag ?? 0)) };
  });
  if (cells.length < LEAST_CELLS) return {};
  const sigma = median(cells.map(({ value }) => value)), fit = fitRobustly(cells.map((cell) => ({ ...cell, sigma })));
  if (!fit) return {};
  const prior = UNMEASURED_DIFFUSE_SCALE, weight = 1 / (CELLS_ALIKE * fit.covariance[0][0]);
  const total = weight + prior.error ** -2, scale = (weight * fit.values[0] + prior.scale / prior.error ** 2) / total;
  return { diffuseScale: round(Math.max(0, scale), 2), diffuseScaleError: round(total ** -0.5, 2) };
}
