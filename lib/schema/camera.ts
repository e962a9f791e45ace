/** The camera: what is learnt once and improves with every clear frame. */
import { z } from "zod";
import { lensSchema, rotationSchema, skyMapSchema } from "./common.ts";
import { instrumentSchema, lightEvidenceSchema, settingsSchema } from "./instrument.ts";

const estimateSchema = z.object({ value: z.number(), error: z.number().min(0) });
export type Estimate = z.infer<typeof estimateSchema>;

const sensorSchema = z.object({ layout: z.enum(["mono", "rgb", "bayer"]), encoding: z.enum(["linear", "display"]) });
const pixelSchema = z.tuple([z.number(), z.number()]);
const vignettingSchema = estimateSchema.describe("Magnitudes lost per square radian of off-axis angle");
const bandVignettingSchema = z.object({
  red: vignettingSchema.nullable(),
  green: vignettingSchema,
  blue: vignettingSchema.nullable(),
});
const responseSchema = z.object({
  exponent: z.number().positive(),
  shoulder: z.number(),
  exponentError: z.number().positive(),
})
  .describe(
    "A stored value u, as a share of white, stands for light in proportion to " +
      "((u + 0.055)^exponent − 0.055^exponent) · exp(shoulder · u⁴)",
  );
const starImagesSchema = z.object({
  fwhmPx: z.tuple([z.number(), z.number()]),
  lostMag: z.tuple([z.number(), z.number()]).describe("Light outside the aperture"),
  lostMagError: z.tuple([z.number(), z.number()]),
}).describe("Each pair (a, b) stands for a + bθ², θ in radians from the axis");
const clearSkySchema = z.object({
  settings: settingsSchema,
  zeroPoint: estimateSchema,
  extinction: z.number(),
  colourTerm: z.number(),
  variancePerCount: z.number().nullable().describe("The sky's photon noise, which follows the gain"),
});
export type ClearSky = z.infer<typeof clearSkySchema>;

const evidenceSchema = z.object({
  key: z.string().describe("The same for every measurement of one frame"),
  time: z.iso.datetime().nullable(),
  sensor: sensorSchema,
  clear: z.boolean(),
  moonlit: z.boolean(),
  stars: z.int(),
  rmsPx: z.number(),
  lens: lensSchema,
  localToCamera: rotationSchema.nullable(),
  matches: z.array(z.tuple([z.number(), z.number(), z.number(), z.number(), z.number()])).describe(
    "Pixel x and y; the direction in the camera's frame as θ cos φ and θ sin φ, radians; the pixel's error",
  ),
  light: lightEvidenceSchema.optional().describe("Missing from frames that version 1 measured"),
  starImages: starImagesSchema.optional().describe("Only in frames that version 1 measured"),
  clockWrong: z.boolean().optional().describe("The stars contradict the frame's time or site"),
  visibility: z.string().nullable().describe(
    "A character for each cell of the mask: 1 stars seen, 0 missing, # missing and solid, . unknown",
  ),
  fixedSources: z.array(pixelSchema).describe("Sources that are no star: bad pixels, if other frames have them too"),
});
/** What one solved frame can teach its camera. */
export type Evidence = z.infer<typeof evidenceSchema>;

export const cameraSchema = z.object({
  formatVersion: z.literal([1, 2]),
  id: z.string().describe("Follows from the contents: equal IDs measure alike"),
  sensor: sensorSchema,
  quality: z.object({
    grade: z.enum(["poor", "fair", "good"]).describe("poor: no clear frame yet; good: several, spread over hours"),
    frames: z.int(),
    clearFrames: z.int(),
    stars: z.int(),
    rmsPx: z.number(),
    tiltDeg: z.number().nullable(),
  }),
  lens: lensSchema,
  localToCamera: rotationSchema.nullable().describe("Null until a frame with a site and a true time is solved"),
  instrument: instrumentSchema.optional().describe("Missing from version 1, whose light has to be learnt again"),
  starImages: starImagesSchema.describe("A summary of the instrument's PSF"),
  response: responseSchema.nullable().describe("A summary of its tone curve; null for linear frames"),
  vignetting: bandVignettingSchema.nullable().describe("A summary of its flat field"),
  clearSkies: z.array(clearSkySchema).describe("A summary of its history: the latest clear sky of each setting"),
  horizonMask: skyMapSchema.nullable().describe("1 where the sky is obstructed, 0 where it is open"),
  badPixels: z.array(pixelSchema),
  evidence: z.array(evidenceSchema).min(1).describe("The best frames so far; all of the above follows from them"),
}).meta({ id: "Camera" });
export type Camera = z.infer<typeof cameraSchema>;
