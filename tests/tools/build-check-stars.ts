/** Writes lib/sky/data/check-stars.ts. Run `deno run -A tests/tools/build-check-stars.ts` after changing the catalogue. */
import { clamp } from "../../lib/math/statistics.ts";
import { DEG_PER_RAD, fromRaDec } from "../../lib/math/vector.ts";
import { type CatalogueStar, visitStarsNear } from "../../lib/sky/catalogue.ts";
import { packIntegers } from "../../lib/sky/packed.ts";
import { type VariableStar, variableStars } from "../../lib/sky/variables.ts";
import { writeSkyData } from "./write-data.ts";

/** Brighter stars saturate most cameras, and small ones hardly show fainter. */
const CHECK_MAGS = [3, 6] as const;
const REACH_DEG = 12;
/** A star this much farther away is as bad a choice as one that is a magnitude off. */
const DEG_PER_MAG = 4;
/** About the aperture of the coarsest camera. */
const ISOLATION_DEG = 0.6;
/** A neighbour this much fainter adds a tenth. */
const HARMLESS_NEIGHBOUR_MAG = 2.5;

function isIsolated(star: CatalogueStar): boolean {
  let isolated = true;
  const harmlessMag = star.vMag + HARMLESS_NEIGHBOUR_MAG;
  visitStarsNear(fromRaDec(star.raDeg, star.decDeg), ISOLATION_DEG, harmlessMag, (other) => {
    if (other !== star && other.vMag < harmlessMag) isolated = false;
  });
  return isolated;
}

export function chooseCheckStar({ raDeg, decDeg, maxMag, minMag }: VariableStar): number | null {
  const brightest = maxMag ?? CHECK_MAGS[1], wantedMag = clamp((brightest + (minMag ?? brightest)) / 2, ...CHECK_MAGS);
  const candidates: { star: CatalogueStar; cost: number }[] = [];
  visitStarsNear(fromRaDec(raDeg, decDeg), REACH_DEG, CHECK_MAGS[1], (star, cosine) => {
    if (star.vMag < CHECK_MAGS[0] || variableStars().has(star.hip)) return;
    const cost = Math.acos(Math.min(1, cosine)) * DEG_PER_RAD / DEG_PER_MAG + Math.abs(star.vMag - wantedMag);
    candidates.push({ star, cost });
  });
  return candidates.sort((a, b) => a.cost - b.cost).find(({ star }) => isIsolated(star))?.star.hip ?? null;
}

if (import.meta.main) {
  const hips = [...variableStars().values()].map((variable) => chooseCheckStar(variable) ?? 0);
  writeSkyData("check-stars", { "PACKED_CHECK_STARS: string": packIntegers(hips) }, "build-check-stars");
}
