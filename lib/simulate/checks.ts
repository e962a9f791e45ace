/** Refuses scenes that cannot be rendered, with a `RangeError` that names the option. */
import { PROJECTIONS } from "./projections.ts";
import type { Scene, SimulationOptions } from "./scene.ts";

const MAX_PIXELS = 100e6;
/** Brighter than the Sun. */
const BRIGHTEST_MAG = -30;

const LIMITS: { [Key in keyof Scene]?: [number, number] } = {
  widthPx: [32, 20_000],
  heightPx: [32, 20_000],
  focalPx: [5, 1e5],
  exposureS: [1e-9, 3600],
  tiltDeg: [0, 90],
  distortionPx: [0, 20],
  fwhmPx: [0.8, 20],
  edgeWidening: [0, 3],
  vignetting: [0, 3],
  falloffPower: [1, 10],
  barrelMag: [0, 5],
  softSide: [0, 3],
  dustMag: [0, 5],
  smearMag: [0, 5],
  dewMag: [0, 10],
  aurora: [0, 1000],
  infraredShare: [0, 10],
  gamma: [0.3, 4],
  darkCounts: [0, 30_000],
  subtractedCounts: [0, 30_000],
  statedExposureS: [1e-9, 3600],
  zeroPoint: [0, 25],
  extinction: [0, 5],
  skyBrightness: [5, 30],
  cloudFraction: [0, 1],
  cloudDepthMag: [0, 30],
  cloudGlow: [0, 100],
  horizonDeg: [0, 45],
  lamps: [0, 1000],
  toneShoulder: [0, 100],
  jpegQuality: [1, 100],
  electronsPerCount: [1e-3, 1e3],
  readNoiseCounts: [0, 1e4],
  pedestal: [0, 30_000],
  saturation: [1, 65_535],
  hotPixels: [0, 1e6],
};
const WHOLE_NUMBERS = ["seed", "cameraSeed", "cloudSeed", "widthPx", "heightPx", "lamps", "hotPixels"];
const CHOICES = {
  projection: Object.keys(PROJECTIONS),
  layout: ["mono", "bayer", "rgb"],
  bayerPattern: ["RGGB", "BGGR", "GRBG", "GBRG"],
  format: ["fits", "png", "jpeg"],
  encoding: ["linear", "display"],
  toneCurve: ["sRGB", "rec709", "linear", "stretch"],
};

export function checkEach(options: SimulationOptions): void {
  for (const [name, value] of Object.entries(options)) {
    const choices: string[] | undefined = CHOICES[name as keyof typeof CHOICES];
    if (choices && !choices.includes(value as string)) {
      throw new RangeError(`${name} must be one of ${choices.join(", ")}, not ${value}`);
    }
    if (typeof value !== "number") continue;
    const [low, high] = LIMITS[name as keyof Scene] ?? [-Infinity, Infinity];
    if (!Number.isFinite(value)) throw new RangeError(`${name} must be a finite number, not ${value}`);
    if (value < low || value > high) throw new RangeError(`${name} must be from ${low} to ${high}, not ${value}`);
    if (WHOLE_NUMBERS.includes(name) && !Number.isInteger(value)) {
      throw new RangeError(`${name} must be a whole number, not ${value}`);
    }
  }
}

export function checkTogether(scene: Scene): void {
  const { format, encoding, fieldDeg, projection, site } = scene, { widestDeg } = PROJECTIONS[projection];
  const mags = [
    ...scene.crossings.map(({ mag }) => mag),
    ...scene.extraStars.map(({ vMag }) => vMag),
    ...Object.values(scene.magnitudes),
  ];
  const problems: [boolean, string][] = [
    [scene.widthPx * scene.heightPx > MAX_PIXELS, `a simulated frame has at most ${MAX_PIXELS / 1e6} megapixels`],
    [!(fieldDeg >= 5 && fieldDeg <= widestDeg), `fieldDeg must be from 5 to ${widestDeg} in the ${projection} lens`],
    [scene.saturation <= scene.pedestal, "saturation must be above the pedestal"],
    [scene.layout === "bayer" && format !== "fits", "only FITS can hold a Bayer frame"],
    [format === "jpeg" && encoding === "linear", "a JPEG cannot be linear"],
    [format === "fits" && encoding === "display", "a simulated FITS frame is always linear"],
    [!(Math.abs(site.latitudeDeg) <= 90 && Math.abs(site.longitudeDeg) <= 180), "the site is not on the Earth"],
    [scene.extraStars.some(({ decDeg }) => !(Math.abs(decDeg) <= 90)), "an extra star's decDeg must be from -90 to 90"],
    [!mags.every((mag) => mag >= BRIGHTEST_MAG), `a star's magnitude must be a number from ${BRIGHTEST_MAG} up`],
    [
      scene.lightDomes.some(({ brightness = 1, widthDeg = 1 }) => !(brightness > 0 && widthDeg > 0)),
      "a light dome's brightness and width must be positive",
    ],
    [
      scene.crossings.some(({ altitudeDeg, lengthDeg = 1, heightKm = 1 }) =>
        !(altitudeDeg >= 0 && altitudeDeg <= 90 && lengthDeg > 0 && lengthDeg <= 180 && heightKm >= 0.1)
      ),
      "a crossing needs an altitude from 0 to 90, a length of up to 180 and a height of at least 0.1 km",
    ],
    // Without an offset, the machine's own zone would decide.
    [
      typeof scene.time === "string" && !(/(Z|[+-]\d\d:?\d\d)$/.test(scene.time) && Date.parse(scene.time) > -Infinity),
      `time must be ISO 8601 with Z or an offset, not "${scene.time}"`,
    ],
  ];
  for (const [wrong, message] of problems) if (wrong) throw new RangeError(message);
}
