/** Whether errors are honest: many simulated cameras and skies, each measured blind against its truth. */
import { uniformStream } from "../../lib/math/random.ts";
import { measure } from "../../lib/measure/frame.ts";
import { simulateFile } from "../../lib/simulate/mod.ts";

export function randomScene(seed) {
  const random = uniformStream(seed, "scene"), between = (low, high) => low + (high - low) * random();
  return {
    seed,
    cameraSeed: seed,
    cloudSeed: seed,
    site: { latitudeDeg: between(-65, 65), longitudeDeg: between(-180, 180), elevationM: between(0, 4000) },
    widthPx: Math.round(between(800, 1400)),
    projection: ["equisolid", "equidistant", "stereographic"][seed % 3],
    rotationDeg: between(0, 360),
    mirrored: random() < 0.5,
    tiltDeg: between(0, 3.5),
    fwhmPx: between(1.7, 3),
    vignetting: between(0, 0.35),
    zeroPoint: between(11, 13.5),
    extinction: between(0.1, 0.45),
    colourTerm: between(-0.1, 0.2),
    skyBrightness: between(19, 21.8),
    falloffPower: between(1.1, 7),
    barrelMag: Math.max(0, between(-0.3, 0.5)),
    softSide: between(0, 0.6),
    horizonDeg: between(1, 8),
  };
}

/** For each quantity, the misses of the frames that gave it, and their stated errors. */
export async function missesOver(scenes) {
  const found = { extinction: [], zeroPoint: [], zenithBrightness: [], cloudFraction: [] };
  for (const scene of scenes) {
    const { bytes, name, truth } = await simulateFile(scene),
      { photometry, sky, clouds } = (await measure(bytes, { name })).result;
    const values = {
      extinction: [photometry.extinction, photometry.extinctionError],
      zeroPoint: [photometry.zeroPoint, photometry.zeroPointError],
      zenithBrightness: [sky.zenithBrightness, sky.zenithBrightnessError],
      cloudFraction: [clouds.fraction, clouds.fractionError],
    };
    for (const [quantity, [value, error]] of Object.entries(values)) {
      if (value !== null) found[quantity].push({ miss: value - truth[quantity], error });
    }
  }
  return found;
}

export const shareWithin = (misses, errors) =>
  misses.filter(({ miss, error }) => Math.abs(miss) <= errors * error).length / misses.length;
