/** Each band's published photometry and sky brightness, once the cloud is known. */
import {
  type BandBrightness,
  colourBandErrorMag,
  leftStarlight,
  skyBrightness,
  type SkyScale,
} from "../brightness/mod.ts";
import type { Weather } from "../clouds/mod.ts";
import {
  type BandCalibration,
  type ClearFit,
  errorBudget,
  fitStars,
  hasZeroPoint,
  publishedPhotometry,
} from "../extinction/mod.ts";
import type { Cell } from "../geometry/mod.ts";
import type { Frame } from "../image/capture.ts";
import type { Image } from "../instrument/mod.ts";
import { fitApertureCorrection, noiseFactor, reread } from "../photometry/mod.ts";
import { blankPhotometry, blankSky } from "../schema/blank.ts";
import type { Lens } from "../schema/common.ts";
import type { BandPhotometry, BandSky } from "../schema/result.ts";
import { type Background, backgroundOf, type CellLevels } from "./background.ts";
import type { StarSurvey } from "./stars.ts";

/** What all bands of a frame share. */
export interface BandScene {
  frame: Frame;
  image: Image;
  lens: Lens;
  cells: readonly Cell[];
  survey: StarSurvey;
  weather: Weather;
}

export interface ColourBand {
  photometry: BandPhotometry;
  sky: BandSky;
  calibration?: BandCalibration;
}

/** A lens's colours fall off differently, by about this much in θ². */
const COLOUR_SHADING = 0.05;
/** The brightest so many and the low ones are enough, since the flat field is green's. */
const BAND_STARS = 700;

export function brightnessOf(
  { cells, survey, weather }: BandScene,
  { levels, black, reason }: Background,
  scale: Omit<SkyScale, "black" | "starlight">,
): BandBrightness {
  if (!black) return { ...blankSky(reason!), map: null };
  const open = levels.map((level, i) => weather.masked.has(cells[i].index) ? null : level);
  return skyBrightness(cells, open, {
    ...scale,
    black,
    starlight: leftStarlight(survey.targets, scale.law, weather.clouds.map),
  });
}

/** The green fit's stars in another band, which has its own spread of light. */
export function colourBand(scene: BandScene, green: ClearFit, band: "red" | "blue", read: CellLevels): ColourBand {
  const { frame, image, lens, survey } = scene;
  const stars = green.stars.map(({ reading }) => reading).filter(({ target }, i) =>
    i < BAND_STARS || target.airmass > 3
  );
  const greenPsf = survey.setup.psf;
  const { pixels } = read;
  const setup = {
    ...survey.setup,
    band,
    psf: fitApertureCorrection(pixels, survey.targets, survey.grid, greenPsf) ?? greenPsf,
    noiseFactor: noiseFactor(pixels, stars.map(({ target }) => target), greenPsf),
  };
  const readings = reread(image, setup, stars).filter(({ saturated }) => !saturated);
  const options = { ...green, flatPrior: [], driftSigma: COLOUR_SHADING };
  // The first fit only brings the model near enough to weigh the stars by.
  const rough = fitStars(readings.slice(0, BAND_STARS / 4), green.law, options);
  const fit = rough && fitStars(readings, rough.law, options);
  const noZeroPoint = blankSky("This band has no zero point.");
  if (!fit) return { photometry: blankPhotometry("Too few stars show in this band."), sky: noZeroPoint };
  const budget = errorBudget(fit, green.clearShare, setup, frame);
  const photometry = publishedPhotometry(fit, budget, frame.capture);
  if (!hasZeroPoint(budget)) return { photometry, sky: noZeroPoint };
  const { map: _, ...sky } = brightnessOf(scene, backgroundOf(frame, image, lens, read, setup), {
    law: fit.law,
    setup,
    zeroPointError: budget.frameZeroPoint.error,
    flatErrorPerAirmass: budget.extinction.error,
    passbandErrorMag: colourBandErrorMag(fit.law.colourTerm),
    meterTie: null,
  });
  return { photometry, sky, calibration: { setup, law: fit.law, scatterMag: fit.scatterMag } };
}
