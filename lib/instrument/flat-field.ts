/**
 * The flat field: magnitudes that lens and dome take from a star, beyond what they take on the axis. It has no fixed
 * shape: f = a θ² + Σ bⱼ max(0, θ − θⱼ)² + a rim + lopsided terms, with priors that only ask it to be smooth.
 */
import type { FieldPlace, Sightline } from "../geometry/mod.ts";
import type { Raster } from "../image/raster.ts";
import type { Prior } from "../math/least-squares.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { FlatField } from "../schema/instrument.ts";
import { fillLopsidedTerms, LOPSIDED_TERMS, lopsidedness, type PsfWidths, sumOfTerms } from "./psf.ts";

const KNOTS_RAD = [0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4];
/** Fisheyes lose from nothing to a magnitude at 90°, and a camera's own correction can overshoot. */
const SQUARE_PRIOR = { value: 0.15, sigma: 0.35 };
/** The change of curvature at a knot. It holds a cone, a fourth power and a knee, each with 0.8 mag at the edge. */
const BEND_SIGMA = 0.35;
/** The barrel cuts into the last degrees of the field. That is most like extinction, so it sets the least error. */
const RIM = { fromRad: Math.PI / 2, widthRad: 5 * RAD_PER_DEG, sigma: 0.25 };
/** Of the lopsided terms, for a lens in good focus. */
const LOPSIDED_SIGMAS = [0.025, 0.025, 0.015, 0.015, 0.012, 0.012];
/** Where stars are wider by a share, measuring loses about this much of it; noise reduction erases far more. */
const LOSS_PER_WIDENING = { linear: 0.12, display: 1.2 };

export type FlatShape = Pick<FlatField, "terms" | "smears">;

export const NO_VIGNETTING: FlatShape = { terms: [], smears: null };

/** Every star asks for these many times over, so they are not allocated anew. */
const latestTerms = new Float64Array(2 + KNOTS_RAD.length + LOPSIDED_TERMS);

function termsAt(place: FieldPlace): Float64Array {
  const offAxisRad = Math.sqrt(latestTerms[0] = place.offAxisRad2);
  for (let i = 0; i < KNOTS_RAD.length; i++) {
    // Zero before the knot, without a branch.
    const beyondRad = offAxisRad - KNOTS_RAD[i];
    latestTerms[1 + i] = beyondRad * (beyondRad + Math.abs(beyondRad)) / 2;
  }
  latestTerms[1 + KNOTS_RAD.length] = Math.exp(Math.min(1, (offAxisRad - RIM.fromRad) / RIM.widthRad));
  fillLopsidedTerms(latestTerms, 2 + KNOTS_RAD.length, place);
  return latestTerms;
}

export function flatTerms(place: FieldPlace): number[] {
  return Array.from(termsAt(place));
}

/** What is known of a flat field before any star is measured. A soft side makes a lopsided one likelier. */
export function flatPriors(psf: PsfWidths, encoding: Raster["encoding"]): Prior[] {
  const lopsidedMag = LOSS_PER_WIDENING[encoding] * lopsidedness(psf);
  const lopsided = LOPSIDED_SIGMAS.map((sigma) => sigma * Math.hypot(1, lopsidedMag / LOPSIDED_SIGMAS[0] / 2));
  const others = [...KNOTS_RAD.map(() => BEND_SIGMA), RIM.sigma, ...lopsided].map((sigma) => ({ value: 0, sigma }));
  return [SQUARE_PRIOR, ...others].map((prior, index) => ({ ...prior, index }));
}

export function smearMag({ smears }: FlatShape, { index }: Pick<Sightline, "index">): number {
  return smears?.values[index] ?? 0;
}

export function flatLossMag(flat: FlatShape, line: Sightline): number {
  return sumOfTerms(flat.terms, termsAt(line)) + smearMag(flat, line);
}
