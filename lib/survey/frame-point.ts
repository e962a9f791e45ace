/** A frame's result in brief, as a point of its night's series. */
import { fingerprint } from "../math/hash.ts";
import { round } from "../math/statistics.ts";
import { DEG_PER_RAD } from "../math/vector.ts";
import type { Site } from "../schema/common.ts";
import type { FrameResult } from "../schema/result.ts";
import { moonPlace } from "../sky/moon.ts";
import { sunPlace } from "../sky/sun.ts";
import type { FramePoint } from "./night-schema.ts";

export type SunAndMoon = Pick<FramePoint, "sunAltitudeDeg" | "moonAltitudeDeg" | "moonIlluminatedFraction">;

export function sunAndMoon(timeMs: number, site: Site): SunAndMoon {
  const moon = moonPlace(timeMs, site);
  return {
    sunAltitudeDeg: round(sunPlace(timeMs, site).altitudeDeg, 2),
    moonAltitudeDeg: round(moon.altitudeDeg, 2),
    moonIlluminatedFraction: round(moon.illuminatedFraction, 3),
  };
}

/** Two cameras of one make may state nothing that tells them apart, but they are never turned alike. */
const TURN_STEP_DEG = 5;

function instrumentOf(
  { frame: { widthPx, heightPx, layout, encoding, device }, astrometry: { model }, photometry }: FrameResult,
): string {
  const [east, north] = model?.horizonKnown ? model.localToCamera[0] : [0, 0];
  const turn = Math.round(Math.atan2(east, north) * DEG_PER_RAD / TURN_STEP_DEG + 360 / TURN_STEP_DEG) %
    (360 / TURN_STEP_DEG);
  return fingerprint(
    JSON.stringify([widthPx, heightPx, layout, encoding, device, turn, photometry.toneCurve ?? "linear"]),
  );
}

function colourOf({ sky }: FrameResult): Pick<FramePoint, "blueMinusGreen" | "greenMinusRed"> {
  if (!sky.bands || sky.zenithBrightness === null) return {};
  const green = sky.zenithBrightness - (sky.meterOffsetMag ?? 0);
  const blue = sky.bands.blue.zenithBrightness, red = sky.bands.red.zenithBrightness;
  return { blueMinusGreen: blue && round(blue - green, 3), greenMinusRed: red && round(green - red, 3) };
}

/** Null for a frame without a time or a site, which belongs to no night. */
export function framePoint(id: string, result: FrameResult, daylight = false): FramePoint | null {
  const { time, site, photometry, sky, clouds } = result;
  if (!time || !site) return null;
  return {
    id,
    time: new Date(time).toISOString(),
    status: daylight ? "daylight" : result.status,
    simulated: result.simulated,
    clockDoubtful: result.warnings.some(({ code }) => code === "clock" || code === "doubtfulClock"),
    exposureS: result.exposureS,
    iso: result.iso,
    gain: result.gain,
    fNumber: result.fNumber,
    cameraId: result.cameraId,
    stars: result.astrometry.stars,
    ...sunAndMoon(Date.parse(time), site),
    extinction: photometry.extinction,
    extinctionError: photometry.extinctionError,
    zeroPoint: photometry.zeroPoint,
    zeroPointError: photometry.zeroPointError,
    limitingMag: photometry.limitingMag,
    photometryReason: photometry.reason,
    zenithBrightness: sky.zenithBrightness,
    zenithBrightnessError: sky.zenithBrightnessError,
    meterOffsetMag: sky.meterOffsetMag,
    skyReason: sky.reason,
    cloudFraction: clouds.fraction,
    cloudFractionError: clouds.fractionError,
    cloudsReason: clouds.reason,
    lightModel: result.lightModel,
    instrument: instrumentOf(result),
    nearV: sky.passband?.nearV ?? null,
    ...colourOf(result),
  };
}
