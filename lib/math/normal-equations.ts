/** The normal equations of weighted linear least squares. */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { workspaceOpener } from "../wasm/workspace.ts";

export interface LinearSolution {
  values: number[];
  covariance: number[][];
}

const BLOCK_EQUATIONS = 64;
const openWorkspace = workspaceOpener();

/** Equations that wait to be summed, a column for each unknown and one for the values. There is one block at a time. */
class Block {
  count = 0;
  readonly #columns: Float64Array;
  readonly #weights: Float64Array;
  readonly #total: Float64Array;
  readonly #sum: (evenCount: number) => void;

  /** `sums` is square, one wider than the `size` unknowns, and is added to. */
  constructor(readonly sums: Float64Array, readonly size: number) {
    const { kernels, take } = openWorkspace(8 * (size + 4) * (size + 4 + BLOCK_EQUATIONS));
    const columns = this.#columns = take(Float64Array, (size + 1) * BLOCK_EQUATIONS);
    const weights = this.#weights = take(Float64Array, BLOCK_EQUATIONS);
    const total = this.#total = take(Float64Array, sums.length);
    const scratch = [take(Int32Array, size + 4).byteOffset, take(Float64Array, BLOCK_EQUATIONS).byteOffset] as const;
    total.set(sums);
    this.#sum = (count) =>
      kernels.addProducts(
        columns.byteOffset,
        weights.byteOffset,
        count,
        BLOCK_EQUATIONS,
        size + 1,
        total.byteOffset,
        ...scratch,
      );
  }

  add(row: ArrayLike<number>, value: number, weight: number): void {
    const columns = this.#columns, size = this.size, place = this.count++;
    for (let i = 0; i < size; i++) columns[i * BLOCK_EQUATIONS + place] = row[i];
    columns[size * BLOCK_EQUATIONS + place] = value;
    this.#weights[place] = weight;
    if (this.count < BLOCK_EQUATIONS) return;
    this.#sum(this.count);
    this.count = 0;
  }

  close(): void {
    if (this.count % 2) this.add(new Float64Array(this.size), 0, 0);
    this.#sum(this.count);
    this.sums.set(this.#total);
  }
}

let openBlock: Block | null = null;

function closeBlock(): void {
  openBlock?.close();
  openBlock = null;
}

/**
 * Collects equations one at a time, so that memory does not grow with their number. It is quickest when runs of them
 * leave out the same unknowns, and when no other set is added to in between.
 */
export class NormalEquations {
  readonly #size: number;
  /** The upper triangle of the matrix, and the right-hand side as one more column. */
  readonly #sums: Float64Array;

  constructor(size: number) {
    this.#size = size;
    this.#sums = new Float64Array((size + 1) ** 2);
  }

  /** Adds row · unknowns = value, with weight 1/σ². */
  add(row: ArrayLike<number>, value: number, weight: number): void {
    if (weight === 0) return;
    if (openBlock?.sums !== this.#sums) closeBlock();
    (openBlock ??= new Block(this.#sums, this.#size)).add(row, value, weight);
  }

  addPrior(index: number, value: number, sigma: number): void {
    closeBlock();
    this.#sums[index * (this.#size + 1) + index] += sigma ** -2;
    this.#sums[index * (this.#size + 1) + this.#size] += value * sigma ** -2;
  }

  #target(index: number): number {
    return this.#sums[index * (this.#size + 1) + this.#size];
  }

  /** A unit diagonal keeps unknowns of very different sizes from spoiling the factorisation. */
  #factorise(): { factors: CholeskyDecomposition; scale: number[] } | null {
    closeBlock();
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
