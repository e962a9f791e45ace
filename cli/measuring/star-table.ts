/** stars.csv: the identified stars of a frame, brightest first. */
import { MAG_PER_SHARE, round } from "../../lib/math/statistics.ts";
import { toRaDec } from "../../lib/math/vector.ts";
import type { Measurement } from "../../lib/measure/mod.ts";
import type { MeasuredStar } from "../../lib/photometry/mod.ts";
import { starDirection } from "../../lib/sky/catalogue.ts";
import { starName } from "../../lib/sky/names.ts";
import { type Cell, formatCsv } from "../../lib/text/csv.ts";

interface Derived {
  place: { raDeg: number; decDeg: number };
  mag: number | null;
}

/** Each with its value and the decimals that it is rounded to. */
const COLUMNS: [name: string, value: (star: MeasuredStar, derived: Derived) => Cell, decimals?: number][] = [
  ["hip", ({ star }) => star.hip],
  ["name", ({ star }) => starName(star.hip)],
  ["ra_deg", (_, { place }) => place.raDeg, 6],
  ["dec_deg", (_, { place }) => place.decDeg, 6],
  ["v_mag", ({ star }) => star.vMag, 2],
  ["b_v", ({ star }) => star.colourBV, 3],
  ["x", ({ source }) => source?.x, 3],
  ["y", ({ source }) => source?.y, 3],
  ["predicted_x", ({ predictedX }) => predictedX, 3],
  ["predicted_y", ({ predictedY }) => predictedY, 3],
  ["alt_deg", ({ altitudeDeg }) => altitudeDeg, 4],
  ["az_deg", ({ azimuthDeg }) => azimuthDeg, 4],
  ["airmass", ({ airmass }) => airmass, 4],
  ["off_axis_deg", ({ offAxisDeg }) => offAxisDeg, 3],
  ["flux", ({ flux }) => Number(flux.toPrecision(6))],
  ["flux_error", ({ fluxError }) => Number(fluxError.toPrecision(3))],
  ["mag", (_, { mag }) => mag, 3],
  ["mag_error", ({ flux, fluxError }, { mag }) => mag === null ? null : MAG_PER_SHARE * fluxError / flux, 3],
  ["fit_mag", ({ fitMag }) => fitMag, 3],
  ["used_in_fit", ({ usedInFit }) => usedInFit],
  ["flags", ({ flags }) => flags.join(" ")],
];

export function formatStarTable({ stars, result }: Measurement): string {
  const epoch = result.astrometry.model?.epoch;
  const timeMs = epoch ? Date.parse(epoch) : null;
  const rows = stars.filter(({ source }) => source).map((measured) => {
    const { star, magOfOneCount, flux, flags } = measured;
    const measurable = magOfOneCount !== null && flux > 0 && !flags.includes("saturated");
    const mag = measurable ? magOfOneCount - 2.5 * Math.log10(flux) : null;
    const derived = { place: toRaDec(starDirection(star, timeMs)), mag };
    return COLUMNS.map(({ 1: value, 2: decimals }) => {
      const cell = value(measured, derived);
      return typeof cell === "number" && decimals !== undefined ? round(cell, decimals) : cell;
    });
  });
  return formatCsv(COLUMNS.map(([name]) => name), rows);
}
