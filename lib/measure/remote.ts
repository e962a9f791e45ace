/** The two halves of measuring a frame through astrometry.net: before its tiles are solved, and after. */
import { detectSources, type Source } from "../detect/mod.ts";
import type { Frame } from "../image/capture.ts";
import type { Camera } from "../schema/camera.ts";
import { solvableSources, startTileSolve, type TileSolve, type TileSolveOptions } from "../solve/astrometry-net/mod.ts";
import { measureFrame } from "./frame.ts";
import type { Measurement, MeasureOptions } from "./measurement.ts";

export interface RemoteOptions extends Omit<TileSolveOptions, "widthPx" | "heightPx"> {
  /** Asks the remote solver even when the known camera is enough. */
  everyFrame: boolean;
}

/**
 * A frame that does not confirm its camera is cloudy, unless it shows this share of the stars that the camera has seen
 * at best: then the camera has moved, and has to be found again.
 */
const STARRY_SHARE = 0.15;

function looksStarry(sources: readonly Source[], camera: Camera): boolean {
  return solvableSources(sources).length >= STARRY_SHARE * Math.max(...camera.evidence.map(({ stars }) => stars));
}

/** The measurement, if the known camera is enough for it; otherwise the tile solve to carry out first. */
export function measureOrStartSolve(
  frame: Frame,
  options: MeasureOptions,
  remote: RemoteOptions,
): { measurement: Measurement } | { solve: TileSolve } {
  const { camera } = options, { width: widthPx, height: heightPx } = frame.raster;
  let sources: Source[];
  if (camera && !remote.everyFrame) {
    const measurement = measureFrame(frame, { ...options, outsideMatches: [] }),
      { status, warnings } = measurement.result;
    const ownCamera = !warnings.some(({ code }) => code === "cameraMismatch");
    if (status === "solved" || (ownCamera && !looksStarry(measurement.sources, camera))) return { measurement };
    sources = measurement.sources;
  } else sources = detectSources(frame.raster).sources;
  const hints = { lens: camera?.lens, ...remote.hints };
  return { solve: startTileSolve(sources, { ...remote, widthPx, heightPx, hints }) };
}

/** Measures with the embedded solver because the remote one failed, and says so in the result. */
export function measureInstead(frame: Frame, options: MeasureOptions, failure: string): Measurement {
  const measurement = measureFrame(frame, options);
  measurement.result.warnings.push({
    code: "solverFallback",
    message: `${failure}. The frame was measured without it.`,
  });
  return measurement;
}
