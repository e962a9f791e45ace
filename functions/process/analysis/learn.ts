/** One frame's evidence, offered to one camera. */
import { fitsCamera, learnWithHistory, nightsGained } from "../../../lib/learn/mod.ts";
import type { Camera, Evidence } from "../../../lib/schema/camera.ts";
import type { ClearFrame } from "../../../lib/schema/instrument.ts";
import { packJson, unpackJson } from "../../store/packed.ts";

export interface LessonRequest {
  /** Packed; null starts a camera. */
  camera: Uint8Array | null;
  evidence: Evidence;
  /** For a camera that is started anew: the clear frames that it is to remember. */
  history?: ClearFrame[];
}

export interface Lesson extends Pick<Camera, "id" | "quality"> {
  widthPx: number;
  heightPx: number;
  /** Packed; null when the camera learnt nothing. */
  camera: Uint8Array | null;
  nightsGained: [fromMs: number, toMs: number][];
}

/** Null when the frame is not of this camera as it is mounted. */
export function learn({ camera: packed, evidence, history = [] }: LessonRequest): Lesson | null {
  const previous = packed && unpackJson<Camera>(packed);
  if (previous && !fitsCamera(previous, evidence)) return null;
  const camera = learnWithHistory(previous, [evidence], previous?.instrument?.history ?? history);
  const { id, quality, lens: { widthPx, heightPx } } = camera;
  const learnt = id === previous?.id ? null : packJson(camera);
  return { id, quality, widthPx, heightPx, camera: learnt, nightsGained: nightsGained(previous, camera) };
}
