/** Sightings gather into sources. A source keeps its ID for as long as any frame shows it. */
import {
  describeSource,
  FIRST_SIGHTINGS,
  type Sighting,
  sourceIdAt,
  sourceOf,
} from "../../../lib/survey/new-sources/sightings.ts";
import { flag } from "../../store/flag.ts";
import type { Records, Writer } from "../../store/store.ts";

/** The earliest or the latest few, oldest first. */
export async function readSightings(
  db: Records,
  station: string,
  source: string,
  end: "earliest" | "latest",
  count: number,
): Promise<Sighting[]> {
  const rows = await db.selectFrom("sightings").select("sighting").where("station", "=", station)
    .where("source", "=", source).orderBy("time_ms", end === "earliest" ? "asc" : "desc").limit(count).execute();
  return (end === "earliest" ? rows : rows.reverse()).map(({ sighting }) => JSON.parse(sighting));
}

async function refreshSource(writer: Writer, station: string, id: string, gainedFrames: 1 | -1): Promise<void> {
  const before = await writer.deleteFrom("new_sources").where("station", "=", station).where("id", "=", id)
    .returning("frames").executeTakeFirst();
  const [latest] = await readSightings(writer, station, id, "latest", 1);
  if (!latest) return;
  const earliest = await readSightings(writer, station, id, "earliest", FIRST_SIGHTINGS);
  const entry = describeSource(id, earliest, latest, (before?.frames ?? 0) + gainedFrames);
  await writer.insertInto("new_sources").values({
    station,
    id,
    ra_deg: entry.raDeg,
    dec_deg: entry.decDeg,
    frames: entry.frames,
    confirmed: flag(entry.confirmed),
    first_ms: Date.parse(entry.first.time),
    entry: JSON.stringify(entry),
  }).execute();
}

export async function addSighting(writer: Writer, station: string, sighting: Sighting): Promise<void> {
  const { frame, time, decDeg, reachDeg } = sighting;
  const near = await writer.selectFrom("new_sources").select(["id", "ra_deg as raDeg", "dec_deg as decDeg"])
    .where("station", "=", station).where("dec_deg", ">=", decDeg - reachDeg).where("dec_deg", "<=", decDeg + reachDeg)
    .execute();
  const source = sourceOf(sighting, near)?.id ?? sourceIdAt(sighting);
  const added = await writer.insertInto("sightings")
    .values({ station, frame, source, time_ms: Date.parse(time), sighting: JSON.stringify(sighting) })
    .onConflict((on) => on.doNothing()).returning("source").executeTakeFirst();
  if (added) await refreshSource(writer, station, source, 1);
}

export async function removeSightings(writer: Writer, station: string, frame: string): Promise<void> {
  const removed = await writer.deleteFrom("sightings").where("station", "=", station).where("frame", "=", frame)
    .returning("source").execute();
  for (const { source } of removed) await refreshSource(writer, station, source, -1);
}
