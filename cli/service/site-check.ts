/** Catches a site that was mistyped, by the time zone that was given with it. */
import zoneAt from "@photostructure/tz-lookup";
import type { Site } from "../../lib/schema/common.ts";

/** The map of zones is coarse at borders and coasts, so places this far round the site are tried too. */
const AROUND_DEG = [0, -0.5, 0.5];

type Place = Pick<Site, "latitudeDeg" | "longitudeDeg">;

/** A zone's offsets in this year's January and July. */
function offsetsOf(zone: string): string[] {
  const { year } = Temporal.Now.plainDateISO();
  return [1, 7].map((month) => Temporal.ZonedDateTime.from({ timeZone: zone, year, month, day: 15 }).offset);
}

function fits({ latitudeDeg, longitudeDeg }: Place, timeZone: string): boolean {
  if (Math.abs(latitudeDeg) > 90) return false;
  const zones = AROUND_DEG.flatMap((northDeg) =>
    AROUND_DEG.map((eastDeg) =>
      zoneAt(Math.max(-90, Math.min(90, latitudeDeg + northDeg)), (longitudeDeg + eastDeg + 540) % 360 - 180)
    )
  );
  const given = offsetsOf(timeZone);
  const isOffset = !/^(?!Etc\/)\w+\//.test(timeZone);
  return zones.some((zone) =>
    isOffset ? offsetsOf(zone).includes(given[0]) : !zone.startsWith("Etc/") && `${offsetsOf(zone)}` === `${given}`
  );
}

/** Null if the site lies in a zone that keeps this time. UTC fits any site, since many cameras are set to it. */
export function siteWarning({ latitudeDeg, longitudeDeg }: Place, timeZone: string): string | null {
  if (/^(Etc\/)?(UTC|GMT|[+-]00:00)$/i.test(timeZone) || fits({ latitudeDeg, longitudeDeg }, timeZone)) return null;
  const zone = zoneAt(latitudeDeg, longitudeDeg);
  const slips = [[latitudeDeg, -longitudeDeg], [-latitudeDeg, longitudeDeg], [-latitudeDeg, -longitudeDeg], [
    longitudeDeg,
    latitudeDeg,
  ]];
  const meant = slips.find(([latitudeDeg, longitudeDeg]) => fits({ latitudeDeg, longitudeDeg }, timeZone));
  return `Warning: latitude ${latitudeDeg}, longitude ${longitudeDeg} ${
    zone.startsWith("Etc/") ? "is at sea" : `keeps the time of ${zone}`
  }, ` +
    `which does not fit the time zone ${timeZone}. ` +
    (meant ? `Did you mean --lat ${meant[0]} --lon ${meant[1]}? ` : "") + "South and west are negative.";
}
