/** Each night's star trails and timelapse, as files. */
import { withFfmpeg } from "../../functions/process/pictures/ffmpeg.ts";
import type { MadePictures } from "../../functions/records/night-pictures.ts";
import { pictureKey } from "../../functions/store/blob-keys.ts";
import type { Store } from "../../functions/store/store.ts";
import { nightOf } from "../../lib/survey/night-date.ts";
import { makeNightPictures, type NightPictureFiles, type NightSource } from "../../lib/survey/night-pictures/make.ts";
import { LEAST_FRAMES, PICTURE_FILES, PICTURE_KINDS } from "../../lib/survey/night-pictures/schema.ts";
import { alignColumns, plural, printable } from "../terminal.ts";
import type { Write } from "./products.ts";

export type NightsPictures = AsyncIterable<[night: string, files: NightPictureFiles]>;

/** Made from the previews beside a folder's results. */
export async function* folderPictures(source: Omit<NightSource, "timeZone">, longitudeDeg: number): NightsPictures {
  const clock = { longitudeDeg, timeZone: "UTC" };
  const log = (line: string) => console.error(printable(`warning: ${line}`));
  for (const [night, points] of Map.groupBy(source.points, ({ time }) => nightOf(Date.parse(time), clock))) {
    if (points.length < LEAST_FRAMES) continue;
    const ofNight = { ...source, ...clock, points };
    yield [night, await withFfmpeg(log, (startVideo) => makeNightPictures(ofNight, { startVideo }))];
  }
}

/** Those that the service has made. */
export async function* stationPictures({ records, blobs }: Store, station: string): NightsPictures {
  const rows = await records.selectFrom("night_pictures").select(["night", "made"]).where("station", "=", station)
    .where("made", "is not", null).orderBy("night").execute();
  for (const { night, made } of rows) {
    const [starTrails, timelapse] = await Array.fromAsync(PICTURE_KINDS, async (kind) => {
      const picture = (JSON.parse(made!) as MadePictures)[kind];
      if (typeof picture === "string") return picture;
      const bytes = await blobs.get(pictureKey({ station, night }, kind, picture.id));
      return bytes ? { ...picture, bytes } : "its file is gone";
    });
    yield [night, { starTrails, timelapse }];
  }
}

export async function writeNightPictures(nights: NightsPictures, write: Write): Promise<string> {
  const rows: string[][] = [];
  for await (const [night, files] of nights) {
    for (const kind of PICTURE_KINDS) {
      const file = files[kind];
      const path = `${night}/${PICTURE_FILES[kind]}`;
      if (typeof file !== "string") await write(`nights/${path}`, file.bytes);
      rows.push([`  ${path}`, typeof file === "string" ? `none: ${file}` : `from ${plural(file.frames, "frame")}`]);
    }
  }
  if (rows.length === 0) return `Star trails and timelapses: no night has ended with ${LEAST_FRAMES} frames.`;
  return `Star trails and timelapses (nights/)\n${alignColumns(rows)}`;
}
