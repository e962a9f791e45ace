/** The frame result: what one frame adds. A value that is null has its cause in the `reason` beside it. */
import { z } from "zod";
import { siteSchema, skyMapSchema, skyModelSchema, warningSchema } from "./common.ts";
import { extinctionBasisSchema, toneCurveKindSchema } from "./instrument.ts";
import { trailSchema } from "./trail.ts";

/** Changes when stored values should be measured again. */
export const LIGHT_MODEL = 2;

const value = z.number().nullable();
const reason = z.string().nullable();
const origin = z.enum(["flag", "header", "exif", "name"]).nullable();

const bandPhotometrySchema = z.object({
  extinction: value.describe("Magnitudes per airmass, vignetting taken out"),
  extinctionError: value,
  zeroPoint: value.describe("V of a star giving 1 count a second, above the atmosphere and on the optical axis"),
  zeroPointError: value,
  colourTerm: value.describe("Magnitudes per magnitude of B−V"),
  scatterMag: value,
  stars: z.int(),
  plainFit: z.object({
    extinction: z.number(),
    extinctionError: z.number(),
    zeroPoint: value,
    zeroPointError: value,
  }).nullable().describe("The straight line of Yin et al. 2025: no vignetting, no colour term"),
  reason,
});
export type BandPhotometry = z.infer<typeof bandPhotometrySchema>;

const bandSkySchema = z.object({
  zenithBrightness: value.describe("mag/arcsec² within 10° of the zenith, stars excluded"),
  zenithBrightnessError: value,
  rings: z.array(z.object({ fromZenithDeg: z.number(), toZenithDeg: z.number(), brightness: value, error: value })),
  reason,
});
export type BandSky = z.infer<typeof bandSkySchema>;

const passbandSchema = z.object({
  nearV: z.boolean().describe("False for a camera that sees far into the red, as an unfiltered one does"),
  errorMag: z.number().describe("The part of the brightness's error that allows for the band"),
});
export type Passband = z.infer<typeof passbandSchema>;

const cloudsSchema = z.object({
  fraction: value.describe("Share of unobstructed sky within 70° of the zenith dimmed by more than 0.5 mag"),
  fractionError: value,
  map: skyMapSchema.nullable().describe("Transmission, 0 to 1, beyond what extinction explains"),
  errorMap: skyMapSchema.nullable().optional().describe("The error of each cell's transmission"),
  reason,
});
export type Clouds = z.infer<typeof cloudsSchema>;

const transientSchema = z.object({
  raDeg: z.number(),
  decDeg: z.number(),
  mag: z.number(),
  magError: z.number(),
  x: z.number(),
  y: z.number(),
});
export type Transient = z.infer<typeof transientSchema>;

export const frameResultSchema = z.object({
  formatVersion: z.literal(1),
  lightModel: z.int().optional().describe(
    "2 for today's model of the instrument. 1, or missing, for the first: its errors were too small, so measure again",
  ),
  simulated: z.boolean(),
  frame: z.object({
    name: z.string(),
    format: z.enum(["jpeg", "png", "tiff", "fits", "raw", "webp"]),
    widthPx: z.int(),
    heightPx: z.int(),
    layout: z.enum(["mono", "rgb", "bayer"]),
    encoding: z.enum(["linear", "display"]),
    device: z.string().optional().describe("Stands for the model, serial number, binning and filter, where stated"),
  }),
  status: z.enum(["solved", "unsolved"]),
  reason,
  time: z.iso.datetime().nullable().describe("Middle of the exposure, UTC"),
  site: siteSchema.nullable(),
  exposureS: value,
  iso: value,
  gain: value,
  fNumber: value,
  origins: z.object({ time: origin, timeDetail: z.string().nullable(), site: origin, exposure: origin, gain: origin }),
  warnings: z.array(warningSchema),
  cameraId: z.string().nullable().describe("The known camera that the frame was measured with"),
  sun: z.object({ altitudeDeg: z.number(), azimuthDeg: z.number() }).nullable(),
  moon: z.object({ altitudeDeg: z.number(), azimuthDeg: z.number(), illuminatedFraction: z.number() }).nullable(),
  astrometry: z.object({
    solver: z.enum(["embedded", "astrometry.net", "camera"]).nullable(),
    sources: z.int().describe("Sources detected"),
    stars: z.int().describe("Stars identified"),
    rmsPx: value.describe("Their residual per axis"),
    fwhmPx: value,
    falseAlarmLog10: value.describe("log₁₀ of the chance that unrelated sources match so well"),
    tiltDeg: value.describe("From the optical axis to the zenith"),
    model: skyModelSchema.nullable(),
  }),
  photometry: bandPhotometrySchema.extend({
    extinctionBasis: extinctionBasisSchema.nullable().optional(),
    extinctionSharedError: value.optional().describe("The part of the error that all frames of the camera share"),
    toneCurve: toneCurveKindSchema.nullable().optional().describe("The curve that the stars picked out"),
    limitingMag: value.describe("V at which half the catalogue stars within 60° of the zenith are detected"),
    limitingMagError: value,
    limitingMagReason: reason,
    bands: z.object({ red: bandPhotometrySchema, blue: bandPhotometrySchema }).nullable(),
  }),
  sky: bandSkySchema.extend({
    map: skyMapSchema.nullable().describe("mag/arcsec²"),
    pedestal: z.object({ counts: z.number(), error: z.number(), origin: z.string() }).nullable(),
    passband: passbandSchema.nullable().optional(),
    meterOffsetMag: value.describe("Added to the green brightnesses to tie them to a sky-quality meter"),
    bands: z.object({ red: bandSkySchema, blue: bandSkySchema }).nullable(),
  }),
  clouds: cloudsSchema,
  transients: z.array(transientSchema).nullable(),
  transientsReason: reason,
  trails: z.array(trailSchema).nullable().optional().describe(
    "As this frame alone shows them; a night's list also weighs the frames before and after. Missing if not searched",
  ),
  trailsReason: reason.optional(),
}).meta({ id: "FrameResult" });
export type FrameResult = z.infer<typeof frameResultSchema>;
