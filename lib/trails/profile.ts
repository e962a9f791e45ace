/** The light along a streak, row by row. */
import { magOfOneCount } from "../extinction/mod.ts";
import { sightline } from "../geometry/mod.ts";
import { assumedToneCurve, toneTable } from "../instrument/mod.ts";
import { distancePx, type Point } from "../math/point-grid.ts";
import { clamp, fluxRatio, median, robustSigma } from "../math/statistics.ts";
import { DEG_PER_RAD, separationRad, type Vector } from "../math/vector.ts";
import type { Band } from "../schema/common.ts";
import { HALF_WIDTH, WIDTH } from "./kernels.ts";
import { cutRibbon, type Ribbon } from "./ribbon.ts";
import type { Scene } from "./scene.ts";
import { type Streak, widthAt } from "./streak.ts";
import { placeOn } from "./track.ts";

export interface Row extends Point {
  local: Vector;
  spanDeg: number;
  /** For each degree: in stars of V = 0 if the frame is calibrated, and otherwise in counts. NaN under a star. */
  light: number;
  error: number;
  saturated: boolean;
}

export interface Profile {
  /** With those beyond the ends. */
  rows: Row[];
  first: number;
  last: number;
}

/** In columns to each side. */
const APERTURE = { least: 3, most: 12 };
/** The aperture is widened while its edge is this bright, as at a fireball's flare. */
const WIDENING_SIGMAS = 4;
const SKY_LANES = [-16, -9, 9, 16];
/** A star spoils a row from this many rows away, if it adds this share of the row's light. */
const STAR = { rows: 2, share: 0.2 };
/** A faint trail has gaps of its own. */
const STRAY = { rows: 8, leastSigmas: 20 };

type Linear = (stored: number) => number;

function linearOf({ calibration, raster }: Scene): Linear {
  if (raster.encoding === "linear" && !calibration) return (stored) => stored;
  const curve = calibration?.bands.green.setup.toneCurve ?? assumedToneCurve(raster), table = toneTable(curve);
  return curve.kind === "linear" ? (stored) => stored : (stored) => table.light(stored);
}

/** The linear counts of a row, within `reach` columns of one. */
function rowFlux(
  { values, sky, columnPx, track }: Ribbon,
  linear: Linear,
  row: number,
  column: number,
  reach: number,
): number {
  let total = 0;
  for (let at = row * WIDTH + HALF_WIDTH + column - reach, end = at + 2 * reach; at <= end; at++) {
    total += linear(sky[2 * row] + values[at]);
  }
  return (total - (2 * reach + 1) * linear(sky[2 * row])) * columnPx * track.stepPx;
}

/** The linear counts of a typical row in each band; null for a frame without colour. */
export function coloursOf(scene: Scene, { ribbon }: Streak): Record<Band, number> | null {
  if (scene.raster.layout === "mono") return null;
  const { track } = ribbon, linear = linearOf(scene);
  const typical = (cut: Ribbon): number =>
    median(
      Array.from({ length: track.last - track.first + 1 }, (_, i) =>
        rowFlux(cut, linear, track.first + i, 0, APERTURE.least)),
    );
  const [red, blue] = (["red", "blue"] as const).map((band) => typical(cutRibbon(scene.raster, track, band)));
  return { red, green: typical(ribbon), blue };
}

function blankStars(scene: Scene, rows: Row[], fluxes: number[], fluxError: number, reachPx: number): void {
  const xs = rows.map(({ x }) => x), ys = rows.map(({ y }) => y);
  const left = Math.min(...xs) - reachPx, right = Math.max(...xs) + reachPx;
  const top = Math.min(...ys) - reachPx, bottom = Math.max(...ys) + reachPx;
  for (const { predictedX: x, predictedY: y, star, source, magOfOneCount: oneCountMag } of scene.stars) {
    if (x < left || x > right || y < top || y > bottom) continue;
    const place = source ?? { x, y };
    const flux = oneCountMag === null ? source ? Infinity : 0 : fluxRatio(oneCountMag - star.vMag);
    for (let i = 0; i < rows.length; i++) {
      const beyondPx = distancePx(rows[i], place) - (source?.saturated ? 2 : 1) * reachPx;
      if (beyondPx > 0) i += Math.floor(beyondPx * STAR.rows / reachPx);
      else {
        const inRow = source?.saturated
          ? flux
          : flux * Math.exp(-0.8 * (STAR.rows * distancePx(rows[i], place) / reachPx) ** 2) / 2;
        if (inRow > Math.max(fluxError, STAR.share * median(fluxes.slice(Math.max(0, i - 4), i + 5)))) {
          rows[i].light = NaN;
        }
      }
    }
  }
}

/** An end that has reached across empty sky to a faint star goes back to the trail. */
function withoutStray(rows: readonly Row[], end: number, otherEnd: number): number {
  const way = Math.sign(otherEnd - end);
  const stray = Math.max(...[0, 1, 2].map((inwards) => rows[end + way * inwards].light || 0));
  const isEmpty = (inwards: number): boolean => {
    const { light, error } = rows[end + way * inwards];
    return light < clamp(stray / 2, error, 3 * error);
  };
  for (let inwards = Math.min(STRAY.rows, Math.abs(otherEnd - end) >> 2); inwards > 1; inwards--) {
    const isStar = Number.isNaN(rows[end + way * (inwards - 1)].light);
    if (isEmpty(inwards) && (isStar || isEmpty(inwards - 1))) return end + way * (inwards + 1);
  }
  return end;
}

export function profileOf(scene: Scene, { ribbon, noise, section, topLevel }: Streak): Profile {
  const { track, values, sky } = ribbon, { calibration, projector, model } = scene, linear = linearOf(scene);
  const usualReach = clamp(Math.round(widthAt(section, 0.5)), APERTURE.least, APERTURE.least + 2);
  const places = Array.from({ length: track.count }, (_, row) => placeOn(track, row));
  const locals = places.map(({ x, y }) => projector.pixelToLocal(x, y) ?? [0, 0, -1] as Vector);
  const fluxError = robustSigma(
    places.flatMap((_, row) => SKY_LANES.map((lane) => rowFlux(ribbon, linear, row, lane, APERTURE.least))),
  );
  // A slit loses about half as much of the light as a star's round aperture does.
  const lostMag = (calibration?.bands.green.setup.psf.apertureCorrectionMag ?? 0) / 2, fluxes: number[] = [];
  const rows = places.map((place, row): Row => {
    const middle = row * WIDTH + HALF_WIDTH, local = locals[row];
    let reach = usualReach;
    while (
      reach < APERTURE.most && Math.min(values[middle - reach], values[middle + reach]) > WIDENING_SIGMAS * noise
    ) reach++;
    const spanDeg = DEG_PER_RAD * separationRad(local, locals[row > 0 ? row - 1 : 1]) || Infinity;
    const oneCountMag = calibration ? magOfOneCount(calibration.bands.green.law, sightline(local, model), null) : 0;
    const scale = fluxRatio(lostMag - oneCountMag) / spanDeg;
    fluxes.push(rowFlux(ribbon, linear, row, 0, reach));
    return {
      x: place.x,
      y: place.y,
      local,
      spanDeg,
      light: scale * fluxes[row],
      error: scale * fluxError * Math.sqrt(reach / APERTURE.least),
      // Interpolation blunts a clipped ridge one pixel wide.
      saturated: sky[2 * row] + Math.max(values[middle - 1], values[middle], values[middle + 1]) >=
        0.95 * scene.detection.saturationLevel,
    };
  });
  blankStars(scene, rows, fluxes, fluxError, STAR.rows * track.stepPx);
  if (topLevel < STRAY.leastSigmas) return { rows, first: track.first, last: track.last };
  return {
    rows,
    first: withoutStray(rows, track.first, track.last),
    last: withoutStray(rows, track.last, track.first),
  };
}

/** The rows from end to end. */
export function onTrail({ rows, first, last }: Profile): Row[] {
  return rows.slice(first, last + 1);
}

export function lengthDegOf(profile: Profile): number {
  const rows = onTrail(profile);
  return rows.reduce((total, row, i) => total + (i && DEG_PER_RAD * separationRad(row.local, rows[i - 1].local)), 0);
}
