import type { Detection } from "../detect/mod.ts";
import { tiltDeg } from "../geometry/mod.ts";
import { median, round } from "../math/statistics.ts";
import type { SkyModel } from "../schema/common.ts";
import type { FrameResult } from "../schema/result.ts";
import type { Solution } from "./solution.ts";

/** The result's account of the geometry. An unsolved frame keeps the model that its known camera predicts. */
export function astrometryOf(
  { sources }: Detection,
  solution: Solution | null,
  model: SkyModel | null,
): FrameResult["astrometry"] {
  const brighterHalf = solution?.matches.slice(0, solution.matches.length / 2 + 1);
  return {
    solver: solution && solution.solver,
    sources: sources.length,
    stars: solution?.matches.length ?? 0,
    rmsPx: solution && round(solution.rmsPx, 3),
    fwhmPx: brighterHalf ? round(median(brighterHalf.map(({ source }) => source.fwhmPx)), 2) : null,
    falseAlarmLog10: solution && Math.round(solution.falseAlarmLog10),
    tiltDeg: model?.horizonKnown ? round(tiltDeg(model.localToCamera), 2) : null,
    model,
  };
}
