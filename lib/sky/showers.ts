/** The major meteor showers. The figures are the usual ones of visual observers, rounded to a degree. */
import { DEG_PER_RAD, fromRaDec, RAD_PER_DEG, rotate, rotationAbout, type Vector } from "../math/vector.ts";
import { sunEclipticAu } from "./sun.ts";
import { yearsSince2000 } from "./time.ts";

export interface Radiant {
  /** The IAU's. */
  code: string;
  name: string;
  icrs: Vector;
  /** On entering the atmosphere. */
  speedKmPerS: number;
}

/** Code and name; the Sun's longitude (J2000) at the start, the peak and the end; RA and Dec at the peak; speed. */
const SHOWERS: [string, string, number, number, number, number, number, number][] = [
  ["QUA", "Quadrantids", 276, 283.2, 292, 230, 49, 41],
  ["LYR", "Lyrids", 24, 32.3, 40, 271, 34, 49],
  ["ETA", "Eta Aquariids", 29, 45.5, 67, 338, -1, 66],
  ["CAP", "Alpha Capricornids", 101, 127, 142, 307, -10, 23],
  ["SDA", "Southern Delta Aquariids", 110, 127, 150, 340, -16, 41],
  ["PER", "Perseids", 114, 140, 151, 48, 58, 59],
  ["DRA", "October Draconids", 193, 195.4, 197, 262, 54, 20],
  ["ORI", "Orionids", 189, 208, 225, 95, 16, 66],
  ["STA", "Southern Taurids", 177, 223, 238, 52, 15, 27],
  ["NTA", "Northern Taurids", 207, 230, 258, 58, 22, 29],
  ["LEO", "Leonids", 224, 235.3, 248, 152, 22, 71],
  ["GEM", "Geminids", 252, 262.2, 268, 112, 33, 35],
  ["URS", "Ursids", 265, 270.7, 274, 217, 76, 33],
];

const ECLIPTIC_POLE = fromRaDec(270, 66.56);
const PRECESSION_DEG_PER_YEAR = 0.01397;
/** Radiants move along the ecliptic by 0.7° to 1° for each degree that the Sun moves. */
const DRIFT = 0.87;

/** The showers that are active at a time, with their radiants of that day. */
export function activeRadiants(timeMs: number): Radiant[] {
  const [x, y] = sunEclipticAu(timeMs);
  const sunDeg = (DEG_PER_RAD * Math.atan2(y, x) - PRECESSION_DEG_PER_YEAR * yearsSince2000(timeMs) + 720) % 360;
  return SHOWERS.flatMap(([code, name, startDeg, peakDeg, endDeg, raDeg, decDeg, speedKmPerS]) => {
    if (sunDeg < startDeg || sunDeg > endDeg) return [];
    const turn = rotationAbout(ECLIPTIC_POLE.map((one) => one * DRIFT * (sunDeg - peakDeg) * RAD_PER_DEG) as Vector);
    return { code, name, icrs: rotate(turn, fromRaDec(raDeg, decDeg)), speedKmPerS };
  });
}
