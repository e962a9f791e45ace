/** The lens model in both directions: the odd radial polynomial of Yin et al. 2025, then a 2-D distortion. */
import type { Point } from "../math/point-grid.ts";
import { clamp } from "../math/statistics.ts";
import { cross, dot, RAD_PER_DEG, type Vector } from "../math/vector.ts";
import type { Lens } from "../schema/common.ts";

/** No lens sees this far from its axis; the limit keeps the inverse single-valued. */
const MAX_OFF_AXIS_RAD = 135 * RAD_PER_DEG;
/** Bounds r″/r′ where the curve is continued, so that a poorly fixed edge cannot run away. */
const MAX_EDGE_BEND_PER_RAD = 3;
const MIN_EDGE_SLOPE_SHARE = 0.02;

export interface LensProjector {
  /** Null behind the camera. The pixel may lie outside the frame. */
  toPixel(direction: Vector): Point | null;
  /** Null where no direction lands. */
  toDirection(x: number, y: number): Vector | null;
  /** Distance from the centre, before distortion. */
  radiusPx(offAxisRad: number): number;
  slopePxPerRad(offAxisRad: number): number;
  /** The solid angle of the pixel at a place. */
  pixelSteradians(x: number, y: number): number | null;
  inFrame(pixel: Point, marginPx?: number): boolean;
}

export function distortionTermCount(order: number): number {
  return (order + 1) * (order + 2) / 2 - 1;
}

/** Writes u, v, u², uv, v², u³, … into `terms`. */
export function fillDistortionTerms(terms: Float64Array, order: number, u: number, v: number): void {
  if (order === 0) return;
  terms[0] = u;
  terms[1] = v;
  for (let degree = 2, from = 0, to = 2; degree <= order; from += degree, to += ++degree) {
    for (let i = 0; i < degree; i++) terms[to + i] = terms[from + i] * u;
    terms[to + degree] = terms[from + degree - 1] * v;
  }
}

export function offAxisRad(direction: Vector): number {
  return Math.atan2(Math.sqrt(direction[0] ** 2 + direction[1] ** 2), direction[2]);
}

/** The direction at an angle from the axis given as (θ cos φ, θ sin φ), in radians. */
export function fromPolarOffset(alongXRad: number, alongYRad: number): Vector {
  const angleRad = Math.hypot(alongXRad, alongYRad), shrink = angleRad > 0 ? Math.sin(angleRad) / angleRad : 1;
  return [alongXRad * shrink, alongYRad * shrink, Math.cos(angleRad)];
}

export function toPolarOffset(direction: Vector): [number, number] {
  const stretch = offAxisRad(direction) / (Math.sqrt(direction[0] ** 2 + direction[1] ** 2) || 1);
  return [direction[0] * stretch, direction[1] * stretch];
}

/** An undistorted lens with r = fθ, from which fits start. */
export function equidistantLens(
  place: Pick<Lens, "widthPx" | "heightPx" | "centreXPx" | "centreYPx" | "mirrored">,
  pxPerRad: number,
): Lens {
  return {
    ...place,
    radialPx: [pxPerRad],
    fittedToDeg: 90,
    distortion: { order: 0, scalePx: pxPerRad, xPx: [], yPx: [] },
  };
}

/** r(θ) and r′(θ). Past the last fitted star the slope changes exponentially: smooth, and never turning over. */
function radialCurve({ radialPx, fittedToDeg }: Lens): Pick<LensProjector, "radiusPx" | "slopePxPerRad"> {
  const series = (coefficients: readonly number[], square: number): number => {
    let total = 0;
    for (let i = coefficients.length - 1; i >= 0; i--) total = total * square + coefficients[i];
    return total;
  };
  const slopes = radialPx.map((k, i) => k * (2 * i + 1));
  const edgeRad = fittedToDeg * RAD_PER_DEG;
  const edgePx = edgeRad * series(radialPx, edgeRad ** 2);
  const edgeSlope = Math.max(series(slopes, edgeRad ** 2), MIN_EDGE_SLOPE_SHARE * radialPx[0]);
  const curvature = edgeRad * series(slopes.slice(1).map((k, i) => k * (2 * i + 2)), edgeRad ** 2);
  const bend = clamp(curvature / edgeSlope, -MAX_EDGE_BEND_PER_RAD, MAX_EDGE_BEND_PER_RAD) || 1e-9;
  return {
    radiusPx: (rad) =>
      rad <= edgeRad
        ? rad * series(radialPx, rad * rad)
        : edgePx + edgeSlope * Math.expm1(bend * (rad - edgeRad)) / bend,
    slopePxPerRad: (rad) => rad <= edgeRad ? series(slopes, rad * rad) : edgeSlope * Math.exp(bend * (rad - edgeRad)),
  };
}

export function lensProjector(lens: Lens): LensProjector {
  const { radiusPx, slopePxPerRad } = radialCurve(lens);
  const { order, scalePx, xPx, yPx } = lens.distortion;
  const parity = lens.mirrored ? -1 : 1;
  const edgePx = radiusPx(lens.fittedToDeg * RAD_PER_DEG), farthestPx = radiusPx(MAX_OFF_AXIS_RAD);
  const terms = new Float64Array(distortionTermCount(order));

  function distort(u: number, v: number): Point {
    // Polynomials explode beyond their data, so the distortion keeps its value at the last star.
    const shrink = Math.min(1, edgePx / (Math.sqrt(u * u + v * v) || 1)) / scalePx;
    fillDistortionTerms(terms, order, u * shrink, v * shrink);
    let x = lens.centreXPx + u, y = lens.centreYPx + v;
    for (let i = 0; i < terms.length; i++) {
      x += xPx[i] * terms[i];
      y += yPx[i] * terms[i];
    }
    return { x, y };
  }

  function angleAtRadius(targetPx: number): number {
    let low = 0, high = MAX_OFF_AXIS_RAD, rad = Math.min(targetPx / lens.radialPx[0], high);
    for (let step = 0; step < 60; step++) {
      const missPx = radiusPx(rad) - targetPx;
      if (Math.abs(missPx) < 1e-9) break;
      if (missPx > 0) high = rad;
      else low = rad;
      const newton = rad - missPx / slopePxPerRad(rad);
      rad = newton > low && newton < high ? newton : (low + high) / 2;
    }
    return rad;
  }

  function toDirection(x: number, y: number): Vector | null {
    let u = x - lens.centreXPx, v = y - lens.centreYPx;
    for (let step = 0; step < 50; step++) {
      const landed = distort(u, v);
      u += x - landed.x;
      v += y - landed.y;
      if (Math.abs(x - landed.x) + Math.abs(y - landed.y) < 1e-8) break;
    }
    const targetPx = Math.hypot(u, v);
    if (!(targetPx <= farthestPx)) return null;
    const radPerPx = angleAtRadius(targetPx) / (targetPx || 1);
    return fromPolarOffset(u * radPerPx, v * radPerPx * parity);
  }

  return {
    radiusPx,
    slopePxPerRad,
    toDirection,
    toPixel(direction) {
      const rad = offAxisRad(direction);
      if (rad > MAX_OFF_AXIS_RAD) return null;
      const stretch = radiusPx(rad) / (Math.sqrt(direction[0] ** 2 + direction[1] ** 2) || 1);
      return distort(direction[0] * stretch, direction[1] * stretch * parity);
    },
    pixelSteradians(x, y) {
      const here = toDirection(x, y), across = toDirection(x + 1, y), down = toDirection(x, y + 1);
      return here && across && down ? Math.abs(dot(here, cross(across, down))) : null;
    },
    inFrame: ({ x, y }, marginPx = 0) =>
      x >= marginPx - 0.5 && y >= marginPx - 0.5 && x <= lens.widthPx - 0.5 - marginPx &&
      y <= lens.heightPx - 0.5 - marginPx,
  };
}
