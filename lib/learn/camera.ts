/** A camera from the frames that it took. It is a function of the best of them, so their order does not matter. */
import { fitLens, fitLensChoosingOrder, fromPolarOffset, type Sighting, tiltDeg } from "../geometry/mod.ts";
import { fingerprint } from "../math/hash.ts";
import { median, round, sum } from "../math/statistics.ts";
import { compose, DEG_PER_RAD, IDENTITY, type Rotation, rotationDifferenceRad } from "../math/vector.ts";
import type { Camera, Evidence } from "../schema/camera.ts";
import type { Lens } from "../schema/common.ts";
import type { ClearFrame } from "../schema/instrument.ts";
import { BUMP_DEG, MAX_SAME_LENS_SCALE, roughErrorPx } from "../solve/mod.ts";
import { firstOfEach } from "./first-of-each.ts";
import { extendHistory } from "./history.ts";
import { learnInstrument } from "./instrument.ts";
import { learnBadPixels, learnHorizonMask } from "./masks.ts";
import { summaryOf } from "./summary.ts";

/** The best frame of each sidereal slot is kept: each slot puts other stars along the horizon. */
const SLOTS = 48;
const SIDEREAL_DAY_MS = 86_164_091;
const MAX_FRAMES = 12;
const GOOD_CLEAR_FRAMES = 4;

function sightingsOf({ matches }: Evidence): Sighting[] {
  return matches.map(([x, y, alongX, alongY, errorPx]) => ({
    x,
    y,
    direction: fromPolarOffset(alongX, alongY),
    errorPx,
  }));
}

/** Today's model before the first, clear before cloudy, dark before moonlit, then by stars. */
function byMerit(a: Evidence, b: Evidence): number {
  const rank = ({ light, clear, moonlit, localToCamera }: Evidence): number =>
    16 * Number(!!light?.clearFrame) + 8 * Number(clear) + 4 * Number(localToCamera !== null) + 2 * Number(!!light) +
    Number(!moonlit);
  return rank(b) - rank(a) || b.stars - a.stars || (a.key < b.key ? -1 : 1);
}

/** Best first. */
function bestFrames(frames: readonly Evidence[]): Evidence[] {
  const ranked = frames.toSorted(byMerit);
  const slot = ({ time, key }: Evidence): string | number =>
    time ? Math.floor(Date.parse(time) / SIDEREAL_DAY_MS % 1 * SLOTS) : key;
  return firstOfEach(ranked, slot).slice(0, MAX_FRAMES);
}

/** Whether a frame was taken through this lens, mounted this way. False for a bumped camera, or another one. */
export function fitsCamera(camera: Pick<Camera, "lens" | "localToCamera" | "sensor">, evidence: Evidence): boolean {
  const { lens } = camera, other = evidence.lens;
  if (lens.widthPx !== other.widthPx || lens.heightPx !== other.heightPx || lens.mirrored !== other.mirrored) {
    return false;
  }
  if (camera.sensor.encoding !== evidence.sensor.encoding) return false;
  const sightings = sightingsOf(evidence).map((sighting) => ({ ...sighting, errorPx: roughErrorPx(lens) }));
  const fit = fitLens(lens, [{ sightings, rotation: IDENTITY }], "rotation", 3);
  if (!fit || fit.scale > MAX_SAME_LENS_SCALE) return false;
  if (!camera.localToCamera || !evidence.localToCamera) return true;
  return rotationDifferenceRad(camera.localToCamera, compose(fit.rotations[0], evidence.localToCamera)) * DEG_PER_RAD <=
    BUMP_DEG;
}

function learnGeometry(frames: readonly Evidence[]): { lens: Lens; localToCamera: Rotation | null } {
  const joint = frames.length > 1 &&
    fitLensChoosingOrder(
      frames[0].lens,
      frames.map((frame) => ({ sightings: sightingsOf(frame), rotation: IDENTITY })),
    );
  if (!joint) return { lens: frames[0].lens, localToCamera: frames[0].localToCamera };
  const mountings = frames.flatMap(({ localToCamera }, i) =>
    localToCamera ? [compose(joint.rotations[i], localToCamera)] : []
  );
  // The one nearest to all others, which a frame with a slow clock cannot drag along.
  const spread = mountings.map((one) => sum(mountings.map((other) => rotationDifferenceRad(one, other))));
  return {
    lens: joint.lens,
    localToCamera: mountings[spread.findIndex((value) => value <= Math.min(...spread) + 1e-12)] ?? null,
  };
}

function idOf(frames: readonly Evidence[], history: readonly ClearFrame[] = []): string {
  const parts = frames.map((
    { key, stars, rmsPx, clear, light },
  ) => [key, stars, rmsPx, clear, light?.clearFrame?.zenithMag]);
  return fingerprint(JSON.stringify([parts, history.map(({ timeMs, zenithMag }) => [timeMs, zenithMag])]));
}

function qualityOf(frames: readonly Evidence[], localToCamera: Rotation | null): Camera["quality"] {
  const clearFrames = frames.filter(({ light }) => light?.clearFrame).length;
  return {
    grade: clearFrames >= GOOD_CLEAR_FRAMES ? "good" : clearFrames > 0 ? "fair" : "poor",
    frames: frames.length,
    clearFrames,
    stars: sum(frames.map(({ stars }) => stars)),
    rmsPx: round(median(frames.map(({ rmsPx }) => rmsPx)), 3),
    tiltDeg: localToCamera && round(tiltDeg(localToCamera), 2),
  };
}

/** The joint fit of the lens is slow, and only the history changes with most frames. */
function learnPlaces(
  frames: Evidence[],
  previous: Camera | null,
): Pick<Camera, "lens" | "localToCamera" | "horizonMask" | "badPixels"> {
  if (previous && idOf(previous.evidence) === idOf(frames)) {
    const { lens, localToCamera, horizonMask, badPixels } = previous;
    return { lens, localToCamera, horizonMask, badPixels };
  }
  const { lens, localToCamera } = learnGeometry(frames);
  return { lens, localToCamera, horizonMask: learnHorizonMask(frames), badPixels: learnBadPixels(frames, lens) };
}

/**
 * Adds frames to a camera, or makes one from them. Evidence of a frame that the camera holds replaces the older. Frames
 * that do not fit the camera, or the best of the new ones, are left out: give those to a camera of their own. A frame
 * whose stars contradict its time or site teaches nothing, though one with no other frames still gives its lens.
 */
export function learnCamera(previous: Camera | null, evidence: readonly Evidence[]): Camera {
  return learnWithHistory(previous, evidence, previous?.instrument?.history ?? []);
}

/** As `learnCamera`, for one that is learnt anew but is to keep these clear frames. */
export function learnWithHistory(
  previous: Camera | null,
  evidence: readonly Evidence[],
  remembered: readonly ClearFrame[],
): Camera {
  const trusted = evidence.filter(({ clockWrong }) => !clockWrong);
  const offered = previous || trusted.length ? trusted : evidence;
  const anchor = previous ?? offered.toSorted(byMerit)[0];
  if (!anchor) throw new RangeError("Cannot learn a camera from no frames.");
  const fitting = offered.filter((frame) => frame === anchor || fitsCamera(anchor, frame));
  if (previous && fitting.length === 0) return previous;
  const kept = previous?.evidence.filter(({ clockWrong }) => !clockWrong) ?? [];
  const frames = bestFrames([...new Map([...kept, ...fitting].map((frame) => [frame.key, frame])).values()]);
  const history = extendHistory(remembered, fitting.flatMap(({ light }) => light?.clearFrame ?? []));
  const id = idOf(frames, history);
  if (id === previous?.id) return previous;
  const places = learnPlaces(frames, previous);
  const instrument = learnInstrument(frames, history, places.localToCamera);
  const summary = instrument
    ? summaryOf(instrument, frames[0].sensor, places.localToCamera)
    : { starImages: frames[0].starImages!, response: null, vignetting: null, clearSkies: [] };
  // Until a clear frame has renewed them, the zero points of version 1 are all that there is.
  const { starImages, response, vignetting, clearSkies } = previous?.clearSkies.length && !instrument?.flatField
    ? previous
    : summary;
  return {
    formatVersion: 2,
    id,
    sensor: frames[0].sensor,
    quality: qualityOf(frames, places.localToCamera),
    ...places,
    instrument,
    starImages,
    response,
    vignetting,
    clearSkies,
    evidence: frames,
  };
}
