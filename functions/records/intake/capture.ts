/** From what came with a frame, and its station, to the hints that the readers take. */
import type { CaptureHints } from "../../../lib/image/capture.ts";
import { parseTime, parseTimeZone } from "../../../lib/image/time.ts";
import type { CaptureFields } from "../../api/ingest.ts";
import { HttpError } from "../../http/errors.ts";
import { messageOf } from "../../http/log.ts";
import type { Station } from "../stations.ts";

/** Mends a time whose "+" was not escaped in a query and became a space; refuses one that cannot be read. */
export function withCheckedTime(capture: CaptureFields): CaptureFields {
  const time = capture.time?.replace(/(\d[T ]\d[\d:.,]+) (\d\d(?::?\d\d)?)$/, "$1+$2");
  try {
    if (time !== undefined) parseTime(time);
    if (capture.tz !== undefined) parseTimeZone(capture.tz);
  } catch (error) {
    throw new HttpError(400, "invalid", messageOf(error));
  }
  return { ...capture, time };
}

export function hintsFor({ site, timeZone, pedestal }: Station, capture: CaptureFields): CaptureHints {
  return {
    name: capture.name,
    time: capture.time,
    timeZone: capture.tz ?? timeZone,
    latitudeDeg: site.latitudeDeg,
    longitudeDeg: site.longitudeDeg,
    elevationM: site.elevationM ?? undefined,
    exposureS: capture.exposure,
    iso: capture.iso,
    gain: capture.gain,
    fNumber: capture.aperture,
    pedestal: pedestal ?? undefined,
  };
}
