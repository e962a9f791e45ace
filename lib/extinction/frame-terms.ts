/** The unknowns that each frame has for itself, in a fit to its patches of stars. */
import { fieldPlace } from "../geometry/mod.ts";
import { flatTerms } from "../instrument/mod.ts";
import type { Prior } from "../math/least-squares.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { StarPatch } from "../schema/instrument.ts";

/** Zero point, extinction, a change of the flat field in θ², and a shift of the zenith north and east. */
export const FRAME_TERMS = 5;
export const DRIFT_TERM = 2;
/** Focus and dirt move a flat field by this much from night to night, in magnitudes per square radian. */
export const FLAT_DRIFT = 0.012;
/** A weak prior, for fields too small to tell. */
const USUAL_EXTINCTION = { value: 0.25, sigma: 0.3 };
/** What a patch's stars share: uneven haze, and ripples in the flat field. */
const PATCH_ERROR_MAG = 0.01;
const PATCH_ERROR_PER_AIRMASS = 0.005;

export interface FramePatches {
  patches: StarPatch[];
  /** How far the true zenith may be from the one that the time and the site imply. */
  zenithErrorDeg: number;
}

export function frameRow([offAxisRad, , airmass, azimuthRad]: StarPatch): number[] {
  // The derivative of sec z, which the Earth's curve holds back near the horizon.
  const airmassPerRad = airmass * Math.sqrt(Math.max(0, airmass ** 2 - 1)) / (1 + (airmass / 14) ** 2);
  return [1, -airmass, -(offAxisRad ** 2), airmassPerRad * Math.cos(azimuthRad), airmassPerRad * Math.sin(azimuthRad)];
}

/** `frames` that share one flat field share the prior on the extinction too, or it would grow with their number. */
export function framePriors({ zenithErrorDeg }: FramePatches, driftSigma: number, frames = 1): Prior[] {
  const shiftSigma = USUAL_EXTINCTION.value * zenithErrorDeg * RAD_PER_DEG;
  return [
    { index: 1, value: USUAL_EXTINCTION.value, sigma: USUAL_EXTINCTION.sigma * Math.sqrt(frames) },
    { index: DRIFT_TERM, value: 0, sigma: driftSigma },
    { index: 3, value: 0, sigma: shiftSigma },
    { index: 4, value: 0, sigma: shiftSigma },
  ];
}

export function patchSigmaMag([, , airmass, , , errorMag]: StarPatch): number {
  return Math.hypot(errorMag, PATCH_ERROR_MAG, PATCH_ERROR_PER_AIRMASS * airmass);
}

export function patchFlatTerms([offAxisRad, angleRad]: StarPatch): number[] {
  return flatTerms(fieldPlace(offAxisRad, angleRad));
}
