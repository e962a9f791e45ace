/**
 * What a clear sky would give in this frame: the yardstick for cloud, and the scale for the sky's brightness. It is the
 * frame's own where its stars are unveiled, and else the camera's. Gain, exposure and dust take from stars and sky alike;
 * a veil takes from the stars alone.
 */
import {
  type Budget,
  type ClearFit,
  type ExtinctionModel,
  hasZeroPoint,
  MAX_HAZE_EXTINCTION,
  type UsualSky,
  VEILED_SKY_MAG,
} from "../extinction/mod.ts";
import { fluxRatio } from "../math/statistics.ts";
import type { Warning } from "../schema/common.ts";
import { inNaturalSkies } from "../sky/natural.ts";
import { type DomeSigns, isWet } from "./dome.ts";

export interface Reference {
  law: ExtinctionModel;
  scatterMag: number;
  /** How far the level of a clear sky may be off, in the search for cloud. */
  levelErrorMag: number;
  /** Null when the zero point is good for finding cloud, but not for a brightness. */
  zeroPointError: number | null;
  /** The frame's own fit is that of a clear sky, so its extinction and zero point stand. */
  ownStands: boolean;
  /** The camera's history gave the zero point, so a better history would give a better result. */
  borrowed: boolean;
  /** Why nothing can be said of this sky, if so. */
  doubt: string | null;
  warning: Warning | null;
}

export interface ReferenceInput {
  own: ClearFit | null;
  budget: Budget | null;
  usual: UsualSky | null;
  dome: DomeSigns | null;
  /** 2.5 log₁₀ of the counts per arcsec² in the darker part of the high sky. Null without a black level. */
  skyCountsMag: number | null;
  /** In natural skies; what they add is known only roughly. */
  addedLight: number;
}

/** An even loss below this is a zero point's usual wandering. */
const MAX_GREY_MAG = 0.25;
/** Between clouds a veil is the likelier cause, and less will do. */
const MAX_GAP_GREY_MAG = 0.12;
/** With this share of its stars on one model a sky is even, as cloud hardly ever is. */
const EVEN_SHARE = 0.8;
/** With less, a frame's clear patches are too small to fix a model of their own. */
const MIN_CLEAR_SHARE = 0.3;
/** Of the stars' loss: a sky that has brightened against them by less was dimmed with them; by more, it was not. */
const SKY_FOLLOWS_SHARE = [0.45, 0.7];
/** The rough model of moonlight and twilight, where they outshine the site's own sky. */
const ADDED_LIGHT_DOUBT_MAG = 0.5;
/** A camera's zero point with a larger error gives no brightness worth having. */
const MAX_BORROWED_ERROR_MAG = 0.35;
/** Without a sure zero point, only stars that would survive this loss test the sky; more, with nothing to go by. */
const CAUTION_MAG = { bySky: 0.75, blind: 1.5 };
/** Gaps whose level nothing confirms may be thinly veiled. */
const UNCONFIRMED_GAPS_MAG = 0.1;
const DIRTY_DOME_MAG = 0.5;
const USUAL_SCATTER_MAG = 0.15;

const WET = "Dew or frost on the dome takes an unknown share of the light.";
const VEIL_OR_GAIN = "The stars are fainter against the sky than on this camera's clear nights. That is an even veil " +
  "of cloud, or else a brighter sky and a lower gain; a file that stated its exposure and gain would tell.";
const VEIL_OR_DUST = "The stars are evenly fainter than on this camera's clear nights, and the frame cannot tell " +
  "whether a veil of cloud or the camera is the cause.";

const PLAIN = { scatterMag: USUAL_SCATTER_MAG, ownStands: false, borrowed: false, doubt: null, warning: null };

function withoutThickHaze(law: ExtinctionModel): ExtinctionModel {
  return { ...law, extinction: Math.min(law.extinction, MAX_HAZE_EXTINCTION) };
}

function fromOwn(own: ClearFit, budget: Budget): Reference {
  const ownStands = own.clearShare >= MIN_CLEAR_SHARE;
  const gapsMag = own.clearShare > EVEN_SHARE ? 0 : (ownStands ? 1 : 2.5) * UNCONFIRMED_GAPS_MAG;
  const { error } = budget.frameZeroPoint;
  // The zero point's error cancels the extinction's, except where the haze is thicker than extinction may be.
  const levelErrorMag = Math.hypot(gapsMag, own.law.extinction > MAX_HAZE_EXTINCTION ? error : 0);
  const zeroPointError = ownStands && hasZeroPoint(budget) ? error : null;
  return {
    ...PLAIN,
    law: withoutThickHaze(own.law),
    scatterMag: own.scatterMag,
    ownStands,
    levelErrorMag,
    zeroPointError,
  };
}

/** The camera's clear sky: as it is where the zero point is verified, and else at a cautious level. */
function fromCamera(usual: UsualSky, { own, skyCountsMag }: ReferenceInput): Reference | null {
  const { frameZeroPoint: known, extinction, colourTerm, flat, skyMag } = usual;
  const at = (frameZeroPoint: number): Omit<Reference, "levelErrorMag" | "zeroPointError"> => ({
    ...PLAIN,
    law: withoutThickHaze({ frameZeroPoint, extinction, colourTerm, flat }),
    scatterMag: own?.scatterMag ?? USUAL_SCATTER_MAG,
    borrowed: true,
  });
  if (known?.verified && known.error < MAX_BORROWED_ERROR_MAG) {
    return { ...at(known.value), levelErrorMag: known.error, zeroPointError: known.error };
  }
  // Were the sky clear, it would be about as bright as usual; that gives the zero point whatever the gain.
  const bySky = skyMag === null || skyCountsMag === null ? null : skyMag + skyCountsMag;
  const cautious = bySky === null ? known && known.value - CAUTION_MAG.blind : bySky - CAUTION_MAG.bySky;
  return cautious === null ? null : { ...at(cautious), levelErrorMag: 0.25, zeroPointError: null };
}

function sensitivityWarning(greyMag: number): Warning {
  const change = `${Math.abs(greyMag).toFixed(2)} mag ${greyMag > 0 ? "fainter" : "brighter"}`;
  const message = `Stars and sky are ${change} than the known camera's zero point implies. That is a change of ` +
    "gain, exposure or dome, and not of the sky.";
  return { code: "sensitivity", message };
}

function dirtWarning(dirtMag: number): Warning | null {
  const passed = Math.round(100 * fluxRatio(-dirtMag));
  const message =
    `The dome passes ${passed} % of the light that it did when clean. The values allow for that; clean it.`;
  return dirtMag > DIRTY_DOME_MAG ? { code: "dome", message } : null;
}

/** For a frame whose own fit covers enough of the sky: whether its stars are veiled all the same. */
function judgeOwn(mine: Reference, own: ClearFit, usual: UsualSky, input: ReferenceInput): Reference {
  const { frameZeroPoint: known, skyMag } = usual;
  const { skyCountsMag, addedLight } = input;
  const even = own.clearShare > EVEN_SHARE;
  const greyMag = known && known.value - own.law.frameZeroPoint;
  const brighterMag = skyMag === null || skyCountsMag === null
    ? null
    : skyMag - (own.law.frameZeroPoint - skyCountsMag);
  const limitMag = known
    ? (even ? MAX_GREY_MAG : MAX_GAP_GREY_MAG) + 2 * Math.hypot(known.error, own.frameZeroPoint.error)
    : 0;
  const changed = greyMag !== null && Math.abs(greyMag) > limitMag;
  const lostMag = (greyMag ?? 0) - (known?.unstatedGainMag ?? 0);
  const standing = {
    ...mine,
    warning: even && known && Math.abs(lostMag) > limitMag ? sensitivityWarning(lostMag) : null,
  };
  const doubted = (doubt: string): Reference => ({
    ...mine,
    ownStands: false,
    zeroPointError: null,
    borrowed: true,
    doubt,
  });
  if (!known?.verified || greyMag === null) {
    const moonShare = skyMag === null ? 0 : Math.min(1, addedLight / inNaturalSkies(skyMag));
    const veilMag = Math.min(greyMag ?? Infinity, (brighterMag ?? 0) - moonShare * ADDED_LIGHT_DOUBT_MAG);
    if (even) return veilMag > VEILED_SKY_MAG ? doubted(VEIL_OR_GAIN) : standing;
    return {
      ...mine,
      zeroPointError: mine.zeroPointError && Math.hypot(mine.zeroPointError, UNCONFIRMED_GAPS_MAG / 2),
    };
  }
  if (!changed || greyMag < 0) {
    const confirmed = changed ? standing : { ...standing, levelErrorMag: Math.min(mine.levelErrorMag, known.error) };
    return { ...confirmed, warning: confirmed.warning ?? dirtWarning(known.dirtMag + greyMag) };
  }
  if (brighterMag !== null && brighterMag < SKY_FOLLOWS_SHARE[0] * greyMag) return { ...standing, borrowed: true };
  const veiled = !even || (brighterMag !== null && brighterMag > SKY_FOLLOWS_SHARE[1] * greyMag);
  return (veiled && fromCamera(usual, input)) || doubted(VEIL_OR_DUST);
}

/** Null when neither the frame nor its camera knows a clear sky. */
export function chooseReference(input: ReferenceInput): Reference | null {
  const { own, budget, usual, dome } = input;
  const mine = own && budget && fromOwn(own, budget);
  if (!usual) return mine;
  const known = usual.frameZeroPoint;
  const greyMag = own && known?.verified ? known.value - own.law.frameZeroPoint : null;
  const camera = fromCamera(usual, input);
  const either = mine ?? camera;
  if (either && (dome ? isWet(dome, greyMag) : usual.dewLately)) {
    const warning = { code: "dome", message: `${WET} Heat or dry it.` };
    return { ...either, ownStands: false, zeroPointError: null, borrowed: true, doubt: WET, warning };
  }
  if (!mine) return camera;
  const thick = own.law.extinction > MAX_HAZE_EXTINCTION + 2 * own.extinction.error;
  if (mine.ownStands && !thick) return judgeOwn(mine, own, usual, input);
  return camera?.zeroPointError ? camera : { ...mine, borrowed: true };
}
