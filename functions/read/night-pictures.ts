/** A night's star trails and timelapse, as the public gets them. */
import type { Context } from "hono";
import { LEAST_FRAMES, type PictureKind, TOO_FEW_FRAMES } from "../../lib/survey/night-pictures/schema.ts";
import type { NightSummary } from "../../lib/survey/night-schema.ts";
import { readPaths } from "../api/paths.ts";
import type { NightDocument } from "../api/read.ts";
import { HttpError } from "../http/errors.ts";
import { type App, route } from "../http/routes.ts";
import { isPublic, type MadePictures, madePictures, type StoredPicture } from "../records/night-pictures.ts";
import { requireStation, type Station } from "../records/stations.ts";
import { pictureKey } from "../store/blob-keys.ts";
import type { ByteRange, Store } from "../store/store.ts";

const ROUTES = [
  ["starTrails", "A night's star trails", "image/jpeg"],
  ["timelapse", "A night's timelapse, as H.264", "video/mp4"],
] as const;

/** The picture, or why the public has none. */
function shown(station: Station, made: MadePictures | null, kind: PictureKind): StoredPicture | string {
  const picture = made?.[kind] ?? "it is made when the night has ended and its frames are measured";
  return typeof picture === "string" || isPublic(station, picture)
    ? picture
    : "it was made before the station hid its position";
}

export async function picturesOfNight(
  { records }: Store,
  station: Station,
  { night, frames, daylightFrames }: NightSummary,
): Promise<Pick<NightDocument, PictureKind | `${PictureKind}Reason`>> {
  const made = await madePictures(records, { station: station.id, night });
  const [[starTrails, starTrailsReason], [timelapse, timelapseReason]] = ROUTES.map(([kind]) => {
    const picture = frames - daylightFrames < LEAST_FRAMES ? TOO_FEW_FRAMES : shown(station, made, kind);
    if (typeof picture === "string") return [null, picture] as const;
    const { id: _id, bytes: _bytes, skyOnly: _skyOnly, ...told } = picture;
    return [{ path: readPaths[kind](station.publicId, night), ...told }, null] as const;
  });
  return { starTrails, starTrailsReason, timelapse, timelapseReason };
}

/** The one range of bytes that a request asks for. Null for the whole file, which also answers several ranges. */
function rangeOf(c: Context, etag: string, bytes: number): ByteRange | null {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(c.req.header("Range")?.trim() ?? "") ?? [];
  if (!(first || last) || (c.req.header("If-Range") ?? etag) !== etag) return null;
  if (!first) return { start: Math.max(0, bytes - Number(last)), end: bytes };
  if (last && Number(last) < Number(first)) return null;
  return { start: Number(first), end: last ? Math.min(bytes, Number(last) + 1) : bytes };
}

export function mountNightPictures(app: App, store: Store): void {
  for (const [kind, summary, type] of ROUTES) {
    route(app, {
      method: "get",
      path: readPaths[kind]("{station}", "{night}"),
      summary,
      replies: { 200: [summary, type], 206: ["The part that `Range` asks for", type] },
    }, async (c, parameters) => {
      const station = await requireStation(store, parameters.station);
      const key = { station: station.id, night: parameters.night };
      const picture = shown(station, await madePictures(store.records, key), kind);
      const missing = (cause: string) => new HttpError(404, "notFound", `there is no ${c.req.path}: ${cause}`);
      if (typeof picture === "string") throw missing(picture);

      const etag = `"${picture.id}"`;
      const range = rangeOf(c, etag, picture.bytes);
      if (range && range.start >= range.end) {
        c.header("Content-Range", `bytes */${picture.bytes}`);
        throw new HttpError(416, "invalid", `the range is outside the file's ${picture.bytes} bytes`);
      }
      const body = await store.blobs.get(pictureKey(key, kind, picture.id), range ?? undefined);
      if (!body) throw missing("its file is gone");
      return c.body(body, range ? 206 : 200, {
        "Content-Type": type,
        "Content-Length": `${body.length}`,
        "Cache-Control": "no-cache",
        "Accept-Ranges": "bytes",
        "ETag": etag,
        ...range && { "Content-Range": `bytes ${range.start}-${range.end - 1}/${picture.bytes}` },
      });
    });
  }
}
