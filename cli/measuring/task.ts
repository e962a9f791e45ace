/** One file from its bytes to its outputs: the unit of work of a batch, on this thread or a worker. */
import type { CaptureHints, Frame } from "../../lib/image/capture.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { fitsCamera } from "../../lib/learn/mod.ts";
import { measureFrame, type Measurement, type MeasureOptions } from "../../lib/measure/mod.ts";
import type { Camera, Evidence } from "../../lib/schema/camera.ts";
import type { Warning } from "../../lib/schema/common.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import { readFileWithinLimit } from "../files.ts";
import { type OutputPlan, writeOutputs } from "./outputs.ts";
import { describeError } from "../errors.ts";

export interface CameraChoice {
  camera: Camera;
  /** What to tell about a frame that is measured with this camera. */
  warning: Warning | null;
}

export interface Task {
  path: string;
  hints: CaptureHints;
  /** The likeliest first. */
  cameras: CameraChoice[];
  /** Tried when none of `cameras` has the frame's shape, so that the result says why it was not used. */
  givenCamera: Camera | null;
  /** Null while only the camera is being learnt. */
  output: OutputPlan | null;
  keepMeasurement: boolean;
}

export interface Measured {
  result: FrameResult;
  evidence: Evidence | null;
  /** The ID of the camera that the frame belongs to; null if it fits none of those offered. */
  cameraId: string | null;
  /** Present if the task asked for it. */
  measurement?: Measurement;
}

export type Outcome = Measured | { error: string };

/** Stands in for `measureFrame`, to ask an outside solver. `key` is the same each time one file is measured. */
export type Measurer = (frame: Frame, options: MeasureOptions, key: string) => Measurement | Promise<Measurement>;

/** Whether a frame's pixels could have come from this camera, wherever it pointed. */
export function hasShape({ lens, sensor }: Camera, shape: Omit<FrameResult["frame"], "name" | "format">): boolean {
  return lens.widthPx === shape.widthPx && lens.heightPx === shape.heightPx && sensor.layout === shape.layout &&
    sensor.encoding === shape.encoding;
}

async function measureWithBestCamera(
  frame: Frame,
  task: Task,
  measure: Measurer,
): Promise<{ measurement: Measurement; cameraId: string | null }> {
  const { width, height, layout, encoding } = frame.raster;
  const choices = task.cameras.filter(({ camera }) =>
    hasShape(camera, { widthPx: width, heightPx: height, layout, encoding })
  );
  let measurement = await measure(frame, { camera: choices[0]?.camera ?? task.givenCamera }, task.path);
  const { evidence } = measurement;
  const choice = choices.find(({ camera }) => !evidence || fitsCamera(camera, evidence));
  if (choice && choice !== choices[0]) measurement = await measure(frame, { camera: choice.camera }, task.path);
  if (choice?.warning) measurement.result.warnings.push(choice.warning);
  return { measurement, cameraId: choice?.camera.id ?? null };
}

/** Never rejects: a file that fails must not stop the others. */
export async function runTask(task: Task, measure: Measurer = measureFrame): Promise<Outcome> {
  try {
    const frame = await readFrame(await readFileWithinLimit(task.path), { ...task.hints, name: task.path });
    const { measurement, cameraId } = await measureWithBestCamera(frame, task, measure);
    if (task.output) await writeOutputs(task.output, task.path, frame, measurement);
    const { result, evidence } = measurement;
    return { result, evidence, cameraId, ...task.keepMeasurement && { measurement } };
  } catch (error) {
    return { error: describeError(error) };
  }
}
