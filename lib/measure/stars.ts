/** Reads every catalogue star that the frame could show, and fits the green band's law to them. */
import type { Detection } from "../detect/mod.ts";
import { type ClearFit, fitClearLaw, fitResponse, type ResponseFit, USUAL_RESPONSE } from "../extinction/mod.ts";
import { BandPixels, type Image } from "../instrument/mod.ts";
import { mapDownFrame, PointGrid } from "../math/point-grid.ts";
import { quantile } from "../math/statistics.ts";
import {
  apertureCentre,
  apertureRadiusPx,
  atOffAxis,
  findTargets,
  fitLostLight,
  fitStarWidths,
  fluxMeter,
  type FluxSetup,
  followDisplaced,
  isVariable,
  neighbourShare,
  noiseFactor,
  type Reading,
  readingOf,
  reread,
  type Target,
  withSteadyErrors,
} from "../photometry/mod.ts";
import type { Camera, StarImages, ToneCurve } from "../schema/camera.ts";
import type { SkyModel } from "../schema/common.ts";
import type { Solution } from "../solve/mod.ts";

export interface StarSurvey {
  targets: Target[];
  grid: PointGrid<Target>;
  setup: FluxSetup;
  /** Brightest first. */
  readings: Reading[];
  /** From this frame alone, vignetting included. */
  ownFit: ClearFit | null;
  /** The curve that this frame's stars suggest; a known camera's is the one in `setup`. */
  ownResponse: ResponseFit | null;
}

/** With fewer stars, a known camera's star widths are better than the frame's own. */
const OWN_IMAGES_STARS = 100;
/** Deep enough to test a cloudy frame for every star that a clear one would show well. */
const MIN_DEPTH_MAG = 6;
/** What an aperture usually misses, for a frame whose stars cannot say. */
const USUAL_LOST: Omit<StarImages, "fwhmPx"> = { lostMag: [0.12, 0], lostMagError: [0.1, 0.05] };

export function surveyStars(
  image: Image,
  detection: Detection,
  model: SkyModel,
  solution: Solution | null,
  camera: Camera | null,
): StarSurvey {
  const { raster } = image, matches = solution?.matches ?? [], targets = findTargets(model, matches);
  if (solution) followDisplaced(targets, matches, detection, model.lens);
  const grid = new PointGrid(targets, raster.width, raster.height);
  const badPixels = new PointGrid((camera?.badPixels ?? []).map(([x, y]) => ({ x, y })), raster.width, raster.height);
  const knownImages = matches.length < OWN_IMAGES_STARS ? camera?.starImages : null;
  const fwhmPx = knownImages?.fwhmPx ?? fitStarWidths(targets, detection.fwhmPx);
  const depthMag = matches.length
    ? Math.max(MIN_DEPTH_MAG, quantile(matches.map(({ star }) => star.vMag), 0.9))
    : MIN_DEPTH_MAG;
  const wanted = targets.filter(({ star, source }) => source || star.vMag <= depthMag || isVariable(star));

  const setUp = (response: ToneCurve | null): FluxSetup => {
    const pixels = new BandPixels(image, "green", response);
    const starImages = knownImages ?? fitLostLight(pixels, targets, grid, fwhmPx) ?? { fwhmPx, ...USUAL_LOST };
    const { saturationLevel } = detection;
    return { band: "green", response, starImages, noiseFactor: noiseFactor(pixels, wanted, fwhmPx), saturationLevel };
  };
  const read = (setup: FluxSetup, stars: readonly Target[]): Reading[] => {
    const meter = fluxMeter(image, setup);
    const readings = mapDownFrame(stars, (target) => target, (target) => {
      const { x, y, offAxisRad2 } = target, radiusPx = apertureRadiusPx(fwhmPx, offAxisRad2);
      const share = neighbourShare(target, grid, radiusPx, atOffAxis(fwhmPx, offAxisRad2), depthMag);
      const badPixel = badPixels.nearest(x, y, radiusPx + 1) !== null;
      return readingOf(meter(apertureCentre(target), offAxisRad2), target, share, badPixel);
    });
    return withSteadyErrors(readings.filter((reading) => reading !== null));
  };

  let setup = setUp(raster.encoding === "display" ? camera?.response ?? USUAL_RESPONSE : null),
    readings = read(setup, wanted);
  let ownFit = solution && fitClearLaw(readings, model.lens);
  const ownResponse = setup.response && ownFit && fitResponse(image, setup, ownFit, setup.response);
  if (ownResponse && !camera?.response) {
    setup = setUp(ownResponse.curve);
    readings = reread(image, setup, readings);
    ownFit = fitClearLaw(readings, model.lens);
  }
  return { targets, grid, setup, readings, ownFit, ownResponse };
}

/** The green fit's stars in another band, which has its own spread of light. */
export function readBand(
  image: Image,
  survey: StarSurvey,
  band: FluxSetup["band"],
  stars: readonly Reading[],
): { setup: FluxSetup; readings: Reading[] } {
  const green = survey.setup, pixels = new BandPixels(image, band, green.response), { fwhmPx } = green.starImages;
  const starImages = fitLostLight(pixels, survey.targets, survey.grid, fwhmPx) ?? green.starImages;
  const setup = {
    ...green,
    band,
    starImages,
    noiseFactor: noiseFactor(pixels, stars.map(({ target }) => target), fwhmPx),
  };
  return { setup, readings: reread(image, setup, stars).filter(({ saturated }) => !saturated) };
}
