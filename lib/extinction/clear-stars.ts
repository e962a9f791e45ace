/** Finds the stars that cloud has left alone, and fits them. */
import { flatLossMag, type FlatShape } from "../instrument/mod.ts";
import { PointGrid } from "../math/point-grid.ts";
import { median, quantile } from "../math/statistics.ts";
import { isVariable, type Reading } from "../photometry/mod.ts";
import type { Lens } from "../schema/common.ts";
import { type ExtinctionFit, type FitOptions, fitStars } from "./fit.ts";
import { expectedFlux, type ExtinctionModel, observedMag } from "./model.ts";

export interface ClearFit extends ExtinctionFit {
  /** Of the stars within 60° of the zenith that are bright enough for the fit, the share that no cloud veils. */
  clearShare: number;
}

/** Lower than 84° from the zenith, the airmass depends on the weather and the horizon is seldom clear. */
const MAX_AIRMASS = 9;
/** Neighbours' light is allowed for, but how much of it falls in the aperture is known only roughly. */
const MAX_NEIGHBOUR_SHARE = 0.6;
/** Fainter stars add more bias than weight. They are chosen by the signal expected of them, since noise favours the lucky. */
const MIN_EXPECTED_SIGMAS = 4;
const MAX_FIT_STARS = 2000;
const MIN_FIT_STARS = 15;
const ROUNDS = 3;
const PATCH_STARS = 9;
/** A patch of stars that is dimmer than the model by this much, beyond its noise, is behind thin cloud. */
const VEIL_MAG = 0.1;
/** Low patches get more room: a model that is a little too flat would else shed the very stars that could correct it. */
const VEIL_MAG_PER_AIRMASS = 0.05;
/** Up to an even layer of cloud that leaves only the brightest stars. */
const TRIAL_EXTINCTIONS = [0.1, 0.16, 0.23, 0.3, 0.4, 0.5, 0.65, 0.85, 1.1, 1.4, 1.8, 2.3];
/** Trial losses in θ², where the flat field is not known. */
const TRIAL_SQUARES = [0, 0.15, 0.3, 0.5, 0.8];
const ENVELOPE_WIDTH_MAG = 0.24;

/** Whether a star's flux can be trusted to be its catalogue's, times what lies in the way. */
export function isStandard({ target, saturated, washedOut, badPixel, neighbourShare }: Reading): boolean {
  return !saturated && !washedOut && !badPixel && neighbourShare < MAX_NEIGHBOUR_SHARE && !isVariable(target.star) &&
    !target.source?.cluttered;
}

/** Each star's dimming as the median of the patch round it: cloud comes in patches, errors do not. */
function patchDimming(readings: readonly Reading[], law: ExtinctionModel, lens: Lens): number[] {
  const points = readings.map((reading) => {
    const share = Math.max(0.01, reading.flux / expectedFlux(law, reading));
    return { x: reading.target.x, y: reading.target.y, dimmingMag: -2.5 * Math.log10(share) };
  });
  const grid = new PointGrid(points, lens.widthPx, lens.heightPx);
  return points.map(({ x, y }) => median(grid.neighbours(x, y, PATCH_STARS).map((point) => point.dimmingMag)));
}

/** Cloud only dims, so the first model is the one with the most stars on it and the fewest above it. */
function upperEnvelope(seen: readonly Reading[], known: FlatShape | null): ExtinctionModel {
  const flats = known ? [known] : TRIAL_SQUARES.map((square) => ({ terms: [square], smears: null }));
  let best = { score: -Infinity, law: { frameZeroPoint: 0, extinction: 0, colourTerm: 0, flat: flats[0] } };
  for (const flat of flats) {
    const mags = seen.map((one) => observedMag(one) + flatLossMag(flat, one.target));
    for (const extinction of TRIAL_EXTINCTIONS) {
      const levels = Float64Array.from(seen, ({ target }, i) => mags[i] + extinction * target.airmass).sort();
      for (let low = 0, high = 0; low < levels.length; low++) {
        while (high < levels.length && levels[high] < levels[low] + ENVELOPE_WIDTH_MAG) high++;
        const score = high - low - 0.5 * (levels.length - high);
        if (score <= best.score) continue;
        best = { score, law: { frameZeroPoint: levels[(low + high) >> 1], extinction, colourTerm: 0, flat } };
      }
    }
  }
  return best.law;
}

/**
 * The expected flux, over the square of the aperture's radius, from which many stars saturate. Of those, the unsaturated
 * ones are the ones measured too faint, so all are left out.
 */
function saturatingHeight(clipped: readonly Reading[], law: ExtinctionModel): number {
  if (clipped.length < MIN_FIT_STARS) return Infinity;
  return quantile(clipped.map((one) => expectedFlux(law, one) / one.apertureRadiusPx ** 2), 0.25);
}

/** The standards that the model expects to be well above the noise. Low ones carry the extinction, so all are kept. */
function brightEnough(standards: readonly Reading[], law: ExtinctionModel, most: number, height: number): Reading[] {
  const bright: Reading[] = [];
  for (const one of standards) {
    if (bright.length >= most && one.target.airmass <= 2.5) continue;
    const expected = expectedFlux(law, one);
    if (expected > MIN_EXPECTED_SIGMAS * one.fluxError && expected < height * one.apertureRadiusPx ** 2) {
      bright.push(one);
    }
  }
  return bright;
}

/** Lower down, a missing star is as likely behind a tree as behind cloud. */
function countHigh(readings: readonly Reading[]): number {
  return readings.filter(({ target }) => target.airmass < 2).length;
}

/** `readings` are brightest first. Null when too few stars are in the clear. */
export function fitClearStars(readings: readonly Reading[], lens: Lens, options: FitOptions): ClearFit | null {
  const standards = readings.filter((one) => isStandard(one) && one.target.airmass < MAX_AIRMASS);
  const seen = standards.filter(({ target, flux, fluxError }) => target.source && flux > 5 * fluxError).slice(0, 400);
  if (seen.length < MIN_FIT_STARS) return null;
  const clipped = readings.filter(({ saturated, washedOut, target }) =>
    saturated && !washedOut && target.source && target.star.vMag < 6
  );
  let law = upperEnvelope(seen, options.flatField);
  let found: ClearFit | null = null;
  for (let round = 1; round <= ROUNDS; round++) {
    const most = round < ROUNDS ? MAX_FIT_STARS / 3 : MAX_FIT_STARS;
    const bright = brightEnough(standards, law, most, saturatingHeight(clipped, law));
    const dimming = patchDimming(bright, law, lens);
    const starNoiseMag: number = found ? median(found.stars.map(({ sigmaMag }) => sigmaMag)) : 0.15;
    const patchNoiseMag = starNoiseMag * 1.25 / Math.sqrt(PATCH_STARS);
    const clear = bright.filter(({ target }, i) =>
      dimming[i] < VEIL_MAG + VEIL_MAG_PER_AIRMASS * (target.airmass - 1) + 2.5 * patchNoiseMag
    );
    const fit = fitStars(clear, law, options);
    if (!fit) return null;
    found = { ...fit, clearShare: countHigh(clear) / Math.max(1, countHigh(bright)) };
    law = fit.law;
  }
  return found;
}
