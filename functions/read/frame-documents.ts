/** The public documents about single frames. */
import { sql } from "kysely";
import { round } from "../../lib/math/statistics.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import { readPaths } from "../api/paths.ts";
import type { FrameDocument, Latest } from "../api/read.ts";
import { findFrame } from "../records/frames.ts";
import { hideFigures, hideInModel, hideInResult, POINT_COLUMNS, publicPoint, roughSite } from "../records/privacy.ts";
import type { Station } from "../records/stations.ts";
import type { StoredResult } from "../records/stored-result.ts";
import { previewKey, resultKey } from "../store/blob-keys.ts";
import { unpackJson } from "../store/packed.ts";
import type { Bytes, Store } from "../store/store.ts";
import type { FrameRow, PointRow } from "../store/tables.ts";
import type { CaptureFields } from "../api/ingest.ts";

/** In steps of 1/airmass: a degree of altitude or more. */
const HIDDEN_AIRMASS_STEPS = 50;

function coarseAirmass(airmass: number): number {
  return round(HIDDEN_AIRMASS_STEPS / Math.max(1, Math.round(HIDDEN_AIRMASS_STEPS / airmass)), 2);
}

function hideInStored(stored: StoredResult, station: Station): StoredResult {
  const { fitStars, overlay, result } = stored, site = roughSite(station.site);
  return {
    ...stored,
    result: hideInResult(result, site),
    overlay: hideInModel(overlay, site),
    // A star's airmass at a known time is a sextant reading.
    fitStars: fitStars && { ...fitStars, hip: null, airmass: fitStars.airmass.map(coarseAirmass) },
  };
}

/** A result of the first model says nothing of that itself. */
function withModelNamed(result: FrameResult): FrameResult {
  if (result.lightModel !== undefined) return result;
  const message =
    "An earlier Skygauge measured this frame, and its errors may be too small. `skygauge reprocess` renews it.";
  return { ...result, lightModel: 1, warnings: [...result.warnings, { code: "oldModel", message }] };
}

/** The frame itself, or the better file of its exposure. */
async function measuredFile(store: Store, frame: FrameRow): Promise<FrameRow> {
  const better = frame.measured_as && await findFrame(store.records, frame.station, frame.measured_as);
  return better ? measuredFile(store, better) : frame;
}

export async function frameDocument(store: Store, station: Station, id: string): Promise<FrameDocument | null> {
  const frame = await findFrame(store.records, station.id, id);
  if (!frame) return null;
  const measured = await measuredFile(store, frame);
  const packed = measured.state === "done" ? await store.blobs.get(resultKey(station.id, measured.id)) : null;
  const exact = packed && unpackJson<StoredResult>(packed);
  const stored = exact && station.hidePosition ? hideInStored(exact, station) : exact;
  return {
    id,
    state: measured.state,
    reason: station.hidePosition ? hideFigures(measured.reason) : measured.reason,
    name: frame.name,
    received: new Date(frame.received_ms).toISOString(),
    night: measured.night,
    daylight: stored?.daylight ?? false,
    clockDoubtful: (JSON.parse(frame.capture) as CaptureFields).clock === "doubtful",
    measuredAs: measured === frame ? null : measured.id,
    measurements: measured.measurements,
    preview: stored && measured.preview_bytes !== 0 && (stored.skyOnlyPreview || !station.hidePosition)
      ? { path: readPaths.preview(station.publicId, measured.id), ...stored.preview }
      : null,
    overlay: stored?.overlay ?? null,
    fitStars: stored?.fitStars ?? null,
    result: stored && (stored.daylight ? stored.result : withModelNamed(stored.result)),
  };
}

export async function previewOf(store: Store, station: Station, id: string): Promise<Bytes | null> {
  const frame = await findFrame(store.records, station.id, id);
  if (!frame) return null;
  const measured = await measuredFile(store, frame);
  const whole = station.hidePosition ? null : await store.blobs.get(previewKey(station.id, measured.id));
  return whole ?? store.blobs.get(previewKey(station.id, measured.id, true));
}

export function newestPoint(
  { records }: Store,
  station: Station,
  { withValues = false } = {},
): Promise<Pick<PointRow, "frame" | "night" | typeof POINT_COLUMNS[number]> | undefined> {
  return records.selectFrom("points").select(["frame", "night", ...POINT_COLUMNS]).where("station", "=", station.id)
    .$if(withValues, (query) => query.where("has_values", "=", sql.lit(1)))
    .orderBy("seen_ms", "desc").orderBy("frame", "desc").limit(1).executeTakeFirst();
}

export async function latestDocument(store: Store, station: Station): Promise<Latest> {
  const newest = await newestPoint(store, station), measured = await newestPoint(store, station, { withValues: true });
  return {
    frame: newest ? await frameDocument(store, station, newest.frame) : null,
    lastMeasured: measured ? { ...publicPoint(station, measured), night: measured.night! } : null,
  };
}
