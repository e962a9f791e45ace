/** Simulated trails, and which of those found is which. */
import { nearPolyline } from "../../lib/math/polyline.ts";

/** The trails that lie along a true one. */
export function foundAlong(truth, trails, reachPx = 3) {
  const isNear = nearPolyline(truth.path, reachPx);
  return trails.filter(({ path }) => path.filter(({ x, y }) => isNear(x, y)).length > path.length / 2);
}

export function searchedFrame(id, { time, exposureS, trails, astrometry }) {
  return { id, timeMs: Date.parse(time), exposureS, trails, model: astrometry.model };
}

/** An invented orbit, whose satellite passes high over the Alps in the dusk of 28 January 2025. */
export const ORBIT = {
  OBJECT_NAME: "=TESTSAT <b>",
  EPOCH: "2025-01-27T12:00:00.000000",
  MEAN_MOTION: 15.1,
  ECCENTRICITY: 0.0004,
  INCLINATION: 53,
  RA_OF_ASC_NODE: 284,
  ARG_OF_PERICENTER: 90,
  MEAN_ANOMALY: 27,
  NORAD_CAT_ID: 100_001,
  BSTAR: 0.0002,
  MEAN_MOTION_DOT: 0,
  MEAN_MOTION_DDOT: 0,
};
export const PASS_MS = Date.parse("2025-01-28T18:10:10Z");
/** Where Skyfield 1.55 sees it from `ALPS` ten seconds before that, then, and ten seconds after. */
export const SKYFIELD_TRACK = [[354.2725, 42.9283], [1.9068, 43.0177], [10.3088, 42.5103]];
export const PASS = {
  kind: "satellite",
  time: PASS_MS,
  altitudeDeg: 56.977,
  azimuthDeg: 281.833,
  headingDeg: 122.89,
  heightKm: 539,
  mag: 0,
};

export const FIREBALL = {
  kind: "meteor",
  altitudeDeg: 50,
  azimuthDeg: 100,
  headingDeg: 40,
  mag: -4.5,
  lengthDeg: 28,
  flareMag: 1,
};
export const AIRLINER = {
  kind: "aircraft",
  altitudeDeg: 55,
  azimuthDeg: 200,
  headingDeg: 290,
  mag: 0,
  heightKm: 6,
  strobeS: 1.5,
};
