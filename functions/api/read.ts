/** What anyone may read. A value that is null has its cause in the reason beside it. */
import { z } from "zod";
import { cameraSchema } from "../../lib/schema/camera.ts";
import { siteSchema, skyMapSchema, skyModelSchema } from "../../lib/schema/common.ts";
import { frameResultSchema } from "../../lib/schema/result.ts";
import { nightPictureSchema } from "../../lib/survey/night-pictures/schema.ts";
import { framePointSchema, nightSummarySchema } from "../../lib/survey/night-schema.ts";
import { healthReportSchema } from "./ingest.ts";

export type { FramePoint, NightSummary } from "../../lib/survey/night-schema.ts";

const instant = z.iso.datetime();
const path = z.string().describe("Relative to the site's root");

export const stationEntrySchema = z.object({
  id: z.string(),
  name: z.string(),
  description: z.string(),
  site: siteSchema.describe("Rounded to whole degrees and 500 m when the position is hidden"),
  positionHidden: z.boolean(),
  timeZone: z.string().describe("An IANA zone or a fixed offset"),
  simulated: z.boolean().describe("The station, or its latest frame, is simulated"),
  latest: z.object({
    id: z.string(),
    time: instant.describe("Of the exposure, or of its arrival if it has none"),
    zenithBrightness: z.number().nullable(),
    cloudFraction: z.number().nullable(),
  }).nullable().describe("Null until a frame has been processed"),
}).meta({ id: "StationEntry" });
export type StationEntry = z.infer<typeof stationEntrySchema>;

export const cameraVersionSchema = z.object({
  id: z.string().describe("What a result's cameraId names"),
  version: z.int().describe("Counts up from 1 for each station"),
  mounting: z.int().describe(
    "Versions of one camera in one position share it; a bump or another sensor starts the next",
  ),
  created: instant,
  widthPx: z.int(),
  heightPx: z.int(),
  quality: cameraSchema.shape.quality,
}).meta({ id: "CameraVersion" });
export type CameraVersion = z.infer<typeof cameraVersionSchema>;

export const stationDetailSchema = stationEntrySchema.extend({
  link: z.string().nullable().describe("The owner's own site"),
  logo: z.object({
    path,
    widthPx: z.int(),
    heightPx: z.int(),
    isLight: z.boolean().describe("It is light and partly transparent, so it needs a dark ground"),
  }).nullable(),
  calibration: cameraVersionSchema.nullable().describe("The camera in use; null until a frame has been solved"),
  meterTie: z.object({ offsetMag: z.number(), errorMag: z.number() }).nullable(),
  agent: healthReportSchema.extend({ reported: instant }).nullable().describe("Null if no agent has reported"),
  storeTrouble: z.string().nullable().describe("Why the server cannot take frames now; null while it can"),
  queuedFrames: z.int().describe("Counted up to 1000"),
  failures: z.array(z.object({ name: z.string(), time: instant, reason: z.string() })).describe(
    "The last few frames that could not be fetched or measured",
  ),
}).meta({ id: "Station" });
export type StationDetail = z.infer<typeof stationDetailSchema>;

const fitStarsSchema = z.object({
  hip: z.array(z.int()).nullable().describe("Null when the station hides its position"),
  airmass: z.array(z.number()),
  mag: z.array(z.number()).describe("V minus instrumental magnitude: on the line zeroPoint − extinction · airmass"),
  used: z.array(z.boolean()).describe("False for a star that the fit left out"),
}).describe("Columns of equal length: a sample of the stars, most of them from the fit");
export type FitStars = z.infer<typeof fitStarsSchema>;

export const frameDocumentSchema = z.object({
  id: z.string(),
  state: z.enum(["queued", "done", "failed"]),
  reason: z.string().nullable().describe("Why it failed, or why it is still waiting"),
  name: z.string(),
  received: instant,
  night: z.iso.date().nullable().describe("Null for a frame without a time"),
  daylight: z.boolean().describe("Kept as a preview, and not solved"),
  clockDoubtful: z.boolean().describe("The station said that its clock was not known to be set"),
  measuredAs: z.string().nullable().describe("The raw file of the same exposure, whose result this is"),
  measurements: z.int().describe("More than 1 after the camera improved, or after reprocessing"),
  preview: z.object({ path, widthPx: z.int(), heightPx: z.int() }).nullable().describe(
    "The whole frame, shrunk, rows as stored: frame pixel x is at (x + 0.5) · widthPx / result.frame.widthPx",
  ),
  overlay: skyModelSchema.nullable().describe("For drawing on the preview: the frame's model, or else its camera's"),
  fitStars: fitStarsSchema.nullable(),
  result: frameResultSchema.nullable(),
}).meta({ id: "Frame" });
export type FrameDocument = z.infer<typeof frameDocumentSchema>;

export const latestSchema = z.object({
  frame: frameDocumentSchema.nullable().describe("The newest processed frame, by day too"),
  lastMeasured: framePointSchema.extend({ night: z.iso.date() }).nullable().describe(
    "The newest frame with a sky brightness, an extinction or a cloud fraction",
  ),
}).meta({ id: "Latest" });
export type Latest = z.infer<typeof latestSchema>;

export const nightDocumentSchema = nightSummarySchema.extend({
  start: instant.describe("Local mean solar noon"),
  end: instant,
  series: z.array(framePointSchema).describe("In order of time, day frames included"),
  ephemeris: z.array(z.object({
    time: instant,
    sunAltitudeDeg: z.number(),
    moonAltitudeDeg: z.number(),
    moonIlluminatedFraction: z.number(),
  })).describe("At even steps from start to end, frames or none"),
  map: skyMapSchema.nullable().describe("mag/arcsec²: the median of the night's best frames"),
  mapFrames: z.int(),
  mapConditions: z.enum(["moonless and clear", "clear", "any"]).nullable(),
  mapReason: z.string().nullable(),
  keogram: z.object({ path, widthPx: z.int(), heightPx: z.int(), start: instant, end: instant }).nullable().describe(
    "Time runs evenly from start to end, and gaps are transparent. Each column is the meridian, north at the top, " +
      "or the frame's middle column while the camera is not known.",
  ),
  starTrails: nightPictureSchema.extend({ path }).nullable().describe("A JPEG, as the camera took its frames"),
  starTrailsReason: z.string().nullable(),
  timelapse: nightPictureSchema.extend({ path }).nullable().describe("An MP4 of the frames from dusk to dawn"),
  timelapseReason: z.string().nullable(),
}).meta({ id: "Night" });
export type NightDocument = z.infer<typeof nightDocumentSchema>;
