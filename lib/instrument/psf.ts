/** The point spread function over the field: how wide stars are, and the aperture that suits them. */
import { type FieldPlace, fieldPlace } from "../geometry/mod.ts";
import { clamp } from "../math/statistics.ts";
import type { Psf } from "../schema/instrument.ts";

/** Wider holds more neighbours and more sky noise; narrower follows every change of focus. */
const APERTURE_FWHMS = 1.2;
const MIN_APERTURE_PX = 2;

export type PsfWidths = Pick<Psf, "logFwhmPx" | "fwhmRangePx">;

export const LOPSIDED_TERMS = 6;
const PSF_TERMS = 3 + LOPSIDED_TERMS;

/** Writes the terms in which a tilted sensor or a decentred lens shows: a gradient, astigmatism and coma. */
export function fillLopsidedTerms(terms: Float64Array, at: number, place: FieldPlace): void {
  const { alongXRad: x, alongYRad: y, offAxisRad2 } = place;
  terms[at] = x;
  terms[at + 1] = y;
  terms[at + 2] = x * x - y * y;
  terms[at + 3] = 2 * x * y;
  terms[at + 4] = x * offAxisRad2;
  terms[at + 5] = y * offAxisRad2;
}

/** Σ factor · term, for as many terms as there are factors. */
export function sumOfTerms(factors: readonly number[], terms: Float64Array): number {
  let total = 0;
  for (let i = 0; i < factors.length; i++) total += factors[i] * terms[i];
  return total;
}

const latestTerms = new Float64Array(PSF_TERMS);

function termsAt(place: FieldPlace): Float64Array {
  latestTerms[0] = 1;
  latestTerms[1] = place.offAxisRad2;
  latestTerms[2] = latestTerms[1] * latestTerms[1];
  fillLopsidedTerms(latestTerms, 3, place);
  return latestTerms;
}

/** ln FWHM is linear in these: 1, θ², θ⁴ and the lopsided terms. */
export function psfTerms(place: FieldPlace): number[] {
  return Array.from(termsAt(place));
}

export function fwhmPxAt({ logFwhmPx, fwhmRangePx }: PsfWidths, place: FieldPlace): number {
  return clamp(Math.exp(sumOfTerms(logFwhmPx, termsAt(place))), fwhmRangePx[0], fwhmRangePx[1]);
}

export function apertureRadiusPx(fwhmPx: number): number {
  return Math.max(MIN_APERTURE_PX, APERTURE_FWHMS * fwhmPx);
}

/** The largest share by which stars are wider on one side of the field than round the whole of it. */
export function lopsidedness({ logFwhmPx }: PsfWidths): number {
  const lopsided = logFwhmPx.slice(3);
  const atAngle = (_: unknown, i: number): number =>
    sumOfTerms(lopsided, termsAt(fieldPlace(1.1, i * Math.PI / 6)).subarray(3));
  return lopsided.length ? Math.max(...Array.from({ length: 12 }, atAngle).map(Math.abs)) : 0;
}
