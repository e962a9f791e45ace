/**
 * Whether the extinction agrees with the zenith that the time and the site imply. A wrong clock and a tilted camera give
 * the same geometry; but stars dim with their distance from the true zenith, wherever the camera points.
 */
import { tiltDeg } from "../geometry/mod.ts";
import { dotProduct, fitRobustly } from "../math/least-squares.ts";
import { MAG_PER_SHARE } from "../math/statistics.ts";
import {
  compose,
  DEG_PER_RAD,
  dot,
  frameAround,
  RAD_PER_DEG,
  rotate,
  rotationAbout,
  separationRad,
  type Vector,
} from "../math/vector.ts";
import type { Reading } from "../photometry/mod.ts";
import type { SkyModel, Warning } from "../schema/common.ts";
import { airmass } from "../sky/atmosphere.ts";
import { clockWarning, UPRIGHT_TILT_DEG } from "../solve/mod.ts";
import { type ClearFit, isStandard } from "./clear-stars.ts";
import { observedMag, redness } from "./model.ts";

/** A zenith this near the axis needs no check: had the camera been level, the airmasses would hardly differ. */
const LEVEL_TILT_DEG = 4;
/** A drop in χ² that uneven haze, or an uneven lens, does not give. */
const DECISIVE_CHI2 = 40;
const MIN_CLEAR_SHARE = 0.8;
const SAMPLE_STARS = 500;
const STEPS_DEG = [8, 4, 2, 1];
const UP: Vector = [0, 0, 1];
/** Outliers and stars below a trial horizon all cost this much. */
const MAX_CHI2 = 12;

/** Zero point, extinction, θ², θ⁴ and colour: a flat field that is free enough not to speak for either zenith. */
const PRIORS = [[0.25, 0.25], [0.15, 0.3], [0, 0.1], [0, 0.3]].map(([value, sigma], i) => ({
  index: i + 1,
  value,
  sigma,
}));

/** χ² of the best model about a trial zenith. */
function misfitAbout(readings: readonly Reading[], fit: ClearFit): (zenith: Vector) => number {
  const stars = readings.map((reading) => reading.target);
  const equations = readings.map((reading) => ({
    row: [1, 0, -reading.target.offAxisRad2, -(reading.target.offAxisRad2 ** 2), redness(reading.target.star.colourBV)],
    value: observedMag(reading),
    sigma: Math.hypot(fit.scatterMag, MAG_PER_SHARE * reading.fluxError / reading.flux),
  }));
  return (zenith) => {
    const moved = equations.map(({ row, ...rest }, i) => {
      const altitudeDeg = Math.asin(Math.min(1, dot(stars[i].local, zenith))) * DEG_PER_RAD;
      return { ...rest, row: row.with(1, -airmass(Math.max(0, altitudeDeg))) };
    });
    const values = fitRobustly(moved, { priors: PRIORS })?.values;
    if (!values || values[1] < 0) return MAX_CHI2 * stars.length;
    return moved.reduce(
      (total, { row, value, sigma }) => total + Math.min(MAX_CHI2, ((value - dotProduct(row, values)) / sigma) ** 2),
      0,
    );
  };
}

function bestZenith(start: Vector, misfit: (zenith: Vector) => number): Vector {
  let best = start, lowest = misfit(start);
  for (const stepDeg of STEPS_DEG) {
    const [first, second] = frameAround(best), centre = best;
    for (const axis of [first, second]) {
      for (const turnRad of [stepDeg * RAD_PER_DEG, -stepDeg * RAD_PER_DEG]) {
        const trial = rotate(
          rotationAbout([axis[0] * turnRad, axis[1] * turnRad, axis[2] * turnRad]),
          axis === first ? centre : best,
        );
        const cost = misfit(trial);
        if (cost < lowest) [best, lowest] = [trial, cost];
      }
    }
  }
  return best;
}

/** A `clock` warning when the zenith cannot be trusted, a `tilt` warning for a steep tilt that the stars bear out. */
export function checkZenith(model: SkyModel, readings: readonly Reading[], fit: ClearFit | null): Warning | null {
  const tilt = tiltDeg(model.localToCamera), axis = model.localToCamera[2];
  if (tilt < LEVEL_TILT_DEG) return null;
  const contradiction = clockWarning(
    model.equatorToLocal,
    compose(model.localToCamera, model.equatorToLocal),
    "the optical axis",
  );
  const undecided = {
    ...contradiction,
    message:
      `${contradiction.message} If the camera really is so tilted, this frame's extinction could not confirm it.`,
  };
  const stars = readings.filter((one) => isStandard(one) && one.target.source && one.flux > 5 * one.fluxError)
    .filter(({ target }, i) =>
      i < SAMPLE_STARS || (i < 3 * SAMPLE_STARS && Math.min(target.local[2], dot(target.local, axis)) < 0.35)
    );
  // Cloud on one side would pull the zenith away from it.
  if (!fit || (tilt <= UPRIGHT_TILT_DEG && fit.clearShare < MIN_CLEAR_SHARE)) {
    return tilt > UPRIGHT_TILT_DEG ? undecided : null;
  }
  const misfit = misfitAbout(stars, fit), stated = misfit(UP), onAxis = misfit(axis);
  const found = bestZenith(stated < onAxis ? UP : axis, misfit), lowest = misfit(found);
  const awayDeg = separationRad(found, UP) * DEG_PER_RAD,
    nearerAxis = separationRad(found, axis) * DEG_PER_RAD < tilt - LEVEL_TILT_DEG / 2;
  if (stated - lowest > DECISIVE_CHI2 && awayDeg > LEVEL_TILT_DEG && (nearerAxis || tilt > UPRIGHT_TILT_DEG)) {
    return contradiction;
  }
  if (tilt <= UPRIGHT_TILT_DEG) return null;
  if (onAxis - stated < DECISIVE_CHI2) return undecided;
  return {
    code: "tilt",
    message: `The optical axis is ${tilt.toFixed(1)}° from the zenith; the stars' extinction bears that out.`,
  };
}
