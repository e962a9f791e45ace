/** From light to stored values: hot pixels, noise, pedestal, saturation and the tone curve. */
import type { Raster } from "../image/raster.ts";
import { fillGaussian, hashed, uniformStream } from "../math/random.ts";
import { developTable } from "./develop.ts";
import type { Scene } from "./scene.ts";
import type { Strip } from "./strip.ts";
import type { World } from "./world.ts";

export interface HotPixel {
  x: number;
  y: number;
  countsPerS: number;
}

/** In 20 s they gather from 600 to 60 000 counts. */
export function placeHotPixels({ cameraSeed, hotPixels, widthPx, heightPx }: Scene): HotPixel[] {
  const random = uniformStream(cameraSeed, "hot pixels");
  return Array.from({ length: hotPixels }, () => ({
    x: Math.floor(random() * widthPx),
    y: Math.floor(random() * heightPx),
    countsPerS: Math.round(30 * 100 ** random()),
  }));
}

export function blankRaster({ widthPx, heightPx, layout, bayerPattern, encoding, statedBlackLevel }: Scene): Raster {
  const length = widthPx * heightPx * (layout === "rgb" ? 3 : 1), linear = encoding === "linear";
  return {
    width: widthPx,
    height: heightPx,
    samples: linear ? new Uint16Array(length) : new Uint8Array(length),
    layout,
    bayerPattern: layout === "bayer" ? bayerPattern : null,
    encoding,
    whiteLevel: linear ? 65_535 : 255,
    blackLevel: statedBlackLevel,
  };
}

/** Gives a function that reads a strip out into the raster. */
export function makeReadout(world: World, hotPixels: HotPixel[], { samples }: Raster): (strip: Strip) => void {
  const { scene } = world, { pedestal, saturation } = scene;
  const readVariance = scene.readNoiseCounts ** 2, countsPerElectron = 1 / scene.electronsPerCount;
  const tone = developTable(world);
  const noise = new Float32Array(samples.length / scene.heightPx);
  // With the time in it, a series of frames needs no seeds of its own to have independent noise.
  const seed = hashed(scene.seed, Math.floor(world.startMs / 1000), world.startMs % 1000) * 2 ** 32;

  return ({ width, top, bottom, channels, light }) => {
    for (const { x, y, countsPerS } of hotPixels) {
      if (y < top || y >= bottom) continue;
      const at = ((y - top) * width + x) * channels;
      for (let channel = 0; channel < channels; channel++) light[at + channel] += countsPerS * world.exposureS;
    }
    for (let y = top; y < bottom; y++) {
      if (scene.noise) fillGaussian(noise, seed, y);
      const from = (y - top) * noise.length, to = y * noise.length;
      for (let i = 0; i < noise.length; i++) {
        const expected = light[from + i] + scene.darkCounts;
        const counts = pedestal + expected + noise[i] * Math.sqrt(readVariance + expected * countsPerElectron);
        const stored = (counts < 0 ? 0 : counts < saturation ? counts : saturation) + 0.5 | 0;
        samples[to + i] = tone ? tone[stored] : stored;
      }
    }
  };
}
