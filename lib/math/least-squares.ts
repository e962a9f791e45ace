/** Weighted linear least squares, plain and robust. */
import { type LinearSolution, NormalEquations } from "./normal-equations.ts";
import { median, SIGMA_PER_MAD } from "./statistics.ts";

export { type LinearSolution, NormalEquations };

export function dotProduct(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The variance of row · unknowns. */
export function varianceAlong(covariance: readonly number[][], row: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < covariance.length; i++) if (row[i] !== 0) total += row[i] * dotProduct(covariance[i], row);
  return total;
}

export interface Equation {
  row: number[];
  value: number;
  sigma: number;
}

export interface Prior {
  index: number;
  value: number;
  sigma: number;
}

export interface RobustSolution extends LinearSolution {
  /** For each equation, 0 for an outlier to 1. */
  weights: number[];
  /** The residuals' scatter over the stated sigmas; the covariance includes it. */
  scale: number;
}

/** Tukey's constant: 95 % of the efficiency of plain least squares on Gaussian errors. */
const BIWEIGHT_SIGMAS = 4.685;
const ROBUST_ROUNDS = 7;
/** Exact data would otherwise give every equation an infinite weight. */
const MIN_SCALE = 1e-6;

export function biweight(sigmas: number): number {
  return Math.max(0, 1 - (sigmas / BIWEIGHT_SIGMAS) ** 2) ** 2;
}

function measureMisfits(equations: readonly Equation[], values: readonly number[], misfits: Float64Array): void {
  for (let i = 0; i < equations.length; i++) {
    const { row, value, sigma } = equations[i];
    misfits[i] = Math.abs(value - dotProduct(row, values)) / sigma;
  }
}

function weighedEquations(equations: readonly Equation[], misfits: Float64Array, scale: number): NormalEquations {
  const normal = new NormalEquations(equations[0].row.length);
  for (let i = 0; i < equations.length; i++) {
    const { row, value, sigma } = equations[i];
    normal.add(row, value, biweight(misfits[i] / scale) / (sigma * scale) ** 2);
  }
  return normal;
}

/**
 * Fits with Tukey's biweight, from `start` or else from the plain fit. The stated sigmas are scaled to the residuals,
 * but not below `minScale`. Null when the equations are too few.
 */
export function fitRobustly(
  equations: readonly Equation[],
  { priors = [], start, minScale = MIN_SCALE }: { priors?: readonly Prior[]; start?: number[]; minScale?: number } = {},
): RobustSolution | null {
  const size = equations[0]?.row.length ?? 0;
  const free = size - priors.length;
  if (equations.length <= free || size === 0) return null;
  const freedom = Math.sqrt(equations.length / (equations.length - free));
  const misfits = new Float64Array(equations.length);
  let values = start;
  for (let round = 1;; round++) {
    if (values) measureMisfits(equations, values, misfits);
    const scale = values ? Math.max(minScale, SIGMA_PER_MAD * median(misfits) * freedom) : 1;
    const normal = weighedEquations(equations, misfits, scale);
    for (const prior of priors) normal.addPrior(prior.index, prior.value, prior.sigma);
    if (round === ROBUST_ROUNDS) {
      const solved = normal.solve();
      return solved && { ...solved, weights: Array.from(misfits, (misfit) => biweight(misfit / scale)), scale };
    }
    values = normal.solveValues() ?? undefined;
    if (!values) return null;
  }
}
