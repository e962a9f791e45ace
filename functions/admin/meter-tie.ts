/** Ties a station's brightness scale to a sky-quality meter that was pointed at the zenith beside it. */
import { median, round } from "../../lib/math/statistics.ts";
import type { FramePoint } from "../../lib/survey/night-schema.ts";
import type { StationSettings } from "../records/stations.ts";
import type { Store } from "../store/store.ts";

/** The sky changes by a few hundredths of a magnitude in this time, if no cloud or Moon comes. */
const NEAR_MS = 15 * 60_000;

export interface MeterReading {
  brightness: number;
  errorMag: number;
  timeMs: number;
}

export async function tieFromReading(
  { records }: Store,
  station: string,
  { brightness, errorMag, timeMs }: MeterReading,
): Promise<NonNullable<StationSettings["meterTie"]>> {
  const rows = await records.selectFrom("points").select("point").where("station", "=", station)
    .where("seen_ms", ">=", timeMs - NEAR_MS).where("seen_ms", "<=", timeMs + NEAR_MS).where("has_values", "=", 1)
    .execute();
  const untied = rows.map(({ point }): FramePoint => JSON.parse(point!))
    .flatMap(({ zenithBrightness, meterOffsetMag, clockDoubtful }) =>
      zenithBrightness === null || clockDoubtful ? [] : [zenithBrightness - (meterOffsetMag ?? 0)]
    );
  if (untied.length === 0) {
    const time = new Date(timeMs).toISOString();
    throw new Error(`no frame within ${NEAR_MS / 60_000} minutes of ${time} has a zenith brightness to compare with`);
  }
  return { offsetMag: round(brightness - median(untied), 3), errorMag };
}
