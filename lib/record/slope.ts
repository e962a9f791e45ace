/** A straight line through months whose errors are correlated: generalised least squares (Aitken 1935). */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import type { Covariance, Sample } from "./nuisances.ts";

export interface Slope {
  magPerYear: number;
  error: number;
  /** The residuals over what the covariance expects. */
  misfit: number;
}

/** The line through the first sample, the first two, and so on; whitening in order gives them all for one's cost. */
export function growingSlopes(samples: Sample[], covariance: Covariance, weatherFactor: number): Slope[] {
  const matrix = new Matrix(samples.length, samples.length);
  samples.forEach((a, i) => {
    for (let j = 0; j <= i; j++) matrix.set(i, j, covariance(a, samples[j], weatherFactor)).set(j, i, matrix.get(i, j));
  });
  const lower = new CholeskyDecomposition(matrix).lowerTriangularMatrix;
  const whiten = (column: number[]): number[] =>
    column.reduce((white: number[], value, i) => {
      white.push(white.reduce((left, known, j) => left - lower.get(i, j) * known, value) / lower.get(i, i));
      return white;
    }, []);
  const ones = whiten(samples.map(() => 1)), times = whiten(samples.map(({ years }) => years));
  const mags = whiten(samples.map(({ mag }) => mag - samples[0].mag));
  let oo = 0, ot = 0, tt = 0, om = 0, tm = 0, mm = 0;
  return samples.map((_, i) => {
    oo += ones[i] ** 2;
    ot += ones[i] * times[i];
    tt += times[i] ** 2;
    om += ones[i] * mags[i];
    tm += times[i] * mags[i];
    mm += mags[i] ** 2;
    const weight = tt - ot ** 2 / oo, magPerYear = (tm - ot * om / oo) / weight;
    const chiSquare = Math.max(0, mm - om ** 2 / oo - magPerYear ** 2 * weight);
    return { magPerYear, error: weight ** -0.5, misfit: i < 2 ? 1 : Math.sqrt(chiSquare / (i - 1)) };
  });
}
