/** The light that known objects can put at a place: stars, variables at maximum, planets, clusters and galaxies. */
import { fluxRatio } from "../math/statistics.ts";
import { DEG_PER_RAD, fromRaDec, RAD_PER_DEG, rotate, separationRad, toRaDec, type Vector } from "../math/vector.ts";
import { icrsToEcliptic } from "../sky/apparent.ts";
import { starDirection, visitStarsNear } from "../sky/catalogue.ts";
import { deepSkyObjects } from "../sky/deep-sky.ts";
import type { Planet } from "../sky/planets.ts";
import { variableStars } from "../sky/variables.ts";

/** A camera without an infrared filter shows cool stars this much brighter than V, and Miras more so. */
const COOL_STAR_COLOUR = 1.3;
const COOL_STAR_MAG = 0.7;
const MIRA_MAG = 2;
/** Farther from its centre than this, a cluster or a galaxy no longer passes for one star. */
const MAX_DEEP_SKY_RADIUS_DEG = 0.5;
/** Covers the planets' ephemeris, and any star's proper motion. */
const PLACE_SLACK_DEG = 0.1;
/** No planet strays farther from the ecliptic. */
const ZODIAC_SINE = Math.sin(9 * RAD_PER_DEG);

/** The magnitude of all that is known within a radius, each object at its brightest. Infinity for nothing. */
export function knownMag(icrs: Vector, radiusDeg: number, timeMs: number | null, planets: readonly Planet[]): number {
  const { decDeg } = toRaDec(icrs);
  const within = (object: { raDeg: number; decDeg: number }, reachDeg: number): boolean =>
    Math.abs(object.decDeg - decDeg) < reachDeg &&
    separationRad(fromRaDec(object.raDeg, object.decDeg), icrs) * DEG_PER_RAD < reachDeg;
  const mags: number[] = [];
  visitStarsNear(icrs, radiusDeg + PLACE_SLACK_DEG, Infinity, (star) => {
    if (separationRad(starDirection(star, timeMs), icrs) * DEG_PER_RAD > radiusDeg) return;
    mags.push(star.vMag - ((star.colourBV ?? 0) > COOL_STAR_COLOUR ? COOL_STAR_MAG : 0));
  });
  for (const variable of variableStars().values()) {
    if (variable.maxMag === null || !within(variable, radiusDeg)) continue;
    mags.push(variable.maxMag - (/^(M|SR)/.test(variable.type) ? MIRA_MAG : 0));
  }
  for (const object of deepSkyObjects()) {
    const reachDeg = radiusDeg + Math.min(MAX_DEEP_SKY_RADIUS_DEG, object.diameterArcmin / 120);
    if (within(object, reachDeg)) mags.push(object.vMag);
  }
  for (const planet of planets) {
    if (within(planet, radiusDeg + PLACE_SLACK_DEG)) mags.push(planet.vMag);
  }
  return -2.5 * Math.log10(mags.reduce((light, mag) => light + fluxRatio(-mag), 0));
}

/** Whether a planet could be there on some date. */
export function inZodiac(icrs: Vector): boolean {
  return Math.abs(rotate(icrsToEcliptic(Date.UTC(2000, 0)), icrs)[2]) < ZODIAC_SINE;
}
