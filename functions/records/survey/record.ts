/** A frame enters its station's survey, or leaves it. Both run with the station locked. */
import type { Contribution } from "../../../lib/survey/contribution.ts";
import { packPoints, unpackPoints } from "../../../lib/survey/variables/packed.ts";
import { flag } from "../../store/flag.ts";
import { packJson, unpackJson } from "../../store/packed.ts";
import type { Writer } from "../../store/store.ts";
import type { Station } from "../stations.ts";
import { batchIfDue, countInTotals, takeFromBatch } from "./curves.ts";
import { addSighting, removeSightings } from "./new-sources.ts";
import { countInSkies } from "./skies.ts";

/** A station that hides its position can show only the frames measured since, so those beat any earlier one. */
const HIDDEN_MERIT = 1e7;

/** The frame must not be in it already. */
export async function enterSurvey(
  writer: Writer,
  { id: station, hidePosition }: Pick<Station, "id" | "hidePosition">,
  frame: string,
  { timeMs, simulated, zenith, points, sky, panorama, sightings }: Contribution,
): Promise<void> {
  const packed = packPoints(points);
  await writer.insertInto("survey_frames").values({
    station,
    frame,
    time_ms: timeMs,
    simulated: flag(simulated),
    zenith_ra_deg: zenith.raDeg,
    zenith_dec_deg: zenith.decDeg,
    searched: flag(sightings !== null),
    slot: panorama?.slot ?? null,
    merit: panorama && panorama.merit + (hidePosition ? HIDDEN_MERIT : 0),
    sky: sky && packJson(sky),
    points: packed,
    // Without points it has no batch to wait for.
    batch: points.length > 0 ? null : 0,
  }).execute();
  // As they were stored, which is how they will be taken back.
  await countInTotals(writer, station, unpackPoints(packed), 1);
  await batchIfDue(writer, station);
  if (sky) await countInSkies(writer, station, timeMs, sky, 1);
  for (const sighting of sightings ?? []) await addSighting(writer, station, sighting);
}

/** Takes back whatever the frame added, if anything. */
export async function leaveSurvey(writer: Writer, station: string, frame: string): Promise<void> {
  const row = await writer.deleteFrom("survey_frames").where("station", "=", station).where("frame", "=", frame)
    .returningAll().executeTakeFirst();
  if (!row) return;
  await countInTotals(writer, station, row.points ? unpackPoints(row.points) : await takeFromBatch(writer, row), -1);
  if (row.sky) await countInSkies(writer, station, row.time_ms, unpackJson(row.sky), -1);
  await removeSightings(writer, station, frame);
}
