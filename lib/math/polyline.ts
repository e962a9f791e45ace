import type { Point } from "./point-grid.ts";

/** Gives a test of whether a place is within `reachPx` of the straight lines through some points. */
export function nearPolyline(points: readonly Point[], reachPx: number): (x: number, y: number) => boolean {
  const xs = points.map(({ x }) => x), ys = points.map(({ y }) => y);
  const left = Math.min(...xs) - reachPx, right = Math.max(...xs) + reachPx;
  const top = Math.min(...ys) - reachPx, bottom = Math.max(...ys) + reachPx;
  return (x, y) => {
    if (x < left || x > right || y < top || y > bottom) return false;
    for (let i = 1; i < xs.length; i++) {
      const dx = xs[i] - xs[i - 1], dy = ys[i] - ys[i - 1], fromX = x - xs[i - 1], fromY = y - ys[i - 1];
      const along = Math.min(1, Math.max(0, (fromX * dx + fromY * dy) / (dx * dx + dy * dy || 1)));
      if ((fromX - along * dx) ** 2 + (fromY - along * dy) ** 2 <= reachPx ** 2) return true;
    }
    return false;
  };
}
