/** From catalogue places to the sky over a site, short of refraction. */
import { meanObliquity, nutation } from "astronomia/nutation";
import { apparent as siderealSeconds } from "astronomia/sidereal";
import { trueLongitude } from "astronomia/solar";
import {
  compose,
  normalise,
  RAD_PER_DEG,
  rotate,
  type Rotation,
  rotationAbout,
  transpose,
  type Vector,
} from "../math/vector.ts";
import type { Site } from "../schema/common.ts";
import { ephemerisDate, julianDate, yearsSince2000 } from "./time.ts";

const RAD_PER_ARCSEC = RAD_PER_DEG / 3600;
/** The Earth's mean orbital speed over the speed of light. */
const ABERRATION_RAD = 20.49552 * RAD_PER_ARCSEC;

export type Place = Pick<Site, "latitudeDeg" | "longitudeDeg">;

export interface ApparentFrame {
  toApparent(icrs: Vector): Vector;
  toIcrs(apparent: Vector): Vector;
}

function inTurn(...axes: Vector[]): Rotation {
  return axes.map(rotationAbout).reduce((first, second) => compose(second, first));
}

/** ICRS to the mean equator of date: Meeus, Astronomical Algorithms, formula 21.3. */
function precession(timeMs: number): Rotation {
  const t = yearsSince2000(timeMs) / 100;
  const angleRad = (a: number, b: number, c: number): number => t * (a + t * (b + t * c)) * RAD_PER_ARCSEC;
  return inTurn(
    [0, 0, angleRad(2306.2181, 0.30188, 0.017998)],
    [0, -angleRad(2004.3109, -0.42665, -0.041833), 0],
    [0, 0, angleRad(2306.2181, 1.09468, 0.018203)],
  );
}

/** The mean ecliptic and equinox of date, in which ephemerides are written, to the true equator of date. */
export function eclipticToEquator(timeMs: number): Rotation {
  const date = ephemerisDate(timeMs), [inLongitudeRad, inObliquityRad] = nutation(date);
  return inTurn([0, 0, inLongitudeRad], [meanObliquity(date) + inObliquityRad, 0, 0]);
}

/** ICRS to the mean ecliptic and equinox of date. */
export function icrsToEcliptic(timeMs: number): Rotation {
  return compose(rotationAbout([-meanObliquity(ephemerisDate(timeMs)), 0, 0]), precession(timeMs));
}

/** Annual aberration, precession and nutation to the true equator of date, good to 1″. Without a time, no change. */
export function apparentFrame(timeMs: number | null): ApparentFrame {
  if (timeMs === null) return { toApparent: (icrs) => icrs, toIcrs: (apparent) => apparent };
  const toEquator = eclipticToEquator(timeMs);
  const forward = compose(toEquator, icrsToEcliptic(timeMs)), backward = transpose(forward);
  const sunRad = trueLongitude(yearsSince2000(timeMs) / 100).lon;
  const velocity = rotate(toEquator, [ABERRATION_RAD * Math.sin(sunRad), -ABERRATION_RAD * Math.cos(sunRad), 0]);
  const aberrate = (v: Vector, sign: number): Vector =>
    normalise([v[0] + sign * velocity[0], v[1] + sign * velocity[1], v[2] + sign * velocity[2]]);
  return {
    toApparent: (icrs) => aberrate(rotate(forward, icrs), 1),
    toIcrs: (apparent) => rotate(backward, aberrate(apparent, -1)),
  };
}

/** The true equator of date to east, north, up. */
export function equatorToLocal(timeMs: number, site: Place): Rotation {
  const meridianRad = (siderealSeconds(julianDate(timeMs)) / 240 + site.longitudeDeg) * RAD_PER_DEG;
  const cosLon = Math.cos(meridianRad), sinLon = Math.sin(meridianRad);
  const cosLat = Math.cos(site.latitudeDeg * RAD_PER_DEG), sinLat = Math.sin(site.latitudeDeg * RAD_PER_DEG);
  return [
    [-sinLon, cosLon, 0],
    [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    [cosLat * cosLon, cosLat * sinLon, sinLat],
  ];
}
