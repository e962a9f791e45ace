import { dropFile } from "../process/thin.ts";
import { sweepDiscards } from "../records/files.ts";
import { findFrame } from "../records/frames.ts";
import { listMountings } from "../records/mountings.ts";
import { dropPicture, renewPictures } from "../records/night-pictures.ts";
import { lockStation } from "../records/stations.ts";
import type { Store } from "../store/store.ts";
import type { FaultyFile } from "./verify.ts";

/** Gives up a file that cannot be had again, as if it had been thinned out. False for one that is still needed. */
export async function writeOff(store: Store, { kind, station, id }: FaultyFile): Promise<boolean> {
  if (kind === "result") return false;
  const done = await store.write(async (writer) => {
    await lockStation(writer, station);
    if (kind === "camera") {
      if ((await listMountings(writer, station)).some(({ camera_id }) => camera_id === id)) return false;
      await writer.deleteFrom("cameras").where("station", "=", station).where("id", "=", id).execute();
      return true;
    }
    if (kind === "starTrails" || kind === "timelapse") {
      await dropPicture(writer, { station, night: id }, kind, "its file was lost, and it is being made again");
      await renewPictures(writer, { station, night: id });
      return true;
    }
    const frame = await findFrame(writer, station, id);
    if (frame?.lane) return false;
    if (frame) await dropFile(writer, frame, kind);
    return true;
  });
  await sweepDiscards(store);
  return done;
}
