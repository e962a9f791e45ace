/** Planted clear frames, and a level camera that remembers them. */
import { IDENTITY } from "../../lib/math/vector.ts";
import { airmass } from "../../lib/sky/atmosphere.ts";

export const atDay = (day) => Date.parse("2025-01-01T22:00Z") + day * 86_400_000;
export const FLAT = { terms: [0.2], smears: null };

/** As seen through `FLAT`, with a zero point of 12 less `lostMag`. */
export function clearFrame(day, { lostMag = 0, extinction = 0.2, ...change } = {}) {
  return {
    timeMs: atDay(day),
    settings: { iso: null, gain: 100, fNumber: null, exposureKnown: true },
    variancePerCount: null,
    zenithMag: 12 - lostMag - extinction,
    ringZenithDeg: 60,
    ringLossMag: extinction * (airmass(30) - 1) + 0.2 * (Math.PI / 3) ** 2,
    colourTerm: 0,
    pivot: [1000, 1],
    apertureCorrectionMag: 0.1,
    apertureCorrectionError: 0.015,
    skyMag: 21,
    addedLight: 0,
    ...change,
  };
}

export const cameraWith = (history) => ({ localToCamera: IDENTITY, instrument: { flatField: FLAT, history } });
