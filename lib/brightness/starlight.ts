/** The catalogue's starlight that is left in a cell's background. Taken out, the sky no longer depends on how deep a camera sees. */
import { type ExtinctionModel, magOfOneCount } from "../extinction/mod.ts";
import { MAP_NSIDE } from "../geometry/mod.ts";
import { fluxRatio } from "../math/statistics.ts";
import type { Target } from "../photometry/mod.ts";
import type { SkyMap } from "../schema/common.ts";
import { cellsAboveHorizon } from "../sky/healpix.ts";

/** A star below the threshold of detection is hardly clipped either. */
const UNDETECTED_SHARE = 0.85;
/** A detected one is masked but for its wings, and those are clipped where they stand out of the noise. */
const WING_SHARE = 0.08;
const BRIGHTEST_WINGS_MAG = 4;

/** Counts by cell index, for the whole cell. `transmission` is the cloud's. */
export function leftStarlight(
  targets: readonly Target[],
  law: ExtinctionModel,
  transmission: SkyMap | null,
): Float64Array {
  const counts = new Float64Array(cellsAboveHorizon(MAP_NSIDE));
  for (const target of targets) {
    const { star: { vMag, colourBV }, source, index } = target;
    if (index >= counts.length) continue;
    const flux = fluxRatio(magOfOneCount(law, target, colourBV) - Math.max(vMag, BRIGHTEST_WINGS_MAG));
    const share = source ? WING_SHARE : vMag < BRIGHTEST_WINGS_MAG ? 0 : UNDETECTED_SHARE;
    counts[index] += share * flux * (transmission ? transmission.values[index] ?? 0 : 1);
  }
  return counts;
}
