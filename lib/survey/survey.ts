/** The products of many frames, wherever they are kept: in memory (`MemorySurvey`) or in a station's store. */
import type { NewSource, NewSourceEntry, SkyComposite, SkySummary, VariableEntry } from "./schema.ts";
import type { CurvePoint } from "./variables/points.ts";
import type { FrameView } from "./view.ts";

/** The period of a composite that is not one month's. */
export const ALL_MONTHS = "all";

export interface Survey {
  /** Those with points, brightest first. */
  variables(): Promise<VariableEntry[]>;
  /** Oldest first: of one month, or of all. */
  points(hip: number, month?: string): Promise<CurvePoint[]>;
  /** That of all months, then each month's, oldest first. */
  skies(): Promise<SkySummary[]>;
  /** A station's store also gives the sky of a year, `2020`. */
  sky(period: string): Promise<SkyComposite | null>;
  /** The best of each slot. */
  panoramaFrames(): Promise<{ frame: string; simulated: boolean }[]>;
  /** The confirmed ones first, and the latest discovery first. */
  newSources(): Promise<NewSourceEntry[]>;
  newSource(id: string): Promise<NewSource | null>;
  /** Null for a frame without a preview. */
  view(frame: string): Promise<FrameView | null>;
}

export function byPeriod({ period: a }: { period: string }, { period: b }: { period: string }): number {
  return a === ALL_MONTHS || (b !== ALL_MONTHS && a < b) ? -1 : 1;
}
