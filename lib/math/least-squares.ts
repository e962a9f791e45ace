/** Weighted linear least squares through the normal equations, plain and robust. */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { median, SIGMA_PER_MAD } from "./statistics.ts";

export interface LinearSolution {
  values: number[];
  covariance: number[][];
}

/** Collects equations one at a time, so that memory does not grow with their number. */
export class NormalEquations {
  readonly #size: number;
  readonly #matrix: Float64Array;
  readonly #target: Float64Array;

  constructor(size: number) {
    this.#size = size;
    this.#matrix = new Float64Array(size * size);
    this.#target = new Float64Array(size);
  }

  /** Adds row · unknowns = value, with weight 1/σ². */
  add(row: ArrayLike<number>, value: number, weight: number): void {
    const size = this.#size, matrix = this.#matrix;
    for (let i = 0; i < size; i++) {
      const weighted = row[i] * weight;
      if (weighted === 0) continue;
      this.#target[i] += weighted * value;
      for (let j = i, at = i * size + i; j < size; j++, at++) matrix[at] += weighted * row[j];
    }
  }

  addPrior(index: number, value: number, sigma: number): void {
    this.#matrix[index * this.#size + index] += sigma ** -2;
    this.#target[index] += value * sigma ** -2;
  }

  /** A unit diagonal keeps unknowns of very different sizes from spoiling the factorisation. */
  #factorise(): { factors: CholeskyDecomposition; scale: number[] } | null {
    const size = this.#size;
    const scale = Array.from({ length: size }, (_, i) => this.#matrix[i * size + i] ** -0.5);
    if (!scale.every(Number.isFinite)) return null;
    const scaled = new Matrix(size, size);
    for (let i = 0; i < size; i++) {
      for (let j = i; j < size; j++) {
        const value = this.#matrix[i * size + j] * scale[i] * scale[j];
        scaled.set(i, j, value).set(j, i, value);
      }
    }
    const factors = new CholeskyDecomposition(scaled);
    return factors.isPositiveDefinite() ? { factors, scale } : null;
  }

  /** The unknowns and their covariance. Null when the equations do not fix every unknown. */
  solve(): LinearSolution | null {
    const { factors, scale } = this.#factorise() ?? {};
    if (!factors || !scale) return null;
    const inverse = factors.solve(Matrix.eye(this.#size));
    const covariance = scale.map((a, i) => scale.map((b, j) => inverse.get(i, j) * a * b));
    const values = covariance.map((row) => dotProduct(row, this.#target));
    return values.every(Number.isFinite) ? { values, covariance } : null;
  }

  /** The unknowns alone, which is several times quicker. */
  solveValues(): number[] | null {
    const { factors, scale } = this.#factorise() ?? {};
    if (!factors || !scale) return null;
    const solved = factors.solve(Matrix.columnVector(scale.map((factor, i) => factor * this.#target[i])));
    const values = scale.map((factor, i) => factor * solved.get(i, 0));
    return values.every(Number.isFinite) ? values : null;
  }
}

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
  let values = start;
  for (let round = 1;; round++) {
    const current = values;
    const misfits = equations.map(({ row, value, sigma }) =>
      current ? Math.abs(value - dotProduct(row, current)) / sigma : 0
    );
    const freedom = Math.sqrt(equations.length / (equations.length - free));
    const scale = current ? Math.max(minScale, SIGMA_PER_MAD * median(misfits) * freedom) : 1;
    const weights = misfits.map((misfit) => biweight(misfit / scale));
    const normal = new NormalEquations(size);
    equations.forEach(({ row, value, sigma }, i) => normal.add(row, value, weights[i] / (sigma * scale) ** 2));
    for (const prior of priors) normal.addPrior(prior.index, prior.value, prior.sigma);
    if (round === ROBUST_ROUNDS) {
      const solved = normal.solve();
      return solved && { ...solved, weights, scale };
    }
    values = normal.solveValues() ?? undefined;
    if (!values) return null;
  }
}
