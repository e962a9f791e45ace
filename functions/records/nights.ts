/** A frame enters its station's record, or leaves it. Everything here runs with the station locked. */
import { darkSkyOf } from "../../lib/record/dark-sky.ts";
import type { Contribution } from "../../lib/survey/contribution.ts";
import { sunAndMoon } from "../../lib/survey/frame-point.ts";
import { nightOf } from "../../lib/survey/night-date.ts";
import type { FramePoint } from "../../lib/survey/night-schema.ts";
import { summariseNight } from "../../lib/survey/night-summary.ts";
import type { FrameTrails } from "../../lib/survey/trails/night.ts";
import { flag } from "../store/flag.ts";
import type { Writer } from "../store/store.ts";
import type { FrameRow, PointRow } from "../store/tables.ts";
import { renewPictures, withdrawPictures } from "./night-pictures.ts";
import { nightClock, POINT_COLUMNS, publicPoint, roughSite } from "./privacy.ts";
import { doubtAbout } from "./sky/doubt.ts";
import type { Station } from "./stations.ts";
import { putStraysLast } from "./strays.ts";
import { enterSurvey, leaveSurvey } from "./survey/record.ts";

/** What a measured frame adds to its station's record. */
export interface Entry {
  point: FramePoint | null;
  keogram: Uint8Array;
  /** A packed `SkyMap` of the brightness. */
  skyMap: Uint8Array | null;
  survey: Contribution | null;
  trails: FrameTrails | null;
  /** Its result warns of dew, frost or dirt. */
  domeWarning: boolean;
}

/** From the night's own points, so the cost does not grow with the station's age and no frame can count twice. */
export async function refreshNight(writer: Writer, station: Station, night: string | null): Promise<void> {
  if (night === null) return;
  const rows = await writer.selectFrom("points").select(POINT_COLUMNS)
    .where("station", "=", station.id).where("night", "=", night).execute();
  if (rows.length === 0) {
    await withdrawPictures(writer, { station: station.id, night });
    await writer.deleteFrom("nights").where("station", "=", station.id).where("night", "=", night).execute();
    return;
  }
  const points = rows.map((row) => publicPoint(station, row)), darkSky = darkSkyOf(points, roughSite(station.site));
  const summary = JSON.stringify({ ...summariseNight(night, points), darkSky });
  await writer.insertInto("nights").values({ station: station.id, night, summary, changed_ms: Date.now() }).onConflict((
    on,
  ) =>
    on.columns(["station", "night"]).doUpdateSet((row) => ({ summary, changed_ms: row("nights.changed_ms", "+", 1) }))
  ).execute();
}

/** Takes back whatever the frame added, if anything. Gives the night that it was in, which the caller refreshes. */
export async function uncountFrame(writer: Writer, frame: FrameRow): Promise<string | null> {
  await leaveSurvey(writer, frame.station, frame.id);
  const removed = await writer.deleteFrom("points").where("station", "=", frame.station).where("frame", "=", frame.id)
    .returning("night").executeTakeFirst();
  return removed?.night ?? null;
}

function pointRow(
  station: Station,
  frame: FrameRow,
  { point, keogram, skyMap, trails, domeWarning }: Entry,
): PointRow {
  const timeMs = point && Date.parse(point.time);
  const rough = timeMs === null ? null : sunAndMoon(timeMs, roughSite(station.site));
  return {
    station: station.id,
    frame: frame.id,
    night: timeMs === null ? null : nightOf(timeMs, nightClock(station)),
    seen_ms: Math.min(timeMs ?? Infinity, frame.received_ms),
    has_values: flag((point?.zenithBrightness ?? point?.extinction ?? point?.cloudFraction ?? null) !== null),
    point: point && JSON.stringify(point),
    rough_sun_deg: rough?.sunAltitudeDeg ?? null,
    rough_moon_deg: rough?.moonAltitudeDeg ?? null,
    keogram,
    sky_map: skyMap,
    trails: trails ? JSON.stringify(trails) : null,
    cloud_fraction: point?.cloudFraction ?? null,
    cloud_error: point?.cloudFractionError ?? null,
    doubt: point && doubtAbout(frame, point, domeWarning),
  };
}

/** In place of any earlier measurement of the frame. Gives its night. */
export async function countFrame(
  writer: Writer,
  station: Station,
  frame: FrameRow,
  entry: Entry,
): Promise<string | null> {
  const formerNight = await uncountFrame(writer, frame), row = pointRow(station, frame, entry);
  await writer.insertInto("points").values(row).execute();
  await putStraysLast(writer, frame);
  if (entry.survey) await enterSurvey(writer, station, frame.id, entry.survey);
  for (const night of new Set([formerNight, row.night])) await refreshNight(writer, station, night);
  if (formerNight !== null && formerNight !== row.night) {
    await withdrawPictures(writer, { station: station.id, night: formerNight });
  }
  // Day frames go on until noon, and are in neither picture.
  if (row.night !== null && entry.point?.status !== "daylight") {
    await renewPictures(writer, { station: station.id, night: row.night });
  }
  return row.night;
}
