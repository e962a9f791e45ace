/** How far a log's times are from the sky's: by the changes that meter and camera both saw, or else by the Sun. */
import { mean, median, robustSigma } from "../math/statistics.ts";
import type { Place } from "../sky/apparent.ts";
import { sunPlace } from "../sky/sun.ts";
import { spread } from "../survey/night-map.ts";
import type { Reading } from "./log.ts";
import { MINUTE_MS, readingAt } from "./series.ts";

/** Our zenith brightness at a time, whatever the weather. */
export interface Glimpse {
  timeMs: number;
  mag: number;
}

/** Beyond any zone. A whole day would match too, since one night is much like the next. */
const REACH_MIN = 15 * 60;
const SEARCH_STEP_MIN = 4;
const MOST_GLIMPSES = 1000;
const LEAST_GLIMPSES = 5;
/** Two instruments never agree better than this, and one headlight counts for no more than that. */
const MISFIT_MAG = { least: 0.02, most: 1 };
/** The log-likelihood by which our values must explain the log for its times to count as tested. */
const LEAST_EVIDENCE = 8;
/** A shift must leave no more than this share of the misfit; a rounder shift may leave that much more than the best. */
const MISFIT_SHARE = { shifted: 0.6, round: 1.15 };
/** Less changes no pair. */
const LEAST_SHIFT_MIN = 3;

/** A zenith passes this brightness with the Sun about so far down (Patat et al. 2006), cloud and town or not. */
const TWILIGHT = { mag: 13, sunDeg: -5.8, errorMin: 20 };
/** No zenith is this dark until the Sun is lower than that. */
const NIGHT = { mag: 16, sunDeg: -4 };
const MOST_SUN_CHECKS = 60;

interface Match {
  shiftMin: number;
  misfitMag: number;
  evidence: number;
}

function deviation(mags: number[]): number {
  const centre = median(mags);
  return MISFIT_MAG.least + mean(mags.map((mag) => Math.min(MISFIT_MAG.most, Math.abs(mag - centre))));
}

function matchAt(readings: Reading[], glimpses: Glimpse[], shiftMin: number): Match | null {
  const theirs: number[] = [], differences: number[] = [];
  for (const { timeMs, mag } of glimpses) {
    const reading = readingAt(readings, timeMs - shiftMin * MINUTE_MS);
    if (reading === null) continue;
    theirs.push(reading);
    differences.push(reading - mag);
  }
  if (theirs.length < LEAST_GLIMPSES) return null;
  const misfitMag = deviation(differences);
  return { shiftMin, misfitMag, evidence: theirs.length * Math.log(deviation(theirs) / misfitMag) };
}

function shiftByFrames(readings: Reading[], all: Glimpse[], likelyMin: number[]): number | null {
  const [fromMs, toMs] = [readings[0].timeMs - REACH_MIN * MINUTE_MS, readings.at(-1)!.timeMs + REACH_MIN * MINUTE_MS];
  const glimpses = spread(all.filter(({ timeMs }) => timeMs > fromMs && timeMs < toMs), MOST_GLIMPSES);
  const matches = (shiftsMin: number[]): Match[] =>
    shiftsMin.flatMap((shiftMin) => matchAt(readings, glimpses, shiftMin) ?? []).sort((a, b) =>
      b.evidence - a.evidence
    );
  const around = (middle: number, reach: number, step: number): number[] =>
    Array.from({ length: 2 * reach / step + 1 }, (_, i) => middle - reach + i * step);
  const [rough] = matches(around(0, REACH_MIN, SEARCH_STEP_MIN));
  const [best] = rough ? matches(around(rough.shiftMin, SEARCH_STEP_MIN, 1)) : [];
  if (!best || best.evidence < LEAST_EVIDENCE) return null;
  const [stated] = matches([0]);
  if (stated && best.misfitMag > MISFIT_SHARE.shifted * stated.misfitMag) return stated.evidence > 0 ? 0 : null;
  if (!stated && best.evidence < 2 * LEAST_EVIDENCE) return null;
  if (Math.abs(best.shiftMin) < LEAST_SHIFT_MIN) return 0;
  const round = matches([...likelyMin, 60 * Math.round(best.shiftMin / 60)]).find(({ misfitMag, evidence }) =>
    misfitMag <= MISFIT_SHARE.round * best.misfitMag && evidence >= LEAST_EVIDENCE
  );
  return (round ?? best).shiftMin;
}

/** The nearest moment at which the Sun crosses the twilight's altitude the same way, in minutes from `timeMs`. */
function toTwilightMin(timeMs: number, isDusk: boolean, site: Place): number[] {
  const above = (min: number): number => sunPlace(timeMs + min * MINUTE_MS, site).altitudeDeg - TWILIGHT.sunDeg;
  for (let min = -720, before = above(min); min < 720; min += 30) {
    const after = above(min + 30);
    if (before > 0 === isDusk && after > 0 !== isDusk) return [min + 30 * before / (before - after)];
    before = after;
  }
  return [];
}

function shiftByTwilight(readings: Reading[], site: Place, likelyMin: number[]): number | null {
  const crossings = readings.slice(1).flatMap((after, i) => {
    const before = readings[i], share = (TWILIGHT.mag - before.mag) / (after.mag - before.mag);
    const timeMs = before.timeMs + share * (after.timeMs - before.timeMs);
    // Twilight goes on for a while to either side; a torch does not.
    const [earlier, later] = [-10, 10].map((min) => readingAt(readings, timeMs + min * MINUTE_MS));
    const isSteady = earlier && later && (earlier - TWILIGHT.mag) * (later - TWILIGHT.mag) < 0;
    return share >= 0 && share < 1 && isSteady ? [{ timeMs, isDusk: after.mag > before.mag }] : [];
  });
  const shiftsMin = spread(crossings, MOST_SUN_CHECKS).flatMap(({ timeMs, isDusk }) =>
    toTwilightMin(timeMs, isDusk, site)
  );
  if (shiftsMin.length === 0 || robustSigma(shiftsMin) > TWILIGHT.errorMin) return null;
  const shiftMin = median(shiftsMin);
  const isNear = (min: number): boolean => Math.abs((shiftMin - min + 2160) % 1440 - 720) <= TWILIGHT.errorMin;
  return [0, ...likelyMin, 60 * Math.round(shiftMin / 60)].find(isNear) ?? Math.round(shiftMin);
}

/** The share of a log's dark readings that its times, so shifted, put in daylight. */
export function shareInDaylight(readings: Reading[], site: Place, shiftMin: number): number {
  const dark = spread(readings.filter(({ mag }) => mag > NIGHT.mag), MOST_SUN_CHECKS);
  const lit = dark.filter(({ timeMs }) => sunPlace(timeMs + shiftMin * MINUTE_MS, site).altitudeDeg > NIGHT.sunDeg);
  return lit.length / Math.max(1, dark.length);
}

/**
 * The minutes to add to the readings' times; null if nothing tests them. `likelyMin` are the shifts that a mix-up of
 * zones would call for, likeliest first: they are preferred where the evidence allows.
 */
export function clockShiftMin(
  readings: Reading[],
  glimpses: Glimpse[],
  site: Place,
  likelyMin: number[],
): number | null {
  const found = shiftByFrames(readings, glimpses, likelyMin) ?? shiftByTwilight(readings, site, likelyMin);
  if (found !== null || shareInDaylight(readings, site, 0) < 0.1) return found;
  return likelyMin.find((shiftMin) => shareInDaylight(readings, site, shiftMin) === 0) ?? null;
}
