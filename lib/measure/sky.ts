/** With the stars read and the zenith known: cloud, then each band's extinction, zero point and sky brightness. */
import { skyBrightness } from "../brightness/mod.ts";
import { chooseReference, judgeWeather, type Reference, type Weather } from "../clouds/mod.ts";
import type { Source } from "../detect/mod.ts";
import {
  type BandCalibration,
  completeFit,
  type ExtinctionFit,
  fitLawTo,
  isPhysical,
  publishedPhotometry,
} from "../extinction/mod.ts";
import { type Cell, cellsInFrame, MAP_NSIDE, toSkyMap } from "../geometry/mod.ts";
import type { Frame } from "../image/capture.ts";
import {
  BandPixels,
  findPedestal,
  type Image,
  type PatchLevel,
  patchLevel,
  type Pedestal,
  variancePerCount,
} from "../instrument/mod.ts";
import { median, round } from "../math/statistics.ts";
import { type FluxSetup, limitingMagnitude } from "../photometry/mod.ts";
import { blankPhotometry, blankSky } from "../schema/blank.ts";
import type { Camera } from "../schema/camera.ts";
import type { Band, SkyModel, Warning } from "../schema/common.ts";
import type { BandPhotometry, BandSky, FrameResult } from "../schema/result.ts";
import { cellOfDirection } from "../sky/healpix.ts";
import type { MeasureOptions } from "./measurement.ts";
import { readBand, type StarSurvey } from "./stars.ts";

export interface SkyInput {
  frame: Frame;
  image: Image;
  model: SkyModel;
  survey: StarSurvey;
  /** Sources that were not identified as stars. */
  strangers: Source[];
  camera: Camera | null;
  moon: FrameResult["moon"];
  meterTie: MeasureOptions["meterTie"];
}

export interface BandFit extends BandCalibration {
  fit: ExtinctionFit;
  /** With the vignetting free. */
  own: ExtinctionFit;
}

export interface SkySurvey extends Pick<FrameResult, "photometry" | "sky" | "clouds"> {
  weather: Weather;
  reference: Reference | null;
  /** The bands whose own fit stands. */
  bands: Partial<Record<Band, BandFit>>;
  variancePerCount: number | null;
  warnings: Warning[];
}

interface Background {
  pixels: BandPixels;
  levels: (PatchLevel | null)[];
  pedestal: Pedestal | null;
}

/** With more cloud than this, the gaps are likely veiled too. */
const MAX_CLOUD_FOR_EXTINCTION = 0.5;
/** In a broken sky, less extinction than air alone gives means that the high stars are veiled. */
const BROKEN_CLOUD = 0.15;
const AIR_EXTINCTION = 0.08;
const NO_PEDESTAL = "The pedestal is unknown: the file states none and has no unlit corners. Give it with --pedestal.";

function gapsAreClear({ law }: ExtinctionFit, cloudFraction: number): boolean {
  return cloudFraction <= (law.extinction < AIR_EXTINCTION ? BROKEN_CLOUD : MAX_CLOUD_FOR_EXTINCTION);
}

function backgroundOf(
  { frame, image, model }: SkyInput,
  cells: readonly Cell[],
  { band, response }: FluxSetup,
): Background {
  const pixels = new BandPixels(image, band, response), levels = cells.map((cell) => patchLevel(pixels, cell));
  return {
    pixels,
    levels,
    pedestal: findPedestal(frame, pixels, model.lens, median(levels.flatMap((level) => level?.mean ?? []))),
  };
}

function brightnessOf(
  cells: readonly Cell[],
  { pixels, levels, pedestal }: Background,
  { masked }: Weather,
  { setup, law }: Pick<BandCalibration, "setup" | "law">,
  errors: { zeroPointError: number; vignettingError: number; meterTie: MeasureOptions["meterTie"] },
): BandSky & { map: (number | null)[] | null } {
  if (!pedestal) return { ...blankSky(NO_PEDESTAL), map: null };
  const open = levels.map((level, i) => masked.has(cells[i].index) ? null : level);
  const saturationLevel = pixels.linear(setup.response ? Math.floor(setup.saturationLevel) : setup.saturationLevel);
  return skyBrightness(cells, open, {
    ...errors,
    meterTie: errors.meterTie ?? null,
    law,
    pedestal,
    response: setup.response,
    saturationLevel,
  });
}

function colourBand(
  input: SkyInput,
  cells: readonly Cell[],
  weather: Weather,
  green: ExtinctionFit,
  band: "red" | "blue",
): { photometry: BandPhotometry; sky: BandSky; fitted?: BandFit } {
  const { setup, readings } = readBand(input.image, input.survey, band, green.used),
    own = fitLawTo(readings, green.law, null);
  if (!own) {
    return {
      photometry: blankPhotometry("Too few stars show in this band."),
      sky: blankSky("This band has no zero point."),
    };
  }
  const fit = completeFit(own, setup, input.camera?.vignetting?.[band] ?? null, input.survey.ownResponse);
  const photometry = publishedPhotometry(fit, input.frame.capture.exposureS);
  if (!isPhysical(fit)) return { photometry, sky: blankSky("This band has no zero point.") };
  const fitted = { setup, law: fit.law, scatterMag: fit.scatterMag, fit, own };
  const errors = { zeroPointError: fit.errors.frameZeroPoint, vignettingError: fit.errors.vignetting, meterTie: null };
  const { map: _, ...sky } = brightnessOf(cells, backgroundOf(input, cells, setup), weather, fitted, errors);
  return { photometry, sky, fitted };
}

function limitOf(
  { targets }: StarSurvey,
  { masked, cloudy }: Weather,
): Pick<FrameResult["photometry"], "limitingMag" | "limitingMagError" | "limitingMagReason"> {
  const limit = limitingMagnitude(targets.filter(({ local }) => {
    const cell = cellOfDirection(MAP_NSIDE, local);
    return !masked.has(cell) && !cloudy.has(cell);
  }));
  return typeof limit === "string"
    ? { limitingMag: null, limitingMagError: null, limitingMagReason: limit }
    : { limitingMag: round(limit.value, 2), limitingMagError: round(limit.error, 2), limitingMagReason: null };
}

export function surveySky(input: SkyInput): SkySurvey {
  const { frame, model, survey, camera, meterTie } = input, { setup, ownFit: own } = survey;
  const cells = cellsInFrame(model), background = backgroundOf(input, cells, setup), { pedestal } = background;
  const noise = pedestal && !setup.response ? variancePerCount(background.pixels, model.lens, pedestal) : null;
  const green = own &&
    { ...completeFit(own, setup, camera?.vignetting?.green ?? null, survey.ownResponse), clearShare: own.clearShare };
  const reference = chooseReference(green, camera, frame.capture, noise);
  const weather = judgeWeather({
    ...input,
    cells,
    levels: background.levels,
    readings: survey.readings,
    pedestalCounts: pedestal && pedestal.counts,
    fwhmPx: setup.starImages.fwhmPx[0],
    lens: model.lens,
    horizonMask: camera?.horizonMask ?? null,
  }, reference);

  const fit = reference?.ownStands && green && gapsAreClear(green, weather.clouds.fraction ?? 0) ? green : null;
  const noFit = green || weather.clouds.fraction
    ? "Cloud dims too many of the stars."
    : "Too few stars are bright enough for a fit.";
  const [red, blue] = (["red", "blue"] as const).map((band) =>
    fit ? frame.raster.layout === "mono" ? null : colourBand(input, cells, weather, fit, band) : null
  );
  const vignettingError = green?.errors.vignetting ?? camera?.vignetting?.green.error ?? 0;
  const { map, ...sky } = reference && reference.zeroPointError !== null
    ? brightnessOf(cells, background, weather, { setup, law: reference.law }, {
      zeroPointError: reference.zeroPointError,
      vignettingError,
      meterTie,
    })
    : {
      ...blankSky("There is no zero point: this frame gives none, and no camera knows one for its settings."),
      map: null,
    };
  return {
    photometry: {
      ...(fit ? publishedPhotometry(fit, frame.capture.exposureS) : blankPhotometry(noFit)),
      ...limitOf(survey, weather),
      bands: red && blue && { red: red.photometry, blue: blue.photometry },
    },
    sky: {
      ...sky,
      map: map && toSkyMap(cells, map),
      pedestal: pedestal &&
        {
          counts: Number(pedestal.counts.toPrecision(6)),
          error: Number(pedestal.error.toPrecision(3)),
          origin: pedestal.origin,
        },
      meterOffsetMag: meterTie?.offsetMag ?? null,
      bands: red && blue && { red: red.sky, blue: blue.sky },
    },
    clouds: weather.clouds,
    weather,
    reference,
    bands: fit && own && isPhysical(fit)
      ? { green: { setup, law: fit.law, scatterMag: fit.scatterMag, fit, own }, red: red?.fitted, blue: blue?.fitted }
      : {},
    variancePerCount: noise,
    warnings: reference?.warning ? [reference.warning] : [],
  };
}
