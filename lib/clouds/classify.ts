/** Sorts the cells of a frame's sky into clear, cloudy and obstructed. */
import type { Source } from "../detect/mod.ts";
import { type Cell, MAP_NSIDE, toSkyMap } from "../geometry/mod.ts";
import type { PatchLevel } from "../instrument/mod.ts";
import { clamp, quantile, round } from "../math/statistics.ts";
import { dot, fromAltAz, RAD_PER_DEG, type Vector } from "../math/vector.ts";
import type { Reading } from "../photometry/mod.ts";
import { blankClouds } from "../schema/blank.ts";
import type { Lens, SkyMap } from "../schema/common.ts";
import type { Psf } from "../schema/instrument.ts";
import type { Clouds, FrameResult } from "../schema/result.ts";
import { cellsAboveHorizon } from "../sky/healpix.ts";
import type { Reference } from "./clear-sky.ts";
import { clutteredCells, type Contrast, contrasts, groundedCells, type Patch } from "./obstructions.ts";
import {
  cellTransmissions,
  CLOUD_TRANSMISSION,
  CLOUD_ZENITH_DEG,
  cloudFraction,
  isTestStar,
  pooledTransmission,
  type Transmission,
} from "./transmission.ts";

export interface Weather {
  clouds: Clouds;
  /** Indices of the cells that are not sky. */
  masked: Set<number>;
  /** Indices of the cells behind cloud. */
  cloudy: Set<number>;
  /** For the camera's horizon mask; see the evidence's schema. */
  visibility: string;
  /** As the clouds' map, but not held to 1, and also where there is no fraction. */
  transmissions: SkyMap;
}

export interface WeatherInput {
  cells: readonly Cell[];
  levels: readonly (PatchLevel | null)[];
  /** Black, or what stands for it. */
  floorCounts: number | null;
  readings: readonly Reading[];
  /** Sources that were not identified as stars. */
  strangers: readonly Source[];
  psf: Psf;
  lens: Lens;
  horizonMask: SkyMap | null;
  moon: FrameResult["moon"];
}

/** Glare and ghosts of the Moon drown stars that a sky ring would call visible; its halo reaches farther. */
const MOON_GLARE_DEG = 8;
const MOON_HALO_DEG = 35;
/** A star seen this well proves the cell open; one seen this badly is missing. */
const SEEN_TRANSMISSION = 0.7;
const MISSING_TRANSMISSION = 0.35;
/** Cloud over the darkest site still has more than this share of the clear sky's light; a silhouette has less. */
const DARK_RATIO = 0.55;
const DARK_RATIO_WITHOUT_STARS = 0.65;
/** A starless patch this much brighter than the clear sky beside it is lit: a cloud, or in a clear sky a building. */
const LIT_RATIO = 1.6;
/** Too noisy for its stars to be tested, such a cloud still counts, with what little is known of it. */
const LIT_CLOUD: Transmission = { value: 0.2, error: 0.5, stars: 1 };
/** Stars that are missing on average leave room for some gaps. */
const POOLED_OVERCAST = { fraction: 1, fractionError: 0.12 };
/** Lit things that cover more than this share of the counted sky are cloud, not buildings. */
const MAX_LIT_SOLID_SHARE = 0.03;
/** Above this much cloud, a dark cell is as likely a gap or a thick cloud as a tree. */
const MAX_CLOUD_FOR_SOLIDS = 0.6;
/** Hot pixels and the wings of a bright star cover less of a cell than lettering does. */
const MAX_INK_SHARE = 0.1;

function patchesOf({ cells, levels, floorCounts }: WeatherInput): Patch[] {
  const means = levels.flatMap((level) => level?.mean ?? []);
  // Without a black level, black is taken to lie a little below the darkest thing in view.
  const black = floorCounts ?? Math.min(quantile(means, 0.01), 0.75 * quantile(means, 0.5));
  return cells.flatMap((cell, i) =>
    levels[i] ? [{ ...cell, glow: Math.max(levels[i].mean - black, 1e-9), sigma: levels[i].sigma }] : []
  );
}

function findSolids(
  { cells, lens }: WeatherInput,
  contrast: ReadonlyMap<number, Contrast>,
  starry: ReadonlySet<number>,
  transmissions: readonly (Transmission | null)[],
): Set<number> {
  const suspects = (lit: boolean): Cell[] =>
    cells.filter(({ index }, i) => {
      const { glowRatio = 1, rough = false } = contrast.get(index) ?? {}, starless = !starry.has(index);
      const missing = starless && (transmissions[i]?.value ?? 0) < CLOUD_TRANSMISSION;
      return glowRatio < (missing ? DARK_RATIO_WITHOUT_STARS : DARK_RATIO) ||
        (rough && starless && (lit || glowRatio < 1));
    });
  const dark = groundedCells(suspects(false), lens), all = groundedCells(suspects(true), lens);
  const counted = cells.filter(({ zenithDeg }) => zenithDeg < CLOUD_ZENITH_DEG);
  const litCount =
    counted.filter(({ index }) => all.has(index) && (contrast.get(index)?.glowRatio ?? 0) > LIT_RATIO).length;
  return litCount <= MAX_LIT_SOLID_SHARE * counted.length ? all : dark;
}

function describeClouds(
  cells: readonly Cell[],
  transmissions: readonly (Transmission | null)[],
  masked: ReadonlySet<number>,
  testStars: number,
  levelErrorMag: number,
): Clouds {
  const fraction = cloudFraction(
    transmissions.filter((_, i) => cells[i].zenithDeg < CLOUD_ZENITH_DEG && !masked.has(cells[i].index)),
    testStars,
    levelErrorMag,
  );
  if (!fraction) {
    return blankClouds("Too few stars could be seen even in a clear sky: twilight, moonlight or a short exposure.");
  }
  const map = toSkyMap(cells, transmissions.map((one) => one && round(clamp(one.value, 0, 1), 2)));
  const errorMap = toSkyMap(cells, transmissions.map((one) => one && round(one.error, 2)));
  return { fraction: round(fraction.value, 3), fractionError: round(fraction.error, 3), map, errorMap, reason: null };
}

/**
 * Under the Moon, bright overcast drowns all but a few stars, too few for a map. Taken together, quarter by quarter of
 * the sky, they can still be shown to be missing. Null unless they are in every quarter.
 */
function overcastFrom(readings: readonly Reading[], reference: Reference): Clouds | null {
  const high = readings.filter(({ target }) => target.local[2] > Math.cos(CLOUD_ZENITH_DEG * RAD_PER_DEG));
  const quarters = [
    ...Map.groupBy(high, ({ target: { local } }) => 2 * Number(local[0] > 0) + Number(local[1] > 0)).values(),
  ]
    .map((stars) => pooledTransmission(stars, reference));
  const missing = quarters.filter((one) => one && one.value + 2 * one.error < CLOUD_TRANSMISSION);
  return missing.length === 4
    ? { ...blankClouds("Too few stars could be tested for a map."), ...POOLED_OVERCAST }
    : null;
}

export function judgeWeather(input: WeatherInput, reference: Reference | null): Weather {
  const { cells, readings, lens, horizonMask, moon } = input,
    visibility: string[] = Array(cellsAboveHorizon(MAP_NSIDE)).fill(".");
  const masked = new Set(
    cells.flatMap(({ index }, i) =>
      horizonMask?.values[index] || (input.levels[i]?.inkShare ?? 0) > MAX_INK_SHARE ? [index] : []
    ),
  );
  for (const index of clutteredCells(cells, input.strangers, input.psf.fwhmRangePx[0], lens)) masked.add(index);
  if (!reference) {
    const clouds = blankClouds(
      "There is no clear sky to compare with: too few stars here, and no camera that has seen a clear frame.",
    );
    return { clouds, masked, cloudy: new Set(), transmissions: toSkyMap([], []), visibility: visibility.join("") };
  }
  const towardsMoon = moon && moon.altitudeDeg > 0 ? fromAltAz(moon.altitudeDeg, moon.azimuthDeg) : null;
  const nearMoon = (local: Vector, withinDeg: number): boolean =>
    towardsMoon !== null && dot(towardsMoon, local) > Math.cos(withinDeg * RAD_PER_DEG);
  const cellOf = ({ target }: Reading): number => target.index;
  const patches = patchesOf(input), glows = new Map(patches.map(({ index, glow }) => [index, glow]));
  const starry = new Set<number>();
  for (const { target: { source, index } } of readings) if (source && !source.cluttered) starry.add(index);

  const testStars = readings.filter((reading) => isTestStar(reading, reference.law));
  const first = cellTransmissions(cells, glows, testStars, reference, lens);
  const undimmed = new Set(
    cells.flatMap(({ index }, i) => (first[i]?.value ?? 0) > CLOUD_TRANSMISSION && starry.has(index) ? [index] : []),
  );
  const contrast = contrasts(patches, patches.filter(({ index }) => undimmed.has(index)), lens),
    solid = findSolids(input, contrast, starry, first);
  const dimmed = cells.filter(({ index }, i) => (first[i]?.value ?? 1) < CLOUD_TRANSMISSION && !solid.has(index));
  if (!horizonMask && dimmed.length < MAX_CLOUD_FOR_SOLIDS * cells.length) solid.forEach((index) => masked.add(index));
  cells.forEach(({ index }, i) => {
    const value = first[i]?.value ?? NaN;
    visibility[index] = solid.has(index)
      ? "#"
      : value > SEEN_TRANSMISSION
      ? "1"
      : value < MISSING_TRANSMISSION
      ? "0"
      : ".";
  });

  // Again without the stars behind obstructions, which would darken the open cells beside them.
  const isOpen = (reading: Reading): boolean =>
    !masked.has(cellOf(reading)) && !nearMoon(reading.target.local, MOON_GLARE_DEG);
  const open = testStars.filter(isOpen);
  const isLit = (index: number): boolean => (contrast.get(index)?.glowRatio ?? 0) > LIT_RATIO;
  // Lit cloud hides the stars behind it. An aurora or the Moon's halo only adds light, and they shine through.
  const litStars = pooledTransmission(readings.filter((one) => isLit(cellOf(one)) && isOpen(one)), reference);
  const shinesThrough = litStars !== null && litStars.value - litStars.error > SEEN_TRANSMISSION;
  const unlike = shinesThrough ? cellTransmissions(cells, new Map(), open, reference, lens) : [];
  const transmissions = cellTransmissions(cells, glows, open, reference, lens).map((found, i) => {
    const { index, local, zenithDeg } = cells[i];
    if (masked.has(index)) return null;
    if (shinesThrough) return found ?? unlike[i];
    const lit = isLit(index) && !starry.has(index) && zenithDeg < CLOUD_ZENITH_DEG;
    return found ?? (lit && !nearMoon(local, MOON_HALO_DEG) ? LIT_CLOUD : null);
  });
  const cloudy = new Set(
    cells.flatMap(({ index }, i) => (transmissions[i]?.value ?? 1) < CLOUD_TRANSMISSION ? [index] : []),
  );
  const mapped = describeClouds(
    cells,
    transmissions,
    masked,
    open.length,
    reference.levelErrorMag,
  );
  const clouds = mapped.fraction === null && starry.size === 0
    ? overcastFrom(readings.filter(isOpen), reference) ?? mapped
    : mapped;
  const map = toSkyMap(cells, transmissions.map((one) => one && one.value));
  return { clouds, masked, cloudy, transmissions: map, visibility: visibility.join("") };
}
