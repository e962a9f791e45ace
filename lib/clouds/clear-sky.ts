/** What a clear sky would give in this frame: the yardstick for cloud, and the scale for the sky's brightness. */
import { type ExtinctionFit, type ExtinctionModel, isPhysical } from "../extinction/mod.ts";
import type { Capture } from "../image/capture.ts";
import type { Camera, ClearSky, Settings } from "../schema/camera.ts";
import type { Warning } from "../schema/common.ts";

export interface Reference {
  law: ExtinctionModel;
  scatterMag: number;
  /** Null when the zero point is good for finding cloud, but not for a brightness. */
  zeroPointError: number | null;
  /** The frame's own fit is that of a clear sky, so its extinction and zero point stand. */
  ownStands: boolean;
  warning: Warning | null;
}

/** Haze up to this, in magnitudes per airmass, is not cloud. */
export const MAX_HAZE_EXTINCTION = 0.6;
/** A zero point wanders this much with dew, dust and temperature. */
const ZERO_POINT_DRIFT_MAG = 0.04;
/** Clear patches that are dimmer than the camera's zero point by more than this are themselves under a veil. */
const MAX_GREY_MAG = 0.25;
/** Between clouds a veil is the likelier cause, and less will do. */
const MAX_GAP_GREY_MAG = 0.12;
/** With this share of its stars on one law a sky is even, as cloud hardly ever is. */
const EVEN_SHARE = 0.8;
/** With less, a frame's clear patches are too small to fix a law of their own. */
const MIN_CLEAR_SHARE = 0.3;
/** With other settings than the camera knows, only stars that would survive this loss of sensitivity test the sky. */
const UNKNOWN_SETTINGS_MAG = 1.5;
const USUAL_SCATTER_MAG = 0.15;

export function settingsOf({ iso, gain, fNumber, exposureS }: Capture): Settings {
  return { iso, gain, fNumber, exposureKnown: exposureS !== null };
}

export function sameSettings(a: Settings, b: Settings): boolean {
  return a.iso === b.iso && a.gain === b.gain && a.fNumber === b.fNumber && a.exposureKnown === b.exposureKnown;
}

/** A zero point is for one second where the exposure is known, and for the whole frame where it is not. */
export function exposureMag({ exposureS }: Capture): number {
  return 2.5 * Math.log10(exposureS ?? 1);
}

function knownLaw(sky: ClearSky, camera: Camera, capture: Capture): ExtinctionModel {
  const { extinction, colourTerm, zeroPoint } = sky, vignetting = camera.vignetting?.green.value ?? 0;
  return { frameZeroPoint: zeroPoint.value + exposureMag(capture), extinction, vignetting, colourTerm };
}

function withoutThickHaze(law: ExtinctionModel): ExtinctionModel {
  return { ...law, extinction: Math.min(law.extinction, MAX_HAZE_EXTINCTION) };
}

/** A cautious law from other settings. ISO and aperture scale as they say; a gain's unit is not known. */
function roughReference(camera: Camera, capture: Capture): Reference | null {
  const sky = camera.clearSkies.find(({ settings }) => settings.exposureKnown === (capture.exposureS !== null));
  if (!sky) return null;
  const ratio = (now: number | null, then: number | null): number => now && then ? now / then : 1;
  const law = knownLaw(sky, camera, capture);
  law.frameZeroPoint +=
    2.5 * Math.log10(ratio(capture.iso, sky.settings.iso) / ratio(capture.fNumber, sky.settings.fNumber) ** 2) -
    UNKNOWN_SETTINGS_MAG;
  return { law, scatterMag: USUAL_SCATTER_MAG, zeroPointError: null, ownStands: false, warning: null };
}

/** `variancePerCount` is the frame's photon noise, which tells a change of gain from an even veil of cloud. */
export function chooseReference(
  own: (ExtinctionFit & { clearShare: number }) | null,
  camera: Camera | null,
  capture: Capture,
  variancePerCount: number | null,
): Reference | null {
  const sky = capture.exposureS === null
    ? null
    : camera?.clearSkies.find(({ settings }) => sameSettings(settings, settingsOf(capture)));
  const fromOwn = own && {
    law: withoutThickHaze(own.law),
    scatterMag: own.scatterMag,
    ownStands: own.clearShare >= MIN_CLEAR_SHARE,
    zeroPointError: own.clearShare >= MIN_CLEAR_SHARE && isPhysical(own) ? own.errors.frameZeroPoint : null,
    warning: null,
  };
  if (!camera || !sky) return fromOwn ?? (camera && roughReference(camera, capture));
  const zeroPointError = Math.hypot(sky.zeroPoint.error, ZERO_POINT_DRIFT_MAG), law = knownLaw(sky, camera, capture);
  const fromCamera = {
    law: withoutThickHaze(law),
    scatterMag: own?.scatterMag ?? USUAL_SCATTER_MAG,
    zeroPointError,
    ownStands: false,
    warning: null,
  };
  if (!own || !fromOwn?.ownStands || !isPhysical(own)) return fromCamera;
  const greyMag = law.frameZeroPoint - own.law.frameZeroPoint;
  const even = own.clearShare > EVEN_SHARE, evenLimitMag = MAX_GREY_MAG + 2 * own.errors.frameZeroPoint;
  if (greyMag > -evenLimitMag && greyMag < (even ? evenLimitMag : MAX_GAP_GREY_MAG)) return fromOwn;
  const gainStated = capture.gain !== null || capture.iso !== null;
  const noiseMag = variancePerCount && sky.variancePerCount &&
    2.5 * Math.log10(sky.variancePerCount / variancePerCount);
  const gainChanged = !gainStated && even && (noiseMag === null || noiseMag > greyMag / 2);
  if (greyMag > 0 && !gainChanged) return fromCamera;
  const message =
    `Stars are evenly ${Math.abs(greyMag).toFixed(2)} mag ${greyMag > 0 ? "fainter" : "brighter"} than the known ` +
    "camera's zero point implies. This was taken for a change of gain, and not of the sky.";
  return { ...fromOwn, warning: { code: "sensitivity", message } };
}
