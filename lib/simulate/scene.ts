/** What a simulated frame shows, and through which camera. docs/simulate.md has the formulas. */
import type { BayerPattern } from "../image/raster.ts";
import type { Site } from "../schema/common.ts";
import type { ProjectionName } from "./projections.ts";

export interface LightDome {
  azimuthDeg: number;
  /** mag/arcsec² that it adds on the horizon. Default 18.5. */
  brightness?: number;
  /** Full width at half maximum, in azimuth. Default 30. */
  widthDeg?: number;
}

/** A building or a mast. */
export interface Obstruction {
  azimuthDeg: number;
  widthDeg: number;
  altitudeDeg: number;
}

export interface ExtraStar {
  raDeg: number;
  decDeg: number;
  vMag: number;
  colourBV?: number;
}

/** Something that crosses the sky. */
export interface Crossing {
  kind: "meteor" | "satellite" | "aircraft";
  /** When it is at the place below; for a meteor, the middle of its path. By default, the middle of the exposure. */
  time?: string | number;
  altitudeDeg: number;
  azimuthDeg: number;
  /** The azimuth towards which it moves. */
  headingDeg: number;
  /** V at that place, above the atmosphere; of a meteor, at its peak. A satellite is dark in the Earth's shadow. */
  mag: number;
  /** Of a meteor. Default 15. */
  lengthDeg?: number;
  /** Default 550 for a satellite, and 10 for an aircraft. */
  heightKm?: number;
  /** How much brighter a satellite's flare is at `time`, or a meteor's two bursts are. */
  flareMag?: number;
  /** Of an aircraft: from one flash to the next, 0 for none (default 1.2), and its turn to the right. */
  strobeS?: number;
  turnDegPerS?: number;
}

export interface Scene {
  /** Of the noise. */
  seed: number;
  /** Of what stays from frame to frame: hot pixels, distortion, skyline and lamps. */
  cameraSeed: number;
  /** Start of the exposure: ISO 8601 with an offset, or milliseconds since 1970. By default, a dark one. */
  time: string | number;
  site: Site;
  /** Null: 20 s, or less where the sky is too bright for that. */
  exposureS: number | null;

  widthPx: number;
  heightPx: number;
  projection: ProjectionName;
  /** Pixels per radian on the axis. By default the image circle just fits; a larger value crops it. */
  focalPx: number;
  /** From the axis to the edge of the image circle, beyond which the sensor is unlit. */
  fieldDeg: number;
  centreXPx: number;
  centreYPx: number;
  /** At 0, north is up and east is left, as seen from below; it turns the sky anticlockwise before any mirroring. */
  rotationDeg: number;
  mirrored: boolean;
  tiltDeg: number;
  tiltAzimuthDeg: number;
  /** Typical size of the 2-D distortion at the edge of the image circle. */
  distortionPx: number;
  fwhmPx: number;
  /** Stars are wider by this share at 90° from the axis. */
  edgeWidening: number;
  /** Magnitudes lost per square radian of off-axis angle. */
  vignetting: number;
  /** The loss follows this power of the angle, and stays the same at 90°. Above 2 the light falls off late. */
  falloffPower: number;
  /** What the barrel takes besides at 90°, rising from nothing at 80°. */
  barrelMag: number;
  /** Stars are wider by this share at one side of the image circle. */
  softSide: number;
  /** Taken evenly by the dome, from stars and sky alike. */
  dustMag: number;
  /** Taken in one patch of the dome. */
  smearMag: number;
  /** Taken from a star's core at the top of the dome. Part of it makes a halo. */
  dewMag: number;

  /** V of a star giving 1 linear count a second, above the atmosphere and on the optical axis. */
  zeroPoint: number;
  extinction: number;
  /** Magnitudes by which a star looks brighter, per magnitude of B−V above 0.6. */
  colourTerm: number;
  /** mag/arcsec² at the zenith, before twilight, the Moon, light domes and cloud. */
  skyBrightness: number;
  /** The brightest rays of an auroral curtain, in units of the zenith's own sky. */
  aurora: number;
  /** Light beyond V that an unfiltered camera sees in the sky, as a share of that in V. It is not in the truth. */
  infraredShare: number;
  lightDomes: LightDome[];
  moon: boolean;
  planets: boolean;
  extraStars: ExtraStar[];
  crossings: Crossing[];
  /** V by HIP number, in place of the catalogue's. Variables too faint for the catalogue may be named too. */
  magnitudes: Record<number, number>;

  /** The share of open sky within 70° of the zenith that is dimmed by more than 0.5 mag. */
  cloudFraction: number;
  /** Of the pattern, which drifts with time. */
  cloudSeed: number;
  /** Dimming by the thickest cloud. */
  cloudDepthMag: number;
  /** Brightness of thick cloud over that of the clear sky: below 1 at a dark site, several in a city. */
  cloudGlow: number;
  /** Mean altitude of the skyline. */
  horizonDeg: number;
  obstructions: Obstruction[];
  /** How many lamps stand along the skyline. */
  lamps: number;
  /** A laser beam from the horizon to high in the sky. */
  beam: boolean;
  /** The time and exposure, burnt into a corner. */
  text: boolean;

  layout: "mono" | "bayer" | "rgb";
  bayerPattern: BayerPattern;
  format: "fits" | "png" | "jpeg";
  /** `linear` is 16-bit; `display` is 8-bit, through a tone curve, without a pedestal. JPEG implies `display`. */
  encoding: "linear" | "display";
  /** Of a `display` frame. `linear` keeps the pedestal; `stretch` moves black to just under the sky. */
  toneCurve: "sRGB" | "rec709" | "linear" | "stretch";
  /** A 16-bit frame stores its share of white to the power of one over this, and does not say so. */
  gamma: number;
  /** 0 gives the plain sRGB or Rec. 709 curve; more compresses the highlights, as cameras do. */
  toneShoulder: number;
  jpegQuality: number;
  /** Photon and read noise. */
  noise: boolean;
  electronsPerCount: number;
  readNoiseCounts: number;
  pedestal: number;
  /** Dark current, which adds to the pedestal and to the noise. */
  darkCounts: number;
  /** Taken off a 16-bit frame before it is stored, as by a dark frame. What falls below 0 is clipped. */
  subtractedCounts: number;
  /** What the file states, rightly or not: null for no black level, and for the true exposure. */
  statedBlackLevel: number | null;
  statedExposureS: number | null;
  saturation: number;
  hotPixels: number;
}

export type SimulationOptions = Partial<Scene>;
