/** Whether it is clear now, in a visitor's words. The visitor's clock ends a state, so an export cannot keep it. */
import type { StationEntry } from "../../../functions/api/read.ts";
import type { SkyState } from "../../../functions/api/sky-state.ts";
import { sunPlace } from "../../../lib/sky/sun.ts";
import { ago } from "../../components/age.tsx";
import { clockTime, sentence } from "../../format.ts";
import {
  cloudWord,
  type Conditions,
  daylightAt,
  headline,
  obstacleOf,
  STARLESS_SUN_DEG,
  withLight,
} from "../../plain-words.ts";
import { CLOUD, inWords } from "../../quantities.ts";

export interface SkyAnswer {
  answer: string;
  says: string;
  /** False where the answer is that nobody knows. */
  isKnown: boolean;
  /** What a roof or an alert would go by. */
  forRoofs: string;
}

const NOT_SAFE = "Not safe.";

const unknown = (answer: string, says: string): SkyAnswer => ({ answer, says, isKnown: false, forRoofs: NOT_SAFE });

function forRoofs({ safe, code, reason }: SkyState): string {
  if (safe) return "Safe. A camera senses neither rain nor wind.";
  if (code === "staticCopy") return "This page is a copy, which never says safe.";
  return code === "settling" ? `Not safe: ${reason}.` : NOT_SAFE;
}

function knownSky(state: SkyState, frame: Conditions | null, timeZone: string): SkyAnswer {
  const { sky, cloudFraction, cloudFractionError, since, frameTime } = state;
  const answers = {
    clear: `Yes, ${(frame ? withLight("clear", frame) : "clear")}`,
    partly: "Partly cloudy",
    cloudy: `No, ${cloudWord(cloudFraction!) === "Overcast" ? "overcast" : "cloudy"}`,
  };
  const share = inWords(CLOUD, { value: 100 * cloudFraction!, error: 100 * cloudFractionError! });
  const lasting = since === frameTime ? "" : ` It has been so since ${clockTime(Date.parse(since!), timeZone)}.`;
  return {
    answer: answers[sky as keyof typeof answers],
    says: `Cloud covers ${share} of the sky.${lasting}`,
    isKnown: true,
    forRoofs: forRoofs(state),
  };
}

/** `state` is null when the server does not answer. `frame` is the latest one, if it has a time. */
export function skyAnswer(
  state: SkyState | null,
  frame: Conditions | null,
  { site, timeZone }: Pick<StationEntry, "site" | "timeZone">,
  nowMs: number,
): SkyAnswer {
  const isFresh = state?.validUntil && nowMs <= Date.parse(state.validUntil) && state.code !== "stale";
  if (isFresh && state.sky !== "unknown") return knownSky(state, frame, timeZone);
  const sunDeg = sunPlace(nowMs, site).altitudeDeg;
  if (sunDeg > STARLESS_SUN_DEG) {
    const { name, says } = daylightAt(sunDeg);
    return unknown(`It is ${name === "Daylight" ? "daytime" : "twilight"} there`, says);
  }
  if (!state) return unknown("Not known just now", "The server does not answer.");
  if (!state.frameTime) return unknown("Not known yet", "The camera has sent no picture with a time.");
  if (!isFresh) {
    const then = frame ? ` The sky then: ${headline(frame).toLowerCase()}.` : "";
    return unknown("Not known just now", `The latest picture is from ${ago(state.frameTime, nowMs)}.${then}`);
  }
  const obstacle = ["unmeasured", "daylight"].includes(state.code) && frame && obstacleOf(frame);
  return obstacle ? unknown(obstacle.name, obstacle.says) : unknown("Hard to say", sentence(state.reason));
}
