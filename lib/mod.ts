/** The library's public face. Whatever is not exported here may change. */
export { reduceFlatFrame } from "./instrument/mod.ts";
export { learnCamera } from "./learn/mod.ts";
export { type Completeness, type CompletenessOptions, measureCompleteness } from "./completeness/mod.ts";
export { type CaptureHints, type Frame, FrameError, readFrame } from "./image/mod.ts";
export { measure, measureFrame } from "./measure/mod.ts";
export type { Measurement, MeasureOptions } from "./measure/mod.ts";
export type { Camera } from "./schema/camera.ts";
export type { FrameResult } from "./schema/result.ts";
export { simulateFile, type SimulationOptions, type Truth } from "./simulate/mod.ts";
export { type Contribution, surveyFrame } from "./survey/contribution.ts";
export { type FrameFiles, MemorySurvey } from "./survey/memory-survey.ts";
export { drawCutOut } from "./survey/new-sources/cut-out.ts";
export { stackPanorama } from "./survey/panorama/stack.ts";
export { skyFits } from "./survey/sky/files.ts";
export type { Survey } from "./survey/survey.ts";
export { aavsoReport, curveCsv } from "./survey/variables/files.ts";
export { findPeriod } from "./survey/variables/period.ts";
