/** How a camera turns light into counts, and what a frame says of that. */
import { z } from "zod";
import { skyMapSchema } from "./common.ts";

export const toneCurveKindSchema = z.enum(["linear", "sRGB", "rec709", "pi4", "pi5", "power", "midtones", "free"]);
export type ToneCurveKind = z.infer<typeof toneCurveKindSchema>;

export const toneCurveSchema = z.object({
  kind: toneCurveKindSchema,
  whiteLevel: z.number().positive(),
  terms: z.array(z.number()).describe("Of a fitted kind; lib/instrument/tone-curve.ts has the formulas"),
  skyErrorMag: z.number().min(0).describe("What the doubt about the curve adds to a sky brightness"),
  extinctionError: z.number().min(0).describe("What it adds to an extinction"),
  stretched: z.boolean().describe("It looks like a program's stretch, and not like a camera's own curve"),
});
export type ToneCurve = z.infer<typeof toneCurveSchema>;

export const psfSchema = z.object({
  logFwhmPx: z.array(z.number()).describe("Coefficients of the field's terms in lib/instrument/psf.ts"),
  fwhmRangePx: z.tuple([z.number(), z.number()]).describe("The polynomial is held within the widths that were seen"),
  apertureCorrectionMag: z.number().describe("Light outside the aperture, on the axis"),
  apertureCorrectionError: z.number(),
  correctionPerRad2: z.number().describe("How it grows with the square of the off-axis angle"),
  correctionPerRad2Error: z.number(),
});
export type Psf = z.infer<typeof psfSchema>;

export const extinctionBasisSchema = z.enum(["lowStars", "tilt", "flatFrame", "clearestNights"]).describe(
  "What tells extinction from vignetting: stars near the horizon, the camera's tilt, the user's flat frame, or the " +
    "least that the air can take on the station's clearest nights",
);
export type ExtinctionBasis = z.infer<typeof extinctionBasisSchema>;

export const flatFieldSchema = z.object({
  terms: z.array(z.number()).describe("Magnitudes lost, as coefficients of the terms in lib/instrument/flat-field.ts"),
  covariance: z.array(z.array(z.number())),
  smears: skyMapSchema.nullable().describe("Further magnitudes lost in patches that stay"),
  basis: extinctionBasisSchema,
  frames: z.int(),
});
export type FlatField = z.infer<typeof flatFieldSchema>;

export const flatFrameSchema = z.object({
  widthPx: z.int().positive(),
  heightPx: z.int().positive(),
  blockPx: z.int().positive(),
  levels: z.array(z.number()).describe("Of each square block, row by row, above black and as a share of the highest"),
}).describe("A user's picture of an evenly lit field, reduced to a coarse grid");
export type FlatFrame = z.infer<typeof flatFrameSchema>;

export const settingsSchema = z.object({
  iso: z.number().nullable(),
  gain: z.number().nullable(),
  fNumber: z.number().nullable(),
  exposureKnown: z.boolean(),
  device: z.string().optional().describe("Stands for the model, serial number, binning and filter, where stated"),
}).describe("A zero point holds only for frames taken with the same settings");
export type Settings = z.infer<typeof settingsSchema>;

const starPatchSchema = z.tuple([z.number(), z.number(), z.number(), z.number(), z.number(), z.number()]).describe(
  "The clear stars of a patch of sky: angle from the axis and round it, airmass, azimuth (angles in radians), the " +
    "V of one count, and its error",
);
export type StarPatch = z.infer<typeof starPatchSchema>;

export const clearFrameSchema = z.object({
  timeMs: z.number(),
  settings: settingsSchema,
  variancePerCount: z.number().nullable().describe("The sky's photon noise, which follows the gain"),
  zenithMag: z.number().describe("V of one count a second at the zenith, or of one count without an exposure time"),
  ringZenithDeg: z.number(),
  ringLossMag: z.number().describe("What air and lens together take on that ring, beyond what they take at the zenith"),
  colourTerm: z.number(),
  pivot: z.tuple([z.number(), z.number()]).describe(
    "A stored value typical of stars, and the tone curve's slope there",
  ),
  apertureCorrectionMag: z.number().describe("Grows with the haloes that dew puts round stars"),
  apertureCorrectionError: z.number(),
  skyMag: z.number().nullable().describe("The darker part of the high sky against the stars, mag/arcsec²"),
  addedLight: z.number().describe("Moonlight and twilight expected at the zenith, in units of a natural sky"),
}).describe("A clear frame in terms that hold whatever flat field and tone curve the camera learns later");
export type ClearFrame = z.infer<typeof clearFrameSchema>;

export const lightEvidenceSchema = z.object({
  toneCurve: toneCurveSchema.nullable().describe("Null where the stars were too few to test it"),
  psf: psfSchema,
  zenithErrorDeg: z.number(),
  patches: z.array(starPatchSchema).describe("Empty unless the sky is mostly clear"),
  losses: z.string().nullable().describe("For each cell, a letter from a for tenths of a magnitude lost; . unknown"),
  leastExtinction: z.number().nullable().describe("What Rayleigh scattering and ozone take at the site's height"),
  clearFrame: clearFrameSchema.nullable(),
});
export type LightEvidence = z.infer<typeof lightEvidenceSchema>;

export const instrumentSchema = z.object({
  toneCurve: toneCurveSchema.nullable(),
  psf: psfSchema,
  flatField: flatFieldSchema.nullable(),
  history: z.array(clearFrameSchema).describe("A few clear frames of each night, oldest first"),
});
export type Instrument = z.infer<typeof instrumentSchema>;
