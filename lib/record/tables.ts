/** The record's data as CSV. */
import { round } from "../math/statistics.ts";
import { type Cell, formatCsv } from "../text/csv.ts";
import type { RecordNight } from "./periods.ts";
import type { Period, Trend } from "./schema.ts";

function tableOf<Row>(rows: Row[], columns: Record<string, (row: Row) => Cell>): string {
  return formatCsv(Object.keys(columns), rows.map((row) => Object.values(columns).map((cell) => cell(row))));
}

export function monthsCsv({ months, meterOffsetMag, simulated }: Trend): string {
  return tableOf<Period>(months, {
    month: (month) => month.period,
    dark_nights: (month) => month.nights,
    brightness_mag_arcsec2: (month) => month.brightness,
    brightness_error: (month) => month.brightnessError,
    relative_error: (month) => month.relativeError,
    own_brightness_mag_arcsec2: (month) => month.ownBrightness,
    meter_offset_mag: () => meterOffsetMag,
    blue_minus_green: (month) => month.blueMinusGreen,
    blue_minus_green_error: (month) => month.blueMinusGreenError,
    green_minus_red: (month) => month.greenMinusRed,
    green_minus_red_error: (month) => month.greenMinusRedError,
    camera: (month) => month.camera,
    clear_hours: (month) => month.clearHours,
    observed_hours: (month) => month.observedHours,
    extinction: (month) => month.extinction,
    extinction_error: (month) => month.extinctionError,
    simulated: () => simulated,
  });
}

export function recordNightsCsv(nights: RecordNight[], { meterOffsetMag, simulated }: Trend): string {
  return tableOf(nights, {
    night: ({ night }) => night,
    dark_frames: ({ darkSky }) => darkSky?.frames ?? 0,
    brightness_mag_arcsec2: ({ darkSky }) => darkSky && round(darkSky.brightness + (meterOffsetMag ?? 0), 3),
    own_brightness_mag_arcsec2: ({ darkSky }) => darkSky?.brightness,
    scale_error: ({ darkSky }) => darkSky?.scaleError,
    allowance_mag: ({ darkSky }) => darkSky?.allowanceMag,
    allowance_error: ({ darkSky }) => darkSky?.allowanceError,
    blue_minus_green: ({ darkSky }) => darkSky?.blueMinusGreen,
    green_minus_red: ({ darkSky }) => darkSky?.greenMinusRed,
    instrument: ({ darkSky }) => darkSky?.instrument,
    clear_hours: (night) => night.clearHours,
    observed_hours: (night) => night.observedHours,
    extinction: (night) => night.extinction,
    extinction_error: (night) => night.extinctionError,
    simulated: () => simulated,
  });
}
