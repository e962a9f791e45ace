/** The read API's routes for what crossed the sky, and their files in an export. */
import { trailsCsv } from "../../lib/survey/trails/csv.ts";
import type { FrameTrails } from "../../lib/survey/trails/night.ts";
import { type NightTrails, nightTrailsSchema } from "../../lib/survey/trails/schema.ts";
import { readPaths } from "../api/paths.ts";
import { findFrame } from "../records/frames.ts";
import { TRAILS_HIDDEN } from "../records/privacy.ts";
import type { Station } from "../records/stations.ts";
import { trailPicture, trailsOfNight } from "../records/trails.ts";
import type { Store } from "../store/store.ts";
import type { PublicFile } from "./sections.ts";
import type { Publish } from "./survey-routes.ts";

const STATION = "{station}", NIGHT = "{night}";

const picturePath = (id: string, frame: string, index: number): string =>
  readPaths.trailPicture(id, frame, `${index + 1}`);

/** A station that hides its position shows only its counts. */
async function publicTrails(store: Store, station: Station, night: string): Promise<NightTrails | null> {
  const all = await trailsOfNight(store, station, night, (frame, index) => picturePath(station.publicId, frame, index));
  return all?.trails && station.hidePosition ? { ...all, trails: null, reason: TRAILS_HIDDEN } : all;
}

export function publishTrails(publish: Publish<Station>, store: Store): void {
  publish(
    readPaths.trails(STATION, NIGHT),
    "A night's meteor candidates, satellites and aircraft",
    nightTrailsSchema,
    (station, { night }) => publicTrails(store, station, night),
  );
  publish(
    readPaths.trailsCsv(STATION, NIGHT),
    "A night's trails, as CSV",
    "text/csv; charset=utf-8",
    async (station, { night }) => {
      const trails = await publicTrails(store, station, night);
      return trails && trailsCsv(trails);
    },
  );
  publish(
    readPaths.trailPicture(STATION, "{frame}", "{trail}"),
    "A small picture of one of a frame's trails, counted from 1",
    "image/jpeg",
    async (station, { frame, trail }) =>
      station.hidePosition || !await findFrame(store.records, station.id, frame)
        ? null
        : trailPicture(store, station, frame, Number(trail) - 1),
  );
}

/** The pictures come before the documents that link to them. */
export async function trailFiles({ records }: Store, station: Station, night: string): Promise<PublicFile[]> {
  const rows = station.hidePosition ? [] : await records.selectFrom("points").select(["frame", "trails"])
    .where("station", "=", station.id).where("night", "=", night).where("trails", "is not", null).execute();
  const pictures = rows.flatMap(({ frame, trails }) =>
    (JSON.parse(trails!) as FrameTrails).trails.map(({ path, falseAlarmLog10 }, index) => ({
      path: picturePath(station.id, frame, index),
      version: `${path[0].x} ${path[0].y} ${falseAlarmLog10}`,
    }))
  );
  return [
    ...pictures,
    ...[readPaths.trailsCsv, readPaths.trails].map((path) => ({ path: path(station.id, night), version: null })),
  ];
}
