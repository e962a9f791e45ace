/** The sky's brightness in mag/arcsec², from each cell's background, its pixels' solid angle and the vignetting. */
import type { ExtinctionModel } from "../extinction/mod.ts";
import type { Cell } from "../geometry/mod.ts";
import type { Level, Pedestal } from "../instrument/mod.ts";
import { MAG_PER_SHARE, mean, median, round } from "../math/statistics.ts";
import { blankSky } from "../schema/blank.ts";
import type { ToneCurve } from "../schema/camera.ts";
import type { BandSky } from "../schema/result.ts";

export interface SkyScale {
  law: ExtinctionModel;
  zeroPointError: number;
  vignettingError: number;
  pedestal: Pedestal;
  response: ToneCurve | null;
  /** In linear counts. */
  saturationLevel: number;
  meterTie: { offsetMag: number; errorMag: number } | null;
}

const ZENITH_DEG = 10;
/** The three zones of Yin et al. 2025: the zenith area, 30° to 60°, and near 75°. */
export const RINGS_DEG: readonly (readonly [number, number])[] = [[0, 30], [30, 60], [72, 78]];
const MIN_CELLS = 4;
/**
 * Stars fix a tone curve above the sky's level and hardly below it, where the sky's own light was recorded. Curves that
 * fit them equally well move the brightness by this much.
 */
const TONE_CURVE_ERROR_MAG = 0.35;
/** The sky's spectrum is not a star's, and a camera's band is not V. */
const PASSBAND_ERROR_MAG = 0.03;
/** Below this many pedestal errors, the sky is lost in the pedestal. */
const MIN_SKY_SIGMAS = 2;
/** A ring's light is averaged, as a meter would do it, but without cells this far from its median: lamps and masts. */
const OUTLIER_MAG = 1.2;

/** `levels` are null for masked cells. `map` is in the order of `cells`. */
export function skyBrightness(
  cells: readonly Cell[],
  levels: readonly (Level | null)[],
  scale: SkyScale,
): BandSky & { map: (number | null)[] } {
  const { law, pedestal, meterTie, response } = scale;
  const measured = cells.map((cell, i) => {
    const counts = (levels[i]?.mean ?? NaN) - pedestal.counts;
    if (!(counts > MIN_SKY_SIGMAS * pedestal.error) || counts + pedestal.counts >= scale.saturationLevel) return null;
    const mag = law.frameZeroPoint - law.vignetting * cell.offAxisRad2 - 2.5 * Math.log10(counts / cell.pixelArcsec2);
    return { cell, counts, mag: mag + (meterTie?.offsetMag ?? 0) };
  });
  const curveErrorMag = response ? Math.hypot(TONE_CURVE_ERROR_MAG, response.exponentError) : 0;
  const scaleErrorMag = Math.hypot(
    scale.zeroPointError,
    meterTie ? meterTie.errorMag : Math.hypot(curveErrorMag, PASSBAND_ERROR_MAG),
  );
  const ring = (fromZenithDeg: number, toZenithDeg: number): BandSky["rings"][number] => {
    const inside = measured.flatMap((one) =>
      one && one.cell.zenithDeg >= fromZenithDeg && one.cell.zenithDeg < toZenithDeg ? [one] : []
    );
    if (inside.length < MIN_CELLS) return { fromZenithDeg, toZenithDeg, brightness: null, error: null };
    const typical = (of: (one: typeof inside[number]) => number): number => median(inside.map(of));
    const pedestalErrorMag = MAG_PER_SHARE * pedestal.error / typical(({ counts }) => counts);
    const error = Math.hypot(
      scaleErrorMag,
      pedestalErrorMag,
      scale.vignettingError * typical(({ cell }) => cell.offAxisRad2),
    );
    const medianMag = typical(({ mag }) => mag);
    const lights = inside.flatMap(({ mag }) => Math.abs(mag - medianMag) < OUTLIER_MAG ? [10 ** (-0.4 * mag)] : []);
    const brightness = lights.length ? -2.5 * Math.log10(mean(lights)) : medianMag;
    return { fromZenithDeg, toZenithDeg, brightness: round(brightness, 3), error: round(error, 3) };
  };
  const zenith = ring(0, ZENITH_DEG), map = measured.map((one) => one && round(one.mag, 2));
  const rings = RINGS_DEG.map(([from, to]) => ring(from, to));
  if (zenith.brightness === null) {
    return { ...blankSky("The zenith is hidden, saturated or no brighter than the pedestal."), rings, map };
  }
  const reason = rings.some(({ brightness }) => brightness === null)
    ? "A ring is hidden, saturated or outside the frame."
    : null;
  return { zenithBrightness: zenith.brightness, zenithBrightnessError: zenith.error, rings, reason, map };
}
