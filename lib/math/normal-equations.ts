/** The normal equations of weighted linear least squares. */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { workspaceOpener } from "../wasm/workspace.ts";

export interface LinearSolution {
  values: number[];
  covariance: number[][];
}

/** Even; a power of two would put all the columns on the same few lines of the cache. */
const BLOCK_EQUATIONS = 126;
const openWorkspace = workspaceOpener();

/**
 * Collects equations one at a time, so that memory does not grow with their number. They are summed in blocks, and an
 * unknown that a whole block leaves out costs nothing.
 */
export class NormalEquations {
  readonly #size: number;
  /** The upper triangle of the matrix, and the right-hand side as one more column. */
  readonly #sums: Float64Array;
  /** The equations that wait: a column for each unknown, one for the values and one for the weights. */
  readonly #block: Float64Array;
  #waiting = 0;

  constructor(size: number) {
    this.#size = size;
    this.#sums = new Float64Array((size + 1) ** 2);
    this.#block = new Float64Array((size + 2) * BLOCK_EQUATIONS);
  }

  /** Adds row · unknowns = value, with weight 1/σ². */
  add(row: ArrayLike<number>, value: number, weight: number): void {
    if (weight === 0) return;
    const block = this.#block, size = this.#size, place = this.#waiting++;
    for (let i = 0; i < size; i++) block[i * BLOCK_EQUATIONS + place] = row[i];
    block[size * BLOCK_EQUATIONS + place] = value;
    block[(size + 1) * BLOCK_EQUATIONS + place] = weight;
    if (this.#waiting === BLOCK_EQUATIONS) this.#sumBlock();
  }

  #sumBlock(): void {
    // The kernel takes equations in pairs.
    if (this.#waiting % 2) {
      for (let at = this.#waiting; at < this.#block.length; at += BLOCK_EQUATIONS) this.#block[at] = 0;
    }
    const count = this.#waiting + this.#waiting % 2, columns = this.#size + 1;
    const { kernels, take } = openWorkspace(this.#sums.byteLength + 3 * this.#block.byteLength);
    const block = take(Float64Array, this.#block.length), sums = take(Float64Array, this.#sums.length);
    const weights = block.byteOffset + 8 * columns * BLOCK_EQUATIONS;
    const used = take(Int32Array, columns + 3).byteOffset, row = take(Float64Array, BLOCK_EQUATIONS).byteOffset;
    block.set(this.#block);
    sums.set(this.#sums);
    kernels.addProducts(block.byteOffset, weights, count, BLOCK_EQUATIONS, columns, sums.byteOffset, used, row);
    this.#sums.set(sums);
    this.#waiting = 0;
  }

  /** Adds all the equations of another set in the same unknowns. */
  include(other: NormalEquations): void {
    other.#sumBlock();
    for (let i = 0; i < this.#sums.length; i++) this.#sums[i] += other.#sums[i];
  }

  addPrior(index: number, value: number, sigma: number): void {
    this.#sums[index * (this.#size + 1) + index] += sigma ** -2;
    this.#sums[index * (this.#size + 1) + this.#size] += value * sigma ** -2;
  }

  #target(index: number): number {
    return this.#sums[index * (this.#size + 1) + this.#size];
  }

  /** A unit diagonal keeps unknowns of very different sizes from spoiling the factorisation. */
  #factorise(): { factors: CholeskyDecomposition; scale: number[] } | null {
    this.#sumBlock();
    const size = this.#size;
    const scale = Array.from({ length: size }, (_, i) => this.#sums[i * (size + 1) + i] ** -0.5);
    if (!scale.every(Number.isFinite)) return null;
    const scaled = new Matrix(size, size);
    for (let i = 0; i < size; i++) {
      for (let j = i; j < size; j++) {
        const value = this.#sums[i * (size + 1) + j] * scale[i] * scale[j];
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
    const values = covariance.map((row) => row.reduce((total, entry, i) => total + entry * this.#target(i), 0));
    return values.every(Number.isFinite) ? { values, covariance } : null;
  }

  /** The unknowns alone, which is several times quicker. */
  solveValues(): number[] | null {
    const { factors, scale } = this.#factorise() ?? {};
    if (!factors || !scale) return null;
    const solved = factors.solve(Matrix.columnVector(scale.map((factor, i) => factor * this.#target(i))));
    const values = scale.map((factor, i) => factor * solved.get(i, 0));
    return values.every(Number.isFinite) ? values : null;
  }
}
