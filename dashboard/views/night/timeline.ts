/** A night's time axis: its span, its frames, and when twilight and moonlight fall. */
import type { FramePoint, NightDocument } from "../../../functions/api/read.ts";
import { median } from "../../../lib/math/statistics.ts";
import type { Shade } from "../../components/plot.ts";
import { MINUTE_MS } from "../../format.ts";
import { NIGHT_SUN_DEG } from "../../plain-words.ts";
import { stretches } from "../../stretches.ts";

/** Sunset, and the ends of civil, nautical and astronomical twilight. Their shades overlap, and so deepen. */
const TWILIGHT_STEPS_DEG = [0, -6, -12, NIGHT_SUN_DEG];
/** Frames further apart than this many usual steps, or than `LONGEST_LINE_MS`, are not joined by a line. */
const GAP_STEPS = 3.5;
const LONGEST_LINE_MS = 90 * MINUTE_MS;
const TWILIGHT_SHOWN_MAG = 1.5;
/** Frames that span less than this share of the night would be a smudge on its axis. */
const SPARSE_SHARE = 0.25;
/** Room on either side of fitted frames: a share of their span, and at least a minute. */
const FITTED_MARGIN_SHARE = 0.03;

/** The time axis spans the whole night, or only its frames. */
export type Span = "night" | "frames";

export interface Timeline {
  /** False when every frame was taken by day. */
  hasNight: boolean;
  /** From sunset to sunrise; all of them when there is no night. */
  points: FramePoint[];
  timesMs: number[];
  span: Span;
  range: [number, number];
  maxGapMs: number;
  shades: Shade[];
  lowestSunDeg: number;
}

/** Dusk is many magnitudes brighter than the night, and would flatten it: the chart stops at this brightness. */
export function twilightFloor({ points }: Pick<Timeline, "points">): number | undefined {
  const night = points.flatMap((point) => point.sunAltitudeDeg > NIGHT_SUN_DEG ? [] : point.zenithBrightness ?? []);
  return night.length > 0 ? Math.min(...night) - TWILIGHT_SHOWN_MAG : undefined;
}

/** Without a `wanted` span, the axis is fitted to frames that cover little of the night. */
export function timelineOf({ series, ephemeris, start, end }: NightDocument, wanted?: Span): Timeline {
  const stepsMs = ephemeris.map(({ time }) => Date.parse(time)), sunDeg = ephemeris.map((step) => step.sunAltitudeDeg);
  const nightMs = series.filter(({ status }) => status !== "daylight").map(({ time }) => Date.parse(time));
  const sunDownMs = stretches(stepsMs, sunDeg.map((deg) => -deg)).flatMap(({ from, to }) => [from, to]);
  const edgesMs = nightMs.length > 0 ? [...sunDownMs, ...nightMs] : [start, end].map(Date.parse);
  const range: [number, number] = [Math.min(...edgesMs), Math.max(...edgesMs)];
  const points = series.filter(({ time }) => Date.parse(time) >= range[0] && Date.parse(time) <= range[1]);
  const timesMs = points.map(({ time }) => Date.parse(time));
  const usualStepMs = median(timesMs.slice(1).map((timeMs, i) => timeMs - timesMs[i]));
  const framesMs = timesMs.at(-1)! - timesMs[0], marginMs = Math.max(FITTED_MARGIN_SHARE * framesMs, MINUTE_MS);
  const span = wanted ?? (framesMs > 0 && framesMs < SPARSE_SHARE * (range[1] - range[0]) ? "frames" : "night");
  const moonlit = ephemeris.map((step) => Math.min(step.moonAltitudeDeg, NIGHT_SUN_DEG - step.sunAltitudeDeg));
  return {
    hasNight: nightMs.length > 0,
    points,
    timesMs,
    span,
    range: span === "night" ? range : [timesMs[0] - marginMs, timesMs.at(-1)! + marginMs],
    maxGapMs: Math.min(GAP_STEPS * usualStepMs || 0, LONGEST_LINE_MS),
    shades: [
      ...TWILIGHT_STEPS_DEG.flatMap((limitDeg) => stretches(stepsMs, sunDeg.map((deg) => deg - limitDeg)))
        .map((stretch): Shade => ({ ...stretch, tone: "twilight" })),
      ...stretches(stepsMs, moonlit).map((stretch): Shade => ({ ...stretch, tone: "moon" })),
    ],
    lowestSunDeg: Math.min(...sunDeg),
  };
}
