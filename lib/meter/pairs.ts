/** Which frames and readings belong together. */
import { fromAltAz } from "../math/vector.ts";
import type { Place } from "../sky/apparent.ts";
import { moonPlace } from "../sky/moon.ts";
import type { FramePoint } from "../survey/night-schema.ts";
import { isDark, isMoonless } from "../survey/night-summary.ts";
import { type MeterField, response } from "./field.ts";
import type { Reading } from "./log.ts";
import type { MeterComparison } from "./schema.ts";
import { MINUTE_MS, nearestReading } from "./series.ts";

/** What the comparison needs of a frame. */
export interface MeterFrame
  extends Pick<FramePoint, "id" | "simulated" | "sunAltitudeDeg" | "moonAltitudeDeg" | "cloudFraction"> {
  night: string;
  timeMs: number;
  /** Without any tie; null too where the frame's time is in doubt. */
  zenithMag: number | null;
}

export interface Pair {
  night: string;
  timeMs: number;
  ours: number;
  meter: number;
  moonlit: boolean;
}

/** A clear sky changes by a hundredth of a magnitude or two in this time. */
export const PAIRED_WITHIN_MS = 5 * MINUTE_MS;
/** Stricter than a "clear" night: one lit cloud in a narrow field moves the reading. */
const MOST_CLOUD = 0.1;
/** The Moon outshines the whole field a hundred times, so even this much response to it shows. */
const MOST_MOON_RESPONSE = 0.002;

export type LeftOut = Omit<MeterComparison["leftOut"], "outliers">;

/** Each reading serves one frame, the nearest that can be used. `site` must be the public one. */
export function matchFrames(
  frames: MeterFrame[],
  readings: Reading[],
  field: MeterField,
  site: Place,
): { matched: { frame: MeterFrame; reading: Reading }[]; leftOut: LeftOut } {
  const leftOut = { twilight: 0, cloud: 0, moon: 0, unmeasured: 0 }, taken = new Map<Reading, MeterFrame>();
  const flaw = (frame: MeterFrame, reading: Reading): keyof LeftOut | null => {
    if (!isDark(frame)) return "twilight";
    if ((frame.cloudFraction ?? 0) > MOST_CLOUD) return "cloud";
    if (frame.cloudFraction === null || frame.zenithMag === null || reading.mag === 0) return "unmeasured";
    const moon = isMoonless(frame) ? null : moonPlace(frame.timeMs, site);
    return moon && response(field, fromAltAz(moon.altitudeDeg, moon.azimuthDeg)) > MOST_MOON_RESPONSE ? "moon" : null;
  };
  for (const frame of frames) {
    const reading = nearestReading(readings, frame.timeMs), rival = taken.get(reading);
    const apartMs = ({ timeMs }: MeterFrame): number => Math.abs(timeMs - reading.timeMs);
    if (apartMs(frame) > PAIRED_WITHIN_MS) continue;
    const cause = flaw(frame, reading);
    if (cause) leftOut[cause]++;
    else if (!rival || apartMs(frame) < apartMs(rival)) taken.set(reading, frame);
  }
  return { matched: [...taken].map(([reading, frame]) => ({ frame, reading })), leftOut };
}
