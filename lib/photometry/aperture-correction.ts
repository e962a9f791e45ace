/** How wide the stars are over the field, the aperture that suits them, and the light that it misses. */
import type { BandPixels } from "../instrument/mod.ts";
import { type Equation, fitRobustly } from "../math/least-squares.ts";
import type { Point, PointGrid } from "../math/point-grid.ts";
import { MAG_PER_SHARE, mean, median, robustSigma, sum } from "../math/statistics.ts";
import type { StarImages } from "../schema/camera.ts";
import { apertureFlux, ringLevel } from "./aperture.ts";
import { apertureCentre, neighbourShare, type Target } from "./targets.ts";

/** Wider holds more neighbours and more sky noise; narrower follows every change of focus. */
const APERTURE_FWHMS = 1.25;
const MIN_APERTURE_PX = 2;
/** Edges, in apertures, of the rings over which a star's wings are summed; then of the sky beyond them. */
const WING_EDGES = [1.3, 1.65, 2.1, 2.6, 3.2];
const FAR_SKY_EDGES = [3.4, 4.2, 5];
/** What may lie beyond even that, for wings as broad as a Moffat profile's with β from 2.5 to 4. */
const FAR_WINGS_MAG = 0.012;
const MAX_WHOLE_NEIGHBOUR_SHARE = 0.1;
const MIN_WHOLE_SIGMAS = 20;
const SAMPLE_STARS = 250;
const MIN_SAMPLE_STARS = 8;
const NOISE_PROBES = 500;

export function atOffAxis([centre, slope]: readonly [number, number], offAxisRad2: number): number {
  return centre + slope * offAxisRad2;
}

export function apertureRadiusPx(fwhmPx: StarImages["fwhmPx"], offAxisRad2: number): number {
  return Math.max(MIN_APERTURE_PX, APERTURE_FWHMS * atOffAxis(fwhmPx, offAxisRad2));
}

function brightDetected(targets: readonly Target[]): Target[] {
  return targets.filter(({ source }) => source && !source.saturated && !source.cluttered);
}

/** Falls back on the detector's one width when the stars are too few. */
export function fitStarWidths(targets: readonly Target[], typicalFwhmPx: number): StarImages["fwhmPx"] {
  const equations = brightDetected(targets).slice(0, 2 * SAMPLE_STARS)
    .map(({ source, offAxisRad2 }) => ({ row: [1, offAxisRad2], value: source!.fwhmPx, sigma: 1 }));
  const priors = [{ index: 1, value: 0, sigma: 0.2 * typicalFwhmPx }];
  const fit = equations.length >= MIN_SAMPLE_STARS ? fitRobustly(equations, { priors }) : null;
  return fit ? [fit.values[0], fit.values[1]] : [typicalFwhmPx, 0];
}

/** A star with its wings. Rings are summed by their clipped level, which leaves out neighbours just as the sky's does. */
function wholeFlux(pixels: BandPixels, centre: Point, radiusPx: number): number | null {
  const levelsOf = (edges: number[]): number[] =>
    edges.slice(1).map((outer, i) => ringLevel(pixels, centre, edges[i] * radiusPx, outer * radiusPx)?.mean ?? NaN);
  const sky = mean(levelsOf(FAR_SKY_EDGES));
  const core = apertureFlux(pixels, centre, WING_EDGES[0] * radiusPx, { mean: sky, sigma: 0 })?.flux ?? NaN;
  const wings = levelsOf(WING_EDGES).map((level, i) =>
    (level - sky) * Math.PI * radiusPx ** 2 * (WING_EDGES[i + 1] ** 2 - WING_EDGES[i] ** 2)
  );
  const whole = core + sum(wings);
  return Number.isFinite(whole) ? whole : null;
}

/** From bright stars measured in both the aperture and a much wider one. Null when they are too few. */
export function fitLostLight(
  pixels: BandPixels,
  targets: readonly Target[],
  grid: PointGrid<Target>,
  fwhmPx: StarImages["fwhmPx"],
): StarImages | null {
  const equations: Equation[] = [];
  for (const target of brightDetected(targets).slice(0, SAMPLE_STARS)) {
    const radiusPx = apertureRadiusPx(fwhmPx, target.offAxisRad2), widthPx = atOffAxis(fwhmPx, target.offAxisRad2);
    const core = apertureFlux(pixels, apertureCentre(target), radiusPx);
    const whole = wholeFlux(pixels, apertureCentre(target), radiusPx);
    const crowding = neighbourShare(target, grid, WING_EDGES[1] * radiusPx, widthPx);
    if (
      !core || whole === null || crowding > MAX_WHOLE_NEIGHBOUR_SHARE || core.flux < MIN_WHOLE_SIGMAS * core.fluxError
    ) continue;
    const sigma = Math.hypot(WING_EDGES.length * core.fluxError / core.flux, crowding, 0.02);
    equations.push({ row: [1, target.offAxisRad2], value: whole / core.flux, sigma });
  }
  // The aperture grows with the stars, so the share that it misses changes little over the field.
  const priors = [{ index: 1, value: 0, sigma: 0.04 }];
  const fit = equations.length >= MIN_SAMPLE_STARS ? fitRobustly(equations, { priors }) : null;
  if (!fit || !(fit.values[0] > 0.5)) return null;
  const [ratio, slope] = fit.values, toMag = MAG_PER_SHARE / ratio;
  return {
    fwhmPx,
    lostMag: [2.5 * Math.log10(ratio) + FAR_WINGS_MAG, toMag * slope],
    lostMagError: [
      Math.hypot(toMag * Math.sqrt(fit.covariance[0][0]), FAR_WINGS_MAG),
      toMag * Math.sqrt(fit.covariance[1][1]),
    ],
  };
}

/**
 * The true noise of an aperture over what independent pixels would give, from apertures on blank sky beside the stars.
 * Demosaicing, JPEG and stars too faint to be listed all raise it.
 */
export function noiseFactor(pixels: BandPixels, targets: readonly Target[], fwhmPx: StarImages["fwhmPx"]): number {
  const sigmas: number[] = [], stride = Math.max(1, Math.floor(targets.length / NOISE_PROBES));
  for (let i = 0; i < targets.length; i += stride) {
    const { x, y, offAxisRad2 } = targets[i], radiusPx = apertureRadiusPx(fwhmPx, offAxisRad2);
    const blank = apertureFlux(pixels, { x: x + 5 * radiusPx, y: y + 3 * radiusPx }, radiusPx);
    if (blank && blank.fluxError > 0) sigmas.push(blank.flux / blank.fluxError);
  }
  return sigmas.length < MIN_SAMPLE_STARS ? 1 : Math.max(1, robustSigma(sigmas, median(sigmas)));
}
