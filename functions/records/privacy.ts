/** What the public is told of a station that hides its position: everything as if it stood at a rounded one. */
import { round } from "../../lib/math/statistics.ts";
import { compose, DEG_PER_RAD, transpose } from "../../lib/math/vector.ts";
import type { Site, SkyMap, SkyModel, Warning } from "../../lib/schema/common.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import { equatorToLocal } from "../../lib/sky/apparent.ts";
import { pressureAtHpa } from "../../lib/sky/atmosphere.ts";
import { cellCentre } from "../../lib/sky/healpix.ts";
import { moonPlace } from "../../lib/sky/moon.ts";
import { sunPlace } from "../../lib/sky/sun.ts";
import type { NightClock } from "../../lib/survey/night-date.ts";
import type { FramePoint } from "../../lib/survey/night-schema.ts";
import type { PointRow } from "../store/tables.ts";
import type { StationSettings } from "./stations.ts";

const ELEVATION_STEP_M = 500;
/** More than the rounding can move the zenith. */
export const ROUNDING_DEG = 1;
/** Below this the light domes show, and the bearings of two known towns fix a place. */
const SHOWN_ZENITH_DEG = 45;

/** Named or not: anyone can compare a track with published orbits, flights or meteors, and get the place to a kilometre. */
export const TRAILS_HIDDEN = "The station hides its position, which the path of a trail would give away.";

/** Whole degrees: about as well as the stars in any picture of a level camera give a place away. */
export function roughSite({ latitudeDeg, longitudeDeg, elevationM }: Site): Site {
  return {
    latitudeDeg: round(latitudeDeg, 0),
    longitudeDeg: round(longitudeDeg, 0),
    elevationM: elevationM && ELEVATION_STEP_M * round(elevationM / ELEVATION_STEP_M, 0),
  };
}

export function publicSite({ site, hidePosition }: Pick<StationSettings, "site" | "hidePosition">): Site {
  return hidePosition ? roughSite(site) : site;
}

export function nightClock(station: StationSettings): NightClock {
  return { longitudeDeg: publicSite(station).longitudeDeg, timeZone: station.timeZone };
}

/** Any message may quote a coordinate or an altitude, so all lose their figures. */
export function hideFigures<Text extends string | null>(text: Text): Text {
  return (text && text.replace(/[-−+]?\d+([.,:]\d+)*/g, "…")) as Text;
}

/** Stars fall on the same pixels as before, but the horizon is that of the rounded site. */
export function hideInModel(model: SkyModel | null, site: Site): SkyModel | null {
  if (!model?.horizonKnown || !model.epoch) {
    return model && { ...model, pressureHpa: model.pressureHpa && pressureAtHpa(site.elevationM) };
  }
  const rough = equatorToLocal(Date.parse(model.epoch), site);
  const localToCamera = compose(compose(model.localToCamera, model.equatorToLocal), transpose(rough));
  return { ...model, equatorToLocal: rough, localToCamera, pressureHpa: pressureAtHpa(site.elevationM) };
}

export function hideInMap({ nside, values }: SkyMap): SkyMap {
  const isShown = (cell: number) => cellCentre(nside, cell).colatitudeRad * DEG_PER_RAD <= SHOWN_ZENITH_DEG;
  return { nside, values: values.map((value, cell) => isShown(cell) ? value : null) };
}

function hideInReasons<T>(value: T): T {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => [
      key,
      /reason$/i.test(key) && typeof field === "string" ? hideFigures(field) : hideInReasons(field),
    ]),
  ) as T;
}

function rounded<Place extends object>(place: Place): Place {
  return Object.fromEntries(Object.entries(place).map(([key, value]) => [key, round(value, 2)])) as Place;
}

function hideInWarning({ code, message }: Warning): Warning {
  return { code, message: hideFigures(message) };
}

/** `site` is the rounded one. The maps go: they show the Moon, or clouds before known stars, in the true horizon. */
export function hideInResult(result: FrameResult, site: Site): FrameResult {
  const timeMs = Date.parse(result.time ?? ""), hidden = hideInReasons(result);
  return {
    ...hidden,
    sky: { ...hidden.sky, map: null },
    clouds: { ...hidden.clouds, map: null, errorMap: null },
    trails: null,
    trailsReason: TRAILS_HIDDEN,
    site,
    warnings: result.warnings.map(hideInWarning),
    sun: result.sun && rounded(sunPlace(timeMs, site)),
    moon: result.moon && rounded(moonPlace(timeMs, site)),
    astrometry: { ...result.astrometry, tiltDeg: null, model: hideInModel(result.astrometry.model, site) },
  };
}

export const POINT_COLUMNS = ["point", "rough_sun_deg", "rough_moon_deg"] as const;

/** Nights are summed up from these too: which frames count as dark would otherwise time the true twilight. */
export function publicPoint(
  { hidePosition }: StationSettings,
  row: Pick<PointRow, typeof POINT_COLUMNS[number]>,
): FramePoint {
  const point: FramePoint = JSON.parse(row.point!);
  if (!hidePosition) return point;
  return { ...hideInReasons(point), sunAltitudeDeg: row.rough_sun_deg!, moonAltitudeDeg: row.rough_moon_deg! };
}
