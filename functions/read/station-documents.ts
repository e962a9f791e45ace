/** The public documents about a station as a whole. */
import { sql } from "kysely";
import type { Camera } from "../../lib/schema/camera.ts";
import type { FramePoint } from "../../lib/survey/night-schema.ts";
import { readPaths } from "../api/paths.ts";
import type { CameraVersion, StationDetail, StationEntry } from "../api/read.ts";
import { findFrame } from "../records/frames.ts";
import { storeTrouble } from "../records/intake/readiness.ts";
import { chooseMounting, listMountings } from "../records/mountings.ts";
import { hideFigures, publicSite } from "../records/privacy.ts";
import { countWaitingFrames } from "../records/queueing.ts";
import { type Station, stationOf } from "../records/stations.ts";
import { cameraKey } from "../store/blob-keys.ts";
import { unpackJson } from "../store/packed.ts";
import type { Store } from "../store/store.ts";

const FAILURES_SHOWN = 5;

/** All stations, or one. */
export async function stationEntries({ records }: Store, id?: string): Promise<StationEntry[]> {
  const rows = await records.selectFrom("stations").selectAll("stations")
    .leftJoin(
      "points",
      (join) =>
        join.onRef("points.station", "=", "stations.id").on(
          "points.frame",
          "=",
          (outer) =>
            outer.selectFrom("points as newest").select("newest.frame").whereRef("newest.station", "=", "stations.id")
              .orderBy("newest.seen_ms", "desc").orderBy("newest.frame", "desc").limit(1),
        ),
    )
    .select(["points.frame", "points.seen_ms", "points.point"])
    .$if(id !== undefined, (query) => query.where("stations.id", "=", id!)).orderBy("stations.id").execute();
  return rows.map((row) => {
    const station = stationOf(row), point: FramePoint | null = JSON.parse(row.point ?? "null");
    return {
      id: station.publicId,
      name: station.name,
      description: station.description,
      site: publicSite(station),
      positionHidden: station.hidePosition,
      timeZone: station.timeZone,
      simulated: station.simulated || (point?.simulated ?? false),
      latest: row.frame === null ? null : {
        id: row.frame,
        time: point?.time ?? new Date(row.seen_ms!).toISOString(),
        zenithBrightness: point?.zenithBrightness ?? null,
        cloudFraction: point?.cloudFraction ?? null,
      },
    };
  });
}

/** All versions, or one. */
export async function cameraVersions({ records }: Store, station: Station, id?: string): Promise<CameraVersion[]> {
  const rows = await records.selectFrom("cameras").select("description").where("station", "=", station.id)
    .$if(id !== undefined, (query) => query.where("id", "=", id!)).orderBy("version").execute();
  return rows.map(({ description }) => {
    const version: CameraVersion = JSON.parse(description);
    return station.hidePosition ? { ...version, quality: { ...version.quality, tiltDeg: null } } : version;
  });
}

/** With the true horizon and the refraction of every star, so it gives the position away. */
export async function storedCamera(store: Store, station: Station, id: string): Promise<Camera | null> {
  if ((await cameraVersions(store, station, id)).length === 0) return null;
  const packed = await store.blobs.get(cameraKey(station.id, id));
  return packed && unpackJson<Camera>(packed);
}

/** The camera that a frame like the latest would be measured with now. */
async function calibration(
  store: Store,
  station: Station,
  latestId: string | undefined,
): Promise<CameraVersion | null> {
  const mountings = await listMountings(store.records, station.id);
  if (mountings.length === 0) return null;
  const latest = latestId && await findFrame(store.records, station.id, latestId);
  const inUse = (latest && chooseMounting(mountings, { ...latest, solved: 0 })) || mountings.at(-1)!;
  return (await cameraVersions(store, station, inUse.camera_id))[0] ?? null;
}

async function failures({ records }: Store, station: Station): Promise<StationDetail["failures"]> {
  const lists = await Promise.all(
    (["frames", "notices"] as const).map((table) =>
      records.selectFrom(table).select(["name", "received_ms", "reason"]).where("station", "=", station.id)
        // Written out, so that the partial indexes are seen to apply.
        .where(sql<boolean>`state = 'failed' and state <> 'done'`).orderBy("received_ms", "desc").limit(FAILURES_SHOWN)
        .execute()
    ),
  );
  return lists.flat().sort((a, b) => b.received_ms - a.received_ms).slice(0, FAILURES_SHOWN).map((row) => ({
    name: row.name,
    time: new Date(row.received_ms).toISOString(),
    reason: station.hidePosition ? hideFigures(row.reason!) : row.reason!,
  }));
}

function agentHealth({ row, hidePosition }: Station): StationDetail["agent"] {
  const health: StationDetail["agent"] = JSON.parse(row.health ?? "null");
  if (!health?.lastError || !hidePosition) return health;
  return { ...health, lastError: { ...health.lastError, message: hideFigures(health.lastError.message) } };
}

export async function stationDetail(store: Store, station: Station): Promise<StationDetail> {
  const [entry] = await stationEntries(store, station.id);
  const { link = null, logo = null } = station;
  return {
    ...entry,
    link,
    logo: logo &&
      { path: readPaths.logo(station.publicId), widthPx: logo.widthPx, heightPx: logo.heightPx, isLight: logo.isLight },
    calibration: await calibration(store, station, entry.latest?.id),
    meterTie: station.meterTie,
    agent: agentHealth(station),
    storeTrouble: await storeTrouble(store),
    queuedFrames: await countWaitingFrames(store.records, station.id),
    failures: await failures(store, station),
  };
}
