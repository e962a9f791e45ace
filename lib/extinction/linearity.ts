/** The tone curve of a JPEG or video frame, from stars of known magnitude. */
import type { Image } from "../instrument/mod.ts";
import { dotProduct, type Equation, fitRobustly, NormalEquations } from "../math/least-squares.ts";
import { clamp } from "../math/statistics.ts";
import { type FluxSetup, reread } from "../photometry/mod.ts";
import type { ToneCurve } from "../schema/camera.ts";
import { equationsOf, type ExtinctionFit, observedMag, priorsFor } from "./fit.ts";

export interface ResponseFit {
  curve: ToneCurve;
  zeroPointPerExponent: number;
  zeroPointPerShoulder: number;
  extinctionPerExponent: number;
}

/** Where the search starts, and what is assumed when the stars cannot tell: between sRGB and a consumer camera. */
export const USUAL_RESPONSE: ToneCurve = { exponent: 2.3, shoulder: 0.5, exponentError: 0.6 };
const SHOULDER_PRIOR_SIGMA = 0.6;
/** No camera's curve is steeper. Stars ask for more only when their tops were clipped before the frame was shrunk. */
const EXPONENT_RANGE = [0.6, 2.9] as const;
const SHOULDER_RANGE = [0, 2.5] as const;
const STEP = 0.25;
const SAMPLE_STARS = 700;
const MAX_ROUNDS = 3;
/** No real curve has just this shape; this is how far the best exponent moves with the stars' range of brightness. */
const SHAPE_ERROR = 0.1;
/** The place, in a row, of the coefficient that says by how much the magnitude scale is stretched. */
const STRETCH = 4;

/** The part of `values` that the law's terms and a stretch explain, and the rest in sigmas. */
function explain(
  equations: readonly Equation[],
  weights: readonly number[],
  values: readonly number[],
): { terms: number[]; rest: number[] } | null {
  const normal = new NormalEquations(STRETCH + 1);
  equations.forEach(({ row }, i) => normal.add(row, values[i], weights[i]));
  for (const { index, sigma } of priorsFor(null)) normal.addPrior(index, 0, sigma);
  const terms = normal.solve()?.values;
  return terms
    ? { terms, rest: equations.map(({ row }, i) => (values[i] - dotProduct(row, terms)) * Math.sqrt(weights[i])) }
    : null;
}

/**
 * One Newton step. The exponent removes the stretch; among the curves that do, the shoulder is the one that leaves the
 * least scatter. (Least squares in both would flatten the curve, since a flatter one also shrinks the noise.)
 */
function improve(image: Image, setup: FluxSetup, clear: ExtinctionFit, curve: ToneCurve): ResponseFit | null {
  const stride = Math.ceil(clear.used.length / SAMPLE_STARS);
  const stars = clear.used.filter((_, i) => i < SAMPLE_STARS / 3 || i % stride === 0);
  const tried = [curve, { ...curve, exponent: curve.exponent + STEP }, { ...curve, shoulder: curve.shoulder + STEP }]
    .map((response) => reread(image, { ...setup, response }, stars));
  const [here, ...moved] = tried.map((readings) =>
    readings.filter((_, i) => tried.every((other) => other[i].flux > 0))
  );
  // The errors are those of the first fit, whose law they belong with.
  const equations = equationsOf(
    stars.filter((_, i) => tried.every((other) => other[i].flux > 0)),
    clear.law,
    clear.scatterMag,
  )
    .map(({ row, sigma }, i) => ({ row: [...row, here[i].blendMag], sigma, value: observedMag(here[i]) }));
  const fit = fitRobustly(equations, { priors: priorsFor(null) });
  if (!fit) return null;
  const weights = equations.map(({ sigma }, i) => fit.weights[i] / (sigma * fit.scale) ** 2);
  const [byExponent, byShoulder] = moved.map((readings) =>
    explain(equations, weights, readings.map((reading, i) => (observedMag(reading) - equations[i].value) / STEP))
  );
  if (!byExponent || !byShoulder || byExponent.terms[STRETCH] >= 0) return null;
  const toUnstretch = -fit.values[STRETCH] / byExponent.terms[STRETCH],
    tradeOff = -byShoulder.terms[STRETCH] / byExponent.terms[STRETCH];
  const rest = equations.map(({ row, value }, i) =>
    (value - dotProduct(row, fit.values)) * Math.sqrt(weights[i]) + toUnstretch * byExponent.rest[i]
  );
  const along = byShoulder.rest.map((value, i) => value + tradeOff * byExponent.rest[i]),
    prior = SHOULDER_PRIOR_SIGMA ** -2;
  const wanted = (prior * (USUAL_RESPONSE.shoulder - curve.shoulder) - dotProduct(rest, along)) /
    (prior + dotProduct(along, along));
  const shoulder = clamp(curve.shoulder + wanted, ...SHOULDER_RANGE);
  const unbounded = curve.exponent + toUnstretch + tradeOff * (shoulder - curve.shoulder),
    exponent = clamp(unbounded, ...EXPONENT_RANGE);
  const exponentError = Math.hypot(
    Math.sqrt(fit.covariance[STRETCH][STRETCH]) / byExponent.terms[STRETCH],
    SHAPE_ERROR,
  );
  const typicalMag = here[here.length >> 1].blendMag;
  return {
    curve: exponentError < USUAL_RESPONSE.exponentError
      ? { exponent, shoulder, exponentError: Math.hypot(exponentError, unbounded - exponent) }
      : USUAL_RESPONSE,
    zeroPointPerExponent: byExponent.terms[0] + typicalMag * byExponent.terms[STRETCH],
    zeroPointPerShoulder: byShoulder.terms[0] + typicalMag * byShoulder.terms[STRETCH],
    extinctionPerExponent: byExponent.terms[1],
  };
}

/** `clear` was fitted with `setup`, whose curve is `start`. Null when the stars cannot tell. */
export function fitResponse(
  image: Image,
  setup: FluxSetup,
  clear: ExtinctionFit,
  start: ToneCurve,
): ResponseFit | null {
  for (let round = 1, curve = start;; round++) {
    const fit = improve(image, setup, clear, curve);
    if (!fit || round === MAX_ROUNDS) return fit;
    if (Math.hypot(fit.curve.exponent - curve.exponent, fit.curve.shoulder - curve.shoulder) < 1.5 * STEP) return fit;
    curve = fit.curve;
  }
}
