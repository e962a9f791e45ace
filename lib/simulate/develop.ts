/** From linear counts to the values that a camera or its program stores. */
import { clamp } from "../math/statistics.ts";
import type { World } from "./world.ts";

/** An automatic stretch puts black at this share of the darkest sky's level, and that sky at this share of white. */
const STRETCH = { black: 0.8, sky: 0.2 };

/** The scale of an arcsinh curve that takes `level` to the stretch's target, by bisection. */
function arcsinhScale(level: number): number {
  let [low, high] = [-5, 20];
  for (let step = 0; step < 40; step++) {
    const middle = (low + high) / 2;
    if (Math.asinh(level * Math.exp(middle)) / Math.asinh(Math.exp(middle)) < STRETCH.sky) low = middle;
    else high = middle;
  }
  return Math.exp(low);
}

/** From counts to a share of white. */
function displayCurve({ scene, darkSkyCounts }: World): (counts: number) => number {
  const { pedestal, saturation, toneCurve, toneShoulder } = scene;
  const above = (counts: number, black: number): number => clamp((counts - black) / (saturation - black), 0, 1);
  if (toneCurve === "linear") return (counts) => counts / saturation;
  if (toneCurve === "stretch") {
    const black = pedestal + STRETCH.black * darkSkyCounts;
    const scale = arcsinhScale(above(pedestal + darkSkyCounts, black));
    return (counts) => Math.asinh(scale * above(counts, black)) / Math.asinh(scale);
  }
  return (counts) => {
    const share = above(counts, pedestal);
    const bent = share * (1 + toneShoulder) / (1 + toneShoulder * share);
    if (toneCurve === "rec709") return bent < 0.018 ? 4.5 * bent : 1.099 * bent ** 0.45 - 0.099;
    return bent < 0.0031308 ? 12.92 * bent : 1.055 * bent ** (1 / 2.4) - 0.055;
  };
}

/** The stored value for each count; null where counts are stored as they are. */
export function developTable(world: World): Uint16Array | null {
  const { encoding, saturation, gamma, subtractedCounts } = world.scene;
  const table = new Uint16Array(Math.ceil(saturation) + 1);
  if (encoding === "display") {
    const curve = displayCurve(world);
    return table.map((_, counts) => Math.round(255 * curve(counts)));
  }
  if (gamma === 1 && subtractedCounts === 0) return null;
  return table.map((_, counts) =>
    Math.round(saturation * (Math.max(0, counts - subtractedCounts) / saturation) ** (1 / gamma))
  );
}
