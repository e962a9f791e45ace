/** Brightness against azimuth near the horizon, and the light domes in it. */
import { fluxRatio, median, robustSigma, round, sum } from "../../math/statistics.ts";
import { DEG_PER_RAD } from "../../math/vector.ts";
import type { SkyMap } from "../../schema/common.ts";
import { cellCentre } from "../../sky/healpix.ts";
import type { Dome, SkyComposite } from "../schema.ts";

/** Above most skylines, and low enough for a town's glow. */
const LOW_BAND_DEG = [7, 18] as const;
/** A dome has faded by here, and the Milky Way has not. */
const HIGH_BAND_DEG = [26, 39] as const;
const MOST_HIGH_SHARE = 0.7;
const STEP_DEG = 2.5;
const STEPS = 360 / STEP_DEG;
/** A lens's uneven field makes bumps of up to this share. */
const LEAST_RISE = 0.12;
/** Waves of airglow and the Milky Way add this much in one frame, and pass. */
const PASSING_RISE = 0.2;
const LEAST_SIGMAS = 5;
/** A narrower peak is a lamp in one cell. */
const LEAST_WIDTH_DEG = 10;
const DIRECTIONS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split(" ");

/** Light by azimuth, in units of a magnitude-0 star per square arcsecond. */
type Profile = (number | null)[];

const toMag = (light: number): number => -2.5 * Math.log10(light);
const known = (profile: Profile): number[] => profile.filter((light) => light !== null);

/** One ring of cells at every step of azimuth, interpolated. */
function ringProfile(ring: { azimuthDeg: number; mag: number | null }[]): Profile {
  return Array.from({ length: STEPS }, (_, step) => {
    const place = (step * STEP_DEG - ring[0].azimuthDeg + 360) / 360 * ring.length, share = place % 1;
    const [before, after] = [0, 1].map((next) => ring[(Math.floor(place) + next) % ring.length].mag);
    if (before === null || after === null) return null;
    return (1 - share) * fluxRatio(-before) + share * fluxRatio(-after);
  });
}

/** Each ring counts relative to its own median, so that one which is partly hidden leaves no step. */
function bandProfile({ nside, values }: SkyMap, [fromDeg, toDeg]: readonly [number, number]): Profile {
  const cells = values.map((mag, index) => {
    const { colatitudeRad, longitudeRad } = cellCentre(nside, index);
    return { altitudeDeg: 90 - colatitudeRad * DEG_PER_RAD, azimuthDeg: longitudeRad * DEG_PER_RAD, mag };
  }).filter(({ altitudeDeg }) => altitudeDeg >= fromDeg && altitudeDeg <= toDeg);
  const rings = [...Map.groupBy(cells, ({ altitudeDeg }) => altitudeDeg).values()].map(ringProfile)
    .filter((ring) => known(ring).length >= STEPS / 4);
  const levels = rings.map((ring) => median(known(ring))), level = sum(levels) / levels.length;
  return Array.from({ length: STEPS }, (_, step) => {
    const shares = known(rings.map((ring, i) => ring[step] === null ? null : ring[step] / levels[i]));
    return shares.length >= 2 ? level * sum(shares) / shares.length : null;
  });
}

/** The peak's flank in one direction, up to higher ground or an obstruction. */
function flank(profile: Profile, peak: number, direction: 1 | -1): number[] {
  const lights: number[] = [];
  for (let steps = 1; steps < STEPS; steps++) {
    const light = profile[(peak + direction * steps + STEPS) % STEPS];
    if (light === null || light > profile[peak]! || (light === profile[peak] && direction < 0)) break;
    lights.push(light);
  }
  return lights;
}

/** Degrees from the peak to where its flank falls through a level. */
function crossingDeg(top: number, lights: number[], level: number): number {
  const below = lights.findIndex((light) => light <= level), above = lights[below - 1] ?? top;
  return STEP_DEG * (below + (above - level) / (above - lights[below]));
}

function domeAt(peak: number, low: Profile, noise: number, frames: number): Dome | null {
  const top = low[peak], base = median(known(low));
  if (top === null || top <= base) return null;
  const before = flank(low, peak, -1), after = flank(low, peak, 1);
  const rise = top - Math.max(base, Math.min(top, ...before), Math.min(top, ...after));
  if (rise < Math.max((LEAST_RISE + PASSING_RISE / Math.sqrt(frames)) * base, LEAST_SIGMAS * noise)) return null;
  const edges = (share: number) => [before, after].map((side) => crossingDeg(top, side, top - share * rise));
  const middles = [0.3, 0.5, 0.7].map(edges).map(([back, forth]) => (forth - back) / 2), widthDeg = sum(edges(0.5));
  if (widthDeg < LEAST_WIDTH_DEG) return null;
  const azimuthDeg = round(peak * STEP_DEG + sum(middles) / middles.length + 360, 1) % 360;
  // The cells' size, the noise on the flanks, and how lopsided the dome is.
  const error = Math.hypot(STEP_DEG / 3, widthDeg * noise / rise, Math.max(...middles) - Math.min(...middles));
  return {
    azimuthDeg: round(azimuthDeg, 1),
    azimuthError: round(error, 1),
    direction: DIRECTIONS[Math.round(azimuthDeg / 22.5) % 16],
    widthDeg: round(widthDeg, 0),
    brightness: round(toMag(top), 2),
    excessMag: round(toMag(base / top), 2),
    excessError: round(Math.max(0.01, -toMag(1 + noise / base)), 2),
  };
}

/** A dome must show in `medianMap` too: with few frames, one cloud in the darkest of them makes a bump in `map`. */
export function surveyHorizon(
  map: SkyMap,
  medianMap: SkyMap,
  frames: number,
): Pick<SkyComposite, "horizon" | "domes" | "domesReason"> {
  const low = bandProfile(map, LOW_BAND_DEG), high = bandProfile(map, HIGH_BAND_DEG);
  // Second differences, over more than a cell so that the three values are independent.
  const bends = known(low.map((light, step) => {
    const [before, after] = [STEPS - 3, 3].map((offset) => low[(step + offset) % STEPS]);
    return light === null || before === null || after === null ? null : (before - 2 * light + after) / Math.sqrt(6);
  }));
  const usual = bandProfile(medianMap, LOW_BAND_DEG), leastUsual = (1 + LEAST_RISE / 2) * median(known(usual));
  const noise = robustSigma(bends);
  const peaks = usual.flatMap((light, step) => (light ?? 0) > leastUsual && domeAt(step, low, noise, frames) || [])
    .sort((a, b) => b.excessMag - a.excessMag);
  const excess = (profile: Profile, { azimuthDeg }: Dome): number =>
    (profile[Math.round(azimuthDeg / STEP_DEG) % STEPS] ?? NaN) - median(known(profile));
  const domes = peaks.filter((peak) => !(excess(high, peak) > MOST_HIGH_SHARE * excess(low, peak)));
  const domesReason = bends.length < STEPS / 4
    ? "too little of the sky near the horizon was measured"
    : peaks.length > 0 && domes.length === 0
    ? `the glow in the ${peaks[0].direction} reaches high, as the Milky Way does; frames of other hours will tell`
    : null;
  return {
    horizon: {
      fromAltitudeDeg: LOW_BAND_DEG[0],
      toAltitudeDeg: LOW_BAND_DEG[1],
      azimuthDeg: low.map((_, step) => step * STEP_DEG),
      brightness: low.map((light) => light && round(toMag(light), 3)),
    },
    domes: domesReason ? null : domes,
    domesReason,
  };
}
