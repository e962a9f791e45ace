/** What a measured frame may teach, and what that changes for the frames measured before it. */
import { SAME_NIGHT_MS } from "../extinction/mod.ts";
import { type Located, locateStars, type Measurement, type MeasureOptions, measureSky } from "../measure/mod.ts";
import type { Camera, Evidence } from "../schema/camera.ts";
import type { Warning } from "../schema/common.ts";
import { fitsCamera } from "./camera.ts";
import type { Stage } from "./mountings.ts";

function blindEvidence({ frame, detection }: Located): Evidence | null {
  return measureSky(locateStars(frame, {}, detection), {}).evidence;
}

function isClockOff(warnings: readonly Warning[]): boolean {
  return warnings.some(({ code }) => code === "clock" || code === "clockDrift");
}

/** Whether the stars stand just where the known camera and the clock put them. */
export function confirmsCamera({ geometry: { solution, warnings } }: Located): boolean {
  return solution?.solver === "camera" && solution.zenithConfirmed && warnings.length === 0;
}

/**
 * What `evidenceToTeach` would give a camera that has not grown, mostly without measuring the frame with it. Null
 * unless the case is plain: the frame is solved, and its stars agree with its clock.
 */
export function plainEvidence(located: Located, options: MeasureOptions): Evidence | null {
  const { camera } = options;
  if (!located.geometry.solution || isClockOff(located.geometry.warnings)) return null;
  const blind = camera && blindEvidence(located);
  const chosen = blind?.localToCamera && fitsCamera(camera!, blind) ? blind : measureSky(located, options).evidence;
  return chosen?.localToCamera && !chosen.clockWrong ? chosen : null;
}

/**
 * The evidence that a frame offers its camera; null when it may teach nothing. What was measured with the camera
 * depends on which frames arrived before, so until that has grown, a blind measurement teaches it instead. That
 * takes the frame as `located`, which a remote solver does not give.
 */
export function evidenceToTeach(
  located: Located | null,
  camera: Camera | null,
  stage: Stage,
  { evidence: guided, result }: Measurement,
): Evidence | null {
  // A confirmed camera knows the time better than one frame's clock. A lone frame's camera may itself have it wrong.
  const clockIsOff = isClockOff(result.warnings);
  const stands = !guided || !camera || stage === "grown" || (stage === "young" && clockIsOff);
  const blind = stands || !located ? null : blindEvidence(located);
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
