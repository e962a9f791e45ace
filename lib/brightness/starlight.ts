/** The catalogue's starlight that is left in a cell's background. Taken out, the sky no longer depends on how deep a camera sees. */
import { expectedFlux, type ExtinctionModel } from "../extinction/mod.ts";
import type { Target } from "../photometry/mod.ts";
import type { SkyMap } from "../schema/common.ts";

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
): Map<number, number> {
  const counts = new Map<number, number>();
  for (const target of targets) {
    const { star: { vMag }, source, index } = target;
    const flux = expectedFlux(law, { target, blendMag: Math.max(vMag, BRIGHTEST_WINGS_MAG) });
    const share = source ? WING_SHARE : vMag < BRIGHTEST_WINGS_MAG ? 0 : UNDETECTED_SHARE;
    counts.set(index, (counts.get(index) ?? 0) + share * flux * (transmission ? transmission.values[index] ?? 0 : 1));
  }
  return counts;
}
