/** What the search knows of a frame besides its pixels. */
import type { Detection, Source } from "../detect/mod.ts";
import type { Calibration } from "../extinction/mod.ts";
import { type SkyProjector, skyProjector } from "../geometry/mod.ts";
import type { Raster } from "../image/raster.ts";
import { type Point, PointGrid } from "../math/point-grid.ts";
import { fluxRatio, median } from "../math/statistics.ts";
import { fromAltAz, RAD_PER_DEG, rotate, transpose, type Vector } from "../math/vector.ts";
import type { MeasuredStar } from "../photometry/mod.ts";
import type { SkyMap, SkyModel } from "../schema/common.ts";
import type { FrameResult } from "../schema/result.ts";
import { equatorToLocal } from "../sky/apparent.ts";
import { valueTowards } from "../sky/healpix.ts";
import { type Area, LOWEST_ALTITUDE_DEG, searchArea } from "./area.ts";
import { kernels } from "./kernels.ts";
import { makeResidual } from "./residual.ts";

/** What the search needs of a frame's measurement. */
export interface Measured {
  result: FrameResult;
  stars: MeasuredStar[];
  calibration: Calibration | null;
}

export interface Scene extends Measured {
  raster: Raster;
  detection: Detection;
  model: SkyModel;
  projector: SkyProjector;
  lens: SkyProjector["lens"];
  area: Area;
  /** The stored value of a typical pixel of the sky. */
  skyLevel: number;
  /** The Moon or, without a trusted time, whatever burns out a part of the sky, as a local direction. */
  glare: Vector | null;
  /** The width of the stars round a place. */
  starWidthPx(place: Point): number;
  /** Too low, or behind what the camera knows to be solid. */
  isObstructed(local: Vector): boolean;
}

/** Of a star's width: a bright star's wings stand out of the noise farther than a faint one's. */
const MASK_FWHMS = { faint: 0.9, bright: 1.5, saturated: 2.5 };
const OUTSHONE = 6;
const BRIGHT_SIGMAS = 30;
/** Fainter stars' widths are mostly noise. */
const WIDTH_SIGMAS = 8;
const WIDTH_STARS = { all: 600, near: 9 };
/** A thinner crescent lights up no dust on the dome. */
const GLARING_MOON_FRACTION = 0.1;

function glareOf(
  { moon, time, site, astrometry }: FrameResult,
  projector: SkyProjector,
  burnt: readonly Point[],
): Vector | null {
  if (moon && time && site && moon.illuminatedFraction > GLARING_MOON_FRACTION) {
    // By way of the stars, among which the Moon stands still enough even for a clock that is hours out.
    const ofDate = rotate(
      transpose(equatorToLocal(Date.parse(time), site)),
      fromAltAz(moon.altitudeDeg, moon.azimuthDeg),
    );
    const local = projector.icrsToLocal(ofDate);
    if (local[2] > -0.02) return local;
  }
  // Where the Moon is known to be down, it may be the fireball that burns.
  if (burnt.length === 0 || moon && astrometry.model?.horizonKnown) return null;
  return projector.pixelToLocal(median(burnt.map(({ x }) => x)), median(burnt.map(({ y }) => y)));
}

/** Also makes the residual, with the catalogue's stars taken out. */
export function sceneOf(
  raster: Raster,
  detection: Detection,
  measured: Measured,
  model: SkyModel,
  horizonMask: SkyMap | null,
): Scene {
  const projector = skyProjector(model), { fwhmPx, saturationLevel } = detection;
  const area = searchArea(projector, model.lens, fwhmPx, raster.layout === "bayer");
  const { level: skyLevel, burnt } = makeResidual(raster, area, saturationLevel),
    { closeDisc } = kernels(),
    sharp: Source[] = [];
  for (const { source, flux, fluxError, magOfOneCount, star } of measured.stars) {
    if (!source) continue;
    // A bright trail's own peaks are taken for whichever faint stars lie under them.
    if (magOfOneCount !== null && flux > OUTSHONE * (fluxRatio(magOfOneCount - star.vMag) + fluxError)) continue;
    const { x, y, saturated, signalToNoise } = source;
    const fwhms = MASK_FWHMS[saturated ? "saturated" : signalToNoise > BRIGHT_SIGMAS ? "bright" : "faint"];
    closeDisc(x, y, fwhms * Math.min(source.fwhmPx, 2 * fwhmPx));
    if (!saturated && signalToNoise > WIDTH_SIGMAS && sharp.length < WIDTH_STARS.all) sharp.push(source);
  }
  const grid = new PointGrid(sharp, raster.width, raster.height);
  const starWidthPx = ({ x, y }: Point): number =>
    median(grid.neighbours(x, y, Math.min(sharp.length, WIDTH_STARS.near)).map((star) => star.fwhmPx)) || fwhmPx;
  const glare = glareOf(measured.result, projector, burnt);
  const isObstructed = (local: Vector): boolean =>
    local[2] < Math.sin(LOWEST_ALTITUDE_DEG * RAD_PER_DEG) ||
    model.horizonKnown && horizonMask !== null && valueTowards(horizonMask, local) === 1;
  return {
    ...measured,
    raster,
    detection,
    model,
    projector,
    lens: projector.lens,
    area,
    skyLevel,
    glare,
    starWidthPx,
    isObstructed,
  };
}
