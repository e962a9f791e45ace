/** The light that an aperture misses, and its true noise. */
import { apertureRadiusPx, BandPixels, fwhmPxAt, type Level, type PsfWidths } from "../instrument/mod.ts";
import { dotProduct, type Equation, fitRobustly } from "../math/least-squares.ts";
import { type Point, PointGrid } from "../math/point-grid.ts";
import { MAG_PER_SHARE, mean, median, quantile, robustSigma, sum } from "../math/statistics.ts";
import type { Psf } from "../schema/instrument.ts";
import { annulusLevel, skyUnder } from "./annulus.ts";
import { apertureFlux } from "./aperture.ts";
import { apertureCentre, neighbourShare, type Target } from "./targets.ts";

/** Edges, in apertures, of the annuli over which a star's wings are summed; then of the sky beyond them. */
const WING_EDGES = [1.3, 1.65, 2.1, 2.6, 3.2];
const FAR_SKY_EDGES = [3.4, 4.2, 5];
/** What may lie beyond even that, for wings as broad as a Moffat profile's with β from 2.5 to 4. */
const FAR_WINGS_MAG = 0.012;
/** Focus moves the correction by this much from night to night. */
export const FOCUS_DRIFT_MAG = 0.008;
const MAX_WHOLE_NEIGHBOUR_SHARE = 0.1;
const MIN_WHOLE_SIGMAS = 12;
/** A far annulus that is this much noisier than the near one lies on an aurora, a cloud or the skyline. */
const UNEVEN_SKY_FACTOR = 1.5;
const SAMPLE_STARS = 250;
const MIN_SAMPLE_STARS = 8;
const NOISE_PROBES = 600;
/** Where this share of the annuli scatter by less than so many stored counts, compression has erased the noise. */
const ERASED_SHARE = 0.25;
const FLAT_STEPS = 0.45;
/** A Gaussian has this share within so many sigmas. */
const TAIL = { share: 0.96, sigmas: 2.05 };
/** The aperture grows with the stars, so the share that it misses changes little over the field. */
const SLOPE_SIGMA = 0.02;

/** What an aperture usually misses, for a frame whose stars cannot say. */
export const USUAL_CORRECTION: Omit<Psf, keyof PsfWidths> = {
  apertureCorrectionMag: 0.1,
  apertureCorrectionError: 0.07,
  correctionPerRad2: 0,
  correctionPerRad2Error: 0.05,
};

/** A star with its wings. Annuli are summed by their clipped level, which leaves out neighbours just as the sky's does. */
function wholeFlux(pixels: BandPixels, centre: Point, radiusPx: number, skySigma: number): number | null {
  const annuliOf = (edges: number[]): (Level | null)[] =>
    edges.slice(1).map((outer, i) => annulusLevel(pixels, centre, edges[i] * radiusPx, outer * radiusPx));
  const levelsOf = (edges: number[]): number[] => annuliOf(edges).map((level) => level?.mean ?? NaN);
  const far = annuliOf(FAR_SKY_EDGES);
  if (far.some((level) => !level || level.sigma > UNEVEN_SKY_FACTOR * skySigma)) return null;
  const sky = mean(far.map((level) => level!.mean));
  const core = apertureFlux(pixels, centre, WING_EDGES[0] * radiusPx, { mean: sky, sigma: 0 })?.flux ?? NaN;
  const wings = levelsOf(WING_EDGES).map((level, i) =>
    (level - sky) * Math.PI * radiusPx ** 2 * (WING_EDGES[i + 1] ** 2 - WING_EDGES[i] ** 2)
  );
  const whole = core + sum(wings);
  return Number.isFinite(whole) ? whole : null;
}

/** Measures bright stars in both the aperture and a much wider one. Null when they are too few. */
export function fitApertureCorrection(
  pixels: BandPixels,
  targets: readonly Target[],
  grid: PointGrid<Target>,
  widths: PsfWidths,
): Psf | null {
  const equations: Equation[] = [];
  let tried = 0;
  for (const target of targets) {
    if (!target.source || target.source.saturated || target.source.cluttered) continue;
    if (++tried > SAMPLE_STARS) break;
    const fwhmPx = fwhmPxAt(widths, target);
    const radiusPx = apertureRadiusPx(fwhmPx);
    const sky = skyUnder(pixels, apertureCentre(target), radiusPx);
    const core = apertureFlux(pixels, apertureCentre(target), radiusPx, sky);
    const crowding = neighbourShare(target, grid, WING_EDGES[1] * radiusPx, fwhmPx);
    if (!core || crowding > MAX_WHOLE_NEIGHBOUR_SHARE || core.flux < MIN_WHOLE_SIGMAS * core.fluxError) continue;
    const whole = wholeFlux(pixels, apertureCentre(target), radiusPx, sky!.sigma);
    const sigma = Math.hypot(WING_EDGES.length * core.fluxError / core.flux, crowding, 0.02);
    if (whole !== null) equations.push({ row: [1, target.offAxisRad2], value: whole / core.flux, sigma });
  }
  const priors = [{ index: 1, value: 0, sigma: SLOPE_SIGMA }];
  const fit = equations.length >= MIN_SAMPLE_STARS ? fitRobustly(equations, { priors }) : null;
  if (!fit || !(fit.values[0] > 0.5)) return null;
  const [ratio, slope] = fit.values;
  const toMag = MAG_PER_SHARE / ratio;
  return {
    logFwhmPx: widths.logFwhmPx,
    fwhmRangePx: widths.fwhmRangePx,
    apertureCorrectionMag: 2.5 * Math.log10(ratio) + FAR_WINGS_MAG,
    apertureCorrectionError: Math.hypot(toMag * Math.sqrt(fit.covariance[0][0]), FAR_WINGS_MAG),
    correctionPerRad2: toMag * slope,
    correctionPerRad2Error: toMag * Math.sqrt(fit.covariance[1][1]),
  };
}

/** The part of a correction's error that more stars would shrink. */
export function randomCorrectionError({ apertureCorrectionError }: Psf): number {
  return Math.sqrt(Math.max(apertureCorrectionError ** 2 - FAR_WINGS_MAG ** 2, 1e-6));
}

/** The first PSF, with the weighted mean of all their aperture corrections. */
export function pooledPsf(psfs: readonly Psf[]): Psf {
  const weights = psfs.map((psf) => randomCorrectionError(psf) ** -2);
  return {
    ...psfs[0],
    apertureCorrectionMag: dotProduct(weights, psfs.map((psf) => psf.apertureCorrectionMag)) / sum(weights),
    apertureCorrectionError: Math.hypot(sum(weights) ** -0.5, FAR_WINGS_MAG),
  };
}

/** A frame's own PSF, made surer by its camera's unless its haloes have clearly changed. */
export function withKnownCorrection(own: Psf, known: Psf | undefined): Psf {
  if (!known) return own;
  const apartMag = Math.abs(own.apertureCorrectionMag - known.apertureCorrectionMag);
  if (apartMag > 2 * randomCorrectionError(own)) return own;
  return pooledPsf([own, {
    ...known,
    apertureCorrectionError: Math.hypot(known.apertureCorrectionError, FOCUS_DRIFT_MAG, apartMag / 2),
  }]);
}

/**
 * The true noise of an aperture over what independent pixels would give, from apertures on blank sky beside the stars.
 * Demosaicing, JPEG and stars too faint to be listed all raise it.
 */
export function noiseFactor(pixels: BandPixels, targets: readonly Target[], widths: PsfWidths): number {
  const listed = new PointGrid(targets, pixels.width, pixels.height);
  const sigmas: number[] = [];
  let flat = 0;
  const stride = Math.max(1, Math.floor(targets.length / NOISE_PROBES));
  for (let i = 0; i < targets.length; i += stride) {
    const { x, y } = targets[i];
    const radiusPx = apertureRadiusPx(fwhmPxAt(widths, targets[i]));
    const place = { x: x + 5 * radiusPx, y: y + 3 * radiusPx };
    // A listed neighbour is allowed for, and is no noise.
    const sky = listed.nearest(place.x, place.y, 0.9 * radiusPx) ? null : skyUnder(pixels, place, radiusPx);
    const blank = apertureFlux(pixels, place, radiusPx, sky);
    if (!blank || !(blank.fluxError > 0)) continue;
    sigmas.push(blank.flux / blank.fluxError);
    if (sky!.sigma < FLAT_STEPS * pixels.step(sky!.mean)) flat++;
  }
  if (sigmas.length < MIN_SAMPLE_STARS) return 1;
  const middle = median(sigmas);
  // Strong compression leaves most blocks flat and a few far out, so its noise shows only in the tails.
  const tails = flat > ERASED_SHARE * sigmas.length
    ? quantile(sigmas.map((value) => Math.abs(value - middle)), TAIL.share) / TAIL.sigmas
    : 0;
  return Math.max(1, robustSigma(sigmas, middle), tails);
}
