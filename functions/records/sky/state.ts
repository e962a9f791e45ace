/** A station's sky state, computed from its records whenever it is asked for. */
import { sql } from "kysely";
import { sunPlace } from "../../../lib/sky/sun.ts";
import type { FramePoint } from "../../../lib/survey/night-schema.ts";
import { DEFAULT_SKY_LIMITS, type SkyLimits, type SkyState, unknownSky } from "../../api/sky-state.ts";
import type { Records } from "../../store/store.ts";
import { publicSite } from "../privacy.ts";
import type { Station } from "../stations.ts";
import { FUTURE_MS } from "../withdraw.ts";
import { currentRun, DAYLIGHT_SUN_DEG, DOUBTS, judgeRun, MINUTE_MS, type Observation } from "./rules.ts";

/** Most runs end within the first count; the second is a day at four frames a minute. */
const LOOK_BACK_FRAMES = [200, 6000];
/** The files of one exposure are stamped this close together. */
const SAME_EXPOSURE_MS = 1500;

const iso = (timeMs: number): string => new Date(timeMs).toISOString();

export function skyLimitsOf({ skyLimits }: Pick<Station, "skyLimits">): SkyLimits {
  return { ...DEFAULT_SKY_LIMITS, ...skyLimits };
}

/** As seen from the public position, so that the time of dawn does not betray a hidden one. */
export function sunAltitudeDeg(station: Station, timeMs: number): number {
  return sunPlace(timeMs, publicSite(station)).altitudeDeg;
}

/** Newest first. A frame that is in no night has no time to go by. */
function measuredFrames(db: Records, station: string, count: number): Promise<Observation[]> {
  return db.selectFrom("points")
    .select(["frame", "seen_ms as timeMs", "cloud_fraction as cloudFraction", "cloud_error as cloudFractionError"])
    .select("doubt").where("station", "=", station).where("night", "is not", null)
    .orderBy("seen_ms", "desc").orderBy("frame", "desc").limit(count).execute();
}

/** Those that fall among `measured` or after them, unless they are held back or another file of theirs was measured. */
async function failedFrames(db: Records, station: string, measured: Observation[]): Promise<Observation[]> {
  const fromMs = measured.at(-1)!.timeMs;
  const rows = await db.selectFrom("frames").select(["id", "time_ms", "received_ms"]).where("station", "=", station)
    .where(sql<boolean>`state = 'failed'`).where("received_ms", ">=", fromMs).where("time_ms", ">=", fromMs)
    .where("time_ms", "<=", (row) => row("received_ms", "+", FUTURE_MS)).execute();
  const failure = { cloudFraction: null, cloudFractionError: null, doubt: "failed" } as const;
  return rows.map(({ id, time_ms, received_ms }) => ({
    ...failure,
    frame: id,
    timeMs: Math.min(time_ms!, received_ms),
  }))
    .filter(({ timeMs }) => !measured.some((other) => Math.abs(other.timeMs - timeMs) <= SAME_EXPOSURE_MS));
}

async function readRun(db: Records, station: string, limits: SkyLimits): Promise<Observation[]> {
  let run: Observation[] = [];
  for (const count of LOOK_BACK_FRAMES) {
    const measured = await measuredFrames(db, station, count);
    if (measured.length === 0) break;
    run = currentRun([...measured, ...await failedFrames(db, station, measured)], limits);
    if (run.length < count) break;
  }
  return run;
}

/** When a frame stops standing for the present: at its age limit, or at dawn if that comes first. */
export function expiryOf(station: Station, timeMs: number): { atMs: number; code: string; reason: string } {
  const { staleAfterMin } = skyLimitsOf(station);
  const isDay = (minutes: number) => sunAltitudeDeg(station, timeMs + minutes * MINUTE_MS) > DAYLIGHT_SUN_DEG;
  if (isDay(staleAfterMin) && !isDay(0)) {
    let minutes = 0;
    while (!isDay(minutes + 1) && minutes + 1 < staleAfterMin) minutes++;
    return { atMs: timeMs + minutes * MINUTE_MS, code: "daylight", reason: "no frame has come since dawn" };
  }
  const reason = `the newest frame is more than ${staleAfterMin} minutes old`;
  return { atMs: timeMs + staleAfterMin * MINUTE_MS, code: "stale", reason };
}

async function pointOf(db: Records, station: string, frame: string): Promise<FramePoint | null> {
  const row = await db.selectFrom("points").select("point").where("station", "=", station).where("frame", "=", frame)
    .executeTakeFirst();
  return JSON.parse(row?.point ?? "null");
}

export async function skyState(db: Records, station: Station, nowMs = Date.now()): Promise<SkyState> {
  const limits = skyLimitsOf(station);
  const run = await readRun(db, station.id, limits);
  const [newest] = run;
  if (!newest) {
    return { ...unknownSky("noFrame", "no frame with a time has been measured"), simulated: station.simulated };
  }
  const point = await pointOf(db, station.id, newest.frame);
  const expiry = expiryOf(station, newest.timeMs);
  const expired: SkyState = {
    ...unknownSky(expiry.code, expiry.reason),
    since: iso(expiry.atMs),
    frame: newest.frame,
    frameTime: iso(newest.timeMs),
    validUntil: iso(expiry.atMs),
    simulated: station.simulated || (point?.simulated ?? false),
  };
  if (nowMs > expiry.atMs) return expired;
  const since = iso(run.at(-1)!.timeMs);
  // A frame with several possible times is measured even by day.
  if (!newest.doubt && sunAltitudeDeg(station, newest.timeMs) > DAYLIGHT_SUN_DEG) {
    return { ...expired, since, code: "daylight", reason: DOUBTS.daylight };
  }
  const verdict = judgeRun(run, limits);
  const trusted = newest.doubt ? null : point;
  const cloud = verdict.sky === "unknown" ? null : newest;
  return {
    ...expired,
    ...verdict,
    since,
    cloudFraction: cloud?.cloudFraction ?? null,
    cloudFractionError: cloud?.cloudFractionError ?? null,
    zenithBrightness: trusted?.zenithBrightness ?? null,
    zenithBrightnessError: trusted?.zenithBrightnessError ?? null,
    extinction: trusted?.extinction ?? null,
    extinctionError: trusted?.extinctionError ?? null,
  };
}
