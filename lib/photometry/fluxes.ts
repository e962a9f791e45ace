/** The whole light of a star at a known place. */
import { BandPixels, type Image } from "../instrument/mod.ts";
import { mapDownFrame, type Point } from "../math/point-grid.ts";
import { clamp, median } from "../math/statistics.ts";
import type { StarImages, ToneCurve } from "../schema/camera.ts";
import type { Band } from "../schema/common.ts";
import { cellOfDirection } from "../sky/healpix.ts";
import { apertureRadiusPx, atOffAxis } from "./aperture-correction.ts";
import { apertureFlux } from "./aperture.ts";
import { apertureCentre, type Target } from "./targets.ts";

/** All that it takes to measure one band of one frame. */
export interface FluxSetup {
  band: Band;
  response: ToneCurve | null;
  starImages: StarImages;
  noiseFactor: number;
  saturationLevel: number;
}

export interface StarFlux {
  flux: number;
  fluxError: number;
  saturated: boolean;
  apertureRadiusPx: number;
  /** The sky itself is so near saturation that a star could not show. */
  washedOut: boolean;
}

const WASHED_OUT_SHARE = 0.85;

/** Null at the frame's edge. */
export function fluxMeter(image: Image, setup: FluxSetup): (place: Point, offAxisRad2: number) => StarFlux | null {
  const pixels = new BandPixels(image, setup.band, setup.response), { fwhmPx, lostMag } = setup.starImages;
  const washedOutLevel = pixels.linear(Math.floor(WASHED_OUT_SHARE * setup.saturationLevel));
  return (place, offAxisRad2) => {
    const radiusPx = apertureRadiusPx(fwhmPx, offAxisRad2), found = apertureFlux(pixels, place, radiusPx);
    if (!found) return null;
    const whole = 10 ** (0.4 * atOffAxis(lostMag, offAxisRad2));
    return {
      flux: found.flux * whole,
      fluxError: found.fluxError * whole * setup.noiseFactor,
      saturated: found.highestStored >= setup.saturationLevel,
      apertureRadiusPx: radiusPx,
      washedOut: setup.saturationLevel > 1 && found.sky >= washedOutLevel,
    };
  };
}

/** A target and its light. */
export interface Reading extends StarFlux {
  target: Target;
  neighbourShare: number;
  /** The catalogue V of all that is in the aperture. */
  blendMag: number;
  badPixel: boolean;
}

export function readingOf(
  found: StarFlux | null,
  target: Target,
  neighbourShare: number,
  badPixel: boolean,
): Reading | null {
  if (!found) return null;
  const { flux, fluxError, saturated, apertureRadiusPx, washedOut } = found;
  const blendMag = target.star.vMag - 2.5 * Math.log10(1 + neighbourShare);
  return { flux, fluxError, saturated, apertureRadiusPx, washedOut, target, neighbourShare, blendMag, badPixel };
}

/** The same stars, read again in another band or with another response. */
export function reread(image: Image, setup: FluxSetup, readings: readonly Reading[]): Reading[] {
  const meter = fluxMeter(image, setup);
  const read = ({ target, neighbourShare, badPixel }: Reading): Reading | null =>
    readingOf(meter(apertureCentre(target), target.offAxisRad2), target, neighbourShare, badPixel);
  return withSteadyErrors(mapDownFrame(readings, ({ target }) => target, read).filter((one) => one !== null));
}

/** A ring this much noisier than those round it holds an edge or a lamp. */
const DISTURBED_RING_FACTOR = 2;
const STARS_PER_NOISE_CELL = 20;

/**
 * Gives each star the typical error of the stars near it. A ring that is quiet by chance is also low, so a star's own
 * error would favour the stars that were measured too bright.
 */
export function withSteadyErrors(readings: Reading[]): Reading[] {
  const nside = clamp(Math.round(Math.sqrt(readings.length / STARS_PER_NOISE_CELL / 6)), 2, 12);
  for (const members of Map.groupBy(readings, ({ target }) => cellOfDirection(nside, target.local)).values()) {
    const typical = median(members.map(({ fluxError }) => fluxError));
    for (const reading of members) {
      if (reading.fluxError <= DISTURBED_RING_FACTOR * typical) reading.fluxError = typical;
    }
  }
  return readings;
}
