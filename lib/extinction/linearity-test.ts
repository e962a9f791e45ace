/**
 * The stars' test of a tone curve: under the right one, a star's misfit does not depend on how bright it should be, nor
 * on how bright the sky behind it is. Least squares on single stars would prefer too flat a curve, since that also
 * shrinks the noise; so only trends with the expected brightness count (instrumental variables).
 */
import { CholeskyDecomposition, inverse, Matrix } from "ml-matrix";
import { BandPixels, type CurveShape, type Image, ToneTable, toneTable, unlitCorners } from "../instrument/mod.ts";
import { dotProduct, NormalEquations } from "../math/least-squares.ts";
import { clamp, MAG_PER_SHARE, median, quantile, sum } from "../math/statistics.ts";
import { apertureCentre, apertureFlux, type ApertureSamples, type FluxSetup } from "../photometry/mod.ts";
import type { Lens } from "../schema/common.ts";
import type { ExtinctionFit } from "./fit.ts";
import { expectedFlux, redness } from "./model.ts";
import type { WeighedStar } from "./patches.ts";

export interface CurveOutcome {
  /** The trends that are left, in sigmas: their squares add up to χ². */
  misfits: number[];
  /** What the curve does to the fit, and to the sky's brightness; only differences between curves mean anything. */
  extinction: number;
  skyMag: number;
}

export interface LinearityTest {
  outcome(curve: CurveShape): CurveOutcome;
  /** Stored values: of the unlit corners, of the high sky, and of a typical star's core. */
  blackStored: number;
  skyStored: number;
  coreStored: number;
}

const SAMPLE_STARS = 600;
const MIN_STARS = 25;
const BRIGHTNESS_KNOTS = 6;
/** Crowding, sharpening and compression bend the scale by this much at each knot, whatever the curve. */
const KNOT_ERROR_MAG = { linear: 0.015, display: 0.025 };
const TRIAL_TABLE_STEPS = 1020;
/** Of the terms that the test allows for: airmass, θ², θ⁴, colour, two gradients, and an offset of every flux. */
const NUISANCE_SIGMAS = [0.3, 0.3, 0.1, 0.3, 0.1, 0.1, 0.5];

interface Sample extends ApertureSamples {
  star: WeighedStar;
  skyStored: number;
  /** The logarithm of the height that its core should have. */
  logHeight: number;
}

function sampleStars(image: Image, { band, toneCurve }: FluxSetup, { stars, law }: ExtinctionFit): Sample[] {
  const pixels = new BandPixels(image, band, null);
  const table = toneTable(toneCurve);
  const stride = Math.ceil(stars.length / SAMPLE_STARS * 1.5);
  return stars.filter((_, i) => i < SAMPLE_STARS / 3 || i % stride === 0).map((star) => {
    const { target, apertureRadiusPx: radiusPx, skyCounts } = star.reading;
    const logHeight = Math.log(expectedFlux(law, star.reading) / radiusPx ** 2);
    const sample: Sample = { star, skyStored: table.stored(skyCounts), logHeight, stored: [], weights: [] };
    apertureFlux(pixels, apertureCentre(target), radiusPx, { mean: 0, sigma: 0 }, sample);
    return sample;
  });
}

/** Joins the pixels of one value: every trial curve sums the aperture anew, and eight bits have few values. */
function withValuesJoined(sample: Sample): Sample {
  const weights = new Map<number, number>();
  sample.stored.forEach((value, i) => weights.set(value, (weights.get(value) ?? 0) + sample.weights[i]));
  return { ...sample, stored: [...weights.keys()], weights: [...weights.values()] };
}

function fluxUnder(table: ToneTable, { stored, weights, skyStored }: Sample): number {
  const sky = table.light(skyStored);
  let flux = 0;
  for (let i = 0; i < stored.length; i++) flux += weights[i] * (table.light(stored[i]) - sky);
  return flux;
}

/** For each star: the trends' terms, and then those of the model that the test allows for. */
function designRows(samples: readonly Sample[]): number[][] {
  const heights = samples.map(({ logHeight }) => logHeight);
  const [lowest, middle, highest] = [0.02, 0.5, 0.995].map((share) => quantile(heights, share));
  const skies = samples.map(({ skyStored }) => skyStored);
  const [darkSky, usualSky, brightSky] = [0.05, 0.5, 0.95].map((share) => quantile(skies, share));
  return samples.map(({ logHeight, skyStored, star: { noise, reading: { target } } }) => {
    const place = clamp((logHeight - lowest) / (highest - lowest), 0, 1) * (BRIGHTNESS_KNOTS - 1);
    const hats = Array.from({ length: BRIGHTNESS_KNOTS }, (_, knot) => Math.max(0, 1 - Math.abs(place - knot)));
    const glow = clamp((skyStored - usualSky) / (brightSky - darkSky || 1), -1.5, 1.5);
    const { airmass, offAxisRad2, alongXRad, alongYRad, star } = target;
    const allowed = [1 - airmass, offAxisRad2, offAxisRad2 ** 2, redness(star.colourBV), alongXRad, alongYRad, noise];
    return [...hats, 2 * glow * (logHeight - middle) / (highest - lowest), ...allowed];
  });
}

/** The inverse of a covariance's Cholesky factor, which turns correlated errors into independent ones of size 1. */
function whitening(covariance: number[][]): number[][] {
  const symmetric = covariance.map((row, i) => row.map((value, j) => (value + covariance[j][i]) / 2));
  return inverse(new CholeskyDecomposition(new Matrix(symmetric)).lowerTriangularMatrix).to2DArray();
}

/**
 * Prepares the test from the clear stars of `fit`, which were read with `setup`. Null when the stars are too few.
 */
export function linearityTest(image: Image, setup: FluxSetup, fit: ExtinctionFit, lens: Lens): LinearityTest | null {
  if (fit.stars.length < MIN_STARS) return null;
  const samples = sampleStars(image, setup, fit);
  const rows = designRows(samples);
  const trends = BRIGHTNESS_KNOTS + 1;
  const normal = new NormalEquations(rows[0].length);
  rows.forEach((row, i) => normal.add(row, 0, samples[i].star.sigmaMag ** -2));
  // A loose prior keeps a knot without stars from failing the test.
  for (let i = 0; i < trends; i++) normal.addPrior(i, 0, 3);
  NUISANCE_SIGMAS.forEach((sigma, i) => normal.addPrior(trends + i, 0, sigma));
  const covariance = normal.solve()?.covariance;
  if (!covariance) return null;

  // The stars have no say on the level common to all knots, so that gets a huge error.
  const knotVariance = KNOT_ERROR_MAG[image.raster.encoding] ** 2;
  const toSigmas = whitening(
    covariance.slice(0, trends).map((row, i) =>
      row.slice(0, trends).map((value, j) =>
        value + (i === j ? knotVariance : 0) + (i < BRIGHTNESS_KNOTS && j < BRIGHTNESS_KNOTS ? 1e4 : 0)
      )
    ),
  );
  const weights = samples.map(({ star }) => star.sigmaMag ** -2);
  const expected = samples.map(({ star }) => expectedFlux(fit.law, star.reading));
  const biasesMag = samples.map(({ star }, i) => MAG_PER_SHARE * (star.reading.fluxError / expected[i]) ** 2 / 2);
  const high = samples.filter(({ star }) => star.reading.target.airmass < 1.5);
  const skyStored = median((high.length ? high : samples).map((sample) => sample.skyStored));
  const blackStored = unlitCorners(new BandPixels(image, setup.band, null), lens, skyStored)?.level ?? 0;
  const highWeights = samples.map(({ star }, i) => !high.length || star.reading.target.airmass < 1.5 ? weights[i] : 0);
  const apertures = image.raster.samples instanceof Uint8Array ? samples.map(withValuesJoined) : samples;
  const outcome = (curve: CurveShape): CurveOutcome => {
    const table = new ToneTable(curve, curve.whiteLevel === 255 ? 255 : TRIAL_TABLE_STEPS);
    // The logarithm's bias for a noisy flux is σ² / 2.
    const mags = apertures.map((sample, i) =>
      2.5 * Math.log10(Math.max(fluxUnder(table, sample), 0.1 * table.slope(sample.skyStored)) / expected[i]) +
      biasesMag[i]
    );
    const level = dotProduct(mags, highWeights) / sum(highWeights);
    const pulls = new Float64Array(rows[0].length);
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i], pull = weights[i] * (mags[i] - level);
      for (let j = 0; j < pulls.length; j++) pulls[j] += row[j] * pull;
    }
    const terms = covariance.map((row) => dotProduct(row, pulls));
    const sky = Math.max(1e-9, table.light(skyStored) - table.light(blackStored));
    return {
      misfits: toSigmas.map((row) => dotProduct(row, terms)),
      extinction: terms[trends],
      skyMag: level + terms[trends] - 2.5 * Math.log10(sky),
    };
  };
  return { outcome, blackStored, skyStored, coreStored: median(samples.map(({ stored }) => quantile(stored, 0.85))) };
}
