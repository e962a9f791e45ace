/** The nights' pictures within the disk budget. */
import type { PictureKind } from "../../../lib/survey/night-pictures/schema.ts";
import { sweepDiscards } from "../../records/files.ts";
import { dropPicture, storedPictures } from "../../records/night-pictures.ts";
import { lockStation } from "../../records/stations.ts";
import type { Store } from "../../store/store.ts";

const NIGHTS_AT_ONCE = 50;

export async function pictureBytes({ records }: Store): Promise<number> {
  const { total } = await records.selectFrom("night_pictures").select(({ fn }) => fn.sum("bytes").as("total"))
    .executeTakeFirstOrThrow();
  return Number(total ?? 0);
}

/** Deletes the oldest timelapses, or failing those the oldest star trails, to free `excessBytes`. Gives their number. */
export async function thinPictures(store: Store, excessBytes: number): Promise<number> {
  for (const kind of ["timelapse", "starTrails"] satisfies PictureKind[]) {
    const rows = await store.records.selectFrom("night_pictures").select(["station", "night", "made"])
      .where("made", "like", `%"${kind}":{%`).orderBy("night").orderBy("station").limit(NIGHTS_AT_ONCE).execute();
    let dropped = 0;
    for (const { made, ...key } of rows) {
      if (excessBytes <= 0) break;
      await store.write(async (writer) => {
        await lockStation(writer, key.station);
        await dropPicture(writer, key, kind, "it was deleted to keep within the disk budget");
      });
      excessBytes -= new Map(storedPictures(JSON.parse(made!))).get(kind)!.bytes;
      dropped++;
    }
    if (dropped > 0) return sweepDiscards(store).then(() => dropped);
  }
  return 0;
}
