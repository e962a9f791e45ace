/** The sky round one place, north up and east left, so that the stars of any two frames lie alike. */
import { Canvas, INK, type Picture } from "../../draw/mod.ts";
import { skyProjector } from "../../geometry/mod.ts";
import { clamp, median, robustSigma } from "../../math/statistics.ts";
import { cross, fromRaDec, normalise, RAD_PER_DEG, type Vector } from "../../math/vector.ts";
import type { FrameView } from "../view.ts";
import { directionOf, type Place } from "./sightings.ts";
import { CUT_OUT_SIDE_DEG } from "./source.ts";

const SIDE_PX = 240;
const TICK_PX = [18, 36];
/** Each cut-out gets the same sky level, so that moonlight or haze does not draw the eye. */
const SKY_LEVEL = 30;
/** And the same grain, as far as its preview's 8 bits allow. */
const NOISE_LEVELS = 7;
const MOST_CONTRAST = 8;

function interpolated({ rgb, width, height }: Picture, x: number, y: number, channel: number): number {
  if (!(x >= 0 && y >= 0 && x < width - 1 && y < height - 1)) return 0;
  const at = 3 * ((y | 0) * width + (x | 0)) + channel, across = x % 1, down = y % 1;
  const inRow = (left: number) => rgb[left] + across * (rgb[left + 3] - rgb[left]);
  return (1 - down) * inRow(at) + down * inRow(at + 3 * width);
}

export function drawCutOut({ picture, model }: FrameView, place: Place): Picture {
  const projector = skyProjector(model), scale = picture.width / model.lens.widthPx, middle = SIDE_PX / 2;
  const centre = directionOf(place), east = fromRaDec(place.raDeg + 90, 0), north = cross(centre, east);
  const radPerPx = CUT_OUT_SIDE_DEG * RAD_PER_DEG / SIDE_PX;
  const pixels = Array.from({ length: SIDE_PX ** 2 }, (_, i) => {
    const left = (middle - i % SIDE_PX - 0.5) * radPerPx, up = (middle - Math.floor(i / SIDE_PX) - 0.5) * radPerPx;
    return projector.icrsToPixel(normalise(centre.map((one, k) => one + left * east[k] + up * north[k]) as Vector));
  });
  const rgb = new Uint8Array(3 * pixels.length);
  const channels = [0, 1, 2].map((channel) =>
    pixels.map((pixel) =>
      pixel ? interpolated(picture, (pixel.x + 0.5) * scale - 0.5, (pixel.y + 0.5) * scale - 0.5, channel) : 0
    )
  );
  const contrast = clamp(NOISE_LEVELS / robustSigma(channels[1]), 1, MOST_CONTRAST);
  channels.forEach((levels, channel) => {
    const sky = median(levels);
    levels.forEach((level, i) => rgb[3 * i + channel] = clamp(SKY_LEVEL + contrast * (level - sky), 0, 255));
  });
  const canvas = new Canvas(SIDE_PX, SIDE_PX), pen = { colour: INK.orange, widthPx: 2 };
  canvas.paste({ width: SIDE_PX, height: SIDE_PX, rgb }, 0, 0);
  canvas.line(TICK_PX.map((offset) => ({ x: middle + offset, y: middle })), pen);
  canvas.line(TICK_PX.map((offset) => ({ x: middle, y: middle - offset })), pen);
  return canvas;
}
