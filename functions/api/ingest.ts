/** What a station sends, and what it is answered. */
import { z } from "zod";

export const stationIdSchema = z.string().regex(
  /^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$/,
  "a station ID has up to 64 letters, digits, - and _, and begins with a letter or digit",
);

export const errorSchema = z.object({
  error: z.string().describe("The cause, for people"),
  code: z.string().describe("The cause, for programs"),
}).meta({ id: "Error" });
export type ErrorReply = z.infer<typeof errorSchema>;

const frameNameSchema = z.string().min(1).max(255).refine(
  (name) => !/[/\\\p{Cc}]/u.test(name) && name !== "." && name !== "..",
  "give a file's name, without folders or control characters",
);

/** Some locales write decimal commas. */
function decimal(schema: z.ZodNumber): z.ZodType<number> {
  return z.preprocess(
    (value) => typeof value === "string" && value.trim() ? Number(value.replace(",", ".")) : value,
    schema,
  );
}

export const captureSchema = z.object({
  name: frameNameSchema.optional().describe("The file's name, which may hold the time"),
  time: z.string().min(1).max(64).optional().describe(
    "Start of the exposure, ISO 8601; in the station's zone if it states none",
  ),
  tz: z.string().max(64).optional().describe("Zone of any time that states none, in place of the station's"),
  exposure: decimal(z.number().positive().max(86_400)).optional().describe("Seconds"),
  iso: decimal(z.number().positive()).optional(),
  gain: decimal(z.number()).optional(),
  aperture: decimal(z.number().positive()).optional().describe("The f-number"),
  clock: z.enum(["trusted", "doubtful"]).optional().describe("doubtful: the clock was not known to be set"),
});
/** What comes with a frame: the query of an upload, or fields of a notice. It wins over what the file says. */
export type CaptureFields = z.infer<typeof captureSchema>;

export const acceptedSchema = z.object({ id: z.string().describe("Follows from the file's bytes") });
export type Accepted = z.infer<typeof acceptedSchema>;

export const triedFrameSchema = z.object({
  sensor: z.string().describe('Its format and size, such as "raw 4056x3040"'),
});
export type TriedFrame = z.infer<typeof triedFrameSchema>;

const instant = z.iso.datetime({ offset: true });

export const healthReportSchema = z.object({
  version: z.string().max(64).nullable().default(null),
  source: z.string().max(64).nullable().default(null).describe("gphoto2, rpicam or watch"),
  lastCapture: instant.nullable().default(null),
  spoolFrames: z.int().min(0).default(0),
  spoolBytes: z.int().min(0).default(0),
  spoolCapBytes: z.int().min(0).nullable().default(null),
  droppedFrames: z.int().min(0).default(0).describe("Lost to the spool's cap"),
  refusedFrames: z.int().min(0).default(0).describe("Set aside because the server refused them for good"),
  clockDoubtful: z.boolean().default(false),
  lastError: z.object({ time: instant, message: z.string().max(1000) }).nullable().default(null),
}).meta({ id: "HealthReport" });
/** Anyone may read it, so it holds no secret. */
export type HealthReport = z.infer<typeof healthReportSchema>;

export const tokenCheckSchema = z.object({
  station: z.string(),
  time: z.iso.datetime().describe("The server's clock"),
  timeZone: z.string(),
  site: z.object({ latitudeDeg: z.number(), longitudeDeg: z.number(), elevationM: z.number().nullable() }),
  maxFrameBytes: z.int(),
});
export type TokenCheck = z.infer<typeof tokenCheckSchema>;

export const noticeSchema = z.object({
  type: z.string().optional().describe("frame.created; notices of other types are accepted and ignored"),
  data: captureSchema.extend({ url: z.url({ protocol: /^https?$/ }).max(4096) }),
}).meta({ id: "FrameNotice" });

export const s3EventSchema = z.object({
  Records: z.array(z.object({
    eventVersion: z.string().regex(/^2\./, "only version 2 is known").optional(),
    eventName: z.string(),
    s3: z.object({
      bucket: z.object({ name: z.string() }),
      object: z.object({ key: z.string().max(3072), eTag: z.string().optional(), sequencer: z.string().optional() }),
    }),
  })).max(1000).default([]),
}).meta({ id: "S3Event" });

export const noticedSchema = z.object({
  queued: z.int().describe("Frames that will be fetched"),
  ignored: z.int().describe("Repeats, and events that announce no frame"),
});
