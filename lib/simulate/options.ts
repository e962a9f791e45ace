/** The defaults of a simulated scene. */
import type { Site } from "../schema/common.ts";
import { checkEach, checkTogether } from "./checks.ts";
import { PROJECTIONS } from "./projections.ts";
import type { Scene, SimulationOptions } from "./scene.ts";
import { LONGEST_EXPOSURE_S } from "./world.ts";

/** Leaves some unlit sensor all round the image circle. */
const CIRCLE_SHARE = 0.97;

/** About half past nine by the Sun, at new Moon in the site's winter. */
function moonlessEvening({ latitudeDeg, longitudeDeg }: Site): string {
  const atGreenwichMs = Date.parse(latitudeDeg < 0 ? "2025-06-25T21:32Z" : "2025-01-28T21:32Z");
  return new Date(atGreenwichMs - Math.round(4 * longitudeDeg) * 60_000).toISOString();
}

/** Fills in the defaults: a clear, moonless winter night in the Alps. Throws a `RangeError` for an impossible scene. */
export function resolveScene(options: SimulationOptions): Scene {
  const given: SimulationOptions = Object.fromEntries(Object.entries(options).filter(([, v]) => v !== undefined));
  checkEach(given);
  const { widthPx = 1100, heightPx = Math.max(32, Math.round(widthPx / 1.1)), projection = "equisolid" } = given;
  const { fieldDeg = PROJECTIONS[projection].usualDeg, format = given.encoding === "display" ? "jpeg" : "fits" } =
    given;
  const { site = { latitudeDeg: 46.5, longitudeDeg: 8, elevationM: 1500 } } = given;
  const circlePx = CIRCLE_SHARE * Math.min(widthPx, heightPx) / 2;
  const scene: Scene = {
    seed: 1,
    cameraSeed: 1,
    time: moonlessEvening(site),
    site,
    exposureS: null,
    widthPx,
    heightPx,
    projection,
    focalPx: circlePx / PROJECTIONS[projection].radius(fieldDeg * Math.PI / 180),
    fieldDeg,
    centreXPx: 0.504 * widthPx,
    centreYPx: 0.497 * heightPx,
    rotationDeg: 12,
    mirrored: false,
    tiltDeg: 1.5,
    tiltAzimuthDeg: 130,
    distortionPx: 0.3,
    fwhmPx: 2.2,
    edgeWidening: 0.25,
    vignetting: 0.15,
    falloffPower: 2,
    barrelMag: 0,
    softSide: 0,
    dustMag: 0,
    smearMag: 0,
    dewMag: 0,
    zeroPoint: 12,
    extinction: 0.2,
    colourTerm: 0,
    skyBrightness: 21,
    aurora: 0,
    infraredShare: 0,
    lightDomes: [],
    moon: true,
    planets: true,
    extraStars: [],
    crossings: [],
    magnitudes: {},
    cloudFraction: 0,
    cloudSeed: 1,
    cloudDepthMag: 10,
    cloudGlow: 2,
    horizonDeg: 3,
    obstructions: [],
    lamps: 0,
    beam: false,
    text: false,
    layout: format === "jpeg" ? "rgb" : "mono",
    bayerPattern: "RGGB",
    format,
    encoding: format === "jpeg" ? "display" : "linear",
    toneCurve: "sRGB",
    gamma: 1,
    toneShoulder: 1,
    jpegQuality: 92,
    noise: true,
    electronsPerCount: 1,
    readNoiseCounts: 6,
    pedestal: 500,
    darkCounts: 0,
    subtractedCounts: 0,
    statedBlackLevel: null,
    statedExposureS: null,
    saturation: 65_535,
    hotPixels: 30,
    ...given,
  };
  checkTogether(scene);
  const middleMs = new Date(scene.time).getTime() + 500 * (scene.exposureS ?? LONGEST_EXPOSURE_S);
  return { ...scene, crossings: scene.crossings.map((crossing) => ({ ...crossing, time: crossing.time ?? middleMs })) };
}
