/** A station's frames as a meter beside it would see them, on the station's own scale. */
import type { ComparisonInput } from "../../lib/meter/compare.ts";
import { fieldAverage, type MeterField } from "../../lib/meter/field.ts";
import type { MeterFrame } from "../../lib/meter/pairs.ts";
import type { SkyMap } from "../../lib/schema/common.ts";
import { POINT_COLUMNS, publicPoint } from "../records/privacy.ts";
import type { Station } from "../records/stations.ts";
import { unpackJson } from "../store/packed.ts";
import type { Store } from "../store/store.ts";

/** So that a log of years holds little in memory. */
const FRAMES_AT_ONCE = 500;

export interface MeterView {
  /** Oldest first. */
  frames: MeterFrame[];
  fieldMags: ComparisonInput["fieldMags"];
}

/** `spansMs` are in order and do not overlap. Sun and Moon are the public ones, since the pairs are published. */
export async function meterView(
  { records }: Store,
  station: Station,
  spansMs: [from: number, to: number][],
): Promise<MeterView> {
  const points = records.selectFrom("points").where("station", "=", station.id);
  const frames: MeterFrame[] = [], tiesMag = new Map<string, number>();
  for (const [fromMs, toMs] of spansMs) {
    const rows = await points.select([...POINT_COLUMNS, "night"]).where("seen_ms", ">=", fromMs)
      .where("seen_ms", "<", toMs).where("point", "is not", null).orderBy("seen_ms").execute();
    for (const row of rows) {
      const point = publicPoint(station, row),
        { id, simulated, sunAltitudeDeg, moonAltitudeDeg, cloudFraction } = point;
      const tieMag = point.meterOffsetMag ?? 0, isSound = point.zenithBrightness !== null && !point.clockDoubtful;
      const sky = {
        sunAltitudeDeg,
        moonAltitudeDeg,
        cloudFraction,
        zenithMag: isSound ? point.zenithBrightness! - tieMag : null,
      };
      frames.push({ id, night: row.night!, timeMs: Date.parse(point.time), simulated, ...sky });
      if (tieMag !== 0) tiesMag.set(id, tieMag);
    }
  }
  async function fieldMags(wanted: MeterFrame[], field: MeterField): Promise<(number | null)[]> {
    const mags = new Map<string, number>(), average = fieldAverage(field);
    for (let i = 0; i < wanted.length; i += FRAMES_AT_ONCE) {
      const rows = await points.select(["frame", "sky_map"]).where("sky_map", "is not", null)
        .where("frame", "in", wanted.slice(i, i + FRAMES_AT_ONCE).map(({ id }) => id)).execute();
      for (const { frame, sky_map } of rows) {
        const mag = average(unpackJson<SkyMap>(sky_map!));
        if (mag !== null) mags.set(frame, mag - (tiesMag.get(frame) ?? 0));
      }
    }
    return wanted.map(({ id }) => mags.get(id) ?? null);
  }
  return { frames, fieldMags };
}
