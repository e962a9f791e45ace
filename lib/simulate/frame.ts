import type { Capture, Frame } from "../image/capture.ts";
import { makeBackground } from "./background.ts";
import { burnInCaption } from "./caption.ts";
import { addSpot, reachPx } from "./moffat.ts";
import { resolveScene } from "./options.ts";
import type { Scene, SimulationOptions } from "./scene.ts";
import { blankRaster, makeReadout, placeHotPixels } from "./sensor.ts";
import { placeSpots } from "./spots.ts";
import { strips } from "./strip.ts";
import { describeTruth, type Truth } from "./truth.ts";
import { makeWorld, type World } from "./world.ts";

const EXTENSIONS = { fits: "fits", png: "png", jpeg: "jpg" };

/** A monochrome camera that sees no infrared has a filter, and FITS has a card to say so. */
function filterOf({ format, layout, infraredShare }: Scene): string | undefined {
  return format === "fits" && layout === "mono" && infraredShare === 0 ? "V" : undefined;
}

function captureOf({ scene, middleMs, exposureS }: World): Capture {
  const origin = scene.format === "fits" ? "header" : "exif";
  return {
    ...filterOf(scene) && { filter: filterOf(scene) },
    times: [{ middleMs, origin, detail: "simulated" }],
    site: scene.site,
    exposureS: scene.statedExposureS ?? exposureS,
    iso: null,
    gain: null,
    fNumber: null,
    origins: {
      site: origin,
      exposure: origin,
      gain: null,
      pedestal: scene.statedBlackLevel === null ? null : "header",
    },
    simulated: true,
    warnings: [],
  };
}

/** A frame as the reader would give it, short of JPEG's losses, with its known answers. */
export function simulateFrame(options: SimulationOptions = {}): { frame: Frame; truth: Truth } {
  const scene = resolveScene(options), world = makeWorld(scene);
  const { spots, stars, trails } = placeSpots(world), reaches = spots.map(reachPx);
  const hotPixels = placeHotPixels(scene), raster = blankRaster(scene);
  const paintBackground = makeBackground(world), readOut = makeReadout(world, hotPixels, raster);
  for (const strip of strips(scene)) {
    paintBackground(strip);
    spots.forEach((spot, i) => {
      if (spot.y + reaches[i] >= strip.top && spot.y - reaches[i] < strip.bottom) addSpot(strip, spot, reaches[i]);
    });
    readOut(strip);
  }
  if (scene.text) burnInCaption(raster, world);
  const stamp = new Date(world.startMs).toISOString().replace(/[-:]|\.\d+/g, "");
  const name = `simulated-${stamp}.${EXTENSIONS[scene.format]}`;
  return {
    frame: { name, format: scene.format, raster, capture: captureOf(world) },
    truth: describeTruth(world, stars, trails, hotPixels),
  };
}
