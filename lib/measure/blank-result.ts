/** Results with nothing measured yet: every value null, for a stated reason. Light enough for any function to import. */
import type { Frame, TimeCandidate } from "../image/capture.ts";
import { deviceOf } from "../instrument/mod.ts";
import { round } from "../math/statistics.ts";
import { blankMeasurements } from "../schema/blank.ts";
import { type FrameResult, LIGHT_MODEL } from "../schema/result.ts";
import { moonPlace } from "../sky/moon.ts";
import { sunPlace } from "../sky/sun.ts";

function rounded<T extends object>(values: T): T {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, round(value, 3)])) as T;
}

export function blankResult(
  { name, format, raster, capture }: Frame,
  reason: string,
  time: TimeCandidate | null = capture.times[0] ?? null,
): FrameResult {
  const { site, exposureS, iso, gain, fNumber, origins } = capture;
  return {
    formatVersion: 1,
    lightModel: LIGHT_MODEL,
    simulated: capture.simulated,
    frame: {
      name,
      format,
      widthPx: raster.width,
      heightPx: raster.height,
      layout: raster.layout,
      encoding: raster.encoding,
      ...deviceOf(capture),
    },
    status: "unsolved",
    reason,
    time: time && new Date(time.middleMs).toISOString(),
    site,
    exposureS,
    iso,
    gain,
    fNumber,
    origins: {
      time: time && time.origin,
      timeDetail: time && time.detail,
      site: origins.site,
      exposure: origins.exposure,
      gain: origins.gain,
    },
    warnings: capture.warnings,
    cameraId: null,
    sun: time && site && rounded(sunPlace(time.middleMs, site)),
    moon: time && site && rounded(moonPlace(time.middleMs, site)),
    astrometry: {
      solver: null,
      sources: 0,
      stars: 0,
      rmsPx: null,
      fwhmPx: null,
      falseAlarmLog10: null,
      tiltDeg: null,
      model: null,
    },
    ...blankMeasurements(reason),
    transients: null,
    transientsReason: reason,
    trails: null,
    trailsReason: reason,
  };
}
