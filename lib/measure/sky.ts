/** With the stars read and the zenith known: cloud, then each band's extinction, zero point and sky brightness. */
import { highSkyCountsMag, impossibleSky, passbandOf } from "../brightness/mod.ts";
import { chooseReference, domeSigns, judgeWeather, type Reference, type Weather } from "../clouds/mod.ts";
import type { Source } from "../detect/mod.ts";
import {
  type BandCalibration,
  type Budget,
  type ClearFit,
  errorBudget,
  type FrameConditions,
  publishedPhotometry,
  type UsualSky,
  usualSky,
} from "../extinction/mod.ts";
import { cellsInFrame, toSkyMap } from "../geometry/mod.ts";
import type { Frame } from "../image/capture.ts";
import { type Image, variancePerCount } from "../instrument/mod.ts";
import { round } from "../math/statistics.ts";
import { limitingMagnitude } from "../photometry/mod.ts";
import { blankClouds, blankPhotometry, blankSky } from "../schema/blank.ts";
import type { Camera } from "../schema/camera.ts";
import type { Band, SkyModel, Warning } from "../schema/common.ts";
import type { Clouds, FrameResult } from "../schema/result.ts";
import { addedLight } from "../sky/natural.ts";
import { type Background, backgroundOf, cellLevels } from "./background.ts";
import { brightnessOf, colourBand } from "./bands.ts";
import type { MeasureOptions } from "./measurement.ts";
import type { StarSurvey } from "./stars.ts";

export interface SkyInput extends Pick<FrameResult, "sun" | "moon"> {
  frame: Frame;
  image: Image;
  model: SkyModel;
  survey: StarSurvey;
  /** Sources that were not identified as stars. */
  strangers: Source[];
  camera: Camera | null;
  meterTie: MeasureOptions["meterTie"];
}

export interface SkySurvey extends Pick<FrameResult, "photometry" | "sky" | "clouds"> {
  weather: Weather;
  reference: Reference | null;
  /** The frame's own fit, where that is a clear sky's. */
  fit: ClearFit | null;
  colours: Partial<Record<Band, BandCalibration>>;
  conditions: FrameConditions;
  skyCountsMag: number | null;
  /** A clear sky came out impossible under a fitted curve, whose black was only assumed. */
  blackMoved: boolean;
  warnings: Warning[];
}

/** With more cloud than this, the gaps are likely veiled too. */
const MAX_CLOUD_FOR_EXTINCTION = 0.5;
/** A borrowed zero point has the flat field's error too; this is usual for a camera that has seen a few clear frames. */
const USUAL_FLAT_ERROR = 0.03;

const OLD_CAMERA: Warning = {
  code: "oldCamera",
  message: "The zero point comes from a camera that an earlier Skygauge learnt, whose errors were too small. " +
    "A clear frame, or `skygauge reprocess`, renews it.",
};

function limitOf(
  { targets }: StarSurvey,
  { masked, cloudy }: Weather,
): Pick<FrameResult["photometry"], "limitingMag" | "limitingMagError" | "limitingMagReason"> {
  const limit = limitingMagnitude(targets.filter(({ index }) => !masked.has(index) && !cloudy.has(index)));
  return typeof limit === "string"
    ? { limitingMag: null, limitingMagError: null, limitingMagReason: limit }
    : { limitingMag: round(limit.value, 2), limitingMagError: round(limit.error, 2), limitingMagReason: null };
}

function noFitReason(own: ClearFit | null, reference: Reference | null, { fraction }: Clouds): string {
  if (reference?.doubt) return reference.doubt;
  if (!own) return fraction ? "Cloud dims too many of the stars." : "Too few stars are bright enough for a fit.";
  return (fraction ?? 0) > MAX_CLOUD_FOR_EXTINCTION
    ? "Cloud dims too many of the stars."
    : "Thin cloud veils the stars that are left in the clear.";
}

function noZeroPointReason(reference: Reference | null, budget: Budget | null, usual: UsualSky | null): string {
  if (reference?.doubt) return reference.doubt;
  if (reference?.ownStands && budget?.impossible) return `There is no zero point. ${budget.impossible}`;
  return usual
    ? "There is no zero point: this frame gives none, and the camera's holds only for a known exposure and gain on a night near this one."
    : "There is no zero point: this frame gives none, and no camera has seen a clear sky.";
}

function describeBlack({ black }: Background): FrameResult["sky"]["pedestal"] {
  return black &&
    { counts: Number(black.counts.toPrecision(6)), error: Number(black.error.toPrecision(3)), origin: black.origin };
}

export function surveySky(input: SkyInput): SkySurvey {
  const { frame, image, model: { lens, epoch }, survey, camera, meterTie = null } = input;
  const { setup, readings, ownFit: own } = survey;
  const cells = cellsInFrame(input.model);
  const inColour = own !== null && frame.raster.layout !== "mono";
  const read = cellLevels(image, cells, setup.toneCurve, inColour ? ["green", "red", "blue"] : ["green"]);
  const background = backgroundOf(frame, image, lens, read[0], setup);
  const { black, floorCounts, levels } = background;
  const conditions: FrameConditions = {
    timeMs: Date.parse(epoch!),
    capture: frame.capture,
    toneCurve: setup.toneCurve,
    variancePerCount: black && frame.raster.encoding === "linear"
      ? variancePerCount(background.pixels, lens, black)
      : null,
    addedLight: addedLight(input),
  };
  const usual = camera && usualSky(camera, survey.flatField, conditions);
  const flat = own?.law.flat ?? usual?.flat;
  const skyCountsMag = flat && floorCounts !== null ? highSkyCountsMag(cells, levels, floorCounts, flat) : null;
  const budget = own && errorBudget(own, own.clearShare, setup, frame);
  const dryMag = survey.ownPsf ? usual?.dryCorrectionMag ?? null : null;
  const dome = own && dryMag !== null && camera?.instrument
    ? domeSigns(readings, own, setup.psf, { ...camera.instrument.psf, apertureCorrectionMag: dryMag })
    : null;
  const reference = chooseReference({ own, budget, usual, dome, skyCountsMag, addedLight: conditions.addedLight });
  const horizonMask = camera?.horizonMask ?? null;
  const weather = judgeWeather(
    { ...input, cells, levels, readings, floorCounts, psf: setup.psf, lens, horizonMask },
    reference,
  );
  const scene = { frame, image, lens, cells, survey, weather };

  const fit = reference?.ownStands && (weather.clouds.fraction ?? 0) <= MAX_CLOUD_FOR_EXTINCTION ? own : null;
  const photometry = fit && budget
    ? publishedPhotometry(fit, budget, frame.capture)
    : blankPhotometry(noFitReason(own, reference, weather.clouds));
  const [red, blue] = fit && inColour
    ? [colourBand(scene, fit, "red", read[1]), colourBand(scene, fit, "blue", read[2])]
    : [];
  const passband = reference && passbandOf(frame, usual?.colourTerm ?? reference.law.colourTerm);
  const flatError = own?.sharedError ?? USUAL_FLAT_ERROR;
  const measured = reference?.zeroPointError && passband
    ? brightnessOf(scene, background, {
      law: reference.law,
      setup,
      zeroPointError: Math.hypot(reference.zeroPointError, reference.ownStands ? 0 : flatError),
      flatErrorPerAirmass: flatError,
      passbandErrorMag: passband.errorMag,
      meterTie,
    })
    : { ...blankSky(background.reason ?? noZeroPointReason(reference, budget, usual)), map: null };
  const impossible = impossibleSky(measured, {
    cloudFraction: weather.clouds.fraction,
    usualMag: conditions.addedLight < 1 ? usual?.skyMag ?? null : null,
    passbandErrorMag: meterTie ? 0 : passband?.errorMag ?? 0,
    dark: conditions.addedLight < 1 && (weather.clouds.fraction ?? 1) < 0.1,
    blackOrigin: black?.origin ?? "",
  });
  const { map, ...sky } = impossible ? { ...blankSky(impossible), map: null } : measured;
  const fromOldCamera = reference?.borrowed && !reference.ownStands && !camera?.instrument?.flatField;
  return {
    photometry: {
      ...photometry,
      extinctionBasis: fit && photometry.extinction !== null ? fit.flatField.basis : null,
      extinctionSharedError: budget && photometry.extinction !== null ? round(budget.sharedError, 4) : null,
      toneCurve: survey.linearity || camera?.instrument?.toneCurve ? setup.toneCurve.kind : null,
      ...limitOf(survey, weather),
      bands: red && blue ? { red: red.photometry, blue: blue.photometry } : null,
    },
    sky: {
      ...sky,
      map: map && toSkyMap(cells, map),
      pedestal: describeBlack(background),
      passband,
      meterOffsetMag: meterTie?.offsetMag ?? null,
      bands: red && blue ? { red: impossible ? sky : red.sky, blue: impossible ? sky : blue.sky } : null,
    },
    clouds: reference?.doubt ? blankClouds(reference.doubt) : weather.clouds,
    weather,
    reference,
    fit,
    colours: { red: red?.calibration, blue: blue?.calibration },
    conditions,
    skyCountsMag,
    blackMoved: impossible !== null && fit !== null && black?.origin === "tone curve" &&
      setup.toneCurve.terms.length > 0,
    warnings: [reference?.warning, background.warning, fromOldCamera ? OLD_CAMERA : null].flatMap((one) => one ?? []),
  };
}
