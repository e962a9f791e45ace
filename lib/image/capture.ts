import type { Site, Warning } from "../schema/common.ts";
import type { Raster } from "./raster.ts";

/** Where a fact about an exposure came from. */
export type Origin = "flag" | "header" | "exif" | "name";

/** What the caller knows about a frame. It wins over what the file says. */
export interface CaptureHints {
  /** The file's name or path, which may hold the time. */
  name?: string;
  /** Start of the exposure, ISO 8601; without an offset it is read in `timeZone`. */
  time?: string;
  /** IANA zone or fixed offset of any time that states none. FITS times are UTC by default. */
  timeZone?: string;
  latitudeDeg?: number;
  longitudeDeg?: number;
  elevationM?: number;
  exposureS?: number;
  iso?: number;
  gain?: number;
  fNumber?: number;
  /** The counts of a pixel that received no light. */
  pedestal?: number;
}

/** One reading of when a frame was taken. */
export interface TimeCandidate {
  /** Middle of the exposure, in milliseconds since 1970 UTC. */
  middleMs: number;
  origin: Origin;
  /** For people: "DATE-OBS", "file name, in Asia/Shanghai". */
  detail: string;
}

/** What a file states of the equipment that made it. Each field is absent where the file does not say. */
export interface Equipment {
  /** "indi-allsky", "INDI", "SharpCap", "NINA", "MaxIm DL", "FreeTure", "rpicam", "Picamera2", or as the file has it. */
  program?: string;
  cameraModel?: string;
  /** Tells two cameras of one model apart. */
  cameraSerial?: string;
  /** Sensor pixels along a row of one stored pixel. */
  binning?: number;
  filter?: string;
  /** `perhaps`: the program subtracts a dark unless told not to, clips at 0, and leaves the black level's cards. */
  darkSubtracted?: "yes" | "perhaps";
}

/** What is known about an exposure, from the caller and the file together. */
export interface Capture extends Equipment {
  /** Most trusted first; the stars choose among them. A time from the caller stands alone. */
  times: TimeCandidate[];
  site: Site | null;
  exposureS: number | null;
  iso: number | null;
  gain: number | null;
  fNumber: number | null;
  origins: { site: Origin | null; exposure: Origin | null; gain: Origin | null; pedestal: Origin | null };
  /** The file declares itself simulated. */
  simulated: boolean;
  warnings: Warning[];
}

export type FrameFormat = "jpeg" | "webp" | "png" | "tiff" | "fits" | "raw";

/** A frame, read and ready to be measured. */
export interface Frame {
  name: string;
  format: FrameFormat;
  raster: Raster;
  capture: Capture;
}
