/** The sky's brightness in mag/arcsec², from each cell's background, its pixels' solid angle and the flat field. */
import type { ExtinctionModel } from "../extinction/mod.ts";
import { type Cell, CELL_SIDE_RAD } from "../geometry/mod.ts";
import { type BlackLevel, flatLossMag, type FlatShape, type Level, toneTable } from "../instrument/mod.ts";
import { fluxRatio, MAG_PER_SHARE, mean, median, quantile, round } from "../math/statistics.ts";
import { DEG_PER_RAD } from "../math/vector.ts";
import type { FluxSetup } from "../photometry/mod.ts";
import { blankSky } from "../schema/blank.ts";
import type { Psf } from "../schema/instrument.ts";
import type { BandSky } from "../schema/result.ts";

export interface SkyScale {
  law: ExtinctionModel;
  zeroPointError: number;
  /** What the flat field leaves open of the extinction; it leaves as much open of the sky's slope. */
  flatErrorPerAirmass: number;
  black: BlackLevel;
  setup: FluxSetup;
  passbandErrorMag: number;
  /** See `leftStarlight`. */
  starlight: Float64Array;
  meterTie: { offsetMag: number; errorMag: number } | null;
}

export interface BandBrightness extends BandSky {
  /** In the order of the cells. */
  map: (number | null)[] | null;
}

const ZENITH_DEG = 10;
/** The three zones of Yin et al. 2025: the zenith area, 30° to 60°, and near 75°. */
export const RINGS_DEG: readonly (readonly [number, number])[] = [[0, 30], [30, 60], [72, 78]];
const MIN_CELLS = 4;
/** Below this many errors of the black level, the sky is lost in it. */
const MIN_SKY_SIGMAS = 2;
/** A ring's light is averaged, as a meter would do it, but without cells this far from its median: lamps and masts. */
const OUTLIER_MAG = 1.2;
/** The model of the starlight is rough, so it may take no more than this share of a cell. */
const MAX_STARLIGHT_SHARE = 0.25;
const STARLIGHT_ERROR_SHARE = 0.4;
const CELL_ARCSEC2 = (CELL_SIDE_RAD * DEG_PER_RAD * 3600) ** 2;
const HIGH_SKY_DEG = 45;

/** What lens and dome take from the sky. Light that a star's aperture misses is not lost to it. */
function skyLossMag(flat: FlatShape, psf: Psf, cell: Cell): number {
  return flatLossMag(flat, cell) - psf.correctionPerRad2 * cell.offAxisRad2;
}

/**
 * 2.5 log₁₀ of the counts per arcsec² in the darker part of the high sky, which the Milky Way, an aurora and lit cloud
 * change least. With a frame's zero point it gives mag/arcsec².
 */
export function highSkyCountsMag(
  cells: readonly Cell[],
  levels: readonly (Level | null)[],
  blackCounts: number,
  flat: FlatShape,
): number | null {
  const lights = cells.flatMap((cell, i) => {
    const level = cell.zenithDeg < HIGH_SKY_DEG && levels[i];
    return level ? (level.mean - blackCounts) / cell.pixelArcsec2 * fluxRatio(flatLossMag(flat, cell)) : [];
  });
  const light = quantile(lights, 0.3);
  return light > 0 ? 2.5 * Math.log10(light) : null;
}

/** Measures every cell, then the zenith and the rings. `levels` are null for masked cells. */
export function skyBrightness(
  cells: readonly Cell[],
  levels: readonly (Level | null)[],
  scale: SkyScale,
): BandBrightness {
  const { law, black, meterTie, setup: { psf, toneCurve, saturationLevel } } = scale;
  const saturated = saturationLevel === Infinity ? Infinity : toneTable(toneCurve).light(saturationLevel);
  const measured = cells.map((cell, i) => {
    const all = (levels[i]?.mean ?? NaN) - black.counts;
    if (!(all > MIN_SKY_SIGMAS * black.error) || all + black.counts >= saturated) return null;
    const stars = Math.min(
      MAX_STARLIGHT_SHARE * all,
      scale.starlight[cell.index] * cell.pixelArcsec2 / CELL_ARCSEC2,
    );
    const mag = law.frameZeroPoint - skyLossMag(law.flat, psf, cell) -
      2.5 * Math.log10((all - stars) / cell.pixelArcsec2);
    return { cell, counts: all - stars, starShare: stars / all, mag: mag + (meterTie?.offsetMag ?? 0) };
  });
  const scaleErrorMag = Math.hypot(
    scale.zeroPointError,
    meterTie ? meterTie.errorMag : Math.hypot(toneCurve.skyErrorMag, scale.passbandErrorMag),
  );
  const ring = (fromZenithDeg: number, toZenithDeg: number): BandSky["rings"][number] => {
    const inside = measured.flatMap((one) =>
      one && one.cell.zenithDeg >= fromZenithDeg && one.cell.zenithDeg < toZenithDeg ? [one] : []
    );
    if (inside.length < MIN_CELLS) return { fromZenithDeg, toZenithDeg, brightness: null, error: null };
    const typical = (of: (one: typeof inside[number]) => number): number => median(inside.map(of));
    const error = Math.hypot(
      scaleErrorMag,
      MAG_PER_SHARE * black.error / typical(({ counts }) => counts),
      MAG_PER_SHARE * STARLIGHT_ERROR_SHARE * typical(({ starShare }) => starShare),
      scale.flatErrorPerAirmass * typical(({ cell }) => cell.airmass - 1),
      psf.correctionPerRad2Error * typical(({ cell }) => cell.offAxisRad2),
    );
    const medianMag = typical(({ mag }) => mag);
    const lights = inside.flatMap(({ mag }) => Math.abs(mag - medianMag) < OUTLIER_MAG ? [fluxRatio(-mag)] : []);
    const brightness = lights.length ? -2.5 * Math.log10(mean(lights)) : medianMag;
    return { fromZenithDeg, toZenithDeg, brightness: round(brightness, 3), error: round(error, 3) };
  };
  const zenith = ring(0, ZENITH_DEG);
  const map = measured.map((one) => one && round(one.mag, 2));
  const rings = RINGS_DEG.map(([from, to]) => ring(from, to));
  if (zenith.brightness === null) {
    return { ...blankSky("The zenith is hidden, saturated or no brighter than the black level."), rings, map };
  }
  const reason = rings.some(({ brightness }) => brightness === null)
    ? "A ring is hidden, saturated or outside the frame."
    : null;
  return { zenithBrightness: zenith.brightness, zenithBrightnessError: zenith.error, rings, reason, map };
}
