/** What crossed the sky in one night. */
import { z } from "zod";
import { trailSchema } from "../../schema/trail.ts";

const byKind = <Type extends z.ZodType>(type: Type) =>
  z.object({ meteor: type, satellite: type, aircraft: type, unknown: type });
const countsSchema = byKind(z.int()).describe("Moving objects; one that several frames show counts once");
const angle = z.number().nullable().describe("Apparent; null where the horizon is not known");

const nightTrailSchema = z.object({
  ...trailSchema.shape,
  path: z.array(trailSchema.shape.path.element.extend({ altitudeDeg: angle, azimuthDeg: angle })),
  frame: z.string(),
  time: z.iso.datetime().describe("Middle of the exposure, within which the object passed"),
  exposureS: z.number().nullable(),
  object: z.int().describe("The same for the trails that one object left in several frames"),
  picture: z.string().nullable().describe("The path of a small JPEG"),
}).meta({ id: "NightTrail" });
export type NightTrail = z.infer<typeof nightTrailSchema>;

const watchSchema = z.object({
  clearHours: z.number().describe("As for the night, but only of the frames that were searched"),
  exposedHours: z.number().nullable().describe("The part of them with the shutter open; null if it is not stated"),
  counts: countsSchema.describe("Moving objects in those clear frames"),
});
export type Watch = z.infer<typeof watchSchema>;

export const nightTrailsSchema = z.object({
  formatVersion: z.literal(1),
  night: z.iso.date(),
  simulated: z.boolean(),
  searchedFrames: z.int(),
  counts: countsSchema,
  fixedLines: z.int().describe("Lines that are left out because they stood still from frame to frame"),
  clear: watchSchema,
  perClearHour: byKind(z.object({ rate: z.number(), error: z.number() })).nullable().describe(
    "As this camera saw them, with Poisson errors: not a zenithal hourly rate. Null without clear hours",
  ),
  hours: z.array(watchSchema.extend({ start: z.iso.datetime() })).describe("Each hour of UTC that had a clear frame"),
  trails: z.array(nightTrailSchema).nullable().describe("Oldest first"),
  reason: z.string().nullable(),
}).meta({ id: "NightTrails" });
export type NightTrails = z.infer<typeof nightTrailsSchema>;
