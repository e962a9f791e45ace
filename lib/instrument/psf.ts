/** The point spread function over the field: how wide stars are, and the aperture that suits them. */
import { type FieldPlace, fieldPlace } from "../geometry/mod.ts";
import { dotProduct } from "../math/least-squares.ts";
import { clamp } from "../math/statistics.ts";
import type { Psf } from "../schema/instrument.ts";

/** Wider holds more neighbours and more sky noise; narrower follows every change of focus. */
const APERTURE_FWHMS = 1.2;
const MIN_APERTURE_PX = 2;

export type PsfWidths = Pick<Psf, "logFwhmPx" | "fwhmRangePx">;

/** The terms in which a tilted sensor or a decentred lens shows: a gradient, astigmatism and coma. */
export function lopsidedTerms({ alongXRad: x, alongYRad: y, offAxisRad2 }: FieldPlace): number[] {
  return [x, y, x * x - y * y, 2 * x * y, x * offAxisRad2, y * offAxisRad2];
}

/** ln FWHM is linear in these: 1, θ², θ⁴ and the lopsided terms. */
export function psfTerms(place: FieldPlace): number[] {
  return [1, place.offAxisRad2, place.offAxisRad2 ** 2, ...lopsidedTerms(place)];
}

export function fwhmPxAt({ logFwhmPx, fwhmRangePx }: PsfWidths, place: FieldPlace): number {
  return clamp(Math.exp(dotProduct(logFwhmPx, psfTerms(place))), ...fwhmRangePx);
}

export function apertureRadiusPx(fwhmPx: number): number {
  return Math.max(MIN_APERTURE_PX, APERTURE_FWHMS * fwhmPx);
}

/** The largest share by which stars are wider on one side of the field than round the whole of it. */
export function lopsidedness({ logFwhmPx }: PsfWidths): number {
  const lopsided = logFwhmPx.slice(3);
  const atAngle = (_: unknown, i: number): number =>
    dotProduct(lopsided, lopsidedTerms(fieldPlace(1.1, i * Math.PI / 6)));
  return lopsided.length ? Math.max(...Array.from({ length: 12 }, atAngle).map(Math.abs)) : 0;
}
