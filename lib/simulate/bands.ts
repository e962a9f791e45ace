/** How a typical colour sensor's channels differ from its green one. */
import type { Scene } from "./scene.ts";

/** The B−V at which a colour term changes nothing, and that of a star whose colour is not known. */
export const NEUTRAL_COLOUR = 0.6;
export const GREEN = 1;

export interface SimulatedBand {
  zeroPoint: number;
  extinction: number;
  colourTerm: number;
}

/** Red, green and blue. The sky has the neutral colour, so its brightness is the same in each. */
export function bandsOf({ zeroPoint, extinction, colourTerm, layout }: Scene): SimulatedBand[] {
  const whiteBalanced = layout === "rgb";
  return [
    { zeroPoint: zeroPoint - (whiteBalanced ? 0 : 0.3), extinction: 0.75 * extinction, colourTerm: colourTerm + 0.3 },
    { zeroPoint, extinction, colourTerm },
    { zeroPoint: zeroPoint - (whiteBalanced ? 0 : 0.4), extinction: 1.4 * extinction, colourTerm: colourTerm - 0.5 },
  ];
}
