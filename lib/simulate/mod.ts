/** Skies with known answers. */
export { simulateFile } from "./file.ts";
export { simulateFrame } from "./frame.ts";
export type { Crossing, ExtraStar, LightDome, Obstruction, SimulationOptions } from "./scene.ts";
export type { SimulatedStar } from "./spots.ts";
export type { Truth } from "./truth.ts";
