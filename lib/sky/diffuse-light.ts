/** The Milky Way and the zodiacal light as smooth laws, in S10: tenth-magnitude stars per square degree. */
import { fluxRatio } from "../math/statistics.ts";
import { compose, DEG_PER_RAD, dot, fromRaDec, normalise, rotate, type Vector } from "../math/vector.ts";
import { eclipticToEquator, equatorToLocal, type Place } from "./apparent.ts";
import { sunEclipticAu } from "./sun.ts";

const S10_MAG_ARCSEC2 = 27.78;
const GALACTIC_POLE = fromRaDec(192.859, 27.128);
const GALACTIC_CENTRE = fromRaDec(266.405, -28.936);
/** Both lights together in an ordinary part of the sky, 40° or so from the Milky Way and from the ecliptic. */
const ORDINARY_S10 = 125;

export const toS10 = (magArcsec2: number): number => fluxRatio(S10_MAG_ARCSEC2 - magArcsec2);
export const fromS10 = (lightS10: number): number => S10_MAG_ARCSEC2 - 2.5 * Math.log10(lightS10);

const latitudeDeg = (sine: number): number => Math.asin(Math.min(1, Math.abs(sine))) * DEG_PER_RAD;

/** Faint stars and lit dust. It has no star clouds and no rifts, so it is good to a third at best. */
function milkyWayS10(toPole: number, toCentre: number): number {
  return 25 + 230 * (1 + 0.45 * toCentre) * Math.exp(-latitudeDeg(toPole) / 14);
}

/** Follows the table of Leinert et al. 1998, A&AS 127, 1, beyond 60° from the Sun. */
function zodiacalS10(toPole: number, toSun: number): number {
  const alongDeg = Math.acos(Math.max(-1, Math.min(0.5, toSun / Math.sqrt(1.0001 - toPole ** 2)))) * DEG_PER_RAD;
  const onEclipticS10 = 138 + 255 * Math.exp((60 - alongDeg) / 20) + 40 * Math.exp(-(((180 - alongDeg) / 15) ** 2));
  return 60 + (onEclipticS10 - 60) * Math.exp(-((latitudeDeg(toPole) / 27) ** 1.4));
}

/** Gives both lights in a direction (east, north, up), less those of an ordinary part of the sky; it can be negative. */
export function diffuseExcessS10(timeMs: number, site: Place): (local: Vector) => number {
  const toLocal = equatorToLocal(timeMs, site), eclipticToLocal = compose(toLocal, eclipticToEquator(timeMs));
  const galacticPole = rotate(toLocal, GALACTIC_POLE), centre = rotate(toLocal, GALACTIC_CENTRE);
  const eclipticPole = rotate(eclipticToLocal, [0, 0, 1]);
  const sun = rotate(eclipticToLocal, normalise(sunEclipticAu(timeMs)));
  return (local) =>
    milkyWayS10(dot(local, galacticPole), dot(local, centre)) +
    zodiacalS10(dot(local, eclipticPole), dot(local, sun)) - ORDINARY_S10;
}
