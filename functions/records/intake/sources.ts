/** Where a station's frames may be fetched from. */
import type { Station } from "../stations.ts";

const bucketFolder = (bucketUrl: string): string => new URL(bucketUrl).href.replace(/\/*$/, "/");

export function isInBucket({ bucketUrl }: Station, url: URL): boolean {
  return bucketUrl !== null && url.href.startsWith(bucketFolder(bucketUrl));
}

export function isAllowedSource(station: Station, url: URL): boolean {
  if (url.username || url.password) return false;
  return station.origins.some((origin) => new URL(origin).origin === url.origin) || isInBucket(station, url);
}

/** The object that an event names, if it is in the station's bucket and under its prefix. */
export function objectUrl(station: Station, bucket: string, formEncodedKey: string): URL | null {
  if (!station.bucketUrl) return null;
  let segments: string[];
  try {
    segments = decodeURIComponent(formEncodedKey.replaceAll("+", " ")).split("/");
  } catch {
    return null;
  }
  // A folder's marker is no frame, and a URL cannot hold "." or ".." without leaving its place.
  if (!segments.at(-1) || segments.some((segment) => segment === "." || segment === "..")) return null;
  const url = new URL(
    `${new URL(station.bucketUrl).origin}/${[bucket, ...segments].map(encodeURIComponent).join("/")}`,
  );
  return isInBucket(station, url) ? url : null;
}

/** The last part of a URL's path, fit to be a frame's name. */
export function nameInUrl(url: URL): string {
  let name = url.pathname.split("/").at(-1)!;
  try {
    name = decodeURIComponent(name);
  } catch {
    // A stray "%" is then part of the name.
  }
  return name.replace(/[/\\\p{Cc}]/gu, "_").slice(-255) || "frame";
}
