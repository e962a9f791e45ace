/** When it is dark tonight. The browser works it out from the public position, so an export stays true. */
import type { Place } from "../../../lib/sky/apparent.ts";
import { moonPlace } from "../../../lib/sky/moon.ts";
import { sunPlace } from "../../../lib/sky/sun.ts";
import { clockTime, DAY_MS, fixed, HOUR_MS, MINUTE_MS } from "../../format.ts";
import { NIGHT_SUN_DEG, RISEN_DEG, STARLESS_SUN_DEG } from "../../plain-words.ts";
import { type Stretch, stretches } from "../../stretches.ts";

/** A straight line between such steps times a crossing to well under a minute, unless it is a graze. */
const STEP_MS = 10 * MINUTE_MS;
/** A shorter time without the Moon is not worth going out for. */
const LEAST_MOONLESS_MS = 15 * MINUTE_MS;
/** Such a crescent gives about a thirtieth of the full Moon's light, and stands low. */
const THIN_MOON_FRACTION = 0.25;

export interface Tonight {
  /** From solar noon to noon. */
  day: Stretch;
  /** The Sun is down, 6° down and 18° down. Each is missing where it does not sink so far. */
  sunDown?: Stretch;
  starry?: Stretch;
  dark?: Stretch;
  deepestMs: number;
  moonUp: Stretch[];
  /** The parts of `dark` without the Moon. */
  moonless: Stretch[];
  moonLitFraction: number;
}

function nightFrom(noonMs: number, site: Place): Tonight {
  const timesMs = Array.from({ length: DAY_MS / STEP_MS + 1 }, (_, i) => noonMs + i * STEP_MS);
  const sunDeg = timesMs.map((timeMs) => sunPlace(timeMs, site).altitudeDeg);
  const moons = timesMs.map((timeMs) => moonPlace(timeMs, site));
  const sunBelow = (limitDeg: number) =>
    stretches(timesMs, sunDeg.map((deg) => limitDeg - deg)).sort((a, b) => (b.to - b.from) - (a.to - a.from)).at(0);
  const dark = sunBelow(NIGHT_SUN_DEG), deepest = sunDeg.indexOf(Math.min(...sunDeg));
  const moonDown = stretches(timesMs, moons.map(({ altitudeDeg }) => RISEN_DEG - altitudeDeg));
  return {
    day: { from: noonMs, to: noonMs + DAY_MS },
    sunDown: sunBelow(RISEN_DEG),
    starry: sunBelow(STARLESS_SUN_DEG),
    dark,
    deepestMs: timesMs[deepest],
    moonUp: stretches(timesMs, moons.map(({ altitudeDeg }) => altitudeDeg - RISEN_DEG)),
    moonless: !dark
      ? []
      : moonDown.map(({ from, to }) => ({ from: Math.max(from, dark.from), to: Math.min(to, dark.to) }))
        .filter(({ from, to }) => to - from >= Math.min(LEAST_MOONLESS_MS, dark.to - dark.from)),
    moonLitFraction: moons[deepest].illuminatedFraction,
  };
}

/** The night under way, or the coming one once its darkest part is over. */
export function tonightAt(site: Place, nowMs: number): Tonight {
  const offsetMs = site.longitudeDeg / 15 * HOUR_MS + DAY_MS / 2;
  const noonMs = Math.floor((nowMs + offsetMs) / DAY_MS) * DAY_MS - offsetMs, night = nightFrom(noonMs, site);
  const endMs = (night.dark ?? night.starry ?? night.sunDown ?? night.day).to;
  return nowMs < endMs ? night : nightFrom(noonMs + DAY_MS, site);
}

export function nearestMinute(timeMs: number, timeZone: string): string {
  return clockTime(timeMs + MINUTE_MS / 2, timeZone);
}

export function tonightInWords(night: Tonight, timeZone: string, nowMs: number): { answer: string; says: string } {
  const { day, sunDown, starry, dark, moonless } = night, clock = (timeMs: number) => nearestMinute(timeMs, timeZone);
  const between = ({ from, to }: Stretch) => `from ${clock(from)} to ${clock(to)}`;
  if (!sunDown) return { answer: "Not at all", says: "The Sun does not set at this time of year." };
  if (!dark) {
    const stars = starry ? `The brighter stars show ${between(starry)}` : "Hardly a star shows";
    return {
      answer: "Never fully dark",
      says: `Twilight lasts all night. ${stars}, and it is darkest at about ${clock(night.deepestMs)}.`,
    };
  }
  const answer = dark.from === day.from && dark.to === day.to
    ? "Round the clock"
    : nowMs >= dark.from
    ? `Now, until ${clock(dark.to)}`
    : `From ${clock(dark.from)} to ${clock(dark.to)}`;
  const moon = `The Moon, ${fixed(100 * night.moonLitFraction, 0)}\u00a0% lit,`;
  const ahead = moonless.filter(({ to }) => to > nowMs);
  if (ahead.length === 0) {
    return night.moonLitFraction < THIN_MOON_FRACTION
      ? { answer, says: `${moon} is up, but too thin to matter much.` }
      : { answer: `${answer}, but moonlit`, says: `${moon} is up in those hours, and hides the fainter stars.` };
  }
  if (moonless[0].from === dark.from && moonless[0].to === dark.to) {
    return { answer, says: "The Moon is down all that time." };
  }
  return { answer, says: `${moon} is down ${ahead.map(between).join(" and ")}: the best time for stars.` };
}
