/** What a camera's clear frames near in time say that this frame would show, were its sky clear and its dome dry. */
import type { Capture } from "../image/capture.ts";
import {
  areComparable,
  exposureMag,
  type FlatShape,
  sensitivityMag,
  settingsOf,
  toneTable,
} from "../instrument/mod.ts";
import { mean, median, quantile } from "../math/statistics.ts";
import type { Camera, Estimate } from "../schema/camera.ts";
import type { ClearFrame, Psf, ToneCurve } from "../schema/instrument.ts";
import { inNaturalSkies } from "../sky/natural.ts";
import { throughFlat } from "./ring.ts";

export interface UsualZeroPoint extends Estimate {
  /** Exposure and gain are known to be as stated. Otherwise the camera may have changed them unseen. */
  verified: boolean;
  /** How much the camera has lost since its cleanest nights; 0 unless verified. */
  dirtMag: number;
  /** The part of the value that allows for a change of gain which only the photon noise showed. */
  unstatedGainMag: number;
}

export interface UsualSky {
  /** For one count in this frame. Null where no clear frame had comparable settings. */
  frameZeroPoint: UsualZeroPoint | null;
  extinction: number;
  colourTerm: number;
  flat: FlatShape;
  /** As `ClearFrame.skyMag`, with this frame's Moon and twilight. */
  skyMag: number | null;
  /** The aperture correction of a dry dome. */
  dryCorrectionMag: number | null;
  /** The last hours' frames had haloes round their stars. */
  dewLately: boolean;
}

export interface FrameConditions {
  timeMs: number;
  capture: Capture;
  toneCurve: ToneCurve;
  variancePerCount: number | null;
  addedLight: number;
}

const HOUR_MS = 3_600_000;
export const SAME_NIGHT_MS = 10 * HOUR_MS;
const DEW_LINGERS_MS = 6 * HOUR_MS;
/** Several nights' worth: enough for one odd night to be outvoted, and few enough to follow the seasons. */
const NEAREST_FRAMES = 16;
/** Haloes that hold this much more light than usual are dew's, and this much more are a heavy dew's. */
const DEW_HALO_MAG = [0.035, 0.1];
/** A sky that is brighter against its stars by this much may have been under an even veil. */
export const VEILED_SKY_MAG = 0.7;
/** Hot pixels and heat move a real sensor's noise by 0.15 mag, so a difference below this is no sure change of gain. */
const GAIN_STEP_MAG = 0.35;
const NOISE_GAIN_ERROR_MAG = 0.12;
/** A zero point wanders with temperature within a night, and with dust as the root of the days that pass. */
const NIGHT_DRIFT_MAG = 0.03;
const DUST_MAG_PER_ROOT_DAY = 0.025;
/** Frames of one night that differ by more, under the same stated settings, were not taken with them. */
const UNSTEADY_MAG = 0.12;
/** The first model's zero points were off by up to this where it mistook the flat field. */
const OLD_MODEL_ERROR_MAG = 0.15;

/** The frames without dew's haloes. The driest quarter is the yardstick, since dew only adds to them. */
export function withDryDome<T extends Pick<Psf, "apertureCorrectionMag" | "apertureCorrectionError">>(
  frames: readonly T[],
): T[] {
  const dryMag = quantile(frames.map(({ apertureCorrectionMag }) => apertureCorrectionMag), 0.25);
  return frames.filter((frame) =>
    frame.apertureCorrectionMag - dryMag <= Math.max(DEW_HALO_MAG[0], 2 * frame.apertureCorrectionError)
  );
}

/** A clear frame's sky under other moonlight. */
function relit({ skyMag, addedLight: then }: ClearFrame, now: number): number | null {
  if (skyMag === null) return null;
  const own = Math.max(inNaturalSkies(skyMag) - then, Math.min(1, inNaturalSkies(skyMag)));
  return skyMag - 2.5 * Math.log10((own + now) / (own + then));
}

/** The darker side of the frames whose Moon was most like this one's: haze and veils only brighten a sky. */
function usualSkyMag(frames: readonly ClearFrame[], addedLight: number): number | null {
  const unlike = (frame: ClearFrame): number => Math.abs(Math.log((frame.addedLight + 2) / (addedLight + 2)));
  const least = Math.min(...frames.map(unlike));
  const skies = frames.flatMap((frame) => unlike(frame) < least + 0.7 ? relit(frame, addedLight) ?? [] : []);
  return skies.length ? quantile(skies, 0.75) : null;
}

interface Restated {
  timeMs: number;
  zeroPoint: number;
  verified: boolean;
  gainErrorMag: number;
  unstatedGainMag: number;
}

/** An earlier frame's zero point for this frame's settings and tone curve. Null if they cannot be compared. */
function restate(frame: ClearFrame, zeroPoint: number, now: FrameConditions): Restated | null {
  const settings = settingsOf(now.capture);
  if (!areComparable(frame.settings, settings)) return null;
  const [stored, slope] = frame.pivot;
  const curveMag = 2.5 * Math.log10(toneTable(now.toneCurve).slope(stored) / slope);
  const isoMag = 2.5 * Math.log10((settings.iso || 1) / (frame.settings.iso || 1));
  const noiseMag = now.variancePerCount && frame.variancePerCount
    ? 2.5 * Math.log10(now.variancePerCount / frame.variancePerCount) - curveMag - isoMag
    : null;
  const sameGain = frame.settings.gain === settings.gain;
  if (!sameGain && noiseMag === null) return null;
  const byNoise = noiseMag !== null && (!sameGain || Math.abs(noiseMag) > GAIN_STEP_MAG);
  const gainKnown = noiseMag !== null || settings.gain !== null || settings.iso !== null;
  return {
    timeMs: frame.timeMs,
    zeroPoint: zeroPoint + curveMag + sensitivityMag(settings) - sensitivityMag(frame.settings) +
      (byNoise ? noiseMag : 0),
    verified: gainKnown && settings.exposureKnown,
    unstatedGainMag: byNoise && sameGain ? noiseMag : 0,
    gainErrorMag: byNoise ? NOISE_GAIN_ERROR_MAG : settings.gain === null ? Math.abs(noiseMag ?? 0) / 2 : 0,
  };
}

/** The scatter between frames that follow each other within a night. */
function nightlyScatterMag(frames: readonly Restated[]): number {
  const inOrder = frames.toSorted((a, b) => a.timeMs - b.timeMs);
  const steps = inOrder.slice(1).flatMap((frame, i) =>
    frame.timeMs - inOrder[i].timeMs < SAME_NIGHT_MS ? (frame.zeroPoint - inOrder[i].zeroPoint) ** 2 / 2 : []
  );
  return steps.length ? Math.sqrt(mean(steps)) : 0;
}

/** `near` are nearest in time first. `cleanest` is the best zero point that the camera has had. */
function zeroPointAt(timeMs: number, near: readonly Restated[], cleanest: number): UsualZeroPoint {
  const gapMs = Math.abs(near[0].timeMs - timeMs);
  const night = near.filter((frame) => Math.abs(frame.timeMs - near[0].timeMs) < SAME_NIGHT_MS);
  const value = median(night.map(({ zeroPoint }) => zeroPoint));
  const scatterMag = nightlyScatterMag(near);
  const verified = night.every((frame) => frame.verified) && scatterMag < UNSTEADY_MAG;
  const otherSide = near.find((frame) => frame.timeMs > timeMs !== near[0].timeMs > timeMs);
  // On another day the dome may have been cleaned since.
  const changeMag = gapMs < SAME_NIGHT_MS ? 0 : Math.hypot(
    DUST_MAG_PER_ROOT_DAY * Math.sqrt(gapMs / 24 / HOUR_MS),
    ((otherSide?.zeroPoint ?? Math.max(value, cleanest)) - value) / 2,
  );
  const error = Math.hypot(
    NIGHT_DRIFT_MAG,
    scatterMag,
    changeMag,
    median(night.map(({ gainErrorMag }) => gainErrorMag)),
  );
  const unstatedGainMag = median(night.map((frame) => frame.unstatedGainMag));
  return { value, error, verified, dirtMag: verified ? Math.max(0, cleanest - value) : 0, unstatedGainMag };
}

/** A camera of version 1 has one zero point for each setting. Those of linear frames still serve, roughly. */
function fromOldModel({ clearSkies, vignetting, response }: Camera, { capture }: FrameConditions): UsualSky | null {
  const settings = { ...settingsOf(capture), device: undefined };
  const alike = clearSkies.filter((sky) => areComparable(sky.settings, settings));
  const sky = alike.find((one) => one.settings.gain === settings.gain) ?? alike[0];
  if (!sky) return null;
  const verified = !response && sky.settings.gain === settings.gain && settings.exposureKnown;
  const value = sky.zeroPoint.value + exposureMag(capture) + sensitivityMag(settings) - sensitivityMag(sky.settings);
  return {
    frameZeroPoint: {
      value,
      error: Math.hypot(sky.zeroPoint.error, OLD_MODEL_ERROR_MAG),
      verified,
      dirtMag: 0,
      unstatedGainMag: 0,
    },
    extinction: sky.extinction,
    colourTerm: sky.colourTerm,
    flat: { terms: [vignetting?.green.value ?? 0], smears: null },
    skyMag: null,
    dryCorrectionMag: null,
    dewLately: false,
  };
}

/** Reads a camera's history through the flat field in use. Null if it has seen no clear sky with this device. */
export function usualSky(camera: Camera, flat: FlatShape | null, now: FrameConditions): UsualSky | null {
  const { instrument, localToCamera } = camera;
  if (!localToCamera) return null;
  if (!flat || !instrument?.flatField) return fromOldModel(camera, now);
  const { device } = settingsOf(now.capture);
  const history = instrument.history.filter(({ settings }) => settings.device === device)
    .sort((a, b) => Math.abs(a.timeMs - now.timeMs) - Math.abs(b.timeMs - now.timeMs));
  if (history.length === 0) return null;
  const dry = withDryDome(history.slice(0, NEAREST_FRAMES));
  const skyMag = usualSkyMag(dry, now.addedLight);
  const unveiled = dry.filter((frame) => (relit(frame, now.addedLight) ?? Infinity) > (skyMag ?? 0) - VEILED_SKY_MAG);
  const split = unveiled.map((frame) => ({ frame, ...throughFlat(frame, flat, localToCamera) }));
  const near = split.flatMap(({ frame, zeroPoint }) => restate(frame, zeroPoint, now) ?? []);
  const extinction = median(split.map((one) => one.extinction));
  // The zenith of the best nights stands for the clean dome: it needs no flat field, and so costs nothing.
  const zeniths = history.flatMap((frame) => restate(frame, frame.zenithMag, now)?.zeroPoint ?? []);
  const cleanest = quantile(zeniths, 0.9) +
    quantile(split.map(({ frame, zeroPoint }) => zeroPoint - frame.zenithMag), 0.1);
  const found = near.length ? zeroPointAt(now.timeMs, near, cleanest) : null;
  const dryCorrectionMag = median(dry.map(({ apertureCorrectionMag }) => apertureCorrectionMag));
  const before = history.find(({ timeMs }) => timeMs <= now.timeMs && now.timeMs - timeMs < DEW_LINGERS_MS);
  return {
    frameZeroPoint: found && { ...found, value: found.value + exposureMag(now.capture) },
    extinction,
    colourTerm: median(unveiled.map(({ colourTerm }) => colourTerm)),
    flat,
    skyMag,
    dryCorrectionMag,
    dewLately: before !== undefined && !dry.includes(before) &&
      before.apertureCorrectionMag - dryCorrectionMag > DEW_HALO_MAG[1],
  };
}
