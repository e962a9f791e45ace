/** A station beside a sky-quality meter. "Ours" is always on the station's own scale, without any tie. */
import { z } from "zod";

const value = z.number().nullable();
const reason = z.string().nullable();

const clockFaultSchema = z.object({
  kind: z.enum(["localAsUtc", "utcAsLocal", "summerTime", "zone", "clock"]),
  shiftMin: z.number().describe("Added to the log's times before they were paired"),
  from: z.iso.date().describe("The first and last day that it concerns, in UTC"),
  to: z.iso.date(),
  message: z.string(),
});
export type ClockFault = z.infer<typeof clockFaultSchema>;

export const comparisonSchema = z.object({
  formatVersion: z.literal(1),
  simulated: z.boolean(),
  device: z.string().nullable().describe("As the log names it"),
  fieldDeg: z.number().describe("The full width at half maximum by which our map was weighted"),
  altitudeDeg: z.number(),
  readings: z.int(),
  pairs: z.int(),
  nights: z.int(),
  from: z.iso.date().nullable(),
  to: z.iso.date().nullable(),
  offsetMag: value.describe("The meter's reading less ours"),
  offsetMagError: value.describe("Of the comparison alone: the meter's own calibration is not in it"),
  reason,
  moonlessOffsetMag: value.describe("The same with the Moon down; null without such a pair"),
  moonlessOffsetMagError: value,
  scatterMag: value.describe("Standard deviation of the pairs about the offset; null for a single pair"),
  scatterMagError: value,
  slope: value.describe("The meter's magnitudes for each of ours; 1 if the scales agree"),
  slopeError: value,
  slopeReason: reason,
  driftMagPerYear: value.describe("Of the offset; positive when the meter reads ever darker"),
  driftMagPerYearError: value,
  driftReason: reason,
  leftOut: z.object({
    twilight: z.int(),
    cloud: z.int(),
    moon: z.int().describe("The Moon shone into the meter"),
    unmeasured: z.int().describe("No brightness, no trusted time, or too little of the meter's field"),
    outliers: z.int(),
  }).describe("Frames that had a reading near them"),
  clockChecked: z.boolean().describe("False where the sky changed too little to test the log's times"),
  clockFaults: z.array(clockFaultSchema),
  sample: z.array(z.object({ time: z.iso.datetime(), ours: z.number(), meter: z.number(), moonlit: z.boolean() }))
    .describe("Up to 500 of the pairs, oldest first"),
}).meta({ id: "MeterComparison" });
export type MeterComparison = z.infer<typeof comparisonSchema>;

export const meterDocumentSchema = z.object({
  comparison: comparisonSchema.extend({ made: z.iso.datetime() }).nullable().describe("Null until one has been made"),
}).meta({ id: "Meter" });
export type MeterDocument = z.infer<typeof meterDocumentSchema>;
