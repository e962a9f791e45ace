/** The figures of a calibration report, after Yin et al. 2025, sections 3.4 and 3.5. */
import { MAG_PER_SHARE, mean, median, robustSigma } from "../math/statistics.ts";
import { DEG_PER_RAD, RAD_PER_DEG, rotate } from "../math/vector.ts";
import type { Estimate } from "../schema/camera.ts";
import {
  FEWEST_FOR_SPREAD,
  type IdentifiedStar,
  lensResiduals,
  type Residual,
  rmsPx,
  shareInFrame,
  type SolvedFrame,
} from "./left-out.ts";
import { compareProjections, type ProjectionFit } from "./projection-fit.ts";

export const RING_DEG = 3;
export const INNER_DEG = 70;
/** The paper calibrates with this many of the brightest stars. */
export const BRIGHT_STARS = 2100;
/** The band that stands for the paper's "at 85°": one ring would hold too few stars. */
export const LOW_BAND_DEG = [82, 88];
/** Below this the noise decides a star's measured width, and biases its magnitude. */
export const WELL_MEASURED_SIGNAL_TO_NOISE = 10;

interface Spread {
  mean: number;
  sigma: number;
}

export interface Ring {
  fromDeg: number;
  /** In all the frames together. */
  stars: number;
  /** In one frame, over the part of the ring that is inside it. */
  starsPer100SquareDeg: number | null;
  dxPx: Spread | null;
  dyPx: Spread | null;
  fwhmPx: number | null;
  /** The median error that noise explains. */
  noiseMag: number | null;
  /** The robust scatter about the catalogue. */
  scatterMag: number | null;
  /** Residuals per axis of the same stars, each frame fitted alone and all frames together. */
  alonePx: Estimate | null;
  togetherPx: Estimate | null;
}

interface Deviation {
  stars: number;
  rmsPx: Estimate | null;
}

export interface Analysis {
  frames: readonly SolvedFrame[];
  distortionOrder: number;
  /** From all the frames together; each frame's are brightest first. */
  residuals: Residual[];
  rings: Ring[];
  /** `bright…` is over each frame's `BRIGHT_STARS`. `lowAlone` is null with one frame. */
  deviation: Record<"inner" | "brightInner" | "low" | "brightLow", Deviation> & { lowAlone: Deviation | null };
  /** For the first frame's stars within `INNER_DEG` of the axis. */
  projections: { fits: ProjectionFit[]; stars: number; radialPx: Estimate | null; fullPx: Estimate | null };
}

function spreadOf(values: readonly number[]): Spread | null {
  if (values.length < FEWEST_FOR_SPREAD) return null;
  const centre = mean(values), squares = values.reduce((total, value) => total + (value - centre) ** 2, 0);
  return { mean: centre, sigma: Math.sqrt(squares / (values.length - 1)) };
}

function ifEnough<T>(values: readonly T[], statistic: (values: readonly T[]) => number | null): number | null {
  return values.length < FEWEST_FOR_SPREAD ? null : statistic(values);
}

function between(residuals: readonly Residual[], fromDeg: number, toDeg: number): Residual[] {
  return residuals.filter(({ star }) => star.zenithDeg >= fromDeg && star.zenithDeg < toDeg);
}

function deviationOf(residuals: readonly Residual[]): Deviation {
  return { stars: residuals.length, rmsPx: rmsPx(residuals) };
}

function ringOf(frames: readonly SolvedFrame[], fromDeg: number, together: Residual[], alone: Residual[]): Ring {
  const toDeg = fromDeg + RING_DEG, residuals = between(together, fromDeg, toDeg);
  const stars = frames.flatMap(({ stars }) => stars).filter(({ zenithDeg }) =>
    zenithDeg >= fromDeg && zenithDeg < toDeg
  );
  const squareDeg = 2 * Math.PI * (Math.cos(fromDeg * RAD_PER_DEG) - Math.cos(toDeg * RAD_PER_DEG)) * DEG_PER_RAD ** 2 *
    shareInFrame(frames[0].model, fromDeg + RING_DEG / 2);
  const clean = stars.filter(({ source, measured }) =>
    source.signalToNoise >= WELL_MEASURED_SIGNAL_TO_NOISE && measured.flags.length === 0 && measured.flux > 0
  );
  const missesMag = clean.flatMap(({ measured: { magOfOneCount, flux, star } }) =>
    magOfOneCount === null ? [] : magOfOneCount - 2.5 * Math.log10(flux) - star.vMag
  );
  return {
    fromDeg,
    stars: stars.length,
    starsPer100SquareDeg: squareDeg ? 100 * stars.length / frames.length / squareDeg : null,
    dxPx: spreadOf(residuals.map(({ dxPx }) => dxPx)),
    dyPx: spreadOf(residuals.map(({ dyPx }) => dyPx)),
    fwhmPx: ifEnough(clean.map(({ source }) => source.fwhmPx), median),
    noiseMag: ifEnough(clean.map(({ measured }) => MAG_PER_SHARE * measured.fluxError / measured.flux), median),
    scatterMag: ifEnough(missesMag, robustSigma),
    alonePx: rmsPx(between(alone, fromDeg, toDeg)),
    togetherPx: rmsPx(residuals),
  };
}

function projectionsOf(frame: SolvedFrame): Analysis["projections"] {
  const nearAxis = ({ direction }: IdentifiedStar): boolean =>
    rotate(frame.model.localToCamera, direction)[2] > Math.cos(INNER_DEG * RAD_PER_DEG);
  const stars = frame.stars.filter(nearAxis).slice(0, BRIGHT_STARS);
  const lensPx = (order?: number) => rmsPx(lensResiduals([{ ...frame, stars }], { order }).residuals[0]);
  return { fits: compareProjections(frame.model, stars), stars: stars.length, radialPx: lensPx(0), fullPx: lensPx() };
}

/** The frames are of one camera, the best first. */
export function analyseCalibration(frames: readonly SolvedFrame[]): Analysis {
  const { order, residuals: byFrame } = lensResiduals(frames), residuals = byFrame.flat();
  const alone = frames.length > 1 ? frames.flatMap((frame) => lensResiduals([frame]).residuals[0]) : [];
  const bright = byFrame.flatMap((ofFrame) => ofFrame.slice(0, BRIGHT_STARS));
  const [lowFromDeg, lowToDeg] = LOW_BAND_DEG;
  return {
    frames,
    distortionOrder: order,
    residuals,
    rings: Array.from({ length: 90 / RING_DEG }, (_, ring) => ringOf(frames, ring * RING_DEG, residuals, alone)),
    deviation: {
      inner: deviationOf(between(residuals, 0, INNER_DEG)),
      brightInner: deviationOf(between(bright, 0, INNER_DEG)),
      low: deviationOf(between(residuals, lowFromDeg, lowToDeg)),
      brightLow: deviationOf(between(bright, lowFromDeg, lowToDeg)),
      lowAlone: frames.length > 1 ? deviationOf(between(alone, lowFromDeg, lowToDeg)) : null,
    },
    projections: projectionsOf(frames[0]),
  };
}
