/** Robust statistics. Each gives NaN for an empty list, so callers check their counts first. */

import { selectInPlace } from "./select.ts";

/** Scales a median absolute deviation to a Gaussian's standard deviation. */
export const SIGMA_PER_MAD = 1.4826;

let scratch = new Float64Array(1024);

/** Interpolated linearly. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const count = values.length, place = share * (count - 1), rank = Math.floor(place);
  if (count === 0) return NaN;
  if (scratch.length < count) scratch = new Float64Array(2 * count);
  for (let i = 0; i < count; i++) scratch[i] = values[i];
  const below = selectInPlace(scratch, count, rank);
  if (place === rank) return below;
  let above = Infinity;
  for (let i = rank + 1; i < count; i++) above = Math.min(above, scratch[i]);
  return below + (place - rank) * (above - below);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** The standard deviation that the median absolute deviation implies. */
export function robustSigma(values: ArrayLike<number>, centre: number = median(values)): number {
  const deviations: number[] = [];
  for (let i = 0; i < values.length; i++) deviations.push(Math.abs(values[i] - centre));
  return SIGMA_PER_MAD * median(deviations);
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

/** Up to so many values are put in order by insertion, which calls no comparison. */
const FEW_VALUES = 32;

function risingOrder(values: readonly number[]): number[] {
  const order = values.map((_, i) => i);
  if (order.length > FEW_VALUES) return order.sort((a, b) => values[a] - values[b]);
  for (let i = 1; i < order.length; i++) {
    let at = i;
    for (; at > 0 && values[order[at - 1]] > values[i]; at--) order[at] = order[at - 1];
    order[at] = i;
  }
  return order;
}

export function weightedMedian(values: readonly number[], weights: readonly number[]): number {
  let remaining = sum(weights) / 2;
  for (const index of risingOrder(values)) {
    remaining -= weights[index];
    if (remaining <= 0) return values[index];
  }
  return NaN;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

/** A table, since the power would take most of the time of writing a frame's stars. */
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => 10 ** power);

export function round(value: number, decimals: number): number {
  const scale = POWERS_OF_TEN[decimals] ?? 10 ** decimals;
  // Adding zero turns −0 into 0, which JSON would do anyway.
  return Math.round(value * scale) / scale + 0;
}

/** Magnitudes for a small share of the light. */
export const MAG_PER_SHARE = 2.5 / Math.LN10;

/** 10^(0.4 mag): the light of a star that is brighter by `mag`, over the other's. */
export function fluxRatio(mag: number): number {
  return Math.exp(mag / MAG_PER_SHARE);
}
