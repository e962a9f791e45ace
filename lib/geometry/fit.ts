/** Robust Gauss-Newton fit of one lens, and a rotation for each frame, to identified stars. */
import { biweight, NormalEquations, varianceAlong } from "../math/least-squares.ts";
import type { Point } from "../math/point-grid.ts";
import { median } from "../math/statistics.ts";
import { compose, DEG_PER_RAD, dot, rotate, type Rotation, rotationAbout, type Vector } from "../math/vector.ts";
import type { Lens } from "../schema/common.ts";
import { distortionTermCount, fillDistortionTerms, type LensProjector, lensProjector, offAxisRad } from "./lens.ts";

/** A star's measured pixel, and its direction before the frame's rotation. */
export interface Sighting extends Point {
  direction: Vector;
  errorPx: number;
}

export interface FrameSightings {
  sightings: readonly Sighting[];
  /** The first guess of the rotation into the camera's frame. */
  rotation: Rotation;
}

/** `rotation` keeps the lens; `placement` also frees its centre and scale; a number frees all, to that distortion order. */
export type Freedom = "rotation" | "placement" | number;

export interface LensFit {
  lens: Lens;
  rotations: Rotation[];
  freedom: Freedom;
  /** Unknowns that the stars had to fix. */
  parameters: number;
  /** The residuals' robust scatter over the stated errors. */
  scale: number;
  /** For each sighting, its distance from the model over its stated error. */
  misfits: Float64Array;
  /** The error, per axis, of the place predicted for a direction in the first frame. */
  predictionErrorPx(direction: Vector): number;
}

/** Prior widths of k₂/k₁, k₃/k₁, …: wide enough for every projection from orthographic to gnomonic. */
const RADIAL_PRIOR_SHARES = [0.15, 0.03, 0.006, 0.0012];
/** Prior widths of the distortion over its scale. The linear terms allow for pixels that are not square. */
const LINEAR_PRIOR_SHARE = 0.02;
const HIGHER_PRIOR_SHARE = 0.005;
/** The optical axis is somewhere about the frame; this only steadies fits to a small patch of stars. */
const CENTRE_PRIOR_SHARE = 0.2;
const HELD_CENTRE_PX = 0.01;
/** A Gaussian's median distance from its centre, in two dimensions. */
const MEDIAN_RADIUS_SIGMAS = 1.1774;
/** A handful of stars can fit too well by chance; their stated errors are not overruled by much. */
const MIN_SCALE = 0.7;
const MAX_TURN_RAD = 0.2;
const MAX_ORDER = 6;
/** Fewer stars than this for each unknown invite a fit to the noise. */
const STARS_PER_PARAMETER = 4;

/** Where each unknown sits: centre, radial terms, distortion in x and in y, then three angles for each frame. */
interface Layout {
  centre: number;
  radial: number;
  order: number;
  terms: number;
  turnsAt: number;
}

function layoutOf(freedom: Freedom): Layout {
  const order = typeof freedom === "number" ? freedom : 0, terms = distortionTermCount(order);
  const centre = freedom === "rotation" ? 0 : 2;
  const radial = freedom === "rotation" ? 0 : freedom === "placement" ? 1 : RADIAL_PRIOR_SHARES.length + 1;
  return { centre, radial, order, terms, turnsAt: centre + radial + 2 * terms };
}

function resized(values: readonly number[], length: number): number[] {
  return Array.from({ length }, (_, i) => values[i] ?? 0);
}

/** Fills the derivatives of x and y by each unknown. The distortion's own small slope is left out. */
function derivativeFiller(
  lens: Lens,
  projector: LensProjector,
  layout: Layout,
  size: number,
): (direction: Vector, frame: number) => [Float64Array, Float64Array] {
  const rows: [Float64Array, Float64Array] = [new Float64Array(size), new Float64Array(size)], [byX, byY] = rows;
  const terms = new Float64Array(layout.terms), parity = lens.mirrored ? -1 : 1;
  return (direction, frame) => {
    for (let i = layout.turnsAt; i < size; i++) byX[i] = byY[i] = 0;
    const rad = Math.max(offAxisRad(direction), 1e-9),
      sine = Math.max(Math.sqrt(direction[0] ** 2 + direction[1] ** 2), 1e-9);
    const cos = rad > 1e-9 ? direction[0] / sine : 1, sin = direction[1] / sine;
    const radiusPx = projector.radiusPx(rad), slope = projector.slopePxPerRad(rad);
    if (layout.centre) byX[0] = byY[1] = 1;
    for (let i = 0, power = rad; i < layout.radial; i++, power *= rad * rad) {
      byX[2 + i] = power * cos;
      byY[2 + i] = power * sin * parity;
    }
    const scaled = radiusPx / lens.distortion.scalePx;
    fillDistortionTerms(terms, layout.order, scaled * cos, scaled * sin * parity);
    for (let i = 0, at = 2 + layout.radial; i < layout.terms; i++, at++) byX[at] = byY[at + layout.terms] = terms[i];
    const at = layout.turnsAt + 3 * frame, sideways = radiusPx * direction[2] / sine;
    byX[at] = -slope * sin * cos + sideways * cos * sin;
    byY[at] = (-slope * sin * sin - sideways * cos * cos) * parity;
    byX[at + 1] = slope * cos * cos + sideways * sin * sin;
    byY[at + 1] = (slope * cos * sin - sideways * sin * cos) * parity;
    byX[at + 2] = -radiusPx * sin;
    byY[at + 2] = radiusPx * cos * parity;
    return rows;
  };
}

function addLensPriors(normal: NormalEquations, lens: Lens, layout: Layout): void {
  const spreadPx = CENTRE_PRIOR_SHARE * Math.max(lens.widthPx, lens.heightPx);
  [lens.widthPx / 2 - lens.centreXPx, lens.heightPx / 2 - lens.centreYPx].forEach((toMiddlePx, axis) => {
    // Higher orders can mimic a shifted axis, and would let it wander after a dome's ripples: it stays where it is.
    if (layout.order > 1) normal.addPrior(axis, 0, HELD_CENTRE_PX);
    else normal.addPrior(axis, toMiddlePx, spreadPx);
  });
  RADIAL_PRIOR_SHARES.forEach((share, i) => normal.addPrior(3 + i, -lens.radialPx[i + 1], share * lens.radialPx[0]));
  const { xPx, yPx, scalePx } = lens.distortion;
  for (let i = 0; i < layout.terms; i++) {
    const sigmaPx = (i < 2 ? LINEAR_PRIOR_SHARE : HIGHER_PRIOR_SHARE) * scalePx;
    normal.addPrior(2 + layout.radial + i, -xPx[i], sigmaPx);
    normal.addPrior(2 + layout.radial + layout.terms + i, -yPx[i], sigmaPx);
  }
}

function stepped(lens: Lens, layout: Layout, step: readonly number[]): Lens {
  if (!layout.centre) return lens;
  const add = (values: number[], at: number, count: number): number[] =>
    values.map((value, i) => i < count ? value + step[at + i] : value);
  const at = 2 + layout.radial, { xPx, yPx } = lens.distortion;
  return {
    ...lens,
    centreXPx: lens.centreXPx + step[0],
    centreYPx: lens.centreYPx + step[1],
    radialPx: add(lens.radialPx, 2, layout.radial),
    distortion: { ...lens.distortion, xPx: add(xPx, at, layout.terms), yPx: add(yPx, at + layout.terms, layout.terms) },
  };
}

/** The angle from the axis out to which the frames have stars. */
function reachDeg(frames: readonly FrameSightings[], rotations: readonly Rotation[]): number {
  let lowest = 1;
  frames.forEach(({ sightings }, frame) => {
    for (const { direction } of sightings) lowest = Math.min(lowest, dot(rotations[frame][2], direction));
  });
  return Math.max(1, Math.acos(lowest) * DEG_PER_RAD);
}

/** For each sighting in turn: how far it lies from its predicted place in x and in y, and that distance over its error. */
interface Misses {
  xPx: Float64Array;
  yPx: Float64Array;
  misfits: Float64Array;
}

function missesOf(
  frames: readonly FrameSightings[],
  rotations: Rotation[],
  projector: LensProjector,
  count: number,
): Misses {
  const xPx = new Float64Array(count), yPx = new Float64Array(count), misfits = new Float64Array(count);
  for (let frame = 0, i = 0; frame < frames.length; frame++) {
    for (const { x, y, direction, errorPx } of frames[frame].sightings) {
      const pixel = projector.toPixel(rotate(rotations[frame], direction));
      xPx[i] = pixel ? x - pixel.x : Infinity;
      yPx[i] = pixel ? y - pixel.y : Infinity;
      misfits[i] = Math.sqrt(xPx[i] ** 2 + yPx[i] ** 2) / errorPx;
      i++;
    }
  }
  return { xPx, yPx, misfits };
}

/** The equations in x leave out the distortion in y and the other way round, so each kind is summed apart. */
function equationsOf(
  frames: readonly FrameSightings[],
  rotations: Rotation[],
  derivatives: ReturnType<typeof derivativeFiller>,
  { xPx, yPx, misfits }: Misses,
  scale: number,
  size: number,
): NormalEquations {
  const inX = new NormalEquations(size), inY = new NormalEquations(size);
  for (let frame = 0, i = 0; frame < frames.length; frame++) {
    for (const { direction, errorPx } of frames[frame].sightings) {
      const weight = biweight(misfits[i] / scale / MEDIAN_RADIUS_SIGMAS) / (errorPx * scale) ** 2;
      if (weight > 0) {
        const rows = derivatives(rotate(rotations[frame], direction), frame);
        inX.add(rows[0], xPx[i], weight);
        inY.add(rows[1], yPx[i], weight);
      }
      i++;
    }
  }
  inX.include(inY);
  return inX;
}

/** Null when the stars cannot fix the model. */
export function fitLens(start: Lens, frames: readonly FrameSightings[], freedom: Freedom, rounds = 4): LensFit | null {
  const layout = layoutOf(freedom), size = layout.turnsAt + 3 * frames.length;
  const count = frames.reduce((total, frame) => total + frame.sightings.length, 0);
  if (frames.some((frame) => frame.sightings.length < 3)) return null;
  const whole = typeof freedom === "number";
  let lens = start, rotations = frames.map((frame) => frame.rotation), normal: NormalEquations | undefined;
  if (whole) {
    const { scalePx, xPx, yPx } = start.distortion;
    const distortion = {
      order: layout.order,
      scalePx,
      xPx: resized(xPx, layout.terms),
      yPx: resized(yPx, layout.terms),
    };
    lens = { ...start, radialPx: resized(start.radialPx, layout.radial), distortion };
  }
  for (let round = 0;; round++) {
    if (whole) lens = { ...lens, fittedToDeg: reachDeg(frames, rotations) };
    const projector = lensProjector(lens), derivatives = derivativeFiller(lens, projector, layout, size);
    const misses = missesOf(frames, rotations, projector, count), { misfits } = misses;
    const freedomLoss = Math.sqrt(2 * count / Math.max(2 * count - size, count / 2));
    const scale = Math.max(MIN_SCALE, median(misfits) / MEDIAN_RADIUS_SIGMAS * freedomLoss);
    if (!Number.isFinite(scale) || !(lens.radialPx[0] > 0)) return null;
    if (round === rounds) {
      let covariance: number[][] | undefined;
      const predictionErrorPx = (direction: Vector): number => {
        // Most fits are never asked, and the inverse costs more than their steps.
        covariance ??= normal?.solve()?.covariance ?? [];
        const rows = derivatives(rotate(rotations[0], direction), 0);
        return Math.sqrt(Math.max(varianceAlong(covariance, rows[0]), varianceAlong(covariance, rows[1])));
      };
      return { lens, rotations, freedom, parameters: size, scale, misfits, predictionErrorPx };
    }
    normal = equationsOf(frames, rotations, derivatives, misses, scale, size);
    if (whole) addLensPriors(normal, lens, layout);
    const solution = normal.solveValues();
    if (!solution) return null;
    const damping = Math.min(1, MAX_TURN_RAD / Math.max(...solution.slice(layout.turnsAt).map(Math.abs)));
    const step = solution.map((value) => value * damping);
    lens = stepped(lens, layout, step);
    rotations = rotations.map((rotation, frame) => {
      const at = layout.turnsAt + 3 * frame;
      return compose(rotationAbout([step[at], step[at + 1], step[at + 2]]), rotation);
    });
  }
}

/** Whether the freer fit earns its extra unknowns, by the Bayesian information criterion with a robust loss. */
export function earnsItsFreedom(freer: LensFit, plainer: LensFit): boolean {
  const scale = Math.min(freer.scale, plainer.scale);
  // Student's t with four degrees of freedom, in two dimensions.
  const criterion = ({ misfits, parameters }: LensFit): number =>
    misfits.reduce((total, misfit) => total + 6 * Math.log1p((misfit / scale) ** 2 / 4), 0) +
    parameters * Math.log(2 * misfits.length);
  return criterion(freer) < criterion(plainer);
}

/** The whole lens, with the distortion order that the stars support. */
export function fitLensChoosingOrder(start: Lens, frames: readonly FrameSightings[]): LensFit | null {
  const count = frames.reduce((total, frame) => total + frame.sightings.length, 0);
  let best = fitLens(start, frames, 0), latest = best;
  // Odd and even distortions are independent, so one order that fails does not end the search.
  for (let order = 1; best && latest && order <= Math.min(MAX_ORDER, Number(best.freedom) + 3); order++) {
    if (count < STARS_PER_PARAMETER * layoutOf(order).turnsAt) break;
    const { lens, rotations }: LensFit = latest;
    latest = fitLens(lens, frames.map((frame, i) => ({ ...frame, rotation: rotations[i] })), order, 3);
    if (latest && earnsItsFreedom(latest, best)) best = latest;
  }
  return best;
}
