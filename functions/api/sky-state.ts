/** Whether the sky is clear now, over all and in one direction. */
import { z } from "zod";

const instant = z.iso.datetime();
const value = z.number().nullable();

export const skyLimitsSchema = z.object({
  /** An older frame says nothing about now, and a longer gap ends a run of clear frames. */
  staleAfterMin: z.number().min(1).max(180),
  /** How long a run of clear frames must last. */
  safeAfterMin: z.number().min(0).max(180),
  /** The most cloud, its error included, of a clear frame. */
  clearFraction: z.number().positive().max(1),
  /** With more than this a frame is cloudy. */
  cloudyFraction: z.number().positive().max(1),
});
export type SkyLimits = z.infer<typeof skyLimitsSchema>;

/** The fractions are those at which the page and the nights' clear hours draw the same lines. */
export const DEFAULT_SKY_LIMITS: SkyLimits = {
  staleAfterMin: 10,
  safeAfterMin: 15,
  clearFraction: 0.2,
  cloudyFraction: 0.6,
};

export const SKY_WORDS = ["clear", "partly", "cloudy", "unknown"] as const;

export const skyStateSchema = z.object({
  sky: z.enum(SKY_WORDS).describe("By the newest frame, while it is fresh"),
  safe: z.boolean().describe("The sky is clear, and has been for long enough. It says nothing of rain or wind."),
  since: instant.nullable().describe("When `sky` took this value, as far back as the last 6000 frames"),
  code: z.string().describe(
    "The reason, for programs: clear, settling, cloud, noFrame, stale, daylight, clock, dome, unmeasured, " +
      "uncertain, failed or staticCopy; from the bridge also unreachable",
  ),
  reason: z.string().describe("The reason, for people"),
  frame: z.string().nullable().describe("The ID of the newest frame"),
  frameTime: instant.nullable(),
  validUntil: instant.nullable().describe("Without a newer frame, the sky is unknown from then on"),
  cloudFraction: value.describe("Null while the sky is unknown"),
  cloudFractionError: value,
  zenithBrightness: value.describe("mag/arcsec²; null unless the frame is fresh and trusted"),
  zenithBrightnessError: value,
  extinction: value.describe("Magnitudes per airmass; likewise"),
  extinctionError: value,
  simulated: z.boolean(),
}).meta({ id: "SkyState" });
export type SkyState = z.infer<typeof skyStateSchema>;

/** The state when nothing is known. */
export function unknownSky(code: string, reason: string): SkyState {
  return {
    sky: "unknown",
    safe: false,
    since: null,
    code,
    reason,
    frame: null,
    frameTime: null,
    validUntil: null,
    cloudFraction: null,
    cloudFractionError: null,
    zenithBrightness: null,
    zenithBrightnessError: null,
    extinction: null,
    extinctionError: null,
    simulated: false,
  };
}

function degrees(least: number, most: number) {
  const message = `give degrees from ${least} to ${most}`;
  return z.string(message).regex(/^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i, message).transform(Number)
    .pipe(z.number(message).min(least, message).max(most, message));
}

export const targetQuerySchema = z.object({
  ra: degrees(0, 360).describe("Right ascension, ICRS, in degrees and not hours"),
  dec: degrees(-90, 90).describe("Declination, in degrees"),
});

export const targetSchema = z.object({
  transmission: value.describe("0 to 1: the light that cloud lets through, beyond what extinction explains"),
  transmissionError: value,
  altitudeDeg: value.describe("At the frame's time; from the rounded position if the station hides its own"),
  azimuthDeg: value,
  reason: z.string().nullable().describe("Why the transmission is null"),
  frame: z.string().nullable(),
  frameTime: instant.nullable(),
  fresh: z.boolean().describe("False when the frame is too old to stand for now"),
  simulated: z.boolean(),
}).meta({ id: "Target" });
export type Target = z.infer<typeof targetSchema>;
