/** Trails in words. It imports only types: the web page shares this. */
import type { Sign, Trail, TrailKind } from "../../schema/trail.ts";

export const KIND_NAMES: Record<TrailKind, [one: string, many: string]> = {
  meteor: ["meteor candidate", "meteor candidates"],
  satellite: ["satellite", "satellites"],
  aircraft: ["aircraft", "aircraft"],
  unknown: ["unknown trail", "unknown trails"],
};
export const KINDS = Object.keys(KIND_NAMES) as TrailKind[];

export const SIGN_WORDS: Record<Sign, string> = {
  tapered: "tapers at both ends",
  fades: "fades at one end",
  square: "has square ends",
  lopsided: "peaks towards one end",
  bursts: "flares in bursts",
  strobes: "flashes evenly",
  steady: "shines without flashes",
  turns: "turns",
  cloud: "passes behind cloud",
  glare: "lies in the Moon’s glare",
  sunlit: "lies where satellites are sunlit",
  shadow: "lies where satellites are in shadow",
  orbitalSpeed: "is as long as a satellite’s trail",
  tooFast: "is too long for a satellite",
  continues: "goes on in another frame",
  alone: "is in neither neighbouring frame",
  orbit: "follows a known orbit",
};

/** "2 meteor candidates, 1 aircraft"; empty for nothing. */
export function countsInWords(counts: Record<TrailKind, number>): string {
  return KINDS.filter((kind) => counts[kind] > 0).map((kind) =>
    `${counts[kind]} ${KIND_NAMES[kind][+(counts[kind] > 1)]}`
  ).join(", ");
}

/** "meteor candidate, consistent with the Perseids" */
export function trailInWords({ kind, shower, satellite }: Pick<Trail, "kind" | "shower" | "satellite">): string {
  return KIND_NAMES[kind][0] +
    (shower ? `, consistent with the ${shower.name}` : satellite ? ` ${satellite.name}` : "");
}
