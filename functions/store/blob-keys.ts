/** Where a station's blobs are. Everything of one station is under its prefix, and goes when the station does. */
import type { FrameFormat } from "../../lib/image/capture.ts";
import { PICTURE_FILES, type PictureKind } from "../../lib/survey/night-pictures/schema.ts";

const EXTENSIONS: Record<FrameFormat, string> = {
  jpeg: "jpg",
  webp: "webp",
  png: "png",
  tiff: "tif",
  fits: "fits",
  raw: "raw",
};

export const stationPrefix = (station: string): string => `stations/${station}/`;

/** 256 sub-folders keep each one small. */
function frameKey(station: string, folder: string, id: string, extension: string): string {
  return `${stationPrefix(station)}${folder}/${id.slice(0, 2)}/${id}.${extension}`;
}

export function originalKey(frame: { station: string; id: string; format: FrameFormat }): string {
  return frameKey(frame.station, "originals", frame.id, EXTENSIONS[frame.format]);
}

export const resultKey = (station: string, id: string): string => frameKey(station, "results", id, "json.gz");
/** Previews cut down to the sky are kept apart, so that a station that hides its position can never serve a whole one. */
export const previewKey = (station: string, id: string, skyOnly = false): string =>
  frameKey(station, skyOnly ? "sky-previews" : "previews", id, "jpg");
export const camerasPrefix = (station: string): string => `${stationPrefix(station)}cameras/`;
export const cameraKey = (station: string, id: string): string => `${camerasPrefix(station)}${id}.json.gz`;

export interface NightKey {
  station: string;
  night: string;
}

export const picturesPrefix = ({ station, night }: NightKey): string => `${stationPrefix(station)}nights/${night}/`;
/** Named by its hash, so that a new picture never overwrites one that is being served. */
export const pictureKey = (night: NightKey, kind: PictureKind, id: string): string =>
  `${picturesPrefix(night)}${id}.${PICTURE_FILES[kind]}`;

/** Keys are built from checked IDs; this is the second line of defence. */
export function checkKey(key: string): string {
  if (!/^[\w-][\w.+-]*(\/[\w-][\w.+-]*)*\/?$/.test(key)) throw new Error(`"${key}" is not a valid blob key`);
  return key;
}
