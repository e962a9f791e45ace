/** The public documents about nights. Each is made from one night's records, whatever the station's age. */
import { Buffer } from "node:buffer";
// @ts-types="@types/pngjs"
import { PNG } from "pngjs";
import type { SkyMap } from "../../lib/schema/common.ts";
import { sunAndMoon } from "../../lib/survey/frame-point.ts";
import { drawKeogram, keogramSpan } from "../../lib/survey/keogram.ts";
import { nightSpan } from "../../lib/survey/night-date.ts";
import { chooseMapFrames, medianMap } from "../../lib/survey/night-map.ts";
import type { FramePoint, NightSummary } from "../../lib/survey/night-schema.ts";
import { byTime, isMoonless } from "../../lib/survey/night-summary.ts";
import { readPaths } from "../api/paths.ts";
import type { NightDocument } from "../api/read.ts";
import { hideInMap, nightClock, POINT_COLUMNS, publicPoint, publicSite } from "../records/privacy.ts";
import type { Station } from "../records/stations.ts";
import { unpackJson } from "../store/packed.ts";
import type { Bytes, Store } from "../store/store.ts";
import { picturesOfNight } from "./night-pictures.ts";

/** Between such steps a straight line finds the end of twilight to within a minute. */
const EPHEMERIS_STEP_MS = 15 * 60_000;

const iso = (timeMs: number): string => new Date(timeMs).toISOString();

/** Each as JSON, oldest first: all nights, or one. */
export async function nightSummaries({ records }: Store, station: Station, night?: string): Promise<string[]> {
  const rows = await records.selectFrom("nights").select("summary").where("station", "=", station.id)
    .$if(night !== undefined, (query) => query.where("night", "=", night!)).orderBy("night").execute();
  return rows.map(({ summary }) => {
    if (summary.includes('"oldModelFrames":')) return summary;
    const old: NightSummary = JSON.parse(summary);
    return JSON.stringify({ ...old, oldModelFrames: old.frames - old.daylightFrames });
  });
}

export async function nightSeries({ records }: Store, station: Station, night: string): Promise<FramePoint[]> {
  const rows = await records.selectFrom("points").select(POINT_COLUMNS)
    .where("station", "=", station.id).where("night", "=", night).execute();
  return rows.map((row) => publicPoint(station, row)).sort(byTime);
}

export async function nightMap(
  { records }: Store,
  station: Station,
  series: FramePoint[],
): Promise<Pick<NightDocument, "map" | "mapFrames" | "mapConditions" | "mapReason">> {
  const measured = series.filter(({ zenithBrightness }) => zenithBrightness !== null);
  // The Moon's place on a map would give a hidden position away.
  const chosen = chooseMapFrames(station.hidePosition ? measured.filter(isMoonless) : measured);
  const rows = chosen
    ? await records.selectFrom("points").select("sky_map").where("station", "=", station.id)
      .where("frame", "in", chosen.points.map(({ id }) => id)).where("sky_map", "is not", null).execute()
    : [];
  if (rows.length === 0) {
    const needed = `with the Sun below −18° ${station.hidePosition ? "and the Moon down " : ""}`;
    const mapReason = `no frame ${measured.length > 0 ? needed : ""}could support a sky brightness`;
    return { map: null, mapFrames: 0, mapConditions: null, mapReason };
  }
  const { map, frames } = medianMap(rows.map((row) => unpackJson<SkyMap>(row.sky_map!)));
  return {
    map: station.hidePosition ? hideInMap(map) : map,
    mapFrames: frames,
    mapConditions: chosen!.conditions,
    mapReason: null,
  };
}

export async function nightDocument(store: Store, station: Station, night: string): Promise<NightDocument | null> {
  const [summary] = await nightSummaries(store, station, night), series = await nightSeries(store, station, night);
  if (!summary || series.length === 0) return null;
  const { startMs, endMs } = nightSpan(night, nightClock(station)), site = publicSite(station);
  const { widthPx, heightPx, ...span } = keogramSpan(series.map(({ time }) => Date.parse(time)));
  const inBrief: NightSummary = JSON.parse(summary);
  return {
    ...inBrief,
    start: iso(startMs),
    end: iso(endMs),
    series,
    ephemeris: Array.from({ length: (endMs - startMs) / EPHEMERIS_STEP_MS + 1 }, (_, step) => {
      const timeMs = startMs + step * EPHEMERIS_STEP_MS;
      return { time: iso(timeMs), ...sunAndMoon(timeMs, site) };
    }),
    ...await nightMap(store, station, series),
    keogram: {
      path: readPaths.keogram(station.publicId, night),
      widthPx,
      heightPx,
      start: iso(span.startMs),
      end: iso(span.endMs),
    },
    ...await picturesOfNight(store, station, inBrief),
  };
}

export async function keogramPng({ records }: Store, station: Station, night: string): Promise<Bytes | null> {
  // Sorted here: asked for an order, SQLite would walk through all of the station's frames to get it.
  const rows = await records.selectFrom("points").select(["point", "keogram"])
    .where("station", "=", station.id).where("night", "=", night).execute();
  if (rows.length === 0) return null;
  const columns = rows.map(({ point, keogram }) => ({ ...JSON.parse(point!) as FramePoint, rgb: keogram })).sort(
    byTime,
  );
  const { span, rgba } = drawKeogram(columns.map(({ time, rgb }) => ({ timeMs: Date.parse(time), rgb })));
  const image = { width: span.widthPx, height: span.heightPx, data: Buffer.from(rgba.buffer) } as PNG;
  // Neighbouring columns repeat, which plain deflate finds without a filter.
  return new Uint8Array(PNG.sync.write(image, { filterType: 0, deflateLevel: 2, deflateStrategy: 0 }));
}
