/** Which frames, and which parts of them, the products of many frames may use. */
import { round } from "../math/statistics.ts";
import { dot, RAD_PER_DEG, type Vector } from "../math/vector.ts";
import type { Site, SkyMap } from "../schema/common.ts";
import type { FrameResult } from "../schema/result.ts";
import { cellDirection } from "../sky/healpix.ts";
import { framePoint } from "./frame-point.ts";
import { isClear, isDark, isMoonless } from "./night-summary.ts";

const ISLAND_ALTITUDE_SINE = Math.sin(20 * RAD_PER_DEG);
/** Two cells' sides. */
const ISLAND_COSINE = Math.cos(8 * RAD_PER_DEG);

/**
 * Every threshold of altitude is judged from the site in whole degrees. The moment at which a star or the Sun crosses
 * one is a sextant reading, and a station may decide to hide its position long after its frames were counted.
 */
export function judgingSite({ site }: FrameResult): Site {
  return { latitudeDeg: round(site!.latitudeDeg, 0), longitudeDeg: round(site!.longitudeDeg, 0), elevationM: null };
}

/** Solved, at a time and site that the stars do not contradict. */
export function isSurveyed(result: FrameResult): boolean {
  const point = framePoint("", result);
  return point?.status === "solved" && !point.clockDoubtful && result.astrometry.model?.horizonKnown === true;
}

/** Whether a surveyed frame is clear and moonless, after astronomical twilight. */
export function showsOwnSky(result: FrameResult): boolean {
  const point = framePoint("", { ...result, site: judgingSite(result) })!;
  return isDark(point) && isMoonless(point) && isClear(point);
}

/** A map whose gaps are the obstructions. Its values mean nothing. */
export function openSky({ sky, clouds }: FrameResult): SkyMap | null {
  const map = sky.map ?? clouds.map;
  if (!map) return null;
  const { nside, values } = map,
    gaps = values.flatMap((value, cell) => value === null ? [cellDirection(nside, cell)] : []);
  // A gap of a cell or two high in the sky is a star cluster or a planet's glare.
  const isIsland = (local: Vector) =>
    local[2] > ISLAND_ALTITUDE_SINE && gaps.filter((gap) => dot(gap, local) > ISLAND_COSINE).length <= 2;
  return { nside, values: values.map((value, cell) => value ?? (isIsland(cellDirection(nside, cell)) ? 0 : null)) };
}
