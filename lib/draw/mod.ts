/** Pictures of a frame and its results. */
export { type Axis, drawAxes, ticks } from "./axes.ts";
export { type Box, Canvas, type Picture } from "./canvas.ts";
export { magma } from "./colour-maps.ts";
export { drawExcuse, drawKey, fixed, INK, MARGIN_PX, newFigure, SMALL, withError } from "./figure.ts";
export { frameHeading } from "./frame-heading.ts";
export { brightnessScale, drawSkyMap } from "./map-pictures.ts";
export { resample } from "./resample.ts";
export { OVERLAY } from "./sky-disc.ts";
export { drawText } from "./text.ts";
