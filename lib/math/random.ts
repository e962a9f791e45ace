/** Seeded random numbers, the same on every machine. */

/** Scrambles 32 bits (MurmurHash3's finaliser). */
function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

const GOLDEN_STEP = 0x9e3779b9 | 0;

/** A number from 0 to 1 that depends only on its three integers. */
export function hashed(seed: number, a: number, b: number): number {
  return (scramble(scramble(scramble(seed + GOLDEN_STEP) + a) + Math.imul(b, GOLDEN_STEP)) >>> 0) / 2 ** 32;
}

/** Uniform from 0 to 1. Each `purpose` has its own stream, so that adding lamps does not move the hot pixels. */
export function uniformStream(seed: number, purpose: string): () => number {
  const stream = [...purpose].reduce((bits, letter) => scramble(bits + letter.charCodeAt(0)), 0);
  let count = 0;
  return () => hashed(seed, stream, count++);
}

const TABLE_SIZE = 4096;
let halfVarianceQuantiles: Float32Array | undefined;

function gaussianQuantiles(): Float32Array {
  const table = new Float32Array(TABLE_SIZE), step = 1e-4;
  for (let x = -6, below = 0, filled = 0; filled < TABLE_SIZE; x += step) {
    below += step * Math.exp(-x * x / 2) / Math.sqrt(2 * Math.PI);
    if (below * TABLE_SIZE >= filled + 0.5) table[filled++] = x + step / 2;
  }
  const variance = table.reduce((total, x) => total + x * x, 0) / TABLE_SIZE;
  return table.map((x) => x / Math.sqrt(2 * variance));
}

/** Fills `target` with unit Gaussian noise. Each value is the sum of two table entries: fast, with tails to 5 σ. */
export function fillGaussian(target: Float32Array, seed: number, row: number): void {
  const table = halfVarianceQuantiles ??= gaussianQuantiles();
  const key = hashed(seed, row, 0) * 2 ** 32 | 0, step = hashed(seed, row, 1) * 2 ** 32 | 1;
  for (let i = 0, state = key; i < target.length; i++, state = state + step | 0) {
    const bits = scramble(scramble(state) ^ key);
    target[i] = table[bits & (TABLE_SIZE - 1)] + table[bits >>> 20];
  }
}

/** Smooth noise from −1 to 1, with features about one unit across. */
export function smoothNoise(seed: number, x: number, y: number): number {
  const column = Math.floor(x), row = Math.floor(y);
  const ease = (t: number): number => t * t * (3 - 2 * t), u = ease(x - column), v = ease(y - row);
  const along = (at: number): number => (1 - u) * hashed(seed, column, at) + u * hashed(seed, column + 1, at);
  return 2 * ((1 - v) * along(row) + v * along(row + 1)) - 1;
}
