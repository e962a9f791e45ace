/** Names the satellites among a frame's trails, by SGP4. */
import type { SatRec } from "satellite.js";
import { round } from "../math/statistics.ts";
import {
  cross,
  DEG_PER_RAD,
  dot,
  fromAltAz,
  fromRaDec,
  normalise,
  RAD_PER_DEG,
  rotate,
  separationRad,
  type Vector,
} from "../math/vector.ts";
import type { FrameResult } from "../schema/result.ts";
import type { Sign, Trail } from "../schema/trail.ts";
import { apparentFrame, equatorToLocal } from "../sky/apparent.ts";
import { MS_PER_DAY } from "../sky/time.ts";
import { kindOf } from "./kind.ts";
import type { Orbit } from "./orbits.ts";
import { isSunlit } from "./sunlight.ts";

type Match = NonNullable<Trail["satellite"]>;
/** Of the seconds since the middle of the exposure; null once the orbit has decayed. */
type Pass = (s: number) => { local: Vector; rangeKm: number } | null;

/** After a week, drag and manoeuvres have moved a low satellite by more than the slack. */
export const MAX_ORBIT_AGE_DAYS = 7;
/** For the camera's clock, and for the orbit's error along its track. */
const SLACK_S = 10;
/** Across the track: the orbit's error, and that of the trail and the lens. */
const ACROSS = { deg: 0.1, px: 1.5 };
/** Faster than anything in orbit seems. */
const FASTEST_DEG_PER_S = 2.5;
const STEP_S = 2;
/** Modules and ships that are docked have one orbit, and go under the oldest one's name. */
const DOCKED = { deg: 0.03, s: 0.5 };
const NO_SATELLITE: Sign[] = ["strobes", "turns"];

const records = new WeakMap<Orbit, SatRec>();

/** When a pass comes nearest to a direction, and how near. Null if it is still approaching at the end of the track. */
function closest(track: readonly Vector[], fromS: number, place: Vector): { s: number; missDeg: number } | null {
  for (let i = 1; i < track.length; i++) {
    const pole = normalise(cross(track[i - 1], track[i]));
    const [after, before] = [dot(cross(track[i - 1], place), pole), dot(cross(place, track[i]), pole)];
    if (after < 0 || before < 0) continue;
    return {
      s: fromS + STEP_S * (i - 1 + after / (after + before)),
      missDeg: DEG_PER_RAD * Math.abs(Math.asin(dot(pole, place))),
    };
  }
  return null;
}

/** `places` are the trail's ends, with its middle between them. */
function fit(
  pass: Pass,
  places: Vector[],
  square: boolean,
  exposureS: number,
  sun: Vector,
): Omit<Match, "name" | "noradId"> | null {
  const reachS = exposureS / 2 + SLACK_S + STEP_S;
  const track = Array.from({ length: Math.ceil(2 * reachS / STEP_S) + 1 }, (_, i) => pass(i * STEP_S - reachS)?.local);
  if (track.includes(undefined)) return null;
  const nearest = places.flatMap((place) => closest(track as Vector[], -reachS, place) ?? []);
  if (nearest.length < places.length) return null;
  const [fromS, toS] = [nearest[0].s, nearest[2].s].sort((a, b) => a - b), spareS = exposureS - (toS - fromS);
  const errorS = 1 + 0.1 * exposureS, middleS = (fromS + toS) / 2;
  // Any part of the way may be too faint to show, but a trail with square ends is all of it.
  if (spareS < -errorS || square && spareS > 2 * errorS) return null;
  const lateS = -Math.sign(middleS) * Math.max(0, Math.abs(middleS) - Math.max(0, spareS) / 2);
  const seen = pass(nearest[1].s)!;
  if (Math.abs(lateS) > SLACK_S || !isSunlit(seen.local, seen.rangeKm, sun)) return null;
  return { missDeg: round(Math.max(...nearest.map(({ missDeg }) => missDeg)), 2), lateS: round(lateS, 1) };
}

/** Satellites in a train share a track; unless they are docked, which of them it was cannot be told. */
function onlyOne(matches: Match[]): Match | null {
  const [oldest, ...others] = matches.sort((a, b) => a.noradId - b.noradId);
  const isDocked = (other: Match): boolean =>
    Math.abs(other.missDeg - oldest.missDeg) <= DOCKED.deg && Math.abs(other.lateS - oldest.lateS) <= DOCKED.s;
  return oldest && others.every(isDocked) ? oldest : null;
}

/** Of each object, the orbit nearest in time, if that is near enough. */
export function currentOrbits(orbits: readonly Orbit[], timeMs: number): Orbit[] {
  const best = new Map<number, { orbit: Orbit; ageMs: number }>();
  for (const orbit of orbits) {
    const ageMs = Math.abs(Date.parse(orbit.EPOCH) - timeMs);
    if (ageMs <= (best.get(orbit.NORAD_CAT_ID)?.ageMs ?? MAX_ORBIT_AGE_DAYS * MS_PER_DAY)) {
      best.set(orbit.NORAD_CAT_ID, { orbit, ageMs });
    }
  }
  return [...best.values()].map(({ orbit }) => orbit);
}

/** A frame's trails, with names where they fit. It takes a trusted time and site, and the exposure. */
export async function nameSatellites(result: FrameResult, orbits: readonly Orbit[]): Promise<FrameResult["trails"]> {
  const { trails, time, site, sun, exposureS, astrometry: { model } } = result;
  if (!trails?.length || !time || !site || !sun || !exposureS || !model?.horizonKnown) return trails;
  const { ecfToLookAngles, eciToEcf, gstime, json2satrec, sgp4 } = await import("satellite.js");
  const timeMs = Date.parse(time), { toApparent } = apparentFrame(timeMs), toLocal = equatorToLocal(timeMs, site);
  const observer = {
    latitude: site.latitudeDeg * RAD_PER_DEG,
    longitude: site.longitudeDeg * RAD_PER_DEG,
    height: (site.elevationM ?? 0) / 1000,
  };
  const overhead = currentOrbits(orbits, timeMs).flatMap((orbit) => {
    if (!records.has(orbit)) records.set(orbit, json2satrec(orbit as Parameters<typeof json2satrec>[0]));
    const record = records.get(orbit)!, sinceS = (timeMs - Date.parse(orbit.EPOCH)) / 1000;
    const pass: Pass = (s) => {
      const position = sgp4(record, (sinceS + s) / 60)?.position;
      const look = position && ecfToLookAngles(observer, eciToEcf(position, gstime(new Date(timeMs + 1000 * s))));
      return look
        ? { local: fromAltAz(DEG_PER_RAD * look.elevation, DEG_PER_RAD * look.azimuth), rangeKm: look.rangeSat }
        : null;
    };
    const middle = pass(0)?.local;
    return middle && middle[2] > -0.1 ? { orbit, pass, middle } : [];
  });
  const sunward = fromAltAz(sun.altitudeDeg, sun.azimuthDeg),
    acrossDeg = ACROSS.deg + ACROSS.px * DEG_PER_RAD / model.lens.radialPx[0];
  return trails.map((trail) => {
    if (NO_SATELLITE.some((sign) => trail.evidence.includes(sign))) return trail;
    const places = [0, trail.path.length >> 1, trail.path.length - 1].map((i) =>
      rotate(toLocal, toApparent(fromRaDec(trail.path[i].raDeg, trail.path[i].decDeg)))
    );
    const matches = overhead.flatMap(({ orbit, pass, middle }) => {
      if (DEG_PER_RAD * separationRad(middle, places[1]) > FASTEST_DEG_PER_S * (exposureS / 2 + SLACK_S)) return [];
      const found = fit(pass, places, trail.evidence.includes("square"), exposureS, sunward);
      const noradId = orbit.NORAD_CAT_ID;
      return found && found.missDeg <= acrossDeg ? { name: orbit.OBJECT_NAME || `${noradId}`, noradId, ...found } : [];
    });
    if (matches.length === 0) return trail;
    const evidence: Sign[] = [...trail.evidence, "orbit"];
    return { ...trail, kind: kindOf(evidence), evidence, shower: null, satellite: onlyOne(matches) };
  });
}
