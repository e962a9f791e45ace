/** A night's own darkness: clear, dark and moonless frames, away from the Milky Way where the night allows. */
import { MAG_PER_SHARE, mean, median, round } from "../math/statistics.ts";
import { DEG_PER_RAD, dot, fromAltAz, RAD_PER_DEG, rotate, rotationAbout, type Vector } from "../math/vector.ts";
import type { Place } from "../sky/apparent.ts";
import { diffuseExcessS10, fromS10, toS10 } from "../sky/diffuse-light.ts";
import { moonPlace } from "../sky/moon.ts";
import { sunPlace } from "../sky/sun.ts";
import { MS_PER_DAY } from "../sky/time.ts";
import { spread } from "../survey/night-map.ts";
import type { DarkSky, FramePoint, NightSummary } from "../survey/night-schema.ts";
import { byTime, isDark, isMoonless, isOfOldModel, ownSkyPoints } from "../survey/night-summary.ts";

/** The multiple of the smooth laws that stands in where no map has measured it. */
export const UNMEASURED_DIFFUSE_SCALE = { scale: 1, error: 0.5 };
/** The laws have no star clouds or rifts, so this share of an allowance stays in doubt. */
const LAW_ERROR_SHARE = 0.3;
/** Frames within this of an ordinary sky, or else of the night's best, are used. */
const AVOIDED_S10 = 40;
/** Airglow and the fainter of these lights never fall below half of any zenith. */
const MOST_ALLOWED_SHARE = 0.5;
/** Over a town, even a few clouds brighten the zenith. */
const CLOUDLESS_FRACTION = 0.05;
/** A night is summed up anew with each frame, and more than these would not change its median. */
const MOST_FRAMES = 40;
/** The first model of the instrument stated errors that were too small. */
const OLD_MODEL_ERROR_MAG = 0.3;
const HOUR_MS = 3_600_000;

const zenithExcessS10 = (timeMs: number, site: Place): number => diffuseExcessS10(timeMs, site)([0, 0, 1]);

/** From local mean solar midnight: −12 to 12. */
function hoursFromMidnight(timeMs: number, { longitudeDeg }: Place): number {
  return (timeMs % MS_PER_DAY / HOUR_MS + longitudeDeg / 15 + 36) % 24 - 12;
}

function allowFor(
  measured: number,
  excessS10: number,
  { scale, error }: typeof UNMEASURED_DIFFUSE_SCALE,
): Pick<DarkSky, "brightness" | "allowanceMag" | "allowanceError"> {
  const lightS10 = toS10(measured), leftS10 = lightS10 - Math.min(scale * excessS10, MOST_ALLOWED_SHARE * lightS10);
  const errorS10 = Math.abs(excessS10) * Math.hypot(error, LAW_ERROR_SHARE * scale);
  return {
    brightness: round(fromS10(leftS10), 3),
    allowanceMag: round(fromS10(leftS10) - measured, 3),
    allowanceError: round(MAG_PER_SHARE * errorS10 / Math.sqrt(lightS10 * leftS10), 3),
  };
}

function medianOf(values: (number | null | undefined)[]): number | null {
  const known = values.filter((value) => typeof value === "number");
  return known.length > 0 ? round(median(known), 3) : null;
}

/** Null without a clear, dark and moonless frame. `site` must be in whole degrees, as for any threshold of altitude. */
export function darkSkyOf(points: FramePoint[], site: Place): DarkSky | null {
  const clear = ownSkyPoints(points), cloudless = clear.filter((point) => point.cloudFraction! <= CLOUDLESS_FRACTION);
  const all = spread((cloudless.length > 0 ? cloudless : clear).toSorted(byTime), MOST_FRAMES);
  if (all.length === 0) return null;
  const excesses = all.map(({ time }) => zenithExcessS10(Date.parse(time), site));
  const limitS10 = Math.max(0, Math.min(...excesses)) + AVOIDED_S10;
  const used = all.filter((_, i) => excesses[i] <= limitS10), usedExcesses = excesses.filter((one) => one <= limitS10);
  const diffuse = {
    scale: medianOf(used.map(({ diffuseScale }) => diffuseScale)) ?? UNMEASURED_DIFFUSE_SCALE.scale,
    error: medianOf(used.map(({ diffuseScaleError }) => diffuseScaleError)) ?? UNMEASURED_DIFFUSE_SCALE.error,
  };
  const measured = median(used.map((point) => point.zenithBrightness! - (point.meterOffsetMag ?? 0)));
  const oldModel = isOfOldModel(used[0]), scaleError = medianOf(used.map((point) => point.zenithBrightnessError));
  return {
    ...allowFor(measured, median(usedExcesses), diffuse),
    scaleError: Math.max(scaleError ?? OLD_MODEL_ERROR_MAG, oldModel ? OLD_MODEL_ERROR_MAG : 0),
    frames: used.length,
    hoursFromMidnight: round(mean(used.map(({ time }) => hoursFromMidnight(Date.parse(time), site))), 1),
    blueMinusGreen: medianOf(used.map(({ blueMinusGreen }) => blueMinusGreen)),
    greenMinusRed: medianOf(used.map(({ greenMinusRed }) => greenMinusRed)),
    instrument: oldModel ? "first model" : used[0].instrument ?? "unknown",
  };
}

/** Hours from midnight. The sky is placed once and then turned, since an archive may have thousands of such nights. */
function darkMoonlessHours(night: string, site: Place): { hour: number; excessS10: number }[] {
  const midnightMs = Date.parse(night) + MS_PER_DAY - site.longitudeDeg / 15 * HOUR_MS;
  const [sun, moon] = [sunPlace(midnightMs, site), moonPlace(midnightMs, site)]
    .map(({ altitudeDeg, azimuthDeg }) => fromAltAz(altitudeDeg, azimuthDeg));
  const pole = fromAltAz(site.latitudeDeg, 0), excessS10 = diffuseExcessS10(midnightMs, site);
  const zenithAt = (hour: number): Vector =>
    rotate(rotationAbout(pole.map((part) => part * 15 * hour * RAD_PER_DEG) as Vector), [0, 0, 1]);
  const altitudeDeg = (body: Vector, hour: number): number => Math.asin(dot(body, zenithAt(hour))) * DEG_PER_RAD;
  const dark = Array.from({ length: 24 }, (_, i) => i - 11.5)
    .filter((hour) => isDark({ sunAltitudeDeg: altitudeDeg(sun, hour) }));
  const moonless = dark.filter((hour) => isMoonless({ moonAltitudeDeg: altitudeDeg(moon, hour) }));
  return [moonless, dark, [0]].find((some) => some.length > 0)!
    .map((hour) => ({ hour, excessS10: excessS10(zenithAt(hour)) }));
}

/** A summary that was stored without its dark sky has lost the frames' times, so every dark, moonless hour stands in. */
export function darkSkyFromSummary(summary: NightSummary, site: Place, tieOffsetMag: number): DarkSky | null {
  const { moonlessZenithBrightness, statistics, meterTied } = summary;
  if (moonlessZenithBrightness === null) return null;
  const hours = darkMoonlessHours(summary.night, site), excesses = hours.map(({ excessS10 }) => excessS10);
  const measured = moonlessZenithBrightness - (meterTied ? tieOffsetMag : 0);
  const allowed = allowFor(measured, median(excesses), UNMEASURED_DIFFUSE_SCALE);
  const whichHoursMag = MAG_PER_SHARE * (Math.max(...excesses) - Math.min(...excesses)) / 4 / toS10(measured);
  const { error, frames } = statistics.moonlessZenithBrightness, oldModel = summary.oldModelFrames !== 0;
  return {
    ...allowed,
    allowanceError: round(Math.hypot(allowed.allowanceError, whichHoursMag), 3),
    scaleError: Math.max(error ?? OLD_MODEL_ERROR_MAG, oldModel ? OLD_MODEL_ERROR_MAG : 0),
    frames,
    hoursFromMidnight: round(mean(hours.map(({ hour }) => hour)), 1),
    blueMinusGreen: null,
    greenMinusRed: null,
    // The tie of that time is not known, so tied nights have a scale of their own.
    instrument: (oldModel ? "first model" : summary.sensitivity?.settings.split(" ")[0] ?? "unknown") +
      (meterTied ? ", tied" : ""),
  };
}
