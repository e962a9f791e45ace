/** Reads every catalogue star that the frame could show, tests the tone curve with them, and fits the green band. */
import type { Detection } from "../detect/mod.ts";
import { fitClearStars } from "../extinction/mod.ts";
import { tiltDeg } from "../geometry/mod.ts";
import type { Frame } from "../image/capture.ts";
import {
  apertureRadiusPx,
  assumedToneCurve,
  BandPixels,
  flatFieldFromFrame,
  flatPriors,
  fwhmPxAt,
  type Image,
} from "../instrument/mod.ts";
import { mapDownFrame, PointGrid } from "../math/point-grid.ts";
import { MAG_PER_SHARE, quantile } from "../math/statistics.ts";
import {
  ANNULUS_APERTURES,
  apertureCentre,
  findTargets,
  fitApertureCorrection,
  fitPsfWidths,
  fluxMeter,
  type FluxSetup,
  followDisplaced,
  isVariable,
  neighbourShare,
  netNeighbourShare,
  noiseFactor,
  readingOf,
  reread,
  type Target,
  USUAL_CORRECTION,
  withKnownCorrection,
  withSteadyErrors,
} from "../photometry/mod.ts";
import type { Camera } from "../schema/camera.ts";
import type { SkyModel, Warning } from "../schema/common.ts";
import type { FlatField, FlatFrame, ToneCurve } from "../schema/instrument.ts";
import { type Solution, UPRIGHT_TILT_DEG } from "../solve/mod.ts";
import { settleToneCurve, type StarsRead } from "./settle-curve.ts";

export interface StarSurvey extends StarsRead {
  targets: Target[];
  grid: PointGrid<Target>;
  /** The user's or the camera's; null where the frame had to fit its own. */
  flatField: FlatField | null;
  warnings: Warning[];
  /** The frame's own stars gave its PSF. */
  ownPsf: boolean;
}

export interface StarInput {
  frame: Frame;
  image: Image;
  detection: Detection;
  model: SkyModel;
  solution: Solution | null;
  camera: Camera | null;
  flatFrame: FlatFrame | null;
}

/** With fewer stars, a known camera's PSF is better than the frame's own. */
const OWN_PSF_STARS = 100;
/** Deep enough to test a cloudy frame for every star that a clear one would show well. */
const MIN_DEPTH_MAG = 6;
/** Uneven haze acts like a zenith that is off by this much. */
const LEAST_ZENITH_ERROR_DEG = 0.4;
/** A wrong site or clock passes for a tilt. Of a tilt that nothing confirms, this share may be such an error. */
const DOUBTED_TILT_SHARE = 0.5;

const UNUSABLE_FLAT: Warning = {
  code: "flatFrame",
  message: "The flat frame has another size than this frame, or too little of it is lit; it was not used.",
};

function zenithErrorDeg({ localToCamera }: SkyModel): number {
  const tilt = tiltDeg(localToCamera);
  // A steeper tilt is used only if the extinction bears it out.
  return Math.hypot(LEAST_ZENITH_ERROR_DEG, tilt > UPRIGHT_TILT_DEG ? 1 : DOUBTED_TILT_SHARE * tilt);
}

export function surveyStars({ frame, image, detection, model, solution, camera, flatFrame }: StarInput): StarSurvey {
  const { raster } = image;
  const matches = solution?.matches ?? [];
  const targets = findTargets(model, solution);
  if (solution) followDisplaced(targets, matches, detection, model.lens);
  const grid = new PointGrid(targets, raster.width, raster.height);
  const badPixels = new PointGrid((camera?.badPixels ?? []).map(([x, y]) => ({ x, y })), raster.width, raster.height);
  const known = camera?.instrument;
  const knownPsf = matches.length < OWN_PSF_STARS ? known?.psf : null;
  const widths = knownPsf ??
    fitPsfWidths(targets, solution || !camera ? detection.fwhmPx : camera.starImages.fwhmPx[0]);
  const depthMag = Math.max(MIN_DEPTH_MAG, quantile(matches.map(({ star }) => star.vMag), 0.9) || 0);
  const wanted = targets.filter(({ star, source }) => source || star.vMag <= depthMag || isVariable(star));

  const setUp = (toneCurve: ToneCurve): FluxSetup => {
    const pixels = new BandPixels(image, "green", toneCurve);
    const own = knownPsf ? null : fitApertureCorrection(pixels, targets, grid, widths);
    const psf = own ? withKnownCorrection(own, known?.psf) : { ...USUAL_CORRECTION, ...known?.psf, ...widths };
    const { saturationLevel } = detection;
    return { band: "green", toneCurve, psf, noiseFactor: noiseFactor(pixels, wanted, widths), saturationLevel };
  };
  const setup = setUp(known?.toneCurve ?? assumedToneCurve(raster));
  const meter = fluxMeter(image, setup);
  const readings = withSteadyErrors(
    mapDownFrame(wanted, (target) => target, (target) => {
      const fwhmPx = fwhmPxAt(widths, target);
      const radiusPx = apertureRadiusPx(fwhmPx);
      // Most stars have no neighbour as near as their annulus.
      const isAlone = grid.countWithin(target.x, target.y, ANNULUS_APERTURES[1] * radiusPx + 1.5 * fwhmPx) === 1;
      const netShare = isAlone ? 0 : netNeighbourShare(target, grid, radiusPx, fwhmPx);
      return readingOf(meter(apertureCentre(target), target), {
        target,
        neighbourShare: isAlone ? 0 : neighbourShare(target, grid, radiusPx, fwhmPx, depthMag),
        blendMag: target.star.vMag - MAG_PER_SHARE * Math.log1p(netShare),
        badPixel: badPixels.countWithin(target.x, target.y, radiusPx + 1) > 0,
      });
    }).filter((reading) => reading !== null),
  );

  const learnt = known?.flatField ?? null;
  const given = flatFrame && flatFieldFromFrame(flatFrame, model.lens, setup.psf);
  const options = {
    flatField: given ? { ...given, smears: learnt?.smears ?? null } : learnt,
    flatPrior: flatPriors(widths, raster.encoding),
    zenithErrorDeg: zenithErrorDeg(model),
  };
  const ownFit = solution && fitClearStars(readings, model.lens, options);
  const readWith = (toneCurve: ToneCurve): StarsRead => {
    const again = setUp(toneCurve);
    const stars = reread(image, again, readings);
    return { setup: again, readings: stars, ownFit: fitClearStars(stars, model.lens, options), linearity: null };
  };
  const settled = settleToneCurve({ frame, image, lens: model.lens }, known?.toneCurve ?? null, {
    setup,
    readings,
    ownFit,
    linearity: null,
  }, readWith);
  return {
    targets,
    grid,
    ...settled,
    flatField: options.flatField,
    warnings: flatFrame && !given ? [UNUSABLE_FLAT] : [],
    ownPsf: !knownPsf && solution !== null,
  };
}
