/** What the light along a trail says: how its ends look, and whether it flashes, bursts or keeps steady. */
import { clamp, median, quantile } from "../math/statistics.ts";
import { onTrail, type Profile } from "./profile.ts";

/**
 * `square` is cut off, as by the shutter; `blunt` stops within a few stars' widths; `tapered` fades; `faded` does so to a
 * small share of the peak; `unclear` is too faint to tell.
 */
export type End = "square" | "blunt" | "tapered" | "faded" | "unclear";

export const isTapered = (end: End): boolean => end === "tapered" || end === "faded";

export interface Shape {
  ends: [End, End];
  /** The rows of the ends. A square one is where the light is half, whatever wings or stars lie beyond. */
  first: number;
  last: number;
  /** The light takes much longer to rise than to fall, or the reverse. A satellite's flare is symmetrical. */
  lopsided: boolean;
  bursts: boolean;
  /** The number of evenly spaced flashes; 0 if there is no such row of them. */
  flashes: number;
  /** Bright enough for flashes to show, and with hardly a peak. */
  smooth: boolean;
  /** It has no plateau, as a satellite has before it enters the shadow. */
  peaked: boolean;
}

const MIN_FLASHES = 6;
/** A flash stands this far above the rows round it, against the noise and against the trail's own light. */
const FLASH = { sigmas: 4, share: 0.15 };
/** Clipped or barely resolved flashes leave a ripple of this share. */
const RIPPLE_SHARE = 0.06;
/** Perspective changes the spacing by less than this from one flash to the next. */
const SPACING_SHARE = 0.2;
/** The outer eighth of a trail, as a share of its peak. */
const TAPER = { tapered: 0.45, faded: 0.1 };
/** A star's image, cut off by the shutter, rises from 15 to 70 % in little more than one row. */
const SQUARE_ROWS = 1.7;
const LOPSIDED_RATIO = 1.6;
/** Between two bursts the light falls by this share of the fainter one. */
const BURST_DIP = 0.25;
/** More peaks than this are more likely an aircraft's lights. */
const MAX_BURSTS = 7;
/** The error of a median, over that of a mean. */
const MEDIAN_ERROR = 1.25;

function medianOf(light: readonly number[], from: number, end: number): number {
  return median(light.slice(Math.max(0, from), Math.max(0, end)).filter((one) => !Number.isNaN(one)));
}

function runningMedian(light: readonly number[], reach: number): number[] {
  return light.map((_, i) => medianOf(light, i - reach, i + reach + 1));
}

const highest = (values: readonly number[]): number => values.reduce((most, one) => one > most ? one : most, -Infinity);

/** Where the light last rises through a level before a row that is above it. */
function crossing(light: readonly number[], above: number, level: number): number {
  let row = above;
  while (light[row - 1] >= level) row--;
  return row - (clamp((light[row] - level) / (light[row] - light[row - 1]), 0, 1) || 0);
}

/** `light` runs inwards from beyond the end, which is at `end`. */
function endOf(
  light: readonly number[],
  end: number,
  count: number,
  peak: number,
  error: number,
): { look: End; row: number } {
  const span = clamp(Math.round(count / 8), 3, 8), spanError = MEDIAN_ERROR * error / Math.sqrt(span);
  for (let edge = Math.max(3, end - 3); edge <= end + count / 3; edge++) {
    const inside = medianOf(light, edge + 1, edge + 1 + span), outside = medianOf(light, edge - span, edge);
    const deeper = medianOf(light, edge + 1 + span, edge + 1 + span + Math.max(span, Math.round(count / 5)));
    const isStep = inside > 4 * spanError && outside < Math.max(0.08 * inside, Math.min(2 * spanError, 0.25 * inside));
    if (!(isStep && inside > 0.7 * deeper && (inside > 0.25 * peak || inside > 0.1 * peak && inside > 6 * error))) {
      continue;
    }
    const full = Math.max(inside, 0.8 * deeper), risen = light.findIndex((one, i) => i >= edge && one >= 0.7 * full);
    const [foot, half, top] = [0.15, 0.5, 0.7].map((share) => crossing(light, risen, share * full));
    return top - foot > SQUARE_ROWS + 8 * error / inside
      ? { look: "blunt", row: end }
      : { look: "square", row: Math.round(half) };
  }
  const outer = Math.max(3, Math.round(count / 8));
  const share = (medianOf(light, end, end + outer) + 2 * MEDIAN_ERROR * error / Math.sqrt(outer)) / peak;
  return {
    look: !(share < TAPER.tapered && peak > 0) ? "unclear" : share < TAPER.faded ? "faded" : "tapered",
    row: end,
  };
}

function isLopsided(smooth: readonly number[], peak: number, error: number): boolean {
  const foot = Math.max(0.02 * peak, 3 * error);
  const from = smooth.findIndex((one) => one > foot), to = smooth.findLastIndex((one) => one > foot);
  const top = (smooth.findIndex((one) => one > 0.75 * peak) + smooth.findLastIndex((one) => one > 0.75 * peak)) / 2;
  const [short, long] = [top - from, to - top].sort((a, b) => a - b);
  return peak > 2.5 * foot && long > LOPSIDED_RATIO * (short + 1);
}

function hasBursts(light: readonly number[], peak: number, error: number): boolean {
  let before = -Infinity;
  return light.some((dip, i) => {
    if (dip > before) before = dip;
    if (!(dip < (1 - BURST_DIP) * before)) return false;
    const fainter = Math.min(before, highest(light.slice(i)));
    return fainter > 0.4 * peak && fainter - dip > Math.max(BURST_DIP * fainter, 6 * error);
  });
}

interface Peak {
  row: number;
  height: number;
}

/** The peaks that stand out of the `reach` rows on both sides. */
function peaksOf(light: readonly number[], reach: number, error: number, share: number): Peak[] {
  const peaks: Peak[] = [];
  for (let i = 1; i < light.length - 1; i++) {
    const here = light[i];
    let before = here, after = here, isTop = here > light[i - 1] && here >= light[i + 1];
    for (let out = 1; out <= reach && isTop; out++) {
      if (light[i - out] < before) before = light[i - out];
      if (light[i + out] < after) after = light[i + out];
      if (out < reach && (light[i - out] > here || light[i + out] > here)) isTop = false;
    }
    const base = Math.max(before, after);
    if (!isTop || here - base < Math.max(FLASH.sigmas * error, share * base)) continue;
    peaks.push({
      row: i + (light[i + 1] - light[i - 1]) / (2 * (2 * here - light[i - 1] - light[i + 1])),
      height: here - base,
    });
  }
  return peaks;
}

/** Beacon and wing strobes may take turns, so a gap may equal the next or the one after that. */
function areEven(peaks: readonly Peak[], count: number): boolean {
  if (peaks.length < MIN_FLASHES || peaks[peaks.length - 1].row - peaks[0].row < count / 2) return false;
  const gaps = peaks.slice(1).map(({ row }, i) => row - peaks[i].row);
  const alike = (a: number, b: number): boolean => Math.abs(a - b) <= SPACING_SHARE * Math.min(a, b) + 0.5;
  const repeated = gaps.filter((gap, i) => alike(gap, gaps[i + 1]) || alike(gap, gaps[i + 2])).length;
  return repeated >= Math.max(4, 0.65 * (gaps.length - 1));
}

/** A mosaic samples a thin line so unevenly that its light ripples. */
export function shapeOf(profile: Profile, mosaic: boolean): Shape {
  const { rows, first, last } = profile, all = rows.map((row) => row.light), light = all.slice(first, last + 1);
  const count = light.length, error = median(onTrail(profile).map((row) => row.error));
  const reach = clamp(Math.round(count / 20), 1, 10), smooth = runningMedian(light, reach);
  const peak = highest(smooth) - MEDIAN_ERROR * error / Math.sqrt(2 * reach + 1);
  const [sharp, broad] = [2, 5].map((rows) => peaksOf(light, rows, error, (mosaic ? 2 : 1) * FLASH.share));
  const ripples = peaksOf(light, 2, error, (mosaic ? 2 : 1) * RIPPLE_SHARE);
  const tall = quantile(broad.map(({ height }) => height), 0.75) / 2;
  const flashes = [sharp, broad, broad.filter(({ height }) => height > tall)].find((peaks) => areEven(peaks, count));
  const ends = [
    endOf(all, first, count, peak, error),
    endOf(all.toReversed(), all.length - 1 - last, count, peak, error),
  ];
  return {
    ends: [ends[0].look, ends[1].look],
    first: ends[0].row,
    last: all.length - 1 - ends[1].row,
    lopsided: isLopsided(smooth, peak, error / Math.sqrt(2 * reach + 1)),
    bursts: broad.length <= MAX_BURSTS && hasBursts(runningMedian(light, 1), peak, error),
    flashes: flashes?.length ?? 0,
    smooth: Math.max(ripples.length, broad.length) < Math.max(4, count / 15) && medianOf(smooth, 0, count) > 2 * error,
    peaked: smooth.filter((one) => one > 0.7 * peak).length < count / 2,
  };
}
