/** A frame in brief, and what the frames of a night come to. */
import { z } from "zod";

const value = z.number().nullable();
const reason = z.string().nullable();

export const framePointSchema = z.object({
  id: z.string(),
  time: z.iso.datetime().describe("Middle of the exposure"),
  status: z.enum(["solved", "unsolved", "daylight"]),
  simulated: z.boolean(),
  clockDoubtful: z.boolean().describe(
    "The stars contradict the time, or the station doubted it and no star confirms it",
  ),
  exposureS: value,
  iso: value,
  gain: value,
  fNumber: value,
  cameraId: z.string().nullable(),
  stars: z.int(),
  sunAltitudeDeg: z.number(),
  moonAltitudeDeg: z.number(),
  moonIlluminatedFraction: z.number(),
  extinction: value,
  extinctionError: value,
  zeroPoint: value,
  zeroPointError: value,
  limitingMag: value,
  photometryReason: reason,
  zenithBrightness: value,
  zenithBrightnessError: value,
  meterOffsetMag: value,
  skyReason: reason,
  cloudFraction: value,
  cloudFractionError: value,
  cloudsReason: reason,
  lightModel: z.int().optional().describe("As in the frame's result; missing for the first model"),
  instrument: z.string().optional().describe("The same for frames of one camera, binning, filter and tone curve"),
  nearV: z.boolean().nullable().optional().describe("False where the camera's band is far from V"),
  blueMinusGreen: value.optional().describe("The zenith's colour in magnitudes, 0 for the Sun's"),
  greenMinusRed: value.optional(),
  diffuseScale: z.number().optional().describe(
    "How strongly a clear, dark, moonless frame shows the Milky Way and the zodiacal light; about 1 in V",
  ),
  diffuseScaleError: z.number().optional(),
}).meta({ id: "FramePoint" });
export type FramePoint = z.infer<typeof framePointSchema>;

const statisticSchema = z.object({
  error: value.describe("The median of the frames' errors, which are mostly shared and so do not average down"),
  scatter: value.describe("Robust standard deviation between frames; null for one frame"),
  frames: z.int(),
  reason,
}).meta({ id: "NightStatistic" });
export type NightStatistic = z.infer<typeof statisticSchema>;

const darkSkySchema = z.object({
  brightness: z.number().describe("mag/arcsec² at the zenith, with the allowance and without any tie to a meter"),
  allowanceMag: z.number().describe("Added for the Milky Way and the zodiacal light"),
  allowanceError: z.number(),
  scaleError: z.number().describe("A typical frame's error, which the camera's other nights share"),
  frames: z.int(),
  hoursFromMidnight: z.number().describe("Of their mean time, from local mean solar midnight"),
  blueMinusGreen: value,
  greenMinusRed: value,
  instrument: z.string(),
}).meta({ id: "DarkSky" });
export type DarkSky = z.infer<typeof darkSkySchema>;

export const nightSummarySchema = z.object({
  night: z.iso.date().describe("The evening's date"),
  frames: z.int().describe("Processed, day frames included"),
  solvedFrames: z.int(),
  daylightFrames: z.int(),
  simulated: z.boolean(),
  extinction: value.describe("Median, magnitudes per airmass"),
  zeroPoint: value.describe("Median over the frames with the night's commonest camera, ISO, gain and aperture"),
  zenithBrightness: value.describe("Median with the Sun below −18°, mag/arcsec²"),
  moonlessZenithBrightness: value.describe("The same, over clear frames with the Moon down"),
  cloudFraction: value.describe("Median"),
  statistics: z.object({
    extinction: statisticSchema,
    zeroPoint: statisticSchema,
    zenithBrightness: statisticSchema,
    moonlessZenithBrightness: statisticSchema,
    cloudFraction: statisticSchema,
  }),
  clearHours: value.describe("With the Sun below −12° and at most 20 % cloud"),
  observedHours: z.number().describe("With the Sun below −12° and the cloud known"),
  clearHoursReason: reason,
  oldModelFrames: z.int().describe(
    "Frames whose values the first model of the instrument gave. Its errors were too small: `reprocess` renews them",
  ),
  nearV: z.boolean().nullable().optional().describe("False where the camera's band is far from V"),
  sensitivity: z.object({ mag: z.number(), error: z.number(), settings: z.string() }).nullable().optional().describe(
    "The zero point at ISO 100 and f/1. Between nights with the same `settings`, it follows the dome's throughput",
  ),
  meterTied: z.boolean().describe("The brightnesses are tied to a sky-quality meter"),
  darkSky: darkSkySchema.nullable().optional().describe("What the night gives to the long-run record"),
}).meta({ id: "NightSummary" });
export type NightSummary = z.infer<typeof nightSummarySchema>;
