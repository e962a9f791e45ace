/** A station's trails, as they are stored. */
import { Buffer } from "node:buffer";
import type { FramePoint } from "../../lib/survey/night-schema.ts";
import type { FrameTrails } from "../../lib/survey/trails/night.ts";
import type { NightTrails } from "../../lib/survey/trails/schema.ts";
import { resultKey } from "../store/blob-keys.ts";
import { unpackJson } from "../store/packed.ts";
import type { Store } from "../store/store.ts";
import { POINT_COLUMNS, publicPoint } from "./privacy.ts";
import type { Station } from "./stations.ts";
import type { StoredResult } from "./stored-result.ts";

/** Revised anew at each call, so that a late frame or a removed one changes its neighbours' verdicts. Null without frames. */
export async function trailsOfNight(
  { records }: Store,
  station: Station,
  night: string,
  pictureOf: (frame: string, index: number) => string,
): Promise<NightTrails | null> {
  const rows = await records.selectFrom("points").select(["frame", "trails", ...POINT_COLUMNS])
    .where("station", "=", station.id).where("night", "=", night).execute();
  if (rows.length === 0) return null;
  const { nightTrails } = await import("../../lib/survey/trails/night.ts");
  const points: FramePoint[] = rows.map((row) => publicPoint(station, row));
  const found = new Map(
    rows.flatMap(({ frame, trails }) => trails ? [[frame, JSON.parse(trails) as FrameTrails]] : []),
  );
  return nightTrails(night, points, found, pictureOf);
}

/** `index` is the trail's place among its frame's own. */
export async function trailPicture(
  { blobs }: Store,
  station: Station,
  frame: string,
  index: number,
): Promise<Uint8Array | null> {
  const packed = await blobs.get(resultKey(station.id, frame));
  const base64 = packed && unpackJson<StoredResult>(packed).trailPictures?.[index];
  return base64 ? new Uint8Array(Buffer.from(base64, "base64")) : null;
}
