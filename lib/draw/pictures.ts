/** The four pictures of a measured frame. One that has nothing to show says why. */
import type { Frame } from "../image/capture.ts";
import { encodePng } from "../image/encode.ts";
import type { Measurement } from "../measure/mod.ts";
import type { Picture } from "./canvas.ts";
import { drawExtinction } from "./extinction-picture.ts";
import { drawBrightness, drawClouds } from "./map-pictures.ts";
import { drawStars } from "./stars-picture.ts";

export function toPng({ width, height, rgb }: Picture): Uint8Array<ArrayBuffer> {
  return encodePng({ width, height, samples: rgb });
}

/** They are saved as `<frame>.<suffix>.png`. */
export function drawPictures(
  frame: Frame,
  measurement: Measurement,
): { suffix: string; png: Uint8Array<ArrayBuffer> }[] {
  return [
    { suffix: "stars", png: toPng(drawStars(frame.raster, measurement)) },
    { suffix: "extinction", png: toPng(drawExtinction(measurement)) },
    { suffix: "brightness", png: toPng(drawBrightness(measurement.result)) },
    { suffix: "clouds", png: toPng(drawClouds(measurement.result)) },
  ];
}
