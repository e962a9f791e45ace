/** What goes into the measurement of a frame, and what comes out beside its result. */
import type { Source } from "../detect/mod.ts";
import type { Calibration } from "../extinction/mod.ts";
import type { MeasuredStar } from "../photometry/mod.ts";
import type { Camera, Evidence } from "../schema/camera.ts";
import type { FlatFrame } from "../schema/instrument.ts";
import type { FrameResult } from "../schema/result.ts";
import type { OutsideMatch } from "../solve/mod.ts";

export interface MeasureOptions {
  /** A known camera: the frame is solved blind only if its stars do not confirm it. */
  camera?: Camera | null;
  /**
   * Identifications from astrometry.net. When given, they take the place of the known camera's geometry and of the
   * embedded solver; an empty list means that a known camera is all that may be tried.
   */
  outsideMatches?: OutsideMatch[];
  /** The user's own flat field (see `reduceFlatFrame`), in place of the one that the stars give. */
  flatFrame?: FlatFrame | null;
  /** Ties the brightness scale to a sky-quality meter: its reading minus ours, and the error of that tie. */
  meterTie?: { offsetMag: number; errorMag: number } | null;
}

export interface Measurement {
  result: FrameResult;
  /** Brightest first. */
  stars: MeasuredStar[];
  /** Every detection, brightest first. */
  sources: Source[];
  /** How to measure any other place of the frame (see `frameMagnitudes`); null without a photometric fit. */
  calibration: Calibration | null;
  /** What this frame can teach its camera (see `learnCamera`); null when it is not solved. */
  evidence: Evidence | null;
}
