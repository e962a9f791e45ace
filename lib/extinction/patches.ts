/** Stars averaged over patches of sky. Neighbours share their errors, so a patch, not a star, is one measurement. */
import { smearMag } from "../instrument/mod.ts";
import { dotProduct, fitRobustly, type RobustSolution } from "../math/least-squares.ts";
import { clamp, MAG_PER_SHARE, median, robustSigma, sum } from "../math/statistics.ts";
import { DEG_PER_RAD } from "../math/vector.ts";
import type { Reading, Target } from "../photometry/mod.ts";
import type { StarPatch } from "../schema/instrument.ts";
import { expectedFlux, type ExtinctionModel, magOfOneCount, redness, shareInMag } from "./model.ts";

/** Zenith angles between the rings of patches: closer where the airmass changes faster. */
const RING_EDGES_DEG = [14, 26, 37, 47, 56, 63, 69, 73.5, 77, 79.5, 81.5, 83];
const MOST_SECTORS = 12;
/** Catalogue errors, passband and sampling: what limits even the brightest stars. */
const MIN_SCATTER_MAG = 0.015;
const MIN_STARS = 15;
const COLOUR_TERM = 3;
const COLOUR_TERM_SIGMA = 0.3;
/**
 * Crowding, a curved sky and compression add a little to every flux, or take it, which matters to the faint stars alone.
 * That offset is fitted at these airmasses, in units of the noise, with this prior.
 */
const OFFSET_AIRMASSES = [1, 1.6, 3.5, 8];
const OFFSET_SIGMAS = 0.3;
/** Scintillation and uneven air grow with the path. */
const SCATTER_PER_AIRMASS_MAG = 0.02;
const NEIGHBOUR_ERROR_SHARE = 0.3;

export interface WeighedStar {
  reading: Reading;
  /** As a share of the expected flux. */
  noise: number;
  /** Observed less the model. */
  misfitMag: number;
  sigmaMag: number;
}

export interface PatchedStars {
  patches: StarPatch[];
  colourTerm: number;
  /** Of the brighter third. */
  scatterMag: number;
  /** Without the outliers. */
  stars: WeighedStar[];
}

/** Errors follow from the flux that is expected of a star, since its own would favour the lucky ones. */
function weigh(readings: readonly Reading[], law: ExtinctionModel): WeighedStar[] {
  return readings.map((reading) => {
    const expected = expectedFlux(law, reading);
    const noise = reading.fluxError / expected;
    const airMag = SCATTER_PER_AIRMASS_MAG * (reading.target.airmass - 1);
    const sigmaMag = Math.hypot(MAG_PER_SHARE * noise, airMag, NEIGHBOUR_ERROR_SHARE * reading.neighbourShare);
    return { reading, noise, misfitMag: shareInMag(reading.flux / expected, noise), sigmaMag };
  });
}

/** What the stars may show beyond the model: a level, airmass, θ², colour, and the flux offsets. */
function rowOf({ reading: { target }, noise }: WeighedStar): number[] {
  const after = OFFSET_AIRMASSES.findIndex((airmass) => airmass > target.airmass);
  const upper = after < 0 ? OFFSET_AIRMASSES.length - 1 : Math.max(1, after);
  const along = clamp(
    (target.airmass - OFFSET_AIRMASSES[upper - 1]) / (OFFSET_AIRMASSES[upper] - OFFSET_AIRMASSES[upper - 1]),
    0,
    1,
  );
  const offsets = OFFSET_AIRMASSES.map((_, i) => noise * (i === upper ? along : i === upper - 1 ? 1 - along : 0));
  return [1, target.airmass, target.offAxisRad2, redness(target.star.colourBV), ...offsets];
}

function patchOf({ local: [east, north, up] }: Target): number {
  const zenithDeg = Math.acos(Math.min(1, up)) * DEG_PER_RAD;
  const ring = RING_EDGES_DEG.filter((edgeDeg) => edgeDeg < zenithDeg).length;
  const sectors = Math.min(MOST_SECTORS, 3 * (ring + 1));
  return ring * MOST_SECTORS +
    Math.min(sectors - 1, Math.floor(sectors * (0.5 + Math.atan2(east, north) / (2 * Math.PI))));
}

/** `members` have their weights, and their V of one count for the Sun's colour and without any smear. */
function average(members: { target: Target; mag: number; weight: number }[]): StarPatch {
  const weight = sum(members.map((member) => member.weight));
  const meanOf = (part: (target: Target) => number): number =>
    sum(members.map((member) => member.weight * part(member.target))) / weight;
  return [
    meanOf(({ offAxisRad2 }) => Math.sqrt(offAxisRad2)),
    Math.atan2(meanOf(({ alongYRad }) => alongYRad), meanOf(({ alongXRad }) => alongXRad)),
    meanOf(({ airmass }) => airmass),
    Math.atan2(meanOf(({ local }) => local[0]), meanOf(({ local }) => local[1])),
    sum(members.map((member) => member.weight * member.mag)) / weight,
    weight ** -0.5,
  ];
}

/** Fits the colour term, drops the outliers about `law`, and averages the rest. Null for too few stars. */
export function patchStars(readings: readonly Reading[], law: ExtinctionModel): PatchedStars | null {
  const first = weigh(readings, law);
  if (first.length < MIN_STARS) return null;
  const rows = new Map(first.map((star) => [star, rowOf(star)]));
  const priors = [
    { index: 1, value: 0, sigma: 0.3 },
    { index: 2, value: 0, sigma: 0.3 },
    { index: COLOUR_TERM, value: -law.colourTerm, sigma: COLOUR_TERM_SIGMA },
    ...OFFSET_AIRMASSES.map((_, i) => ({ index: COLOUR_TERM + 1 + i, value: 0, sigma: OFFSET_SIGMAS })),
  ];
  const fitWith = (floorMag: number, start: number[]): RobustSolution | null =>
    fitRobustly(
      first.map((star) => ({
        row: rows.get(star)!,
        value: star.misfitMag,
        sigma: Math.hypot(floorMag, star.sigmaMag),
      })),
      { priors, start },
    );
  // From a plain fit, one low star behind cloud could turn the whole line.
  const rough = fitWith(0.06, [median(first.map(({ misfitMag }) => misfitMag)), ...priors.map(() => 0)]);
  if (!rough) return null;
  const restOf = (stars: WeighedStar[], { values }: RobustSolution): number[] =>
    stars.map((star) => star.misfitMag - dotProduct(rows.get(star)!, values));
  const brightest = first.slice(0, Math.max(MIN_STARS, first.length >> 2));
  const floorMag = Math.max(MIN_SCATTER_MAG, robustSigma(restOf(brightest, rough)));
  const fit = fitWith(floorMag, rough.values);
  if (!fit) return null;

  const members = first.flatMap((star, i) => {
    if (fit.weights[i] < 0.1) return [];
    const { target } = star.reading;
    const sigmaMag = fit.scale * Math.hypot(floorMag, star.sigmaMag);
    const misfitMag = star.misfitMag - dotProduct(rows.get(star)!.slice(COLOUR_TERM), fit.values.slice(COLOUR_TERM));
    const mag = magOfOneCount(law, target, null) + smearMag(law.flat, target) + misfitMag;
    return [{ star, sigmaMag, target, mag, weight: fit.weights[i] / sigmaMag ** 2 }];
  });
  const stars = members.map(({ star }) => star);
  return {
    patches: [...Map.groupBy(members, ({ target }) => patchOf(target)).values()].map(average),
    colourTerm: law.colourTerm + fit.values[COLOUR_TERM],
    scatterMag: robustSigma(restOf(stars.slice(0, Math.max(MIN_STARS, stars.length / 3)), fit)),
    stars: members.map(({ star, sigmaMag }) => ({ ...star, sigmaMag })),
  };
}
