/** Where the high half of a 64-bit number lies. Every platform that runs WebAssembly stores it second. */
const HIGH = 1;

/**
 * A copy in rising order of a key, as far as single precision tells keys apart; ties keep their order. The engine sorts
 * plain numbers several times as fast as it calls a comparison.
 */
export function sortedBy<T>(items: readonly T[], keyOf: (item: T) => number): T[] {
  const pairs = new BigInt64Array(items.length);
  const words = new Int32Array(pairs.buffer);
  const keys = new Float32Array(pairs.buffer);
  for (let i = 0; i < items.length; i++) {
    words[2 * i] = i;
    keys[2 * i + HIGH] = keyOf(items[i]) + 0;
    // The bits of negative floats run backwards.
    words[2 * i + HIGH] ^= words[2 * i + HIGH] >> 31 & 0x7fffffff;
  }
  pairs.sort();
  return items.map((_, i) => items[words[2 * i]]);
}
