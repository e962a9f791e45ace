/** Centroid and shape of one source, from moments under a Gaussian window (as Source Extractor's XWIN). */
import type { Point } from "../math/point-grid.ts";
import type { Plane } from "./plane.ts";

export const FWHM_PER_SIGMA = 2.3548;
/** The kernel has room for no wider window. */
export const MAX_WINDOW_SIGMA_PX = 12;

/** The median of a ring round a pixel, and the spread from its darkest eighth to its brightest. */
export function surroundings(plane: Plane, { x, y }: Point, radiusPx: number): { level: number; spread: number } {
  const { values, width, height, found, workspace: { kernels } } = plane;
  kernels.measureRing(values.BYTES_PER_ELEMENT, values.byteOffset, width, height, x, y, radiusPx, found.byteOffset);
  return { level: found[0], spread: found[1] };
}

export interface Shape extends Point {
  flux: number;
  /** Of the Gaussian with the same windowed moments. */
  variancePx2: number;
  elongation: number;
}

/** Starts at a pixel. Null when the light under the window is not a source: negative, or drifting away. */
export function measureShape(plane: Plane, { x, y }: Point, level: number, windowSigmaPx: number): Shape | null {
  const { values, width, height, found, workspace: { kernels } } = plane;
  const bytes = values.BYTES_PER_ELEMENT;
  return kernels.measureShape(bytes, values.byteOffset, width, height, x, y, level, windowSigmaPx, found.byteOffset)
    ? { x: found[0], y: found[1], flux: found[2], variancePx2: found[3], elongation: found[4] }
    : null;
}
