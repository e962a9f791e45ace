/** Each variable's check star. It follows from the catalogue alone, so tests/tools/build-check-stars.ts has chosen it. */
import type { CatalogueStar } from "../../sky/catalogue.ts";
import { PACKED_CHECK_STARS } from "../../sky/data/check-stars.ts";
import { integerReader } from "../../sky/packed.ts";
import { type VariableStar, variableStars } from "../../sky/variables.ts";

export function isConstant(star: CatalogueStar): boolean {
  return !variableStars().has(star.hip);
}

let byVariable: Map<number, number> | undefined;

function unpack(): Map<number, number> {
  const next = integerReader(PACKED_CHECK_STARS);
  return new Map([...variableStars().keys()].map((hip) => [hip, next()]));
}

/** The HIP number of a constant, isolated star nearby, of about the variable's brightness. */
export function checkStarOf(variable: VariableStar): number | null {
  return (byVariable ??= unpack()).get(variable.hip) || null;
}
