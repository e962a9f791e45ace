/** The flags of `skygauge simulate` that describe the scene. */
import { instantsInZone, parseTime } from "../lib/image/time.ts";
import { resolveScene } from "../lib/simulate/options.ts";
import { PROJECTIONS } from "../lib/simulate/projections.ts";
import type { SimulationOptions } from "../lib/simulate/scene.ts";
import { parseDecimal } from "../lib/text/number.ts";
import { captureHints, captureOptions, siteOptions } from "./capture-flags.ts";
import { type Option, UsageError } from "./command.ts";
import type { Arguments } from "./arguments.ts";

type Flag = [flag: string, option: keyof SimulationOptions, value: string | undefined, help: string];

const PLAIN_FLAGS: Flag[] = [
  ["format", "format", "NAME", "fits, png or jpeg"],
  ["layout", "layout", "NAME", "mono, bayer or rgb; a JPEG is rgb unless you say otherwise"],
  ["bayer-pattern", "bayerPattern", "NAME", "RGGB, BGGR, GRBG or GBRG"],
  ["encoding", "encoding", "NAME", "Of a PNG: linear (16 bits) or display (8 bits, with a tone curve)"],
  ["seed", "seed", "N", "Seed of the noise"],
  ["camera-seed", "cameraSeed", "N", "Seed of the hot pixels, distortion, skyline and lamps"],
  ["extinction", "extinction", "MAG", "Magnitudes per airmass"],
  ["zero-point", "zeroPoint", "MAG", "V of a star that gives 1 count a second"],
  ["colour-term", "colourTerm", "MAG", "Magnitudes gained per magnitude of B−V"],
  ["sky", "skyBrightness", "MAG", "Of the dark zenith, in mag/arcsec²"],
  ["cloud", "cloudFraction", "SHARE", "Cloud fraction, from 0 to 1"],
  ["cloud-seed", "cloudSeed", "N", "Seed of the cloud pattern"],
  ["horizon", "horizonDeg", "DEG", "Mean altitude of the skyline"],
  ["width", "widthPx", "PX", "Columns"],
  ["height", "heightPx", "PX", "Rows; by default 10/11 of the columns"],
  ["projection", "projection", "NAME", Object.keys(PROJECTIONS).join(", ")],
  ["focal", "focalPx", "PX", "Pixels per radian; by default the image circle just fits, and more crops it"],
  ["field", "fieldDeg", "DEG", "From the axis to the edge of the image circle; the default suits the projection"],
  ["centre-x", "centreXPx", "PX", "Column of the optical axis; by default near the middle"],
  ["centre-y", "centreYPx", "PX", "Row of the optical axis; by default near the middle"],
  ["rotation", "rotationDeg", "DEG", "Turn from north up, anticlockwise"],
  ["mirror", "mirrored", undefined, "Swap left and right"],
  ["tilt", "tiltDeg", "DEG", "From the zenith to the optical axis"],
  ["tilt-azimuth", "tiltAzimuthDeg", "DEG", "Direction of the tilt"],
  ["distortion", "distortionPx", "PX", "Size of the 2-D distortion"],
  ["fwhm", "fwhmPx", "PX", "Width of a star on the axis"],
  ["vignetting", "vignetting", "MAG", "Magnitudes lost per square radian off the axis"],
  ["falloff-power", "falloffPower", "N", "Power of the angle that the vignetting follows; above 2 it sets in late"],
  ["barrel", "barrelMag", "MAG", "What the lens's barrel takes at 90° off the axis"],
  ["soft-side", "softSide", "SHARE", "How much wider the stars are at one side"],
  ["dust", "dustMag", "MAG", "What the dome takes evenly"],
  ["smear", "smearMag", "MAG", "What the dome takes in one patch"],
  ["dew", "dewMag", "MAG", "What dew takes at the top of the dome"],
  ["aurora", "aurora", "N", "Brightness of an auroral curtain, in units of the zenith's sky"],
  ["infrared", "infraredShare", "SHARE", "Sky light beyond V that an unfiltered camera sees"],
  ["tone-curve", "toneCurve", "NAME", "Of an 8-bit frame: sRGB, rec709, linear or stretch"],
  ["tone-shoulder", "toneShoulder", "N", "How much that curve compresses the highlights"],
  ["gamma", "gamma", "N", "A gamma that a 16-bit frame does not state"],
  ["dark", "darkCounts", "COUNTS", "Dark current"],
  ["subtract", "subtractedCounts", "COUNTS", "Taken off a 16-bit frame, with clipping at 0"],
  ["stated-black-level", "statedBlackLevel", "COUNTS", "The black level that the header claims; by default none"],
  ["stated-exposure", "statedExposureS", "S", "The exposure that the file claims; by default the true one"],
  ["read-noise", "readNoiseCounts", "COUNTS", "Read noise"],
  ["electrons-per-count", "electronsPerCount", "N", "Sets the photon noise"],
  ["pedestal", "pedestal", "COUNTS", "Value of an unlit pixel"],
  ["saturation", "saturation", "COUNTS", "Largest value"],
  ["hot-pixels", "hotPixels", "N", "How many hot pixels"],
  ["lamps", "lamps", "N", "How many lamps on the skyline"],
  ["beam", "beam", undefined, "Add a laser beam"],
  ["text", "text", undefined, "Burn the time into a corner"],
];

const LIST_OPTIONS: Record<string, Option> = {
  "light-dome": { value: "AZ[:MAG]", help: "A town's glow, and its mag/arcsec² on the horizon; may be repeated" },
  obstruction: { value: "AZ:WIDTH:ALT", help: "A building or mast, in degrees; may be repeated" },
  star: { value: "RA:DEC:V", help: "An extra star, with its place in degrees; may be repeated" },
  meteor: { value: "ALT:AZ:HEADING:V[:LENGTH]", help: "A meteor in the first frame, in degrees; may be repeated" },
  satellite: {
    value: "ALT:AZ:HEADING:V[:KM]",
    help: "A satellite, as in the middle of the first frame; may be repeated",
  },
  aircraft: { value: "ALT:AZ:HEADING:V[:KM]", help: "An aircraft, likewise; may be repeated" },
  magnitude: { value: "HIP:V", help: "Another magnitude for a catalogue star; may be repeated" },
};

const DEFAULTS = resolveScene({});

export const sceneOptions: Record<string, Option> = {
  ...siteOptions,
  tz: { ...siteOptions.tz, help: `${siteOptions.tz.help} (default UTC)` },
  time: { ...captureOptions.time, help: "Start of the exposure (default: a moonless winter evening at the site)" },
  exposure: { ...captureOptions.exposure, help: "Seconds (default 20, or less under a bright sky)" },
  ...Object.fromEntries(PLAIN_FLAGS.map(([flag, option, value, help]) => [
    flag,
    { value, help: value && !help.includes("default") ? `${help} (default ${DEFAULTS[option]})` : help },
  ])),
  ...LIST_OPTIONS,
};

function numberLists(args: Arguments, flag: string): number[][] {
  const form = LIST_OPTIONS[flag].value!;
  const [least, most] = [form.replace(/\[.*/, ""), form].map((fields) => fields.split(":").length);
  return args.all(flag).map((text) => {
    const numbers = text.split(":").map(parseDecimal);
    if (numbers.length < least || numbers.length > most || numbers.includes(null)) {
      throw new UsageError(`--${flag}: "${text}" is not of the form ${form}`);
    }
    return numbers as number[];
  });
}

function inUtc(time: string, timeZone = "UTC"): string {
  const { wallMs, offsetMinutes } = parseTime(time);
  const timeMs = offsetMinutes === null ? instantsInZone(wallMs, timeZone)[0] : wallMs - 60_000 * offsetMinutes;
  return new Date(timeMs).toISOString();
}

function plainValue(args: Arguments, [flag, option, value]: Flag): string | number | boolean | undefined {
  if (!value) return args.has(flag);
  if (value !== "NAME") return args.number(flag);
  const name = args.text(flag)?.toLowerCase().replace(/^jpg$/, "jpeg");
  return option === "bayerPattern" ? name?.toUpperCase() : name?.replace(/^srgb$/, "sRGB");
}

export function sceneFromFlags(args: Arguments): SimulationOptions {
  const { time, timeZone, exposureS, latitudeDeg, longitudeDeg, elevationM } = captureHints(args);
  const site = latitudeDeg === undefined || longitudeDeg === undefined
    ? DEFAULTS.site
    : { latitudeDeg, longitudeDeg, elevationM: null };
  return {
    ...Object.fromEntries(PLAIN_FLAGS.map((flag) => [flag[1], plainValue(args, flag)])),
    time: time === undefined ? undefined : inUtc(time, timeZone),
    exposureS,
    site: { ...site, elevationM: elevationM ?? site.elevationM },
    lightDomes: numberLists(args, "light-dome").map(([azimuthDeg, brightness]) => ({ azimuthDeg, brightness })),
    obstructions: numberLists(args, "obstruction")
      .map(([azimuthDeg, widthDeg, altitudeDeg]) => ({ azimuthDeg, widthDeg, altitudeDeg })),
    extraStars: numberLists(args, "star").map(([raDeg, decDeg, vMag]) => ({ raDeg, decDeg, vMag })),
    crossings: (["meteor", "satellite", "aircraft"] as const).flatMap((kind) =>
      numberLists(args, kind).map(([altitudeDeg, azimuthDeg, headingDeg, mag, size]) => (
        { kind, altitudeDeg, azimuthDeg, headingDeg, mag, [kind === "meteor" ? "lengthDeg" : "heightKm"]: size }
      ))
    ),
    magnitudes: Object.fromEntries(numberLists(args, "magnitude")),
  };
}

/** The simulator's complaint, with the flag in place of the option that it begins with. */
export function inFlagTerms(message: string): string {
  const names: Record<string, string> = { exposureS: "exposure" };
  for (const [flag, option] of PLAIN_FLAGS) names[option] = flag;
  return message.replace(/^\w+/, (option) => Object.hasOwn(names, option) ? `--${names[option]}` : option);
}
