/** The long-run record. A value that is null has its cause in the reason beside it. */
import { z } from "zod";
import { skySummarySchema } from "../survey/schema.ts";

const value = z.number().nullable();
const reason = z.string().nullable();

const darknessSchema = z.object({
  brightness: value.describe(
    "mag/arcsec² at the zenith on clear, dark, moonless nights, with the Milky Way and the zodiacal light avoided " +
      "or allowed for",
  ),
  brightnessError: value,
  nights: z.int().describe("That the brightness rests on"),
  reason,
  ownBrightness: value.describe("The same without any tie to a meter"),
  nearV: z.boolean().describe("False where the camera's band is far from V and no meter ties it"),
  blueMinusGreen: value.describe("The sky's colour in magnitudes, 0 for the Sun's; null for a monochrome camera"),
  blueMinusGreenError: value.describe("Against the same camera's other colours: its bands are its own"),
  greenMinusRed: value,
  greenMinusRedError: value,
}).meta({ id: "Darkness" });
export type Darkness = z.infer<typeof darknessSchema>;

const artificialSchema = z.object({
  ratio: value.describe("Artificial light at the zenith, in natural skies of 22.0 mag/arcsec²"),
  ratioError: value,
  upperLimit: value.describe("In place of the ratio where airglow could explain the light: two errors above it"),
  reason,
}).meta({ id: "ArtificialLight" });
export type ArtificialLight = z.infer<typeof artificialSchema>;

const periodSchema = darknessSchema.extend({
  period: z.string().describe("YYYY-MM or YYYY, by the evening's date"),
  relativeError: value.describe("Against other periods of the same camera: the error without that of the scale"),
  camera: z.int().nullable().describe("Counts up from 1 with each camera, position, filter or tone curve"),
  clearHours: value,
  observedHours: z.number(),
  extinction: value.describe("Median of the nights, magnitudes per airmass"),
  extinctionError: value,
}).meta({ id: "RecordPeriod" });
export type Period = z.infer<typeof periodSchema>;

const changeSchema = z.object({
  percentPerYear: value.describe("Of all the light at the zenith; positive when the sky grows brighter"),
  percentPerYearError: value.describe("Includes airglow, the seasons, dirt, and changes of camera and of colour"),
  verdict: z.enum(["brightening", "darkening", "noneFound"]).nullable().describe("A change must exceed two errors"),
  spanYears: z.number(),
  moreYearsNeeded: value.describe(
    "Without a trend: how much longer it will take at least; null if over 15 years, or unknown",
  ),
  reason,
  colourMagPerYear: value.describe("Of blue minus red; negative when the sky grows bluer"),
  colourMagPerYearError: value,
  colourChanged: z.boolean().nullable().describe("If so, the lamps may have changed rather than the amount of light"),
}).meta({ id: "Change" });
export type Change = z.infer<typeof changeSchema>;

export const trendSchema = z.object({
  formatVersion: z.literal(1),
  simulated: z.boolean(),
  darkness: darknessSchema.extend({
    from: z.iso.date().nullable().describe("The first and last of those nights"),
    to: z.iso.date().nullable(),
  }).describe("The site's typical dark sky, over the year up to its latest clear, moonless night"),
  meterOffsetMag: value.describe("Added to every brightness but `ownBrightness`, to tie it to a sky-quality meter"),
  artificial: artificialSchema,
  trend: changeSchema,
  months: z.array(periodSchema).describe("Those with frames, oldest first"),
  years: z.array(periodSchema),
  cameras: z.array(z.object({ camera: z.int(), from: z.iso.date(), to: z.iso.date(), nights: z.int() })),
  domes: skySummarySchema.shape.domes,
  domesReason: reason,
}).meta({ id: "Trend" });
export type Trend = z.infer<typeof trendSchema>;
