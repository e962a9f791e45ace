/** A camera from the frames that it took. It is a function of the best of them, so their order does not matter. */
import { fitLens, fitLensChoosingOrder, fromPolarOffset, type Sighting, tiltDeg } from "../geometry/mod.ts";
import { fingerprint } from "../math/hash.ts";
import { median, round, sum } from "../math/statistics.ts";
import { compose, DEG_PER_RAD, IDENTITY, type Rotation, rotationDifferenceRad } from "../math/vector.ts";
import type { Camera, Evidence } from "../schema/camera.ts";
import type { Lens } from "../schema/common.ts";
import { BUMP_DEG, MAX_SAME_LENS_SCALE, roughErrorPx } from "../solve/mod.ts";
import { learnLight } from "./light.ts";
import { learnBadPixels, learnHorizonMask } from "./masks.ts";

/** The best frame of each sidereal slot is kept: each slot puts other stars along the horizon. */
const SLOTS = 48;
const SIDEREAL_DAY_MS = 86_164_091;
const MAX_FRAMES = 12;
/** The best frame of each of so many settings is kept besides, for its zero point. */
const MAX_SETTINGS = 6;
const GOOD_CLEAR_FRAMES = 4;

function sightingsOf({ matches }: Evidence): Sighting[] {
  return matches.map(([x, y, alongX, alongY, errorPx]) => ({
    x,
    y,
    direction: fromPolarOffset(alongX, alongY),
    errorPx,
  }));
}

/** Clear before cloudy, dark before moonlit, then by stars. */
function byMerit(a: Evidence, b: Evidence): number {
  const rank = ({ clear, moonlit, localToCamera }: Evidence): number =>
    4 * Number(clear) + 2 * Number(localToCamera !== null) + Number(!moonlit);
  return rank(b) - rank(a) || b.stars - a.stars || (a.key < b.key ? -1 : 1);
}

function firstOfEach(frames: readonly Evidence[], kind: (frame: Evidence) => string | number): Evidence[] {
  return [...Map.groupBy(frames, kind).values()].map(([first]) => first);
}

/** Best first. */
function bestFrames(frames: readonly Evidence[]): Evidence[] {
  const ranked = frames.toSorted(byMerit);
  const slot = ({ time, key }: Evidence): string | number =>
    time ? Math.floor(Date.parse(time) / SIDEREAL_DAY_MS % 1 * SLOTS) : key;
  const ofSettings = firstOfEach(
    ranked.filter(({ clearSky }) => clearSky),
    ({ clearSky }) => JSON.stringify(clearSky?.settings),
  );
  const kept = new Set([...firstOfEach(ranked, slot).slice(0, MAX_FRAMES), ...ofSettings.slice(0, MAX_SETTINGS)]);
  return ranked.filter((frame) => kept.has(frame));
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

/**
 * Adds frames to a camera, or makes one from them. Evidence of a frame that the camera holds replaces the older. Frames
 * that do not fit the camera, or the best of the new ones, are left out: give those to a camera of their own.
 */
export function learnCamera(previous: Camera | null, evidence: readonly Evidence[]): Camera {
  const anchor = previous ?? evidence.toSorted(byMerit)[0];
  if (!anchor) throw new RangeError("Cannot learn a camera from no frames.");
  const fitting = evidence.filter((frame) => frame === anchor || fitsCamera(anchor, frame));
  const frames = bestFrames([
    ...new Map([...previous?.evidence ?? [], ...fitting].map((frame) => [frame.key, frame])).values(),
  ]);
  const id = fingerprint(
    JSON.stringify(
      frames.map((
        { key, stars, rmsPx, clear, clearSky, vignetting },
      ) => [key, stars, rmsPx, clear, clearSky?.zeroPoint.value, vignetting?.green.value]),
    ),
  );
  if (id === previous?.id) return previous;
  const { lens, localToCamera } = learnGeometry(frames), clearFrames = frames.filter(({ clear }) => clear).length;
  return {
    formatVersion: 1,
    id,
    sensor: frames[0].sensor,
    quality: {
      grade: clearFrames >= GOOD_CLEAR_FRAMES ? "good" : clearFrames > 0 ? "fair" : "poor",
      frames: frames.length,
      clearFrames,
      stars: sum(frames.map(({ stars }) => stars)),
      rmsPx: round(median(frames.map(({ rmsPx }) => rmsPx)), 3),
      tiltDeg: localToCamera && round(tiltDeg(localToCamera), 2),
    },
    lens,
    localToCamera,
    ...learnLight(frames),
    horizonMask: learnHorizonMask(frames),
    badPixels: learnBadPixels(frames, lens),
    evidence: frames,
  };
}
