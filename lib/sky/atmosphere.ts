/** Refraction and airmass. Directions are unit vectors: east, north, up. */
import { DEG_PER_RAD, RAD_PER_DEG, type Vector } from "../math/vector.ts";

/** Sæmundsson's formula holds at this pressure and 10 °C. */
const REFERENCE_PRESSURE_HPA = 1010;
/** Below this the formula turns over and then diverges, so a bell curve of the same value and slope takes over. */
const LOWEST_ALTITUDE_DEG = -1;
const FADE_WIDTH_DEG = 3;
const INVERSE_TOLERANCE_DEG = 1e-10;
const MAX_ITERATIONS = 40;

/** Meeus, Astronomical Algorithms, formula 16.4. */
function saemundssonDeg(altitudeDeg: number): number {
  return 1.02 / 60 / Math.tan((altitudeDeg + 10.3 / (altitudeDeg + 5.11)) * RAD_PER_DEG);
}

const AT_ZENITH_DEG = saemundssonDeg(90);
const AT_LOWEST_DEG = saemundssonDeg(LOWEST_ALTITUDE_DEG) - AT_ZENITH_DEG;
const GROWTH_PER_DEG = (saemundssonDeg(LOWEST_ALTITUDE_DEG - 1e-4) - saemundssonDeg(LOWEST_ALTITUDE_DEG + 1e-4)) /
  2e-4 / AT_LOWEST_DEG;

function refractionDeg(trueAltitudeDeg: number, pressureHpa: number): number {
  const scale = pressureHpa / REFERENCE_PRESSURE_HPA, depthDeg = LOWEST_ALTITUDE_DEG - trueAltitudeDeg;
  if (depthDeg <= 0) return scale * (saemundssonDeg(trueAltitudeDeg) - AT_ZENITH_DEG);
  return scale * AT_LOWEST_DEG * Math.exp(GROWTH_PER_DEG * depthDeg - (depthDeg / FADE_WIDTH_DEG) ** 2);
}

/** The direction turned upwards by a small angle that depends on its altitude. */
function lifted(local: Vector, pressureHpa: number, liftDegAt: typeof refractionDeg): Vector {
  const horizontal = Math.sqrt(local[0] * local[0] + local[1] * local[1]);
  if (horizontal === 0) return local;
  const liftRad = liftDegAt(Math.atan(local[2] / horizontal) * DEG_PER_RAD, pressureHpa) * RAD_PER_DEG;
  // For less than a degree, these series are good to 10⁻¹³.
  const square = liftRad * liftRad;
  const sin = liftRad * (1 - square / 6 * (1 - square / 20)), cos = 1 - square / 2 * (1 - square / 12);
  const shrink = cos - sin * local[2] / horizontal;
  return [local[0] * shrink, local[1] * shrink, local[2] * cos + horizontal * sin];
}

/** Where a direction appears through the atmosphere. Smooth and one-to-one over the whole sphere. */
export function refract(local: Vector, pressureHpa: number): Vector {
  return lifted(local, pressureHpa, refractionDeg);
}

function unrefractionDeg(apparentDeg: number, pressureHpa: number): number {
  let liftDeg = 0;
  for (let i = 0; i < MAX_ITERATIONS; i++) {
    const previousDeg = liftDeg;
    liftDeg = -refractionDeg(apparentDeg + liftDeg, pressureHpa);
    if (Math.abs(liftDeg - previousDeg) < INVERSE_TOLERANCE_DEG) break;
  }
  return liftDeg;
}

/** The inverse of {@link refract}. */
export function unrefract(local: Vector, pressureHpa: number): Vector {
  return lifted(local, pressureHpa, unrefractionDeg);
}

/** Kasten and Young (1989). Below the horizon it keeps the horizon's value, about 38. */
export function airmass(apparentAltitudeDeg: number): number {
  const altitudeDeg = Math.max(0, apparentAltitudeDeg);
  return 1 / (Math.sin(altitudeDeg * RAD_PER_DEG) + 0.50572 * Math.exp(-1.6364 * Math.log(altitudeDeg + 6.07995)));
}

/** The International Standard Atmosphere. An unknown elevation counts as sea level. */
export function pressureAtHpa(elevationM: number | null): number {
  return 1013.25 * Math.max(0, 1 - 2.25577e-5 * (elevationM ?? 0)) ** 5.25588;
}
