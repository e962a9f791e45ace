/** The sky without stars as a FITS image and as a figure. */
import {
  brightnessScale,
  Canvas,
  drawAxes,
  drawExcuse,
  drawSkyMap,
  drawText,
  INK,
  magma,
  MARGIN_PX,
  type Picture,
  SMALL,
  withError,
} from "../../draw/mod.ts";
import { type CardToWrite, encodeFits } from "../../image/fits-write.ts";
import { cellAt } from "../../sky/healpix.ts";
import type { SkyComposite } from "../schema.ts";
import { domeInWords, periodTitle, zoneName } from "./words.ts";

const FITS_SIDE_PX = 361;
const FITS_DEG_PER_PX = 0.5;
const PROFILE_HEIGHT_PX = 380;
const LEAST_PROFILE_RANGE_MAG = 0.5;

/** Zenithal equidistant, with a WCS that gives azimuth and altitude. Each pixel has its cell's value, or NaN. */
export function skyFits(
  { map, period, frames, simulated, zones, meterOffsetMag }: SkyComposite,
): Uint8Array<ArrayBuffer> {
  const middle = (FITS_SIDE_PX - 1) / 2;
  const samples = new Float32Array(FITS_SIDE_PX ** 2).map((_, i) => {
    const east = middle - i % FITS_SIDE_PX, north = Math.floor(i / FITS_SIDE_PX) - middle;
    const zenithRad = Math.hypot(east, north) / middle * Math.PI / 2;
    return map.values[cellAt(map.nside, zenithRad, Math.atan2(east, north))] ?? NaN;
  });
  const zoneCards = zones.flatMap((zone, i): CardToWrite[] =>
    zone.brightness === null ? [] : [
      [`ZONE${i + 1}`, zone.brightness, `${zone.fromZenithDeg} to ${zone.toZenithDeg} deg from the zenith`],
      [`ZONE${i + 1}ERR`, zone.error!],
    ]
  );
  return encodeFits({ width: FITS_SIDE_PX, height: FITS_SIDE_PX, samples }, [
    ["CREATOR", "Skygauge"],
    ["FORMATV", 1, "version of this layout"],
    ["OBJECT", "sky without stars", "10th percentile of clear, moonless frames"],
    ["BUNIT", "mag/arcsec2"],
    ["PERIOD", period],
    ["NCOMBINE", frames],
    ["NSIDE", map.nside, "of the HEALPix cells that were measured"],
    ["SIMULATE", simulated],
    ["SQMTIE", meterOffsetMag ?? 0, "added to tie the scale to a meter"],
    ...zoneCards,
    ["CTYPE1", "ALON-ARC", "azimuth, from north through east"],
    ["CTYPE2", "ALAT-ARC", "altitude"],
    ...[1, 2].flatMap((axis): CardToWrite[] => [[`CRPIX${axis}`, middle + 1], [`CUNIT${axis}`, "deg"]]),
    ["CDELT1", FITS_DEG_PER_PX],
    ["CDELT2", FITS_DEG_PER_PX],
    ["CRVAL1", 0],
    ["CRVAL2", 90],
    ["LONPOLE", 0],
  ]);
}

function drawProfile(canvas: Canvas, top: number, { horizon, domes }: SkyComposite): void {
  const box = { left: 130, top: top + 20, width: canvas.width - 130 - MARGIN_PX, height: PROFILE_HEIGHT_PX - 110 };
  const mags = horizon.brightness.filter((mag) => mag !== null);
  if (mags.length === 0) return drawExcuse(canvas, box, "the sky near the horizon is hidden or outside the frame");
  const darkest = Math.max(...mags), range = Math.max(LEAST_PROFILE_RANGE_MAG, darkest - Math.min(...mags));
  const label = `Azimuth (°), at altitudes of ${horizon.fromAltitudeDeg}° to ${horizon.toAltitudeDeg}°`;
  const up = { from: darkest + 0.1 * range, to: darkest - 1.25 * range, label: "mag/arcsec²" };
  const place = drawAxes(canvas, box, { from: 0, to: 360, label }, up);
  const line = horizon.brightness.map((mag, i) => mag === null ? null : place(horizon.azimuthDeg[i], mag));
  canvas.line(line, { colour: INK.blue, widthPx: 2.5 });
  for (const { azimuthDeg, brightness, direction } of domes ?? []) {
    const { x, y } = place(azimuthDeg, brightness),
      align = azimuthDeg < 20 ? "start" : azimuthDeg > 340 ? "end" : "middle";
    canvas.disc({ x, y }, 5, INK.red);
    drawText(canvas, `${direction} ${Math.round(azimuthDeg)}°`, { x, y: y - 22 }, { ...SMALL, align });
  }
}

export function drawSkyComposite(composite: SkyComposite): Picture {
  const { map, period, frames, simulated, zones, domes, domesReason } = composite;
  const finding = zones.flatMap((zone) =>
    zone.brightness === null ? [] : `${zoneName(zone)} ${withError(zone.brightness, zone.error, 2)}`
  ).join(" · ");
  const { canvas: upper } = drawSkyMap({
    heading: {
      title: `The sky without stars: ${periodTitle(period)}`,
      finding,
      source: `10th percentile of ${frames} clear, moonless frame${frames === 1 ? "" : "s"}, seen from below`,
      simulated,
      notes: domes
        ? [domes.length ? `Light domes: ${domes.map(domeInWords).join("; ")}.` : "No light dome stands out."]
        : [`Light domes are unknown: ${domesReason}.`],
    },
    map,
    reason: null,
    colours: magma,
    scale: brightnessScale(map),
  });
  const canvas = new Canvas(upper.width, upper.height + PROFILE_HEIGHT_PX);
  canvas.paste(upper, 0, 0);
  drawProfile(canvas, upper.height, composite);
  return canvas;
}
