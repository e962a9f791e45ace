/** What a clear sky lets a camera see of a star. */
import type { Sightline } from "../geometry/mod.ts";
import { flatLossMag, type FlatShape } from "../instrument/mod.ts";
import { clamp, fluxRatio, MAG_PER_SHARE } from "../math/statistics.ts";
import type { Reading } from "../photometry/mod.ts";

/** V + 2.5 log₁₀ flux = frameZeroPoint − extinction · airmass − flat(place) + colourTerm · (B−V − 0.6). */
export interface ExtinctionModel {
  /** For one count in the whole exposure, not in a second. */
  frameZeroPoint: number;
  extinction: number;
  colourTerm: number;
  flat: FlatShape;
}

/** Haze up to this, in magnitudes per airmass, is not cloud. */
export const MAX_HAZE_EXTINCTION = 0.6;
/** The colour of the Sun, and of the average bright star. */
const PIVOT_COLOUR = 0.6;

export function redness(colourBV: number | null): number {
  return (colourBV ?? PIVOT_COLOUR) - PIVOT_COLOUR;
}

export function magOfOneCount(law: ExtinctionModel, line: Sightline, colourBV: number | null): number {
  return law.frameZeroPoint - law.extinction * line.airmass - flatLossMag(law.flat, line) +
    law.colourTerm * redness(colourBV);
}

export function expectedFlux(law: ExtinctionModel, { target, blendMag }: Pick<Reading, "target" | "blendMag">): number {
  return fluxRatio(magOfOneCount(law, target, target.star.colourBV) - blendMag);
}

/** What the model should equal at this star. */
export function observedMag({ flux, blendMag }: Reading): number {
  return blendMag + 2.5 * Math.log10(flux);
}

/**
 * A flux over the expected one, in magnitudes. The logarithm would bias a noisy flux, and fail below zero, so within
 * three times the `noise` of 1 its tangent stands in for it.
 */
export function shareInMag(share: number, noise: number): number {
  const reach = Math.min(3 * noise, 0.8);
  const near = clamp(share, 1 - reach, 1 + reach);
  return MAG_PER_SHARE * (near - 1 + Math.log(Math.max(share, 0.01) / near));
}
