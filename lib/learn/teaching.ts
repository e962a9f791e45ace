/** What a measured frame may teach, and what that changes for the frames measured before it. */
import { SAME_NIGHT_MS } from "../extinction/mod.ts";
import type { Frame } from "../image/capture.ts";
import { measureFrame, type Measurement } from "../measure/mod.ts";
import type { Camera, Evidence } from "../schema/camera.ts";
import { fitsCamera } from "./camera.ts";
import type { Stage } from "./mountings.ts";

/**
 * The evidence that a frame offers its camera; null when it may teach nothing. What was measured with the camera
 * depends on which frames arrived before, so until that has grown, a blind measurement teaches it instead.
 */
export function evidenceToTeach(
  frame: Frame,
  camera: Camera | null,
  stage: Stage,
  { evidence: guided, result }: Measurement,
): Evidence | null {
  // A confirmed camera knows the time better than one frame's clock. A lone frame's camera may itself have it wrong.
  const clockIsOff = result.warnings.some(({ code }) => code === "clock" || code === "clockDrift");
  const stands = !guided || !camera || stage === "grown" || (stage === "young" && clockIsOff);
  const blind = stands ? null : measureFrame(frame).evidence;
  const blindServes = blind && (blind.localToCamera || !guided!.localToCamera) &&
    (clockIsOff || fitsCamera(camera!, blind));
  const chosen = blindServes ? blind : guided;
  return chosen?.clockWrong ? null : chosen;
}

/** The spans of time in which `after` has a clear frame of the same night, and `before` had none. */
export function nightsGained(before: Camera | null, after: Camera): [fromMs: number, toMs: number][] {
  const known = before?.instrument?.history ?? [];
  return (after.instrument?.history ?? [])
    .filter(({ timeMs }) => known.every((frame) => Math.abs(frame.timeMs - timeMs) >= SAME_NIGHT_MS))
    .map(({ timeMs }) => [timeMs - SAME_NIGHT_MS, timeMs + SAME_NIGHT_MS]);
}
