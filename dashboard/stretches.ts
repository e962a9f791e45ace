/** Stretches of time, such as those in which the Moon is up. */

export interface Stretch {
  from: number;
  to: number;
}

/** The stretches of time in which a sampled quantity is above zero. */
export function stretches(timesMs: number[], heights: number[]): Stretch[] {
  const found = heights[0] > 0 ? [{ from: timesMs[0], to: timesMs.at(-1)! }] : [];
  for (let i = 1; i < heights.length; i++) {
    if (heights[i] > 0 === heights[i - 1] > 0) continue;
    const crossingMs = timesMs[i - 1] + (timesMs[i] - timesMs[i - 1]) * heights[i - 1] / (heights[i - 1] - heights[i]);
    if (heights[i] > 0) found.push({ from: crossingMs, to: timesMs.at(-1)! });
    else found.at(-1)!.to = crossingMs;
  }
  return found;
}
