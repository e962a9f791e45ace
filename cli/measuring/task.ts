/** One file from its bytes to its outputs: the unit of work of a batch, on this thread or a worker. */
import type { CaptureHints, Frame } from "../../lib/image/capture.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { fitsCamera } from "../../lib/learn/mod.ts";
import { likeliestFirst, type MountingSpan } from "../../lib/learn/mountings.ts";
import { locateStars, measureLocated, type Measurement, type MeasureOptions } from "../../lib/measure/mod.ts";
import type { Camera, Evidence } from "../../lib/schema/camera.ts";
import type { Warning } from "../../lib/schema/common.ts";
import type { FlatFrame } from "../../lib/schema/instrument.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import { describeError } from "../errors.ts";
import { type OutputPlan, writeOutputs } from "./outputs.ts";
import { readFileWithinLimit } from "../files.ts";

export interface CameraChoice extends MountingSpan {
  camera: Camera;
  /** What to tell about a frame that is measured with this camera. */
  warning: Warning | null;
}

export interface Task {
  path: string;
  hints: CaptureHints;
  cameras: CameraChoice[];
  /** Tried when none of `cameras` has the frame's shape, so that the result says why it was not used. */
  givenCamera: Camera | null;
  flatFrame: FlatFrame | null;
  orbits?: string | null;
  /** Null while only the camera is being learnt. */
  output: OutputPlan | null;
  keepMeasurement: boolean;
}

export interface Measured {
  result: FrameResult;
  evidence: Evidence | null;
  /** The place, among the cameras offered, of the one that the frame belongs to; −1 if it fits none. */
  choice: number;
  /** Present if the task asked for it. */
  measurement?: Measurement;
}

export type Outcome = Measured | { error: string };

/** Stands in for `measureFrame`, to ask an outside solver. `key` is the same each time one file is measured. */
export type Measurer = (frame: Frame, options: MeasureOptions, key: string) => Measurement | Promise<Measurement>;

/** Beside so many bytes of pixels, V8's garbage makes the peak; for a smaller frame, collecting it only costs time. */
const LARGE_FRAME_BYTES = 24e6;

/** As `measureFrame`. `gc` is there when Deno was started with the project's memory settings. */
function measureThriftily(frame: Frame, options: MeasureOptions): Measurement {
  const collect = frame.raster.samples.byteLength > LARGE_FRAME_BYTES
    ? (globalThis as { gc?(options?: object): void }).gc
    : undefined;
  const located = locateStars(frame, options);
  collect?.();
  const measurement = measureLocated(located, options);
  // This kind also gives the room back, before the pictures need theirs.
  collect?.({ type: "major", flavor: "last-resort" });
  return measurement;
}

/** Whether a frame's pixels could have come from this camera, wherever it pointed. */
export function hasShape({ lens, sensor }: Camera, shape: Omit<FrameResult["frame"], "name" | "format">): boolean {
  return lens.widthPx === shape.widthPx && lens.heightPx === shape.heightPx && sensor.layout === shape.layout &&
    sensor.encoding === shape.encoding;
}

async function measureWithBestCamera(
  frame: Frame,
  task: Task,
  measure: Measurer,
): Promise<{ measurement: Measurement; choice: number }> {
  const { width, height, layout, encoding } = frame.raster;
  const alike = task.cameras.filter(({ camera }) =>
    hasShape(camera, { widthPx: width, heightPx: height, layout, encoding })
  );
  const choices = likeliestFirst(alike, frame.capture.times[0]?.middleMs ?? 0);
  const measureWith = (camera: Camera | null) => measure(frame, { camera, flatFrame: task.flatFrame }, task.path);
  let measurement = await measureWith(choices[0]?.camera ?? task.givenCamera);
  const { evidence } = measurement;
  const choice = choices.find(({ camera }) => !evidence || fitsCamera(camera, evidence));
  if (choice && choice !== choices[0]) measurement = await measureWith(choice.camera);
  if (choice?.warning) measurement.result.warnings.push(choice.warning);
  return { measurement, choice: choice ? task.cameras.indexOf(choice) : -1 };
}

/** Never rejects: a file that fails must not stop the others. */
export async function runTask(task: Task, measure: Measurer = measureThriftily): Promise<Outcome> {
  try {
    const frame = await readFrame(await readFileWithinLimit(task.path), { ...task.hints, name: task.path });
    const { measurement, choice } = await measureWithBestCamera(frame, task, measure);
    if (task.orbits) {
      const { nameSatellitesFrom } = await import("../../functions/process/analysis/orbit-source.ts");
      await nameSatellitesFrom(task.orbits, measurement.result);
    }
    if (task.output) await writeOutputs(task.output, task.path, frame, measurement);
    const { result, evidence } = measurement;
    return { result, evidence, choice, ...task.keepMeasurement && { measurement } };
  } catch (error) {
    return { error: describeError(error) };
  }
}
