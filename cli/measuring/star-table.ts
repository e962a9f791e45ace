/** stars.csv: the identified stars of a frame, brightest first. */
import { round } from "../../lib/math/statistics.ts";
import { toRaDec } from "../../lib/math/vector.ts";
import type { Measurement } from "../../lib/measure/mod.ts";
import type { MeasuredStar } from "../../lib/photometry/mod.ts";
import { starDirection } from "../../lib/sky/catalogue.ts";
import { starName } from "../../lib/sky/names.ts";
import { type Cell, formatCsv } from "../../lib/text/csv.ts";

const MAG_PER_RELATIVE_FLUX = 2.5 / Math.LN10;

type Row = MeasuredStar & { raDeg: number; decDeg: number; mag: number | null };

/** Each with its value and the decimals that it is rounded to. */
const COLUMNS: [name: string, value: (row: Row) => Cell, decimals?: number][] = [
  ["hip", ({ star }) => star.hip],
  ["name", ({ star }) => starName(star.hip)],
  ["ra_deg", ({ raDeg }) => raDeg, 6],
  ["dec_deg", ({ decDeg }) => decDeg, 6],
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
  ["mag", ({ mag }) => mag, 3],
  ["mag_error", ({ mag, flux, fluxError }) => mag === null ? null : MAG_PER_RELATIVE_FLUX * fluxError / flux, 3],
  ["fit_mag", ({ fitMag }) => fitMag, 3],
  ["used_in_fit", ({ usedInFit }) => usedInFit],
  ["flags", ({ flags }) => flags.join(" ")],
];

export function formatStarTable({ stars, result }: Measurement): string {
  const epoch = result.astrometry.model?.epoch;
  const rows = stars.filter(({ source }) => source).map((measured) => {
    const { star, magOfOneCount, flux, flags } = measured;
    const measurable = magOfOneCount !== null && flux > 0 && !flags.includes("saturated");
    const mag = measurable ? magOfOneCount - 2.5 * Math.log10(flux) : null;
    const row = { ...measured, ...toRaDec(starDirection(star, epoch ? Date.parse(epoch) : null)), mag };
    return COLUMNS.map(([, value, decimals]) => {
      const cell = value(row);
      return typeof cell === "number" && decimals !== undefined ? round(cell, decimals) : cell;
    });
  });
  return formatCsv(COLUMNS.map(([name]) => name), rows);
}
