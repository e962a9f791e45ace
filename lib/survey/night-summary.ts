/** What the frames of one night come to. Their order does not matter. */
import { sensitivityMag } from "../instrument/mod.ts";
import { median, quantile, robustSigma, round, sum } from "../math/statistics.ts";
import { LIGHT_MODEL } from "../schema/result.ts";
import type { FramePoint, NightStatistic, NightSummary } from "./night-schema.ts";

/** Astronomical twilight ends here; before it, the sky's brightness is the Sun's and not the site's. */
const DARK_SUN_DEG = -18;
/** Nautical twilight ends here, and observing begins. */
const OBSERVING_SUN_DEG = -12;
/** The Moon's limb, raised by refraction, has set by here. */
const MOON_DOWN_DEG = -1;
/** Between one and two oktas, the usual bound of a clear sky. */
const CLEAR_FRACTION = 0.2;
/** Air and dome move one camera's zero point by less than this in a night. */
const STEADY_ZERO_POINT_MAG = 0.4;
/** How well one night's zero point compares with another's, since they share the flat field's error. */
const NIGHT_TO_NIGHT_MAG = 0.03;
const HOUR_MS = 3_600_000;
/** The paper's cadence stands in where a single frame shows none. */
const LONE_FRAME_MS = 10 * 60_000;
/** Cloud changes too fast for a frame to vouch for more than this. */
const LONGEST_SPAN_MS = HOUR_MS;
const CADENCE_FRAMES = 3;
/** An interval of more cadences than this is a gap in the record. */
const MISSED_FRAMES = 2.5;

export const isDark = (point: Pick<FramePoint, "sunAltitudeDeg">): boolean => point.sunAltitudeDeg < DARK_SUN_DEG;
export const isMoonless = (point: Pick<FramePoint, "moonAltitudeDeg">): boolean =>
  point.moonAltitudeDeg < MOON_DOWN_DEG;
export const isClear = ({ cloudFraction }: FramePoint): boolean =>
  cloudFraction !== null && cloudFraction <= CLEAR_FRACTION;

/** A test that a frame must pass, and what to say when none does. */
type Condition = [passes: (point: FramePoint) => boolean, reason: string];

const USABLE: Condition[] = [
  [({ status }) => status !== "daylight", "every frame was taken in daylight"],
  [({ clockDoubtful }) => !clockDoubtful, "the time of every frame is in doubt"],
];
const DARK: Condition = [isDark, "no frame was taken with the Sun below −18°"];
const OWN_SKY: Condition[] = [
  DARK,
  [isMoonless, "the Moon was up in every dark frame"],
  [isClear, "no dark, moonless frame was clear"],
];
const SOLVED: Condition = [({ status }) => status === "solved", "no frame showed enough stars"];

function passing(points: FramePoint[], conditions: Condition[]): { points: FramePoint[]; reason: string | null } {
  for (const [passes, reason] of [...USABLE, ...conditions]) {
    points = points.filter(passes);
    if (points.length === 0) return { points, reason };
  }
  return { points, reason: null };
}

/** The frames of the commonest kind. */
function commonest(points: FramePoint[], kind: (point: FramePoint) => string): FramePoint[] {
  return [...Map.groupBy(points, kind)].sort(([keyA, a], [keyB, b]) => b.length - a.length || (keyA < keyB ? -1 : 1))[0]
    ?.[1] ?? [];
}

const hasValues = (point: FramePoint): boolean =>
  (point.extinction ?? point.zenithBrightness ?? point.cloudFraction) !== null;
export const isOfOldModel = (point: FramePoint): boolean => (point.lightModel ?? 1) < LIGHT_MODEL && hasValues(point);

/** Each camera has its own band and flat field, and a zero point also changes with ISO, gain and aperture. */
function comparable(points: FramePoint[], quantity: Quantity): FramePoint[] {
  if (quantity === "cloudFraction") return points;
  const renewed = points.filter((point) => !isOfOldModel(point));
  return commonest(
    renewed.length ? renewed : points,
    ({ instrument, iso, gain, fNumber }) =>
      quantity === "zeroPoint" ? `${instrument} ${iso} ${gain} ${fNumber}` : `${instrument}`,
  );
}

/** The clear, dark and moonless frames that have a brightness, of the night's commonest camera. */
export function ownSkyPoints(all: FramePoint[]): FramePoint[] {
  const { points } = passing(all, OWN_SKY);
  return comparable(points.filter(({ zenithBrightness }) => zenithBrightness !== null), "zenithBrightness");
}

type Quantity = "extinction" | "zeroPoint" | "zenithBrightness" | "cloudFraction";

const UNMEASURED: Record<Quantity, string> = {
  extinction: "no frame's stars could support a fit of the extinction",
  zeroPoint: "no frame's stars could support a zero point",
  zenithBrightness: "no frame could support a sky brightness",
  cloudFraction: "no frame could support a cloud fraction",
};

function summarise(all: FramePoint[], quantity: Quantity, conditions: Condition[]): [number | null, NightStatistic] {
  const found = passing(all, [...conditions, [(point) => point[quantity] !== null, UNMEASURED[quantity]]]);
  if (found.reason) return [null, { error: null, scatter: null, frames: 0, reason: found.reason }];
  const points = comparable(found.points, quantity);
  const values = points.map((point) => point[quantity]!);
  const errors = points.flatMap((point) => point[`${quantity}Error`] ?? []);
  if (quantity === "zeroPoint" && quantile(values, 0.9) - quantile(values, 0.1) > STEADY_ZERO_POINT_MAG) {
    const reason = "the zero point changed through the night: the gain or the exposure changes without being stated";
    return [null, { error: null, scatter: round(robustSigma(values), 4), frames: values.length, reason }];
  }
  return [round(median(values), 4), {
    error: errors.length > 0 ? round(median(errors), 4) : null,
    scatter: values.length > 1 ? round(robustSigma(values), 4) : null,
    frames: values.length,
    reason: null,
  }];
}

/**
 * Each frame stands for the time until the next. Before a gap in the record, and at the end, it stands for its own
 * cadence: the longer of the usual intervals just before and just after it.
 */
function hoursOfEach(points: FramePoint[]): number[] {
  const times = points.map(({ time }) => Date.parse(time));
  const gaps = times.slice(1).map((time, i) => time - times[i]);
  return times.map((_, i) => {
    const sides = [gaps.slice(Math.max(0, i - CADENCE_FRAMES), i), gaps.slice(i + 1, i + 1 + CADENCE_FRAMES)];
    const [before, after] = sides.map((side) => side.length ? quantile(side, 0.4) : 0);
    const cadenceMs = Math.max(before, after) || (gaps[i] ?? LONE_FRAME_MS);
    const spanMs = gaps[i] <= MISSED_FRAMES * cadenceMs ? gaps[i] : before || cadenceMs;
    return Math.min(LONGEST_SPAN_MS, spanMs) / HOUR_MS;
  });
}

function sensitivityOf(all: FramePoint[]): NightSummary["sensitivity"] {
  const settingsOf = ({ instrument, gain }: FramePoint): string => `${instrument} ${gain}`;
  const points = commonest(
    passing(all, [[(point) => point.zeroPoint !== null && !isOfOldModel(point), ""]]).points,
    settingsOf,
  );
  if (points.length === 0) return null;
  const mags = points.map((point) => point.zeroPoint! - sensitivityMag(point));
  const error = Math.hypot(NIGHT_TO_NIGHT_MAG, robustSigma(mags));
  return { mag: round(median(mags), 3), error: round(error, 3), settings: settingsOf(points[0]) };
}

const OBSERVING: Condition = [
  (point) => point.sunAltitudeDeg < OBSERVING_SUN_DEG,
  "no frame was taken with the Sun below −12°",
];

/** The frames after nautical twilight, oldest first, each with the hours that it stands for. */
export function observingHours(all: FramePoint[]): { point: FramePoint; hours: number }[] {
  const points = passing(all, [OBSERVING]).points.toSorted(byTime);
  return hoursOfEach(points).map((hours, i) => ({ point: points[i], hours }));
}

function clearHours(all: FramePoint[]): Pick<NightSummary, "clearHours" | "observedHours" | "clearHoursReason"> {
  const { reason } = passing(all, [OBSERVING, [(point) => point.cloudFraction !== null, UNMEASURED.cloudFraction]]);
  const spans = observingHours(all);
  const total = (counts: Condition[0]) => round(sum(spans.map(({ point, hours }) => counts(point) ? hours : 0)), 2);
  return {
    clearHours: reason ? null : total(isClear),
    observedHours: total((point) => point.cloudFraction !== null),
    clearHoursReason: reason,
  };
}

export function byTime(a: FramePoint, b: FramePoint): number {
  return a.time < b.time || (a.time === b.time && a.id < b.id) ? -1 : 1;
}

export function summariseNight(night: string, points: FramePoint[]): NightSummary {
  const extinction = summarise(points, "extinction", [SOLVED]);
  const zeroPoint = summarise(points, "zeroPoint", [SOLVED]);
  const brightness = summarise(points, "zenithBrightness", [DARK]);
  const moonless = summarise(points, "zenithBrightness", OWN_SKY);
  const cloud = summarise(points, "cloudFraction", []);
  const withBrightness = points.filter((point) => point.zenithBrightness !== null);
  return {
    night,
    frames: points.length,
    solvedFrames: points.filter(({ status }) => status === "solved").length,
    daylightFrames: points.filter(({ status }) => status === "daylight").length,
    simulated: points.some(({ simulated }) => simulated),
    extinction: extinction[0],
    zeroPoint: zeroPoint[0],
    zenithBrightness: brightness[0],
    moonlessZenithBrightness: moonless[0],
    cloudFraction: cloud[0],
    statistics: {
      extinction: extinction[1],
      zeroPoint: zeroPoint[1],
      zenithBrightness: brightness[1],
      moonlessZenithBrightness: moonless[1],
      cloudFraction: cloud[1],
    },
    ...clearHours(points),
    oldModelFrames: points.filter(isOfOldModel).length,
    nearV: comparable(withBrightness, "zenithBrightness").toSorted(byTime)[0]?.nearV ?? null,
    sensitivity: sensitivityOf(points),
    meterTied: withBrightness.length > 0 && withBrightness.every((point) => point.meterOffsetMag !== null),
  };
}
