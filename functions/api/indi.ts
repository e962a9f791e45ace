/** The sky state as INDI's two weather drivers read it. */
import type { SkyState } from "./sky-state.ts";

/** The driver copies the body into a buffer of fixed size. */
const LONGEST_REASON = 200;

/** For the Weather Safety Proxy. */
export function indiSafety({ safe, reason }: SkyState): string {
  return JSON.stringify({ roof_status: { open_ok: Number(safe), reasons: reason.slice(0, LONGEST_REASON) } });
}

/**
 * For the Weather Watcher, which takes anything but a number for 0 and keeps the old value of a missing key. Its
 * `forecast` is in order only at 0, so that key carries the wait after cloud and the station's own limits.
 */
export function indiWeather({ safe, cloudFraction }: SkyState): string {
  return `clouds=${Math.round(100 * (cloudFraction ?? 1))}\nforecast=${Number(!safe)}\n`;
}
