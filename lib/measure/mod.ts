/** One frame through the whole method. */
export { blankResult } from "./blank-result.ts";
export { type Located, locateStars, measure, measureFrame, measureLocated, measureSky } from "./frame.ts";
export { lossOfLetter } from "./light-evidence.ts";
export type { Measurement, MeasureOptions } from "./measurement.ts";
