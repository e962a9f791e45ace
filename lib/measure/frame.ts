/** One frame through the whole method. */
import { type Detection, detectSources } from "../detect/mod.ts";
import type { CaptureHints, Frame } from "../image/capture.ts";
import { readFrame } from "../image/mod.ts";
import type { FrameResult } from "../schema/result.ts";
import { astrometryOf, type Geometry, solveFrame } from "../solve/mod.ts";
import { crossedTest, findTrails } from "../trails/mod.ts";
import { findTransients } from "../transients/mod.ts";
import { blankResult } from "./blank-result.ts";
import { gatherEvidence } from "./evidence.ts";
import { DAYLIGHT_REASON, isTooBright, measureLight } from "./light.ts";
import type { Measurement, MeasureOptions } from "./measurement.ts";

/** A frame with its stars identified, if they could be. */
export interface Located {
  frame: Frame;
  detection: Detection;
  geometry: Geometry;
}

/** The sources depend on the pixels alone, so a `detection` serves any camera. */
export function locateStars(
  frame: Frame,
  { camera = null, outsideMatches }: MeasureOptions,
  detection: Detection = detectSources(frame.raster),
): Located {
  return { frame, detection, geometry: solveFrame(frame, detection, camera, outsideMatches) };
}

/** All but trails and new sources, which teach a camera nothing. */
export function measureSky({ frame, detection, geometry }: Located, options: MeasureOptions): Measurement {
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
  return { result, stars: light.stars, sources: detection.sources, calibration: light.calibration, evidence };
}

export function measureLocated(located: Located, options: MeasureOptions): Measurement {
  const { frame, detection, geometry: { camera } } = located;
  const measured = measureSky(located, options);
  Object.assign(measured.result, findTrails(frame, detection, measured, camera));
  const isCrossed = crossedTest(measured.result);
  for (const star of measured.stars) if (isCrossed(star.predictedX, star.predictedY)) star.flags.push("trail");
  Object.assign(measured.result, findTransients(frame, measured, camera, isCrossed));
  return measured;
}

/** Measures a frame that is already decoded. A cloudy or starless frame is a result, not an error. */
export function measureFrame(frame: Frame, options: MeasureOptions = {}): Measurement {
  return measureLocated(locateStars(frame, options), options);
}

/**
 * Measures the bytes of a JPEG, PNG, TIFF, FITS or camera raw file.
 *
 * @throws {FrameError} when they are no whole frame; the message names the cause.
 */
export async function measure(bytes: Uint8Array, options: CaptureHints & MeasureOptions = {}): Promise<Measurement> {
  return measureFrame(await readFrame(bytes, options), options);
}
