/** The records of what many frames show. A frame changes a bounded number of them, when it enters or leaves. */
import type { Flag } from "./flag.ts";

export interface SurveyFrameRow {
  station: string;
  frame: string;
  time_ms: number;
  simulated: Flag;
  zenith_ra_deg: number;
  zenith_dec_deg: number;
  /** For new sources. */
  searched: Flag;
  /** Its `PanoramaBid`. */
  slot: number | null;
  merit: number | null;
  /** A packed `SkySample`, kept so that it can be taken back. */
  sky: Uint8Array | null;
  /** Its points are here at first, and later in the chunks of a batch. */
  points: Uint8Array | null;
  batch: number | null;
}

/** One star's points from a batch of frames. No two frames of a batch have the same time. */
export interface CurveChunkRow {
  station: string;
  batch: number;
  hip: number;
  month: string;
  points: Uint8Array;
}

/** This row and the next stay when they are emptied, so that a revision never comes round again. */
export interface SurveyMonthRow {
  station: string;
  month: string;
  revision: number;
  /** `Totals`. */
  totals: string;
}

export interface SurveySkyRow {
  station: string;
  period: string;
  revision: number;
  /** `SkySummary`, without any tie to a meter; null without a frame. */
  summary: string | null;
  /** A packed `SkyTally`. */
  tally: Uint8Array;
}

export interface NewSourceRow {
  station: string;
  id: string;
  ra_deg: number;
  dec_deg: number;
  frames: number;
  confirmed: Flag;
  first_ms: number;
  /** `NewSourceEntry`. */
  entry: string;
}

export interface SightingRow {
  station: string;
  frame: string;
  source: string;
  time_ms: number;
  /** `Sighting`. */
  sighting: string;
}

export interface SurveyTables {
  survey_frames: SurveyFrameRow;
  curve_chunks: CurveChunkRow;
  survey_months: SurveyMonthRow;
  survey_skies: SurveySkyRow;
  new_sources: NewSourceRow;
  sightings: SightingRow;
}
