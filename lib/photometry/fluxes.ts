/** The whole light of a star at a known place. */
import type { FieldPlace } from "../geometry/mod.ts";
import { apertureRadiusPx, BandPixels, fwhmPxAt, type Image } from "../instrument/mod.ts";
import { mapDownFrame, type Point } from "../math/point-grid.ts";
import { clamp, fluxRatio, median, quantile } from "../math/statistics.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { Band } from "../schema/common.ts";
import type { Psf, ToneCurve } from "../schema/instrument.ts";
import { cellOfDirection } from "../sky/healpix.ts";
import { skyUnder } from "./annulus.ts";
import { apertureFlux } from "./aperture.ts";
import { apertureCentre, type Target } from "./targets.ts";

/** All that it takes to measure one band of one frame. */
export interface FluxSetup {
  band: Band;
  toneCurve: ToneCurve;
  psf: Psf;
  noiseFactor: number;
  saturationLevel: number;
}

export interface StarFlux {
  flux: number;
  fluxError: number;
  saturated: boolean;
  apertureRadiusPx: number;
  /** Linear, black level included. */
  skyCounts: number;
  /** The sky itself is so near saturation, or so far clipped to black, that a star could not show. */
  washedOut: boolean;
}

/** Farther out the sky's glow turns over. One star cannot show that, but together they would bias the extinction. */
const BENT_SKY_RAD = 70 * RAD_PER_DEG;
const WASHED_OUT_SHARE = 0.95;

/**
 * Gives a function that measures a star's flux, with the aperture correction of the axis; how that changes over the
 * field counts as flat field. The function gives null at the frame's edge.
 */
export function fluxMeter(image: Image, setup: FluxSetup): (place: Point, field: FieldPlace) => StarFlux | null {
  const pixels = new BandPixels(image, setup.band, setup.toneCurve);
  const washedOutLevel = pixels.linear(Math.floor(WASHED_OUT_SHARE * setup.saturationLevel));
  const blackedOutLevel = pixels.isCoarse ? pixels.linear(1) / 2 : -Infinity;
  const whole = fluxRatio(setup.psf.apertureCorrectionMag);
  return (place, field) => {
    const radiusPx = apertureRadiusPx(fwhmPxAt(setup.psf, field));
    const found = apertureFlux(
      pixels,
      place,
      radiusPx,
      skyUnder(pixels, place, radiusPx, field.offAxisRad2 > BENT_SKY_RAD ** 2),
    );
    return found && {
      flux: found.flux * whole,
      fluxError: found.fluxError * whole * setup.noiseFactor,
      saturated: found.highestStored >= setup.saturationLevel,
      apertureRadiusPx: radiusPx,
      skyCounts: found.sky,
      washedOut: (setup.saturationLevel > 1 && found.sky >= washedOutLevel) || found.sky < blackedOutLevel,
    };
  };
}

/** A target and its light. */
export interface Reading extends StarFlux {
  target: Target;
  neighbourShare: number;
  /** The catalogue V of the flux that the aperture should give, neighbours and all. */
  blendMag: number;
  badPixel: boolean;
}

export function readingOf(
  found: StarFlux | null,
  { target, neighbourShare, blendMag, badPixel }: Omit<Reading, keyof StarFlux>,
): Reading | null {
  if (!found) return null;
  const { flux, fluxError, saturated, apertureRadiusPx, skyCounts, washedOut } = found;
  return {
    flux,
    fluxError,
    saturated,
    apertureRadiusPx,
    skyCounts,
    washedOut,
    target,
    neighbourShare,
    blendMag,
    badPixel,
  };
}

/** The same stars, read again in another band or with another tone curve. */
export function reread(image: Image, setup: FluxSetup, readings: readonly Reading[]): Reading[] {
  const meter = fluxMeter(image, setup);
  const read = (star: Reading): Reading | null => readingOf(meter(apertureCentre(star.target), star.target), star);
  return withSteadyErrors(mapDownFrame(readings, ({ target }) => target, read).filter((one) => one !== null));
}

/** An annulus this much noisier than those round it holds an edge or a lamp. */
const DISTURBED_ANNULUS_FACTOR = 2;
const STARS_PER_NOISE_CELL = 20;

/**
 * Gives each star the typical error of the stars near it. An annulus that is quiet by chance is also low, so a star's own
 * error would favour the stars that were measured too bright.
 */
export function withSteadyErrors(readings: Reading[]): Reading[] {
  const nside = clamp(Math.round(Math.sqrt(readings.length / STARS_PER_NOISE_CELL / 6)), 2, 12);
  for (const members of Map.groupBy(readings, ({ target }) => cellOfDirection(nside, target.local)).values()) {
    const typical = median(members.map(({ fluxError }) => fluxError));
    for (const reading of members) {
      if (reading.fluxError <= DISTURBED_ANNULUS_FACTOR * typical) reading.fluxError = typical;
    }
  }
  // Behind a tree the background is dark and quiet, but a star there could not be seen any better than in the open.
  const perRadius = readings.filter(({ target }) => target.source).map((one) => one.fluxError / one.apertureRadiusPx);
  const least = perRadius.length >= STARS_PER_NOISE_CELL ? quantile(perRadius, 0.1) : 0;
  for (const reading of readings) reading.fluxError = Math.max(reading.fluxError, least * reading.apertureRadiusPx);
  return readings;
}
