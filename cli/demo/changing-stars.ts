/** What changes among the demo's stars: bright periodic variables, and a nova. */
import { dot, fromAltAz, fromRaDec, RAD_PER_DEG, rotate, toRaDec, type Vector } from "../../lib/math/vector.ts";
import type { Site } from "../../lib/schema/common.ts";
import type { SimulationOptions } from "../../lib/simulate/mod.ts";
import { equatorToLocal } from "../../lib/sky/apparent.ts";
import { catalogue } from "../../lib/sky/catalogue.ts";
import { cellDirection } from "../../lib/sky/healpix.ts";
import { type MoonPlace, moonPlace } from "../../lib/sky/moon.ts";
import { planets } from "../../lib/sky/planets.ts";
import { julianDate } from "../../lib/sky/time.ts";
import { variableStars } from "../../lib/sky/variables.ts";

const FAINTEST_VARIED_MAG = 6;
/** Enough to confirm it, even if the Moon's ghosts cross it in some. */
const NOVA_FRAMES = 5;
/** Bright enough to be found under a full Moon. */
const NOVA_MAG = 2;
const NOVA_PLACES_TRIED = 30;
/** Places 3.7° apart. */
const NOVA_GRID_NSIDE = 16;
/** Each a little wider than what the search leaves out. */
const NOVA_CLEARANCES_DEG = { horizon: 25, moonSet: 2, moon: 54, ghosts: 9, planet: 10 };

const dip = (phase: number, width: number) => Math.exp(-((Math.min(phase, 1 - phase) / width) ** 2));

/** By GCVS type, a sketch of the light curve: from 0 at its brightest to 1 at its faintest. */
const SHAPES: [RegExp, (phase: number) => number][] = [
  [/^EA/, (phase) => dip(phase, 0.04)],
  [/^E[BW]/, (phase) => dip(phase, 0.11) + 0.5 * dip((phase + 0.5) % 1, 0.11)],
  [/^(DCEP|RR)/, (phase) => (1 - Math.cos(Math.PI * (phase < 0.7 ? phase / 0.7 : (1 - phase) / 0.3))) / 2],
];

function magnitudesAt(timeMs: number): Record<number, number> {
  const magnitudes: Record<number, number> = {};
  for (const { hip, type, maxMag, minMag, epochHjd, periodDays } of variableStars().values()) {
    const shape = SHAPES.find(([pattern]) => pattern.test(type))?.[1];
    if (!shape || maxMag === null || minMag === null || !epochHjd || !periodDays) continue;
    if (maxMag > FAINTEST_VARIED_MAG) continue;
    const cycles = (julianDate(timeMs) - epochHjd) / periodDays;
    magnitudes[hip] = maxMag + (minMag - maxMag) * shape(cycles - Math.floor(cycles));
  }
  return magnitudes;
}

/** Whether the search for new sources looks there: high enough, and away from the Moon's glare and its ghosts. */
function isSearched(local: Vector, moon: MoonPlace): boolean {
  if (local[2] < Math.sin(NOVA_CLEARANCES_DEG.horizon * RAD_PER_DEG)) return false;
  if (moon.altitudeDeg < -NOVA_CLEARANCES_DEG.moonSet) return true;
  const toMoon = fromAltAz(moon.altitudeDeg, moon.azimuthDeg), acrossGhosts = fromAltAz(0, moon.azimuthDeg + 90);
  return dot(local, toMoon) < Math.cos(NOVA_CLEARANCES_DEG.moon * RAD_PER_DEG) &&
    Math.abs(dot(local, acrossGhosts)) > Math.sin(NOVA_CLEARANCES_DEG.ghosts * RAD_PER_DEG);
}

/** Where the most of these frames can show a nova; of such places a high one, well away from catalogue stars. */
function novaPlace(timesMs: number[], site: Site): { raDeg: number; decDeg: number } {
  const skies = timesMs.map((timeMs) => ({ toLocal: equatorToLocal(timeMs, site), moon: moonPlace(timeMs, site) }));
  const wanderers = planets(timesMs[0]).map(({ raDeg, decDeg }) => fromRaDec(raDeg, decDeg));
  const isAlone = (at: Vector) =>
    wanderers.every((planet) => dot(at, planet) < Math.cos(NOVA_CLEARANCES_DEG.planet * RAD_PER_DEG));
  const places = Array.from({ length: 12 * NOVA_GRID_NSIDE ** 2 }, (_, cell) => {
    const at = cellDirection(NOVA_GRID_NSIDE, cell), locals = skies.map(({ toLocal }) => rotate(toLocal, at));
    const frames = locals.filter((local, i) => isSearched(local, skies[i].moon)).length;
    return { at, frames, lowest: Math.min(...locals.map((local) => local[2])) };
  }).filter(({ at }) => isAlone(at)).sort((a, b) => b.frames - a.frames || b.lowest - a.lowest);
  const stars = catalogue().map(({ raDeg, decDeg }) => fromRaDec(raDeg, decDeg));
  const [emptiest] = places.slice(0, NOVA_PLACES_TRIED).filter(({ frames }) => frames === places[0].frames)
    .map(({ at }) => ({ at, nearness: stars.reduce((most, star) => Math.max(most, dot(star, at)), -1) }))
    .sort((a, b) => a.nearness - b.nearness);
  return toRaDec(emptiest.at);
}

/** Gives the options that each of the frames at these times adds. The nova shines in the newest few. */
export function changingStars(site: Site, timesMs: number[]): (timeMs: number) => SimulationOptions {
  const shiningMs = timesMs.toSorted((a, b) => a - b).slice(-NOVA_FRAMES);
  const nova = { ...novaPlace(shiningMs, site), vMag: NOVA_MAG };
  return (timeMs) => ({ magnitudes: magnitudesAt(timeMs), extraStars: timeMs >= shiningMs[0] ? [nova] : [] });
}
