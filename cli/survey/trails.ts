/** Each night's trails, as files. */
import type { Station } from "../../functions/records/stations.ts";
import { trailPicture, trailsOfNight } from "../../functions/records/trails.ts";
import type { Store } from "../../functions/store/store.ts";
import { nightOf } from "../../lib/survey/night-date.ts";
import type { FramePoint } from "../../lib/survey/night-schema.ts";
import { trailsCsv } from "../../lib/survey/trails/csv.ts";
import { type FrameTrails, nightTrails } from "../../lib/survey/trails/night.ts";
import { pictureSuffix } from "../../lib/survey/trails/picture.ts";
import type { NightTrails } from "../../lib/survey/trails/schema.ts";
import { countsInWords } from "../../lib/survey/trails/words.ts";
import { alignColumns, plural } from "../terminal.ts";
import type { Write } from "./products.ts";

/** Until it is written, a trail's `picture` is a key for `picture`. */
export interface TrailSource {
  nights: Iterable<NightTrails> | AsyncIterable<NightTrails>;
  picture(key: string): Promise<Uint8Array | null>;
}

/** `read` takes a path within the folder of results. */
export function folderTrails(
  points: FramePoint[],
  found: ReadonlyMap<string, FrameTrails>,
  longitudeDeg: number,
  read: TrailSource["picture"],
): TrailSource {
  const nights = Map.groupBy(points, ({ time }) => nightOf(Date.parse(time), { longitudeDeg, timeZone: "UTC" }));
  const keyOf = (frame: string, index: number): string => `${frame}.${pictureSuffix(index)}`;
  return { nights: nights.entries().map(([night, some]) => nightTrails(night, some, found, keyOf)), picture: read };
}

export function stationTrails(store: Store, station: Station): TrailSource {
  async function* nights(): AsyncIterable<NightTrails> {
    const rows = await store.records.selectFrom("nights").select("night").where("station", "=", station.id).orderBy(
      "night",
    ).execute();
    for (const { night } of rows) {
      const trails = await trailsOfNight(store, station, night, (frame, index) => `${frame} ${index}`);
      if (trails) yield trails;
    }
  }
  return {
    nights: nights(),
    picture: (key) => trailPicture(store, station, key.split(" ")[0], Number(key.split(" ")[1])),
  };
}

export async function writeTrails({ nights, picture }: TrailSource, write: Write): Promise<string> {
  const rows: string[][] = [];
  for await (const night of nights) {
    if (!night.trails) continue;
    const folder = `nights/${night.night}`;
    for (const [i, trail] of night.trails.entries()) {
      const jpeg = await picture(trail.picture!);
      trail.picture = jpeg && `trails/${i + 1}.jpg`;
      if (jpeg) await write(`${folder}/${trail.picture}`, jpeg);
    }
    await write(`${folder}/trails.json`, `${JSON.stringify(night)}\n`);
    await write(`${folder}/trails.csv`, trailsCsv(night));
    const found = `${countsInWords(night.counts) || "none"} in ${plural(night.searchedFrames, "frame")}`;
    rows.push([`  ${night.night}/trails.csv`, found + (night.simulated ? ", SIMULATED" : "")]);
  }
  if (rows.length === 0) return "Meteors, satellites and aircraft: no frame was searched; measure the frames again.";
  return `Meteors, satellites and aircraft (nights/)\n${alignColumns(rows)}`;
}
