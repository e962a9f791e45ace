/**
 * A clear sky in two numbers that do not depend on the flat field: what is seen at the zenith, and how much less on a
 * ring round it. Any flat field then splits them into zero point and extinction again.
 */
import { sightline, tiltDeg } from "../geometry/mod.ts";
import { type FlatShape, flatTerms } from "../instrument/mod.ts";
import { dotProduct } from "../math/least-squares.ts";
import { clamp, mean, quantile } from "../math/statistics.ts";
import { DEG_PER_RAD, fromAltAz, type Rotation } from "../math/vector.ts";
import type { ClearFrame } from "../schema/instrument.ts";
import { airmass } from "../sky/atmosphere.ts";
import type { ExtinctionFit } from "./fit.ts";

const RING_POINTS = 12;
/** Lower down the flat field is less sure than the airmass is long. */
const LOWEST_RING_DEG = 72;

export interface Ring {
  /** The flat field's terms at the zenith, and their mean on the ring less that. */
  zenithTerms: number[];
  terms: number[];
  /** Beyond the zenith's 1. */
  airmass: number;
}

export function ringAt(zenithDeg: number, localToCamera: Rotation): Ring {
  const termsAt = (fromZenithDeg: number, azimuthDeg: number): number[] =>
    flatTerms(sightline(fromAltAz(90 - fromZenithDeg, azimuthDeg), { localToCamera }));
  const zenithTerms = termsAt(0, 0);
  const around = Array.from({ length: RING_POINTS }, (_, i) => termsAt(zenithDeg, 360 * i / RING_POINTS));
  const terms = zenithTerms.map((term, i) => mean(around.map((one) => one[i])) - term);
  return { zenithTerms, terms, airmass: airmass(90 - zenithDeg) - 1 };
}

type Seen = Pick<ClearFrame, "zenithMag" | "ringZenithDeg" | "ringLossMag">;

/** The ring lies among the fit's stars. `zenithMag` is for the whole exposure. */
export function asSeen({ law, stars }: ExtinctionFit, localToCamera: Rotation): Seen {
  const reachDeg = quantile(
    stars.map(({ reading }) => Math.acos(Math.min(1, reading.target.local[2])) * DEG_PER_RAD),
    0.95,
  );
  const ringZenithDeg = Math.round(clamp(reachDeg - tiltDeg(localToCamera) / 2, 20, LOWEST_RING_DEG));
  const ring = ringAt(ringZenithDeg, localToCamera);
  return {
    zenithMag: law.frameZeroPoint - law.extinction - dotProduct(law.flat.terms, ring.zenithTerms),
    ringZenithDeg,
    ringLossMag: law.extinction * ring.airmass + dotProduct(law.flat.terms, ring.terms),
  };
}

/** The zero point and extinction that a flat field makes of what was seen. */
export function throughFlat(
  seen: Seen,
  flat: FlatShape,
  localToCamera: Rotation,
): { zeroPoint: number; extinction: number } {
  const ring = ringAt(seen.ringZenithDeg, localToCamera);
  const extinction = (seen.ringLossMag - dotProduct(flat.terms, ring.terms)) / ring.airmass;
  return { zeroPoint: seen.zenithMag + extinction + dotProduct(flat.terms, ring.zenithTerms), extinction };
}
