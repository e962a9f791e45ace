/** Every path of the read API, for a static export, with versions that tell what has changed without making it. */
import project from "../../deno.json" with { type: "json" };
import { readPaths } from "../api/paths.ts";
import { OPENAPI_PATH } from "../http/routes.ts";
import { contentId } from "../http/secrets.ts";
import { isPublic, madePictures, storedPictures } from "../records/night-pictures.ts";
import { listStations, type Station } from "../records/stations.ts";
import type { Store } from "../store/store.ts";
import { newestPoint } from "./frame-documents.ts";
import { recordSections } from "./record-listing.ts";
import type { PublicFile, Section } from "./sections.ts";
import { surveySections } from "./survey-listing.ts";
import { trailFiles } from "./trail-routes.ts";

const unversioned = (paths: string[]): PublicFile[] => paths.map((path) => ({ path, version: null }));

/** Another release or other settings may change any of a station's documents. */
export const stationVersion = ({ row }: Station): string => `${project.version} ${row.changed_ms}`;

async function frameFiles({ records }: Store, station: Station, night: string | null): Promise<PublicFile[]> {
  const frames = await records.selectFrom("frames").select([
    "id",
    "state",
    "measurements",
    "measured_as",
    "reason",
    "preview_bytes",
    "received_ms",
  ])
    .where("station", "=", station.id).where("night", night === null ? "is" : "=", night).execute();
  return frames.flatMap(({ id, state, measurements, measured_as, reason, preview_bytes, received_ms }) => {
    const measured = state === "done" && !measured_as;
    const version = measured && !reason
      ? `${stationVersion(station)} ${received_ms} ${measurements}${preview_bytes === 0 ? " thinned" : ""}`
      : null;
    const document = { path: readPaths.frame(station.id, id), version };
    return measured && preview_bytes !== 0
      ? [document, { path: readPaths.preview(station.id, id), version }]
      : [document];
  });
}

async function pictureFiles({ records }: Store, station: Station, night: string): Promise<PublicFile[]> {
  return storedPictures(await madePictures(records, { station: station.id, night }))
    .filter(([, picture]) => isPublic(station, picture))
    .map(([kind, picture]) => ({ path: readPaths[kind](station.id, night), version: picture.id }));
}

async function stationFiles(store: Store, station: Station): Promise<PublicFile[]> {
  const { id } = station;
  const cameras = station.hidePosition
    ? []
    : await store.records.selectFrom("cameras").select("id").where("station", "=", id).execute();
  return [
    ...await frameFiles(store, station, null),
    ...cameras.map((camera) => ({ path: readPaths.camera(id, camera.id), version: stationVersion(station) })),
    ...unversioned(station.logo ? [readPaths.logo(id)] : []),
    ...unversioned(await newestPoint(store, station) ? [readPaths.latestPreview(id)] : []),
    ...unversioned(
      [readPaths.cameras, readPaths.latest, readPaths.state, readPaths.station]
        .map((path) => path(id)),
    ),
  ];
}

/** These are made from all nights. */
const RECORD_PATHS = [readPaths.nightsCsv, readPaths.nights];
const NIGHT_PATHS = [readPaths.keogram, readPaths.nightCsv, readPaths.nightDat, readPaths.nightMapCsv, readPaths.night];

async function* stationSections(store: Store, station: Station): AsyncIterable<Section> {
  const { id } = station;
  const nights = await store.records.selectFrom("nights").select(["night", "changed_ms"])
    .where("station", "=", id).orderBy("night").execute();
  for (const { night, changed_ms } of nights) {
    yield {
      key: `${id}/${night}`,
      version: `${stationVersion(station)} ${changed_ms}`,
      files: async () => [
        ...await frameFiles(store, station, night),
        ...await pictureFiles(store, station, night),
        ...await trailFiles(store, station, night),
        ...unversioned(NIGHT_PATHS.map((path) => path(id, night))),
      ],
    };
  }
  // Whatever a frame adds to the record, or takes from it, changes its night.
  const version = `${stationVersion(station)} ${await contentId(JSON.stringify(nights))}`;
  yield* recordSections(store, id, stationVersion(station), nights);
  yield* surveySections(store, station, stationVersion(station), version);
  yield {
    key: `${id}/nights`,
    version,
    files: () => Promise.resolve(unversioned(RECORD_PATHS.map((path) => path(id)))),
  };
  yield { key: id, version: null, files: () => stationFiles(store, station) };
}

/** The same files under another of their station's IDs. */
function underId(section: Section, { id }: Station, other: string): Section {
  const moved = (file: PublicFile) => ({ ...file, path: file.path.replace(`/stations/${id}`, `/stations/${other}`) });
  return {
    ...section,
    key: other + section.key.slice(id.length),
    files: async () => (await section.files()).map(moved),
  };
}

/** Whatever a document links to comes before it. A path may move from one section to another. */
export async function* publicSections(store: Store): AsyncIterable<Section> {
  for (const station of await listStations(store)) {
    // A static host cannot redirect, so a renamed station is written under each ID that it has had.
    const ids = station.ids?.toReversed() ?? [station.id];
    for await (const section of stationSections(store, station)) yield* ids.map((id) => underId(section, station, id));
  }
  yield { key: "/", version: null, files: () => Promise.resolve(unversioned([OPENAPI_PATH, readPaths.stations])) };
}
