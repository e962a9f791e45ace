/** A frame's transmission in one direction, as the service and the page both give it. */
import type { Vector } from "../../lib/math/vector.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import { cellOfDirection } from "../../lib/sky/healpix.ts";
import type { Target } from "./sky-state.ts";

export type Transmission = Pick<Target, "transmission" | "transmissionError" | "reason">;

export function noTransmission(reason: string): Transmission {
  return { transmission: null, transmissionError: null, reason };
}

/** Of the map's cell that holds `local`, a direction as east, north, up in the frame's own sky model. */
export function transmissionTowards({ clouds, warnings, status }: FrameResult, local: Vector): Transmission {
  const warns = (...codes: string[]) => warnings.some(({ code }) => codes.includes(code));
  if (status !== "solved" && warns("clock", "doubtfulClock")) {
    return noTransmission("the frame's time is in doubt, and no stars show where it looks");
  }
  if (local[2] <= 0) return noTransmission("it is below the horizon");
  if (warns("dome")) return noTransmission("dew, frost or dirt on the dome takes light, as cloud would");
  if (!clouds.map) return noTransmission(clouds.reason ?? "the frame has no map of its cloud");
  if (!clouds.errorMap) return noTransmission("the frame was measured before its map had errors; reprocess it");
  const cell = cellOfDirection(clouds.map.nside, local);
  const transmission = clouds.map.values[cell] ?? null;
  const transmissionError = clouds.errorMap.values[cell] ?? null;
  if (transmission === null || transmissionError === null) {
    return noTransmission("that part of the sky is obstructed or out of view, or too few of its stars can be tested");
  }
  return { transmission, transmissionError, reason: null };
}
