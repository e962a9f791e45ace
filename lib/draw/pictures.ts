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

/** Also frees the picture: the garbage collector would leave several of them lying beside a large frame. */
function intoPng(picture: Picture): Uint8Array<ArrayBuffer> {
  const png = toPng(picture);
  (picture.rgb.buffer as ArrayBuffer).transfer(0);
  return png;
}

/** They are saved as `<frame>.<suffix>.png`. */
export function drawPictures(
  frame: Frame,
  measurement: Measurement,
): { suffix: string; png: Uint8Array<ArrayBuffer> }[] {
  return [
    { suffix: "stars", png: intoPng(drawStars(frame.raster, measurement)) },
    { suffix: "extinction", png: intoPng(drawExtinction(measurement)) },
    { suffix: "brightness", png: intoPng(drawBrightness(measurement.result)) },
    { suffix: "clouds", png: intoPng(drawClouds(measurement.result)) },
  ];
}
