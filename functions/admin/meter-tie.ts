/** Ties a station's brightness scale to a sky-quality meter beside it: to one reading, or to a log's comparison. */
import { median, round } from "../../lib/math/statistics.ts";
import { USUAL_FIELD } from "../../lib/meter/field.ts";
import type { MeterComparison } from "../../lib/meter/schema.ts";
import { findStation, type StationSettings } from "../records/stations.ts";
import type { Store } from "../store/store.ts";
import { meterView } from "./meter-frames.ts";

/** The sky changes by a few hundredths of a magnitude in this time, if no cloud or Moon comes. */
const NEAR_MS = 15 * 60_000;
/** What the makers of the common meters state. */
export const METER_ERROR_MAG = 0.1;

type MeterTie = NonNullable<StationSettings["meterTie"]>;

export interface MeterReading {
  brightness: number;
  errorMag: number;
  timeMs: number;
}

/** The owner chose the moment, so the weather is not judged. */
export async function tieFromReading(
  store: Store,
  id: string,
  { brightness, errorMag, timeMs }: MeterReading,
): Promise<MeterTie> {
  const station = await findStation(store, id);
  const view = station && await meterView(store, station, [[timeMs - NEAR_MS, timeMs + NEAR_MS + 1]]);
  const frames = view?.frames.filter(({ zenithMag }) => zenithMag !== null) ?? [];
  if (frames.length === 0) {
    const time = new Date(timeMs).toISOString();
    throw new Error(`no frame within ${NEAR_MS / 60_000} minutes of ${time} has a zenith brightness to compare with`);
  }
  const ours = (await view!.fieldMags(frames, USUAL_FIELD)).map((mag, i) => mag ?? frames[i].zenithMag!);
  return { offsetMag: round(brightness - median(ours), 3), errorMag };
}

/** The comparison must have a pair. Moonlight has another colour than the site's own sky, so moonless pairs come first. */
export function tieFromComparison(comparison: MeterComparison, meterErrorMag: number): MeterTie {
  const errorMag = comparison.moonlessOffsetMagError ?? comparison.offsetMagError!;
  return {
    offsetMag: comparison.moonlessOffsetMag ?? comparison.offsetMag!,
    errorMag: round(Math.hypot(errorMag, meterErrorMag), 3),
  };
}
