/**
 * Where the zenith is. Stars are identified without trusting the clock, since a free rotation absorbs any error of time
 * or site; here the zenith that they imply is checked against the camera's mounting, or else its optical axis.
 */
import { tiltDeg } from "../geometry/mod.ts";
import type { Capture, TimeCandidate } from "../image/capture.ts";
import {
  compose,
  DEG_PER_RAD,
  RAD_PER_DEG,
  rotate,
  type Rotation,
  rotationAbout,
  rotationDifferenceRad,
  toRaDec,
  transpose,
} from "../math/vector.ts";
import type { Site, Warning } from "../schema/common.ts";
import { equatorToLocal } from "../sky/apparent.ts";
import type { RoughSolution } from "./grow.ts";

export interface Horizon {
  time: TimeCandidate | null;
  /** Null without a site and a time, or when the stars contradict them. */
  equatorToLocal: Rotation | null;
  /** The known camera's mounting vouches for the zenith. */
  confirmed: boolean;
  /** How far a known camera has turned, other than by the clock; 0 when it has not. */
  bumpedDeg: number;
  warnings: Warning[];
}

/** A mounting that has turned by more than this has been moved; heat and wind do a tenth of it. */
export const BUMP_DEG = 0.25;
/** Four minutes of time. Up to here a known mounting stands in for the clock, and airmasses stay true. */
const MAX_DRIFT_DEG = 1;
const NOTED_DRIFT_DEG = 0.125;
/** Up to this tilt, a camera was meant to point up. Beyond it, the extinction must bear the zenith out. */
export const UPRIGHT_TILT_DEG = 10;
/** A later time wins only if it stands the camera up by this much more. */
const DECISIVE_TILT_DEG = 2;
const SECONDS_PER_DEG = 86164.1 / 360;
/** No star is seen this far down, even from a summit. */
const BELOW_HORIZON_SINE = Math.sin(-2.5 * RAD_PER_DEG);
const MAX_SHARE_BELOW = 0.015;

function spoken(seconds: number): string {
  const minutes = Math.round(Math.abs(seconds) / 60);
  if (Math.abs(seconds) < 120) return `${Math.round(Math.abs(seconds))} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** The sky's turn about the pole from a stated zenith to another, and their difference in latitude. */
function zenithOffset(stated: Rotation, seen: Rotation): { turnDeg: number; latitudeDeg: number } {
  const from = toRaDec(stated[2]), to = toRaDec(seen[2]);
  return { turnDeg: (to.raDeg - from.raDeg + 540) % 360 - 180, latitudeDeg: to.decDeg - from.decDeg };
}

function clockPhrase(turnDeg: number): string {
  return `a clock ${spoken(turnDeg * SECONDS_PER_DEG)} ${turnDeg > 0 ? "behind" : "ahead"}`;
}

/** `seen` is the frame of the zenith that the stars suggest; `basis` says what suggests it. */
export function clockWarning(stated: Rotation, seen: Rotation, basis: string): Warning {
  const { turnDeg, latitudeDeg } = zenithOffset(stated, seen), apartDeg = tiltDeg(compose(seen, transpose(stated)));
  return {
    code: "clock",
    message: `The stars contradict the time or the site: these put the zenith ${apartDeg.toFixed(1)}° from ${basis}. ` +
      `That would be ${clockPhrase(turnDeg)} (or a wrong date, or a longitude ${Math.abs(turnDeg).toFixed(1)}° out), ` +
      `and a latitude ${Math.abs(latitudeDeg).toFixed(1)}° out. Check the time, its zone and the site's signs.`,
  };
}

/** How the frame's rotation differs from a known mounting: a turn about the pole, and the rest. */
function againstMounting(stated: Rotation, seen: Rotation): { turnDeg: number; restDeg: number } {
  const [[xx, xy], [yx, yy]] = compose(transpose(stated), seen), turnRad = Math.atan2(xy - yx, xx + yy);
  const turned = compose(stated, rotationAbout([0, 0, -turnRad]));
  return { turnDeg: turnRad * DEG_PER_RAD, restDeg: rotationDifferenceRad(turned, seen) * DEG_PER_RAD };
}

function byMounting(times: TimeCandidate[], site: Site, seen: Rotation): Horizon | number {
  const [best] = times.map((time) => {
    const stated = equatorToLocal(time.middleMs, site);
    return { time, stated, ...againstMounting(stated, seen) };
  }).sort((a, b) => Math.max(Math.abs(a.turnDeg), NOTED_DRIFT_DEG) - Math.max(Math.abs(b.turnDeg), NOTED_DRIFT_DEG));
  if (best.restDeg > BUMP_DEG) return rotationDifferenceRad(best.stated, seen) * DEG_PER_RAD;
  const found = { time: best.time, confirmed: true, bumpedDeg: 0 };
  if (Math.abs(best.turnDeg) > MAX_DRIFT_DEG) {
    return { ...found, equatorToLocal: null, warnings: [clockWarning(best.stated, seen, "that of the known camera")] };
  }
  if (Math.abs(best.turnDeg) <= NOTED_DRIFT_DEG) return { ...found, equatorToLocal: best.stated, warnings: [] };
  const message = `Against the known camera, the stars show ${clockPhrase(best.turnDeg)}. Airmasses follow the camera.`;
  const corrected = compose(best.stated, rotationAbout([0, 0, -best.turnDeg * RAD_PER_DEG]));
  return { ...found, equatorToLocal: corrected, warnings: [{ code: "clockDrift", message }] };
}

/** `mounting` is that of a known camera whose lens the solution uses. */
export function placeHorizon(solution: RoughSolution, { times, site }: Capture, mounting: Rotation | null): Horizon {
  const unknown = { time: times[0] ?? null, equatorToLocal: null, confirmed: false, bumpedDeg: 0, warnings: [] };
  if (!site || times.length === 0) return unknown;
  const mounted = mounting ? byMounting(times, site, compose(transpose(mounting), solution.rotation)) : 0;
  if (typeof mounted !== "number") return mounted;
  const best = times.map((time) => {
    const stated = equatorToLocal(time.middleMs, site);
    return { time, stated, tiltDeg: tiltDeg(compose(solution.rotation, transpose(stated))) };
  }).reduce((kept, next) => next.tiltDeg < kept.tiltDeg - DECISIVE_TILT_DEG ? next : kept);
  const below =
    solution.matches.filter(({ direction }) => rotate(best.stated, direction)[2] < BELOW_HORIZON_SINE).length;
  if (below > Math.max(2, MAX_SHARE_BELOW * solution.matches.length)) {
    return {
      ...unknown,
      warnings: [
        clockWarning(
          equatorToLocal(times[0].middleMs, site),
          solution.rotation,
          "the optical axis, and stars below the horizon",
        ),
      ],
    };
  }
  return { ...unknown, time: best.time, equatorToLocal: best.stated, bumpedDeg: mounted };
}
