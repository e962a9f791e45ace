/** The text that capture programs burn into a frame. */
import { Canvas, drawText } from "../draw/mod.ts";
import type { Raster } from "../image/raster.ts";
import type { World } from "./world.ts";

/** Of the frame's height. */
const TEXT_SHARE = 0.022;
const SMALLEST_TEXT_PX = 11;

export function burnInCaption({ width, height, samples, encoding }: Raster, world: World): void {
  const lines = [new Date(world.startMs).toISOString(), `Exposure ${world.exposureS} s`, "SIMULATED"];
  const sizePx = Math.max(SMALLEST_TEXT_PX, TEXT_SHARE * height);
  const sheet = new Canvas(Math.min(width, Math.ceil(18 * sizePx)), Math.min(height, Math.ceil(5 * sizePx)));
  lines.forEach((line, i) => {
    drawText(sheet, line, { x: 0.6 * sizePx, y: (1 + 1.3 * i) * sizePx }, { sizePx, colour: [0, 0, 0] });
  });
  const channels = samples.length / (width * height), white = encoding === "display" ? 255 : world.scene.saturation;
  for (let y = 0; y < sheet.height; y++) {
    for (let i = 0; i < sheet.width * channels; i++) {
      const ink = 1 - sheet.rgb[3 * (y * sheet.width + Math.floor(i / channels))] / 255, at = y * width * channels + i;
      samples[at] = Math.round(samples[at] + ink * (white - samples[at]));
    }
  }
}
