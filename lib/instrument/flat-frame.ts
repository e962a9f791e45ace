/** A user's flat frame: a picture of an evenly lit field, from which the flat field follows without any star. */
import { lensProjector, sightline } from "../geometry/mod.ts";
import type { Frame } from "../image/capture.ts";
import { fitRobustly } from "../math/least-squares.ts";
import type { Point } from "../math/point-grid.ts";
import { quantile, round } from "../math/statistics.ts";
import { IDENTITY } from "../math/vector.ts";
import type { Lens } from "../schema/common.ts";
import type { FlatField, FlatFrame, Psf } from "../schema/instrument.ts";
import { BandPixels } from "./band-pixels.ts";
import { flatPriors, flatTerms } from "./flat-field.ts";
import { patchLevel } from "./patch-level.ts";
import { StarMask } from "./star-mask.ts";
import { whiteLevelOf } from "./tone-curve.ts";

const BLOCKS_ACROSS = 48;
/** Blocks dimmer than this share of the brightest lie on the circle's edge, or outside it. */
const LIT_SHARE = 0.12;
/** Unlit corners have less than this share of the field's counts, black level included. */
const UNLIT_SHARE = 0.25;
const SATURATED_SHARE = 0.97;
const BLOCK_ERROR_MAG = 0.04;
/** No diffuser is even all over a hemisphere: its error in θ², and in each gradient. */
const UNEVEN_LIGHT_MAG = 0.025;
const MIN_BLOCKS = 60;

/**
 * Reduces a flat frame to the grid that `MeasureOptions.flatFrame` takes.
 *
 * @throws {RangeError} for a frame that cannot be one; the message names the cause.
 */
export function reduceFlatFrame({ raster }: Frame): FlatFrame {
  if (raster.encoding !== "linear") throw new RangeError("a flat frame must be linear: save it as FITS or raw");
  const { width: widthPx, height: heightPx } = raster;
  const pixels = new BandPixels({ raster, stars: new StarMask([], 1, widthPx, heightPx) }, "green", null);
  const blockPx = Math.ceil(Math.max(widthPx, heightPx) / BLOCKS_ACROSS);
  const sides: [Point, Point] = [{ x: blockPx, y: 0 }, { x: 0, y: blockPx }];
  const means = blockCentres({ widthPx, heightPx, blockPx }).map((centre) =>
    patchLevel(pixels, { ...centre, sides })?.mean ?? 0
  );
  const highest = quantile(means, 0.99);
  const darkest = quantile(means, 0.02);
  // An even field has many pixels at its top, so only the format's own limit shows saturation.
  if (highest >= SATURATED_SHARE * whiteLevelOf(raster)) {
    throw new RangeError("the flat frame is saturated: expose it for less");
  }
  const black = darkest < UNLIT_SHARE * highest ? darkest : raster.blackLevel;
  if (black === null || !(highest > black)) {
    throw new RangeError("the flat frame has no dark corners and states no black level: give it with --pedestal");
  }
  return { widthPx, heightPx, blockPx, levels: means.map((mean) => round((mean - black) / (highest - black), 3)) };
}

function blockCentres({ widthPx, heightPx, blockPx }: Omit<FlatFrame, "levels">): Point[] {
  const columns = Math.floor(widthPx / blockPx);
  return Array.from({ length: columns * Math.floor(heightPx / blockPx) }, (_, i) => ({
    x: (i % columns + 0.5) * blockPx - 0.5,
    y: (Math.floor(i / columns) + 0.5) * blockPx - 0.5,
  }));
}

/**
 * The flat field of stars that a flat frame implies. A pixel's counts are the transmission times its solid angle, and
 * stars also lose what falls outside their aperture. Null when the frame is of another size or shows too little.
 */
export function flatFieldFromFrame(flatFrame: FlatFrame, lens: Lens, psf: Psf): FlatField | null {
  if (flatFrame.widthPx !== lens.widthPx || flatFrame.heightPx !== lens.heightPx) return null;
  const projector = lensProjector(lens);
  const edgePx = projector.radiusPx(Math.PI / 2) - flatFrame.blockPx / 2;
  const equations = blockCentres(flatFrame).flatMap(({ x, y }, i) => {
    const level = flatFrame.levels[i];
    const inside = level > LIT_SHARE && Math.hypot(x - lens.centreXPx, y - lens.centreYPx) < edgePx;
    const direction = inside && projector.toDirection(x, y);
    const steradians = direction && projector.pixelSteradians(x, y);
    if (!direction || !steradians) return [];
    const row = [...flatTerms(sightline(direction, { localToCamera: IDENTITY })), 1];
    return [{ row, value: -2.5 * Math.log10(level / steradians), sigma: BLOCK_ERROR_MAG }];
  });
  const priors = flatPriors(psf, "linear");
  const fit = equations.length >= MIN_BLOCKS ? fitRobustly(equations, { priors, minScale: 1 }) : null;
  if (!fit) return null;
  const terms = fit.values.slice(0, -1);
  const covariance = fit.covariance.slice(0, -1).map((row) => row.slice(0, -1));
  terms[0] += psf.correctionPerRad2;
  covariance[0][0] += UNEVEN_LIGHT_MAG ** 2 + psf.correctionPerRad2Error ** 2;
  for (const gradient of [terms.length - 6, terms.length - 5]) covariance[gradient][gradient] += UNEVEN_LIGHT_MAG ** 2;
  return { terms, covariance, smears: null, basis: "flatFrame", frames: 0 };
}
