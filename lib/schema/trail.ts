/** A trail: what one moving object left in one frame. */
import { z } from "zod";

export const trailKindSchema = z.enum(["meteor", "satellite", "aircraft", "unknown"])
  .describe("`meteor` is a candidate: one camera cannot prove one");
export type TrailKind = z.infer<typeof trailKindSchema>;

/** Each is explained in lib/survey/trails/words.ts. */
export const signSchema = z.enum([
  "tapered",
  "fades",
  "square",
  "lopsided",
  "bursts",
  "strobes",
  "steady",
  "turns",
  "cloud",
  "sunlit",
  "shadow",
  "orbitalSpeed",
  "tooFast",
  "glare",
  "continues",
  "alone",
  "orbit",
]);
export type Sign = z.infer<typeof signSchema>;

const pathPointSchema = z.object({
  x: z.number(),
  y: z.number(),
  raDeg: z.number(),
  decDeg: z.number(),
  magPerDeg: z.number().nullable().describe("V of a star that leaves as much light as one degree of the trail here"),
});
export type PathPoint = z.infer<typeof pathPointSchema>;

export const trailSchema = z.object({
  kind: trailKindSchema,
  evidence: z.array(signSchema).describe("What the kind follows from"),
  path: z.array(pathPointSchema).min(2).describe("From end to end; one frame does not show which way the object went"),
  lengthDeg: z.number(),
  lengthErrorDeg: z.number(),
  mag: z.number().nullable().describe("V of a star that leaves as much light in the exposure as the whole trail"),
  magError: z.number().nullable(),
  saturated: z.boolean().describe("The trail was brighter than its magnitudes say"),
  falseAlarmLog10: z.number().describe("log₁₀ of a bound on the chance that this frame's noise makes such a trail"),
  shower: z.object({ code: z.string(), name: z.string(), missDeg: z.number() }).nullable().describe(
    "An active shower that a meteor is consistent with, and how far from its radiant the trail points",
  ),
  satellite: z.object({ name: z.string(), noradId: z.int(), missDeg: z.number(), lateS: z.number() }).nullable()
    .describe("The one object, among the orbits given, whose track this is"),
}).meta({ id: "Trail" });
export type Trail = z.infer<typeof trailSchema>;
