/** An owner's logo, drawn again as a small PNG. Only its pixels are kept: a file may hold scripts, or where it was made. */
import { Buffer } from "node:buffer";
// @ts-types="@types/pngjs"
import { PNG } from "pngjs";
import type { Container } from "../image/container.ts";
import { openFrame } from "../image/inspect.ts";
import type { Raster } from "../image/raster.ts";
import { resample } from "./resample.ts";

/** Twice the size at which the page shows it, for dense screens. */
const MOST_PX = { width: 320, height: 112 };
const MOST_SOURCE_PIXELS = 30e6;
/** A logo that is lighter than this on average was made for a dark ground. */
const LIGHT_LEVEL = 190;

export interface Logo {
  /** Base64. */
  png: string;
  widthPx: number;
  heightPx: number;
  isLight: boolean;
}

/** Colours multiplied by their opacity, so that what is transparent does not tint the edges when it is shrunk. */
async function layersOf(bytes: Uint8Array, container: Container): Promise<{ colour: Raster; opacity: Raster | null }> {
  const decoded = await container.decode([]);
  if (container.format !== "png") return { colour: decoded, opacity: null };
  const { data } = PNG.sync.read(Buffer.from(bytes)), pixels = data.length / 4;
  const colours = new Uint8Array(3 * pixels), opacities = new Uint8Array(pixels);
  for (let i = 0; i < pixels; i++) {
    opacities[i] = data[4 * i + 3];
    for (let band = 0; band < 3; band++) colours[3 * i + band] = Math.round(data[4 * i + band] * opacities[i] / 255);
  }
  return {
    colour: { ...decoded, layout: "rgb", samples: colours },
    opacity: { ...decoded, layout: "mono", samples: opacities },
  };
}

async function openLogo(bytes: Uint8Array): Promise<Container> {
  const isPicture = (bytes[0] === 0xff && bytes[1] === 0xd8) || (bytes[0] === 0x89 && bytes[1] === 0x50);
  if (!isPicture) throw new Error("a logo must be a PNG or JPEG file; save an SVG or any other picture as PNG");
  const container = await openFrame(bytes), { width, height } = container;
  if (width * height <= MOST_SOURCE_PIXELS) return container;
  throw new Error(`${width} × ${height} pixels are too many for a logo; the page shows it ${MOST_PX.height / 2} high`);
}

/** Rejects with the cause for a file that is no whole PNG or JPEG. */
export async function redrawLogo(bytes: Uint8Array): Promise<Logo> {
  const container = await openLogo(bytes), { colour, opacity } = await layersOf(bytes, container);
  const scale = Math.min(1, MOST_PX.width / container.width, MOST_PX.height / container.height);
  const [width, height] = [container.width, container.height].map((side) => Math.max(1, Math.round(side * scale)));
  const whole = { left: 0, top: 0, width: container.width, height: container.height };
  const colours = resample(colour, whole, width, height).values.slice(),
    opacities = opacity && resample(opacity, whole, width, height).values;
  const data = new Uint8ClampedArray(4 * width * height);
  let light = 0, cover = 0;
  for (let i = 0; i < width * height; i++) {
    const share = opacities ? opacities[3 * i] / 255 : 1;
    for (let band = 0; band < 3; band++) data[4 * i + band] = colours[3 * i + band] / share;
    data[4 * i + 3] = 255 * share;
    light += colours[3 * i + 1];
    cover += share;
  }
  return {
    png: PNG.sync.write({ width, height, data: Buffer.from(data.buffer) } as PNG).toString("base64"),
    widthPx: width,
    heightPx: height,
    isLight: cover < 0.99 * width * height && light > LIGHT_LEVEL * cover,
  };
}
