/** One frame through the whole method. */
import { detectSources } from "../detect/mod.ts";
import type { CaptureHints, Frame } from "../image/capture.ts";
import { readFrame } from "../image/mod.ts";
import type { FrameResult } from "../schema/result.ts";
import { astrometryOf, solveFrame } from "../solve/mod.ts";
import { crossedTest, findTrails } from "../trails/mod.ts";
import { findTransients } from "../transients/mod.ts";
import { blankResult } from "./blank-result.ts";
import { gatherEvidence } from "./evidence.ts";
import { DAYLIGHT_REASON, isTooBright, measureLight } from "./light.ts";
import type { Measurement, MeasureOptions } from "./measurement.ts";

/** Measures a frame that is already decoded. A cloudy or starless frame is a result, not an error. */
export function measureFrame(frame: Frame, options: MeasureOptions = {}): Measurement {
  const detection = detectSources(frame.raster);
  const geometry = solveFrame(frame, detection, options.camera ?? null, options.outsideMatches);
  const blank = blankResult(frame, geometry.reason ?? "", geometry.time);
  const light = measureLight(frame, detection, geometry, blank, options);
  const result: FrameResult = {
    ...blank,
    status: geometry.solution ? "solved" : "unsolved",
    reason: !geometry.solution && isTooBright(blank.sun) ? DAYLIGHT_REASON : geometry.reason,
    warnings: [...blank.warnings, ...geometry.warnings, ...light.warnings],
    cameraId: geometry.camera?.id ?? null,
    astrometry: astrometryOf(detection, geometry.solution, light.model),
    ...light.values,
  };
  const evidence = geometry.solution && gatherEvidence(frame, detection, geometry.solution, light, result);
  Object.assign(result, findTrails(frame, detection, { ...light, result }, geometry.camera));
  const isCrossed = crossedTest(result);
  for (const star of light.stars) if (isCrossed(star.predictedX, star.predictedY)) star.flags.push("trail");
  const measured = { result, stars: light.stars, sources: detection.sources, calibration: light.calibration, evidence };
  return { ...measured, result: { ...result, ...findTransients(frame, measured, geometry.camera, isCrossed) } };
}

/**
 * Measures the bytes of a JPEG, PNG, TIFF, FITS or camera raw file.
 *
 * @throws {FrameError} when they are no whole frame; the message names the cause.
 */
export async function measure(bytes: Uint8Array, options: CaptureHints & MeasureOptions = {}): Promise<Measurement> {
  return measureFrame(await readFrame(bytes, options), options);
}
