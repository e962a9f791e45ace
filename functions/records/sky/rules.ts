/** What a run of frames says about the sky. Only the frames' own times count, never the order of their arrival. */
import type { SkyLimits, SkyState } from "../../api/sky-state.ts";
import type { Doubt } from "../../store/tables.ts";

export const MINUTE_MS = 60_000;
/** Civil twilight ends here, and all-sky programs begin their night. */
export const DAYLIGHT_SUN_DEG = -6;
/** An error this wide spans most of the way from clear to cloudy. */
const WIDEST_FRACTION_ERROR = 0.15;

/** As much of a frame as the state needs. */
export interface Observation {
  frame: string;
  timeMs: number;
  cloudFraction: number | null;
  cloudFractionError: number | null;
  doubt: Doubt | "failed" | null;
}

type Verdict = Pick<SkyState, "sky" | "code" | "reason">;

export const DOUBTS: Record<NonNullable<Observation["doubt"]>, string> = {
  daylight: "it is day or bright twilight, when no stars show",
  clock: "the camera's clock is in doubt",
  dome: "dew, frost or dirt on the dome takes light",
  failed: "the newest frame could not be measured",
};

function describeCloud(fraction: number, error: number): string {
  return `cloud covers ${Math.round(100 * fraction)} ± ${Math.max(1, Math.round(100 * error))} % of the sky`;
}

/** One frame's verdict. It is clear only if it would still be so with its whole error added. */
function judgeFrame(observation: Observation, limits: SkyLimits): Verdict {
  const { cloudFraction: fraction, cloudFractionError: error, doubt } = observation;
  if (doubt) return { sky: "unknown", code: doubt, reason: DOUBTS[doubt] };
  if (fraction === null || error === null) {
    return { sky: "unknown", code: "unmeasured", reason: "the newest frame does not show how much cloud there is" };
  }
  const reason = describeCloud(fraction, error);
  if (error > WIDEST_FRACTION_ERROR && fraction - error <= limits.cloudyFraction) {
    return { sky: "unknown", code: "uncertain", reason: `${reason}, which is too uncertain to go by` };
  }
  if (fraction + error <= limits.clearFraction) return { sky: "clear", code: "clear", reason };
  return { sky: fraction > limits.cloudyFraction ? "cloudy" : "partly", code: "cloud", reason };
}

/** The newest frames that agree about the sky and leave no gap, newest first. Of two at one time, a bad one counts. */
export function currentRun(observations: Observation[], limits: SkyLimits): Observation[] {
  const judged = observations.map((observation) => ({ ...observation, sky: judgeFrame(observation, limits).sky }));
  judged.sort((a, b) => b.timeMs - a.timeMs || Number(a.sky === "clear") - Number(b.sky === "clear"));
  const end = judged.findIndex(({ sky, timeMs }, i) =>
    i > 0 && (sky !== judged[0].sky || judged[i - 1].timeMs - timeMs > limits.staleAfterMin * MINUTE_MS)
  );
  return end < 0 ? judged : judged.slice(0, end);
}

/** The verdict of a run whose newest frame is fresh. Waiting alone makes nothing safe: the frames must span the time. */
export function judgeRun(run: Observation[], limits: SkyLimits): Verdict & { safe: boolean } {
  const verdict = judgeFrame(run[0], limits);
  if (verdict.sky !== "clear") return { ...verdict, safe: false };
  const clearMin = (run[0].timeMs - run.at(-1)!.timeMs) / MINUTE_MS;
  if (clearMin >= limits.safeAfterMin) return { ...verdict, safe: true };
  const reason = `it has been clear for only ${Math.floor(clearMin)} of the ${limits.safeAfterMin} minutes needed`;
  return { sky: "clear", code: "settling", reason, safe: false };
}
