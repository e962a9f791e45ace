/** Each variable's check star. It follows from the catalogue alone, so it is the same in every frame. */
import { clamp } from "../../math/statistics.ts";
import { DEG_PER_RAD, fromRaDec } from "../../math/vector.ts";
import { type CatalogueStar, visitStarsNear } from "../../sky/catalogue.ts";
import { type VariableStar, variableStars } from "../../sky/variables.ts";

/** Brighter stars saturate most cameras, and small ones hardly show fainter. */
const CHECK_MAGS = [3, 6] as const;
const REACH_DEG = 12;
/** A star this much farther away is as bad a choice as one that is a magnitude off. */
const DEG_PER_MAG = 4;
/** About the aperture of the coarsest camera. */
const ISOLATION_DEG = 0.6;
/** A neighbour this much fainter adds a tenth. */
const HARMLESS_NEIGHBOUR_MAG = 2.5;

export function isConstant(star: CatalogueStar): boolean {
  return !variableStars().has(star.hip);
}

function isIsolated(star: CatalogueStar): boolean {
  let isolated = true;
  const harmlessMag = star.vMag + HARMLESS_NEIGHBOUR_MAG;
  visitStarsNear(fromRaDec(star.raDeg, star.decDeg), ISOLATION_DEG, harmlessMag, (other) => {
    if (other !== star && other.vMag < harmlessMag) isolated = false;
  });
  return isolated;
}

const chosen = new Map<number, number | null>();

function choose({ raDeg, decDeg, maxMag, minMag }: VariableStar): number | null {
  const brightest = maxMag ?? CHECK_MAGS[1], wantedMag = clamp((brightest + (minMag ?? brightest)) / 2, ...CHECK_MAGS);
  const candidates: { star: CatalogueStar; cost: number }[] = [];
  visitStarsNear(fromRaDec(raDeg, decDeg), REACH_DEG, CHECK_MAGS[1], (star, cosine) => {
    if (star.vMag < CHECK_MAGS[0] || !isConstant(star)) return;
    const cost = Math.acos(Math.min(1, cosine)) * DEG_PER_RAD / DEG_PER_MAG + Math.abs(star.vMag - wantedMag);
    candidates.push({ star, cost });
  });
  return candidates.sort((a, b) => a.cost - b.cost).find(({ star }) => isIsolated(star))?.star.hip ?? null;
}

/** The HIP number of a constant, isolated star nearby, of about the variable's brightness. */
export function checkStarOf(variable: VariableStar): number | null {
  if (!chosen.has(variable.hip)) chosen.set(variable.hip, choose(variable));
  return chosen.get(variable.hip)!;
}
