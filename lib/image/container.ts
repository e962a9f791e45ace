/** What every format's reader gives. */
import type { Warning } from "../schema/common.ts";
import type { CaptureHints, Equipment, FrameFormat, Origin } from "./capture.ts";
import type { Raster } from "./raster.ts";
import type { ClockReading } from "./time.ts";

/** In an hour the sky turns by 15°, so no frame with stars in it is longer. */
export const LONGEST_EXPOSURE_S = 3600;

/** A time that a file or its name states. */
export interface Stamp {
  reading: ClockReading;
  marks: "start" | "middle" | "end";
  /** For a reading without an offset: whether the format's convention is UTC or the station's own clock. */
  convention: "utc" | "local";
  /** Set for the date of the file rather than of the exposure, which only stands in when nothing else fits. */
  secondary?: boolean;
  origin: Origin;
  /** For people: "DATE-OBS", "file name". */
  label: string;
}

/** What a file says about its exposure. */
export interface Metadata extends Omit<CaptureHints, "name" | "time" | "timeZone" | "pedestal"> {
  origin: Origin;
  /** Most trusted first. */
  stamps: Stamp[];
  /** From the start to the end, where that is not the exposure, as for a stack of video frames. */
  spanS?: number;
  /** What the file states and cannot be believed. */
  warnings?: Warning[];
  equipment?: Equipment;
  simulated?: boolean;
  /** The file states a black level. */
  statesPedestal?: boolean;
}

/** A file that has been found whole and within the limits, with its pixels still to be decoded. */
export interface Container {
  format: FrameFormat;
  width: number;
  height: number;
  metadata: Metadata;
  decode(warnings: Warning[]): Promise<Raster>;
}
