/** One point for each known variable that a frame could show, measured at its predicted place. */
import { CLOUD_TRANSMISSION } from "../../clouds/mod.ts";
import { type Calibration, frameMagnitudes } from "../../extinction/mod.ts";
import { skyProjector } from "../../geometry/mod.ts";
import type { Raster } from "../../image/raster.ts";
import { distancePx, type Point, PointGrid } from "../../math/point-grid.ts";
import { fluxRatio, median, round, sum } from "../../math/statistics.ts";
import { DEG_PER_RAD, dot, frameAround, fromRaDec, normalise, type Vector } from "../../math/vector.ts";
import type { Measurement } from "../../measure/mod.ts";
import { type MeasuredStar, shareInside } from "../../photometry/mod.ts";
import type { SkyMap } from "../../schema/common.ts";
import { equatorToLocal } from "../../sky/apparent.ts";
import { airmass } from "../../sky/atmosphere.ts";
import { valueTowards } from "../../sky/healpix.ts";
import { heliocentricClock } from "../../sky/heliocentric.ts";
import { planets } from "../../sky/planets.ts";
import { type VariableStar, variableStars } from "../../sky/variables.ts";
import { crossedTest } from "../../trails/mod.ts";
import { judgingSite, openSky } from "../conditions.ts";
import { checkStarOf } from "./check-star.ts";
import {
  combine,
  comparisonOf,
  DETECTION_SIGMAS,
  type Ensemble,
  frameEnsembles,
  type Light,
  magnitudeAgainst,
} from "./ensemble.ts";
import { toFlags, type VariablePoint } from "./points.ts";

/** The paper's sample is measured however shallow the frame is; any other variable, if its maximum would show. */
const ALWAYS_MAG = 5;
const LOWEST_ALTITUDE_DEG = 10;
/** Below this, extinction changes across an ensemble and stars twinkle. */
const LOW_ALTITUDE_DEG = 20;
/** A cell's side: a mast or a roof may reach this far beyond the cells that it fills. */
const BESIDE_RAD = 3.5 / DEG_PER_RAD;
/** Neighbours that add this share move a magnitude by 0.1. */
const BLEND_SHARE = 0.1;
/** A planet's wings reach the aperture or its sky ring from this far, unless it is much fainter than the star. */
const PLANET_REACH_FWHMS = 6;
const HARMLESS_PLANET_MAG = 2.5;
/** An ensemble dimmed by 0.3 mag is behind cloud. */
const CLOUD_RATIO = 0.76;
/** So is one that scatters this much more than the frame's others, and by enough to matter. */
const PATCHY = { factor: 3, scatter: 0.1 };
/** With this much cloud about, or an unknown amount, only stars close by can say that a variable is in the clear. */
const CLOUDY_FRACTION = 0.1;
/** A Mira, as most variables are that fade below the catalogue. */
const UNLISTED_COLOUR = 1.5;
/** 2 UMi, Polaris and δ UMi: the four entries of the paper's table, in which Polaris stands twice. */
const POLAR_STANDARDS = [5372, 11767, 85822];

type Star = Pick<VariableStar, "hip" | "raDeg" | "decDeg">;

interface Reading extends Light, Point {
  flags: MeasuredStar["flags"];
}

function expectedFlux({ magOfOneCount, star }: MeasuredStar): number {
  return fluxRatio(magOfOneCount! - star.vMag);
}

function readingOf(measured: MeasuredStar): Reading {
  const { predictedX: x, predictedY: y, flux, fluxError, magOfOneCount, neighbourShare, flags } = measured;
  const neighbourFlux = neighbourShare * expectedFlux(measured);
  return { x, y, flux, fluxError, magOfOneCount: magOfOneCount!, neighbourFlux, flags };
}

/** For variables that are not among the frame's stars, being fainter than those on average. */
function unlistedMeter(
  raster: Raster,
  { stars, sources }: Measurement,
  calibration: Calibration,
): (star: Star) => Reading | null {
  const meter = frameMagnitudes(raster, sources, calibration), projector = skyProjector(calibration.model);
  const placed = stars.map((one) => ({ x: one.predictedX, y: one.predictedY, flux: expectedFlux(one) }));
  const grid = new PointGrid(placed, raster.width, raster.height);
  return ({ raDeg, decDeg }) => {
    const place = projector.icrsToPixel(fromRaDec(raDeg, decDeg));
    const light = place && projector.lens.inFrame(place) && meter(place, UNLISTED_COLOUR);
    if (!place || !light) return null;
    const { apertureRadiusPx: radiusPx } = light, { fwhmPx } = calibration;
    const neighbours = grid.within(place.x, place.y, radiusPx + 1.5 * fwhmPx)
      .map((other) => other.flux * shareInside(distancePx(place, other), radiusPx, fwhmPx));
    const flags: Reading["flags"] = light.saturated || light.washedOut ? ["saturated"] : [];
    return { ...place, ...light, neighbourFlux: sum(neighbours), flags };
  };
}

function depthMag(stars: MeasuredStar[]): number {
  const depths = stars.map(({ magOfOneCount, fluxError }) =>
    magOfOneCount! - 2.5 * Math.log10(DETECTION_SIGMAS * fluxError)
  );
  return Math.max(ALWAYS_MAG, median(depths));
}

function isBehindCloud(transmission: number, { ratio, scatter }: Ensemble, usualScatter: number): boolean {
  return transmission < CLOUD_TRANSMISSION || ratio < CLOUD_RATIO ||
    scatter > Math.max(PATCHY.factor * usualScatter, PATCHY.scatter);
}

const toMillimag = (mag: number | null | undefined): number | null => typeof mag === "number" ? round(mag, 3) : null;

function isBesideObstruction(open: SkyMap | null, local: Vector): boolean {
  return frameAround(local).slice(0, 2).some((aside) =>
    [-BESIDE_RAD, BESIDE_RAD].some((rad) =>
      valueTowards(open, normalise(local.map((one, axis) => one + rad * aside[axis]) as Vector)) === null
    )
  );
}

const altitudeOf = (local: Vector): number => Math.asin(local[2]) * DEG_PER_RAD;

/** For a surveyed frame. A star under a trail, an obstruction or thick cloud gets no point. The check star is in no ensemble. */
export function pointMeter(
  raster: Raster,
  measurement: Measurement,
): (star: Star, checkHip: () => number | null) => VariablePoint | null {
  const { calibration, result, stars } = measurement;
  if (!calibration) return () => null;
  const { model } = calibration, byHip = new Map(stars.map((one) => [one.star.hip, one]));
  const ensembles = frameEnsembles(stars, model.lens), unlisted = unlistedMeter(raster, measurement, calibration);
  const standards = POLAR_STANDARDS.flatMap((hip) => byHip.get(hip) ?? []).flatMap((one) => comparisonOf(one) ?? []);
  const timeMs = Date.parse(result.time!), hjdOf = heliocentricClock(timeMs);
  const { icrsToLocal } = skyProjector(model), open = openSky(result);
  const judged = skyProjector({ ...model, equatorToLocal: equatorToLocal(timeMs, judgingSite(result)) }).icrsToLocal;
  const isSound = ({ star, flags }: MeasuredStar): boolean =>
    flags.every((flag) => flag !== "saturated" && flag !== "badPixel" && flag !== "trail") &&
    valueTowards(open, judged(fromRaDec(star.raDeg, star.decDeg))) !== null;
  const wanderers = planets(timeMs).map(({ raDeg, decDeg, vMag }) => ({ icrs: fromRaDec(raDeg, decDeg), vMag }));
  const touching = Math.cos(PLANET_REACH_FWHMS * calibration.fwhmPx / model.lens.radialPx[0]);
  const isByPlanet = (icrs: Vector, mag: number): boolean =>
    wanderers.some((planet) => dot(planet.icrs, icrs) > touching && planet.vMag < mag + HARMLESS_PLANET_MAG);
  const isCrossed = crossedTest(result);
  const ofFrame = { unfiltered: raster.layout === "mono", simulated: result.simulated };

  return (star, chooseCheck) => {
    const { hip } = star, listed = byHip.get(hip), icrs = fromRaDec(star.raDeg, star.decDeg);
    const local = judged(icrs), altitudeDeg = altitudeOf(local);
    if (altitudeDeg < LOWEST_ALTITUDE_DEG || valueTowards(open, local) === null) return null;
    const reading = listed ? readingOf(listed) : unlisted(star);
    if (!reading || !(reading.fluxError > 0) || isCrossed(reading.x, reading.y)) return null;
    const checkHip = chooseCheck(), ensemble = ensembles.at(reading, checkHip);
    if (!ensemble) return null;

    const { mag, error } = magnitudeAgainst(reading, ensemble);
    const polar = combine(standards.filter((standard) => standard.hip !== hip), ensembles.usualScatter);
    const byPolaris = polar && magnitudeAgainst(reading, polar), check = byHip.get(checkHip ?? -1);
    const checked = check && isSound(check) && magnitudeAgainst(readingOf(check), ensemble);
    const neighbourFlux = reading.neighbourFlux * ensemble.ratio;
    return {
      hip,
      timeMs,
      hjd: round(hjdOf(icrs), 6),
      mag: round(mag, 3),
      error: toMillimag(error),
      polarisMag: toMillimag(byPolaris?.mag),
      polarisError: toMillimag(byPolaris?.error),
      checkHip,
      checkMag: checked && checked.error !== null ? round(checked.mag, 3) : null,
      airmass: round(airmass(altitudeOf(icrsToLocal(icrs))), 3),
      flags: toFlags({
        ...ofFrame,
        limit: error === null,
        saturated: reading.flags.includes("saturated"),
        // A limit allows for the neighbouring stars.
        blended: isByPlanet(icrs, mag) ||
          error !== null && neighbourFlux > BLEND_SHARE * (reading.flux - neighbourFlux),
        low: altitudeDeg < LOW_ALTITUDE_DEG || isBesideObstruction(open, local),
        cloud: isBehindCloud(valueTowards(result.clouds.map, local) ?? 1, ensemble, ensembles.usualScatter) ||
          (!ensemble.local && (result.clouds.fraction ?? 1) > CLOUDY_FRACTION),
        badPixel: reading.flags.includes("badPixel"),
      }),
    };
  };
}

export function measureVariables(raster: Raster, measurement: Measurement): VariablePoint[] {
  if (!measurement.calibration || measurement.stars.length === 0) return [];
  const meter = pointMeter(raster, measurement), faintestMag = depthMag(measurement.stars);
  // The GCVS gives some maxima in blue light, in which a red star is much fainter.
  const bright = new Set(measurement.stars.flatMap(({ star }) => star.vMag <= faintestMag ? star.hip : []));
  return [...variableStars().values()].filter(({ hip, maxMag }) =>
    (maxMag ?? Infinity) <= faintestMag || bright.has(hip)
  )
    .flatMap((variable) => meter(variable, () => checkStarOf(variable)) ?? []);
}
