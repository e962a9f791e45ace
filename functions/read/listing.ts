/** Every path of the read API, for a static export, with versions that tell what has changed without making it. */
import project from "../../deno.json" with { type: "json" };
import { readPaths } from "../api/paths.ts";
import { OPENAPI_PATH } from "../http/routes.ts";
import { listStations, type Station } from "../records/stations.ts";
import type { Store } from "../store/store.ts";
import { newestPoint } from "./frame-documents.ts";
import type { PublicFile, Section } from "./sections.ts";
import { surveySections } from "./survey-listing.ts";

const unversioned = (paths: string[]): PublicFile[] => paths.map((path) => ({ path, version: null }));

/** Another release or other settings may change any of a station's documents. */
export const stationVersion = ({ row }: Station): string => `${project.version} ${row.changed_ms}`;

async function frameFiles({ records }: Store, station: Station, night: string | null): Promise<PublicFile[]> {
  const frames = await records.selectFrom("frames").select(["id", "state", "measurements", "measured_as", "reason"])
    .where("station", "=", station.id).where("night", night === null ? "is" : "=", night).execute();
  return frames.flatMap(({ id, state, measurements, measured_as, reason }) => {
    const measured = state === "done" && !measured_as;
    const version = measured && !reason ? `${stationVersion(station)} ${measurements}` : null;
    const document = { path: readPaths.frame(station.id, id), version };
    return measured ? [document, { path: readPaths.preview(station.id, id), version }] : [document];
  });
}

async function stationFiles(store: Store, station: Station): Promise<PublicFile[]> {
  const { id } = station;
  const cameras = station.hidePosition
    ? []
    : await store.records.selectFrom("cameras").select("id").where("station", "=", id).execute();
  return [
    ...await frameFiles(store, station, null),
    ...cameras.map((camera) => ({ path: readPaths.camera(id, camera.id), version: stationVersion(station) })),
    ...unversioned(await newestPoint(store, station) ? [readPaths.latestPreview(id)] : []),
    ...unversioned(
      [readPaths.cameras, readPaths.nightsCsv, readPaths.nights, readPaths.latest, readPaths.state, readPaths.station]
        .map((path) => path(id)),
    ),
  ];
}

const NIGHT_PATHS = [readPaths.keogram, readPaths.nightCsv, readPaths.nightDat, readPaths.nightMapCsv, readPaths.night];

/** Whatever a document links to comes before it. A path may move from one section to another. */
export async function* publicSections(store: Store): AsyncIterable<Section> {
  for (const station of await listStations(store)) {
    const nights = await store.records.selectFrom("nights").select(["night", "changed_ms"])
      .where("station", "=", station.id).orderBy("night").execute();
    for (const { night, changed_ms } of nights) {
      yield {
        key: `${station.id}/${night}`,
        version: `${stationVersion(station)} ${changed_ms}`,
        files: async () => [
          ...await frameFiles(store, station, night),
          ...unversioned(NIGHT_PATHS.map((path) => path(station.id, night))),
        ],
      };
    }
    yield* surveySections(store, station, stationVersion(station));
    yield { key: station.id, version: null, files: () => stationFiles(store, station) };
  }
  yield { key: "/", version: null, files: () => Promise.resolve(unversioned([OPENAPI_PATH, readPaths.stations])) };
}
