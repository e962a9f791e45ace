/** What a frame's light can teach its camera. */
import type { Weather } from "../clouds/mod.ts";
import { asSeen, type ClearFit, leastExtinctionInBand, MAX_HAZE_EXTINCTION } from "../extinction/mod.ts";
import { exposureMag, type FlatShape, settingsOf, smearMag, toneTable } from "../instrument/mod.ts";
import { clamp } from "../math/statistics.ts";
import type { SkyModel } from "../schema/common.ts";
import type { ClearFrame, LightEvidence } from "../schema/instrument.ts";
import type { FrameResult } from "../schema/result.ts";
import type { SkySurvey } from "./sky.ts";
import type { StarSurvey } from "./stars.ts";

/** A smear passes for cloud until it has been learnt, so a frame need not be wholly clear to teach. */
const MAX_TEACHING_CLOUD = 0.25;
const MIN_TEACHING_SHARE = 0.6;
/** The end of nautical twilight. */
const DARK_SUN_ALTITUDE_DEG = -12;
/** Losses are kept in tenths of a magnitude, from −0.3. */
const LOSS_LETTERS = "abcdefghijklmnopqrstuvwxyz";
const LOSS_OF_FIRST_MAG = -0.3;

/** The loss that a letter of `LightEvidence.losses` stands for; null for none. */
export function lossOfLetter(letter: string): number | null {
  return letter === "." ? null : LOSS_OF_FIRST_MAG + LOSS_LETTERS.indexOf(letter) / 10;
}

/** Each cell's loss against the smooth flat field, so with any known smear. */
function lossLetters({ transmissions }: Weather, flat: FlatShape): string {
  return transmissions.values.map((share, index) => {
    if (share === null) return ".";
    const lossMag = smearMag(flat, { index }) - 2.5 * Math.log10(Math.max(0.01, share));
    return LOSS_LETTERS[clamp(Math.round(10 * (lossMag - LOSS_OF_FIRST_MAG)), 0, LOSS_LETTERS.length - 1)];
  }).join("");
}

function clearFrameOf(fit: ClearFit, model: SkyModel, { setup, linearity }: StarSurvey, sky: SkySurvey): ClearFrame {
  const { timeMs, capture, variancePerCount, addedLight } = sky.conditions;
  const seen = asSeen(fit, model.localToCamera);
  const stored = linearity?.coreStored ?? setup.toneCurve.whiteLevel / 4;
  return {
    timeMs,
    settings: settingsOf(capture),
    variancePerCount,
    ...seen,
    zenithMag: seen.zenithMag - exposureMag(capture),
    colourTerm: fit.law.colourTerm,
    pivot: [stored, toneTable(setup.toneCurve).slope(stored)],
    apertureCorrectionMag: setup.psf.apertureCorrectionMag,
    apertureCorrectionError: setup.psf.apertureCorrectionError,
    skyMag: sky.skyCountsMag && fit.law.frameZeroPoint - sky.skyCountsMag,
    addedLight,
  };
}

/** Five digits are more than any of these numbers is good for, and keep a camera's file small. */
function shortened<T>(value: T): T {
  return JSON.parse(
    JSON.stringify(
      value,
      (name, part) => typeof part === "number" && name !== "timeMs" ? Number(part.toPrecision(5)) : part,
    ),
  );
}

export function lightEvidence(
  model: SkyModel,
  survey: StarSurvey,
  sky: SkySurvey | null,
  result: FrameResult,
): LightEvidence {
  const { ownFit: own, setup, linearity } = survey;
  // A frame with dew or a doubtful veil teaches as it would have done blind: the camera sorts those out later.
  const teaches = own && sky && own.clearShare > MIN_TEACHING_SHARE && own.law.extinction <= MAX_HAZE_EXTINCTION &&
    (sky.weather.clouds.fraction ?? 1) <= MAX_TEACHING_CLOUD && (result.sun?.altitudeDeg ?? 0) < DARK_SUN_ALTITUDE_DEG;
  const elevationM = result.site?.elevationM ?? null;
  return shortened({
    // Under the Moon or cloud the same stretch gives a sky that is wrong but possible, so the camera has to remember it.
    toneCurve: linearity && { ...setup.toneCurve, stretched: setup.toneCurve.stretched || (sky?.blackMoved ?? false) },
    psf: setup.psf,
    zenithErrorDeg: own?.zenithErrorDeg ?? 0,
    patches: teaches ? own.patches : [],
    losses: teaches ? lossLetters(sky.weather, own.law.flat) : null,
    leastExtinction: own && elevationM !== null ? leastExtinctionInBand(elevationM, own.law.colourTerm) : null,
    clearFrame: teaches ? clearFrameOf(own, model, survey, sky) : null,
  });
}
