/** The demo's station, and the frames of its simulated nights. */
import type { Site } from "../../lib/schema/common.ts";
import type { SimulationOptions } from "../../lib/simulate/mod.ts";
import { moonPlace } from "../../lib/sky/moon.ts";
import { sunPlace } from "../../lib/sky/sun.ts";
import { changingStars } from "./changing-stars.ts";

const HOUR_MS = 3_600_000, DAY_MS = 24 * HOUR_MS;
export const STEP_MIN = 40;
const STEP_MS = STEP_MIN * 60_000;
const LUNAR_MONTH_DAYS = 29;
/** The station takes frames from the end of nautical twilight. */
const FIRST_FRAME_SUN_DEG = -13;
const DARK_SUN_DEG = -19;

const CAMERA: SimulationOptions = {
  widthPx: 1100,
  heightPx: 1040,
  skyBrightness: 21.48,
  lightDomes: [{ azimuthDeg: 130, brightness: 19.2, widthDeg: 35 }],
  obstructions: [{ azimuthDeg: 290, widthDeg: 16, altitudeDeg: 13 }],
};

/** The sky at a share of the night, from 0 at dusk to 1 at dawn. */
const WEATHERS = {
  clear: (share: number) => ({ extinction: 0.15 + 0.01 * Math.sin(5 * share) }),
  hazy: (share: number) => ({ extinction: 0.3 + 0.15 * Math.sin(Math.PI * share), skyBrightness: 21.25 }),
  cloudy: (share: number) => ({ extinction: 0.2, cloudFraction: Math.min(1, Math.max(0, 1.8 * (share - 0.25))) }),
  moonlit: () => ({ extinction: 0.17 }),
} satisfies Record<string, (share: number) => SimulationOptions>;

/** In a night's frame of this number. Only the first frames are early enough for a satellite to be sunlit. */
function crossingsOf(frame: number): SimulationOptions["crossings"] {
  const place = {
    altitudeDeg: 40 + 17 * frame % 30,
    azimuthDeg: 97 * frame % 360,
    headingDeg: (60 + 131 * frame) % 360,
  };
  if (frame === 0) return [{ kind: "satellite", ...place, altitudeDeg: 65, mag: -2 }];
  if (frame % 3 === 1) return [{ kind: "meteor", ...place, mag: -6, lengthDeg: 20 }];
  return frame % 6 === 3 ? [{ kind: "aircraft", ...place, mag: -2 }] : [];
}

export interface PlannedNight {
  weather: keyof typeof WEATHERS;
  frames: SimulationOptions[];
}

/** A place where the night is nearly over but still dark, so that the page has a fresh frame and a night behind it. */
export function demoPlace(nowMs: number): { site: Site; timeZone: string } {
  const places = Array.from({ length: 24 }, (_, i) => {
    const offsetHours = i - 11, site = { latitudeDeg: 29, longitudeDeg: 15 * offsetHours - 2, elevationM: 2100 };
    const timeZone = `${offsetHours < 0 ? "-" : "+"}${String(Math.abs(offsetHours)).padStart(2, "0")}:00`;
    return { site, timeZone, sun: sunPlace(nowMs, site) };
  });
  const { site, timeZone } = places.filter(({ sun }) => sun.azimuthDeg < 180 && sun.altitudeDeg < DARK_SUN_DEG)
    .reduce((latest, place) => place.sun.altitudeDeg > latest.sun.altitudeDeg ? place : latest);
  return { site, timeZone };
}

/** The newest first, then every fourth, then the rest: the page has the shape of a night early. */
function coarseToFine<T>(items: T[]): T[] {
  const newestFirst = items.toReversed();
  return [0, 2, 1, 3].flatMap((phase) => newestFirst.filter((_, i) => i % 4 === phase));
}

/** The night under way, and four of the past month, chosen by the Moon. The darkest comes next: the first view needs it. */
export function demoNights(site: Site, nowMs: number): PlannedNight[] {
  const solarOffsetMs = site.longitudeDeg / 15 * HOUR_MS + DAY_MS / 2;
  const lastNoonMs = Math.floor((nowMs + solarOffsetMs) / DAY_MS) * DAY_MS - solarOffsetMs;
  // Steps are counted back from a minute ago, so that the newest frame is fresh.
  const lastMs = Math.floor(nowMs / 60_000 - 1) * 60_000;
  const timesOf = (daysAgo: number) => {
    const noonMs = lastNoonMs - daysAgo * DAY_MS, firstMs = lastMs - Math.floor((lastMs - noonMs) / STEP_MS) * STEP_MS;
    return Array.from({ length: DAY_MS / STEP_MS }, (_, i) => firstMs + i * STEP_MS)
      .filter((timeMs) => sunPlace(timeMs, site).altitudeDeg < FIRST_FRAME_SUN_DEG);
  };
  const moonlight = (daysAgo: number) =>
    timesOf(daysAgo).map((timeMs) => moonPlace(timeMs, site))
      .reduce((total, moon) => total + Math.max(0, moon.altitudeDeg) * moon.illuminatedFraction, 0);
  const darkestFirst = Array.from({ length: LUNAR_MONTH_DAYS }, (_, i) => ({ daysAgo: i + 1, light: moonlight(i + 1) }))
    .sort((a, b) => a.light - b.light).map(({ daysAgo }) => daysAgo);

  const nights: [PlannedNight["weather"], number][] = [
    ["clear", 0],
    ["clear", darkestFirst[0]],
    ["cloudy", darkestFirst[2]],
    ["hazy", darkestFirst[1]],
    ["moonlit", darkestFirst[Math.round(0.7 * LUNAR_MONTH_DAYS)]],
  ];
  const starsAt = changingStars(
    site,
    nights.flatMap(([, daysAgo]) => timesOf(daysAgo)).filter((time) => time <= lastMs),
  );
  return nights.map(([weather, daysAgo]) => {
    const times = timesOf(daysAgo);
    const frames = times.filter((time) => time <= lastMs).map((time, i) => ({
      ...CAMERA,
      site,
      time,
      ...starsAt(time),
      crossings: crossingsOf(i),
      ...WEATHERS[weather](i / (times.length - 1)),
    }));
    return { weather, frames: coarseToFine(frames) };
  });
}
