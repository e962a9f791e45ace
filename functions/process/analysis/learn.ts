/** One frame's evidence, offered to one camera. */
import type { Frame } from "../../../lib/image/capture.ts";
import { fitsCamera, learnCamera } from "../../../lib/learn/mod.ts";
import { measureFrame } from "../../../lib/measure/mod.ts";
import type { Camera, Evidence } from "../../../lib/schema/camera.ts";
import type { FrameResult } from "../../../lib/schema/result.ts";
import { packJson, unpackJson } from "../../store/packed.ts";
import type { Stage } from "../../records/mountings.ts";

export interface LessonRequest {
  /** Packed; null starts a camera. */
  camera: Uint8Array | null;
  evidence: Evidence;
}

export interface Lesson extends Pick<Camera, "id" | "quality"> {
  widthPx: number;
  heightPx: number;
  /** Packed; null when the camera learnt nothing. */
  camera: Uint8Array | null;
}

/**
 * `guided` came from measuring the frame with the camera, and so depends on which frames arrived before it. A camera
 * that has not grown is taught by a blind measurement instead, as in `skygauge measure`.
 */
export function evidenceToTeach(
  frame: Frame,
  camera: Camera,
  stage: Stage,
  guided: Evidence,
  { warnings }: FrameResult,
): Evidence {
  // A confirmed camera knows the time better than one frame's clock. A lone frame's camera may itself have it wrong.
  const clockIsOff = warnings.some(({ code }) => code === "clock" || code === "clockDrift");
  if (stage === "grown" || (stage === "young" && clockIsOff)) return guided;
  const blind = measureFrame(frame).evidence;
  if (!blind || (guided.localToCamera && !blind.localToCamera)) return guided;
  return clockIsOff || fitsCamera(camera, blind) ? blind : guided;
}

/** Null when the frame is not of this camera as it is mounted. */
export function learn({ camera: packed, evidence }: LessonRequest): Lesson | null {
  const previous = packed && unpackJson<Camera>(packed);
  if (previous && !fitsCamera(previous, evidence)) return null;
  const camera = learnCamera(previous, [evidence]), { id, quality, lens: { widthPx, heightPx } } = camera;
  return { id, quality, widthPx, heightPx, camera: id === previous?.id ? null : packJson(camera) };
}
