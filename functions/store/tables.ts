/** The records. Times are milliseconds since 1970; JSON is text. */
import type { Generated } from "kysely";
import type { FrameFormat } from "../../lib/image/capture.ts";
import type { AlertTables } from "./alert-tables.ts";
import type { Flag } from "./flag.ts";
import type { SurveyTables } from "./survey-tables.ts";

export interface StationRow {
  id: string;
  /** `StationSettings`. */
  settings: string;
  token_hash: string;
  webhook_secret: string;
  created_ms: number;
  /** When the settings last changed. */
  changed_ms: number;
  /** The agent's last `HealthReport`, with the time it was `reported`. */
  health: string | null;
  /** Counts the changes to its cameras, so that a worker can tell whether what it learnt from is still current. */
  camera_revision: number;
  review_queued: Flag;
}

/** How a frame came to wait: taken just now, sent later, loaded by the operator, or to be measured again. */
export type Lane = "live" | "late" | "imported" | "again";

export interface FrameRow {
  station: string;
  id: string;
  name: string;
  format: FrameFormat;
  bytes: number;
  received_ms: number;
  /** `CaptureFields`. */
  capture: string;
  has_original: Flag;
  state: "queued" | "done" | "failed";
  reason: string | null;
  /** Not null exactly while the frame has a job. */
  lane: Lane | null;
  /** Middle of the exposure, by the most trusted of its times. */
  time_ms: number | null;
  night: string | null;
  /** The better file of the same exposure, which counts in this one's place. */
  measured_as: string | null;
  measurements: number;
  /** Format and size: frames that differ in it never share a camera. */
  sensor: string;
  solved: Flag;
  /** Its camera has had its evidence. */
  learnt: Flag;
  mounting: number | null;
  camera_id: string | null;
  /** Of the camera it was measured with; null once no better camera calls for another measurement. */
  maturity: number | null;
  /** How often it may yet be measured again for a small change of a young camera. */
  spare_measurements: number;
  /** The key of the evidence that it gave its camera; null if it gave none, or did so before migration 004. */
  evidence_key: string | null;
  /** Counts the changes that void a measurement under way: to its capture, its original or what its camera knew. */
  corrections: number;
  /** The sizes of its files; null until they are known. A preview of 0 bytes has been thinned out. */
  result_bytes: number | null;
  preview_bytes: number | null;
}

/** A frame that the operator removed, remembered so that a sender cannot bring it back. */
export interface RemovedFrameRow {
  station: string;
  id: string;
}

/** A frame that was removed or corrected, until its station's cameras have forgotten what it taught them. */
export interface WithdrawalRow extends Pick<FrameRow, "station" | "mounting" | "evidence_key"> {
  frame: string;
  /** The time of its result, by which evidence without a known key is found. */
  time_ms: number | null;
}

/** A blob that no record needs any more. The row goes once the blob has, so a crash leaves nothing behind. */
export interface DiscardRow {
  key: string;
}

/** An ID that a station was given by a rename. */
export interface StationAliasRow {
  station: string;
  alias: string;
}

/** What keeps a frame from speaking for the sky at its time. */
export type Doubt = "daylight" | "clock" | "dome";

/** A frame that counts: measured, and the best file of its exposure. */
export interface PointRow {
  station: string;
  frame: string;
  night: string | null;
  /** Its time, or its arrival if that is earlier, so that a clock in the future cannot pin the latest frame. */
  seen_ms: number;
  has_values: Flag;
  /** `FramePoint`; null without a time. */
  point: string | null;
  /** Altitudes as seen from the rounded position, for a station that hides its own. */
  rough_sun_deg: number | null;
  rough_moon_deg: number | null;
  keogram: Uint8Array;
  sky_map: Uint8Array | null;
  /** What the sky state reads, so that it need not parse a night of points. Null from before migration 005. */
  cloud_fraction: number | null;
  cloud_error: number | null;
  doubt: Doubt | null;
  /** `FrameTrails`; null for a frame that was not searched. */
  trails: string | null;
}

export interface NightRow {
  station: string;
  night: string;
  /** `NightSummary`. */
  summary: string;
  changed_ms: number;
}

/** A night's star trails and timelapse. */
export interface NightPicturesTable {
  station: string;
  night: string;
  /** When a frame last came or went; it never repeats. 0 for a night from before migration 006. */
  changed_ms: number;
  /** When to see about making them; null while they are current. */
  due_ms: number | null;
  /** The lease of the worker that is making them. */
  held_until_ms: Generated<number>;
  /** Begun and not finished, since the last change. */
  tries: Generated<number>;
  /** `MadePictures`. */
  made: string | null;
  bytes: Generated<number>;
  /** The timelapse is missing for want of a working ffmpeg. */
  awaits_ffmpeg: Generated<Flag>;
}

/** One camera in one position. A bump starts the next. */
export interface MountingRow {
  station: string;
  mounting: number;
  sensor: string;
  camera_id: string;
  maturity: number;
  solved_frames: number;
  first_ms: number;
  last_ms: number;
}

export interface CameraRow {
  station: string;
  id: string;
  version: number;
  /** `CameraVersion`. */
  description: string;
}

/** A webhook's announcement, remembered so that a repeat fetches nothing. */
export interface NoticeRow {
  station: string;
  id: string;
  name: string;
  received_ms: number;
  state: "queued" | "done" | "failed";
  reason: string | null;
}

/** The rate limit: when the station will have its whole allowance of requests again. */
export interface AllowanceRow {
  station: string;
  full_ms: number;
}

/** The latest comparison of a station with a sky-quality meter. */
export interface MeterComparisonRow {
  station: string;
  made_ms: number;
  /** `MeterComparison`, with the `hidePosition` that it was made under. */
  comparison: string;
}

export interface Tables extends AlertTables, SurveyTables {
  stations: StationRow;
  frames: FrameRow;
  points: PointRow;
  nights: NightRow;
  night_pictures: NightPicturesTable;
  meter_comparisons: MeterComparisonRow;
  mountings: MountingRow;
  cameras: CameraRow;
  notices: NoticeRow;
  allowances: AllowanceRow;
  removed_frames: RemovedFrameRow;
  withdrawals: WithdrawalRow;
  discards: DiscardRow;
  station_aliases: StationAliasRow;
}
