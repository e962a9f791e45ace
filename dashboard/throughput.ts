/** How much light the dome and the lens pass, night by night, against their best. */
import type { NightSummary } from "../functions/api/read.ts";
import { fluxRatio, MAG_PER_SHARE, quantile } from "../lib/math/statistics.ts";
import type { Measured } from "./quantities.ts";

/** Not the very best night, which is the one whose error was largest. */
const BEST_QUANTILE = 0.9;
const DIRTY_PERCENT = 75;

/** In per cent. Each night is compared with those that had the same camera and gain. */
export function throughputs(nights: Pick<NightSummary, "sensitivity">[]): Measured[] {
  const alike = Map.groupBy(nights.flatMap(({ sensitivity }) => sensitivity ?? []), ({ settings }) => settings);
  const best = new Map(
    [...alike].map(([settings, all]) => [settings, quantile(all.map(({ mag }) => mag), BEST_QUANTILE)]),
  );
  return nights.map(({ sensitivity }) => {
    if (!sensitivity) return { value: null, error: null, reason: "It needs a clear frame with a known exposure." };
    if (alike.get(sensitivity.settings)!.length < 2) {
      return { value: null, error: null, reason: "It needs another clear night with the same camera and gain." };
    }
    const value = 100 * fluxRatio(sensitivity.mag - best.get(sensitivity.settings)!);
    return { value, error: value * sensitivity.error / MAG_PER_SHARE, reason: "" };
  });
}

export function throughputSentence(values: Measured[]): string {
  const { value, error } = values.findLast((one) => one.value !== null) ?? {};
  return value && value + error! < DIRTY_PERCENT
    ? "The camera has lost over a quarter of its light. Unless its gain has changed, the dome needs cleaning."
    : "Dust on the dome lowers it, and cleaning brings it back. The measurements allow for it.";
}
