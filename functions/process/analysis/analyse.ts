/** From a frame's bytes to everything that is stored about it. */
import { Buffer } from "node:buffer";
import type { Picture } from "../../../lib/draw/canvas.ts";
import { preview } from "../../../lib/draw/preview.ts";
import { predictedSkyModel, skyProjector } from "../../../lib/geometry/mod.ts";
import { encodeJpeg } from "../../../lib/image/encode.ts";
import { type CaptureHints, type Frame, readFrame } from "../../../lib/image/mod.ts";
import { confirmsCamera, evidenceToTeach, plainEvidence } from "../../../lib/learn/mod.ts";
import type { Stage } from "../../../lib/learn/mountings.ts";
import { round } from "../../../lib/math/statistics.ts";
import {
  blankResult,
  locateStars,
  measureLocated,
  type Measurement,
  type MeasureOptions,
} from "../../../lib/measure/mod.ts";
import type { MeasuredStar } from "../../../lib/photometry/mod.ts";
import type { Camera, Evidence } from "../../../lib/schema/camera.ts";
import type { Site, SkyModel } from "../../../lib/schema/common.ts";
import type { FrameResult } from "../../../lib/schema/result.ts";
import { sunPlace } from "../../../lib/sky/sun.ts";
import { surveyFrame } from "../../../lib/survey/contribution.ts";
import { diffuseScaleOf } from "../../../lib/record/diffuse-scale.ts";
import { framePoint } from "../../../lib/survey/frame-point.ts";
import { keogramColumn } from "../../../lib/survey/keogram.ts";
import { spread } from "../../../lib/survey/night-map.ts";
import type { FramePoint } from "../../../lib/survey/night-schema.ts";
import { frameTrails } from "../../../lib/survey/trails/night.ts";
import { trailPictures } from "../../../lib/survey/trails/picture.ts";
import type { Entry } from "../../records/nights.ts";
import { hideInModel, ROUNDING_DEG } from "../../records/privacy.ts";
import { DAYLIGHT_SUN_DEG } from "../../records/sky/rules.ts";
import type { StoredResult } from "../../records/stored-result.ts";
import { packJson, unpackJson } from "../../store/packed.ts";
import type { RemoteContext } from "./remote-context.ts";
import type { Postponed, RemoteResult } from "./remote-solve.ts";
import { keepOnlySky } from "./sky-only.ts";
import type { FitStars } from "../../api/read.ts";

const PREVIEW_SIDE_PX = 800;
const PREVIEW_QUALITIES = [80, 60, 35];
const MOST_PREVIEW_BYTES = 120_000;
/** Enough to show the fit and its scatter. */
const MOST_FIT_STARS = 400;

export interface AnalysisRequest {
  id: string;
  bytes: Uint8Array;
  hints: CaptureHints;
  clockDoubtful: boolean;
  /** Where the public is told that the station is, if it hides its position. */
  roughSite: Site | null;
  /** The stage of the camera, if the frame has yet to teach it. */
  teaches: Stage | null;
  /**
   * When a young camera is to have its evidence, if the case is plain: `only`, in place of an analysis; or `later`.
   * Otherwise that comes with the analysis.
   */
  lesson: "only" | "later" | null;
  /** Packed. */
  camera: Uint8Array | null;
  meterTie: MeasureOptions["meterTie"];
  flatFrame: MeasureOptions["flatFrame"];
  solver: RemoteContext;
  /** A file or an address. */
  orbits: string | null;
  /** What an earlier run saved when it was postponed. */
  saved: unknown;
}

export interface Analysis extends Entry {
  /** A packed `StoredResult`. */
  result: Uint8Array;
  preview: Uint8Array;
  status: FramePoint["status"];
  hasOverlay: boolean;
  /** The first of the times that the frame offers. */
  statedTimeMs: number | null;
  evidence: Evidence | null;
  /** It has left the blind measurement, which would take as long again, to a job of its own. */
  teachesLater: boolean;
  /** The camera has yet to learn its light by today's model. */
  oldCamera: boolean;
}

/** What a frame may give in place of an analysis. */
export interface EvidenceOnly extends Pick<Analysis, "statedTimeMs"> {
  onlyEvidence: Evidence;
}

/** Only if every time that the frame offers says so: otherwise the stars must choose. */
function isDaylight({ capture: { times, site } }: Frame, { clockDoubtful, roughSite }: AnalysisRequest): boolean {
  // A hidden station's day ends by the rounded position, and later than its true one could: the edge would betray it.
  const from = roughSite ?? site, limitDeg = DAYLIGHT_SUN_DEG - (roughSite ? ROUNDING_DEG : 0);
  return !clockDoubtful && from !== null && times.length > 0 &&
    times.every(({ middleMs }) => sunPlace(middleMs, from).altitudeDeg > limitDeg);
}

const statedTimeMsOf = ({ capture }: Frame): number | null => capture.times[0]?.middleMs ?? null;

function daylightMeasurement(frame: Frame): Measurement {
  const reason = "it was day, or bright twilight, at the frame's time: it is kept as a preview and not solved";
  return { result: blankResult(frame, reason), stars: [], sources: [], calibration: null, evidence: null };
}

function fitStarsOf(stars: MeasuredStar[]): FitStars | null {
  const placed = stars.filter(({ airmass, fitMag, source }) => airmass !== null && fitMag !== null && source);
  placed.sort((a, b) => a.airmass! - b.airmass!);
  // Most identified stars are too faint for the fit, and would crowd its own stars out of an even sample.
  const sample = [
    ...spread(placed.filter(({ usedInFit }) => usedInFit), 0.75 * MOST_FIT_STARS),
    ...spread(placed.filter(({ usedInFit }) => !usedInFit), 0.25 * MOST_FIT_STARS),
  ].sort((a, b) => a.airmass! - b.airmass!);
  if (sample.length === 0) return null;
  return {
    hip: sample.map(({ star }) => star.hip),
    airmass: sample.map(({ airmass }) => round(airmass!, 3)),
    mag: sample.map(({ fitMag }) => round(fitMag!, 2)),
    used: sample.map(({ usedInFit }) => usedInFit),
  };
}

function overlayOf({ astrometry, time, site, frame }: FrameResult, camera: Camera | null): SkyModel | null {
  const sameSize = camera?.lens.widthPx === frame.widthPx && camera.lens.heightPx === frame.heightPx;
  return astrometry.model ?? (sameSize && time && site ? predictedSkyModel(camera, Date.parse(time), site) : null);
}

function meridianOf(picture: Picture, overlay: SkyModel | null): Uint8Array {
  if (!overlay?.horizonKnown) return keogramColumn(picture, null);
  const { localToPixel } = skyProjector(overlay), scale = picture.width / overlay.lens.widthPx;
  return keogramColumn(picture, (local) => {
    const pixel = localToPixel(local);
    return pixel && { x: (pixel.x + 0.5) * scale, y: (pixel.y + 0.5) * scale };
  });
}

/** A noisy frame gets a lower quality, and not a larger file. */
function encodePreview({ width, height, rgb }: Picture, [quality, ...lower] = PREVIEW_QUALITIES): Uint8Array {
  const jpeg = encodeJpeg({ width, height, samples: rgb }, quality);
  return jpeg.length > MOST_PREVIEW_BYTES && lower.length > 0 ? encodePreview({ width, height, rgb }, lower) : jpeg;
}

export async function analyse(request: AnalysisRequest): Promise<Analysis | EvidenceOnly | Postponed> {
  const camera = request.camera && unpackJson<Camera>(request.camera);
  const { solver: context, saved, meterTie, flatFrame, roughSite, teaches } = request;
  let decoded: Promise<Frame> | undefined;
  const loadFrame = () => decoded ??= readFrame(request.bytes, request.hints);
  // A postponed frame is of the night, and need not be decoded just to ask how its tiles are doing.
  const daylight = !saved && isDaylight(await loadFrame(), request);
  const options = { camera, meterTie, flatFrame };
  const located = daylight || context.solverUrl ? null : locateStars(await loadFrame(), options);
  const onlyEvidence = located && request.lesson === "only" && plainEvidence(located, options);
  if (onlyEvidence) return { onlyEvidence, statedTimeMs: statedTimeMsOf(located.frame) };
  const outcome: RemoteResult | Postponed = daylight
    ? { measurement: daylightMeasurement(await loadFrame()) }
    : located
    ? { measurement: measureLocated(located, options) }
    : await (await import("./remote-solve.ts")).measureOrWait({ context, saved, loadFrame, options });
  if ("wait" in outcome) return outcome;
  const frame = await loadFrame(), { measurement: { result, stars }, outsideMatches } = outcome;
  if (request.clockDoubtful && !(result.status === "solved" && result.astrometry.model?.horizonKnown)) {
    result.warnings.push({ code: "doubtfulClock", message: "the station doubted its clock, and no star confirms it" });
  }

  if (request.orbits) await (await import("./orbit-source.ts")).nameSatellitesFrom(request.orbits, result);

  const picture = preview(frame.raster, PREVIEW_SIDE_PX), overlay = overlayOf(result, camera), { map } = result.sky;
  if (roughSite) keepOnlySky(picture, overlay?.lens ?? null);
  const stored: StoredResult = {
    formatVersion: 1,
    daylight,
    preview: { widthPx: picture.width, heightPx: picture.height },
    skyOnlyPreview: roughSite !== null,
    overlay,
    fitStars: fitStarsOf(stars),
    outsideMatches,
    trailPictures: trailPictures(frame.raster, result).map((jpeg) => Buffer.from(jpeg).toString("base64")),
    result,
  };
  const teachesLater = located !== null && request.lesson === "later" && confirmsCamera(located);
  const point = framePoint(request.id, result, daylight);
  return {
    result: packJson(stored),
    preview: encodePreview(picture),
    keogram: meridianOf(picture, roughSite ? hideInModel(overlay, roughSite) : overlay),
    skyMap: map && packJson({ ...map, values: map.values.map((value) => value && round(value, 2)) }),
    survey: surveyFrame(request.id, frame.raster, outcome.measurement),
    point: point && { ...point, ...diffuseScaleOf(result) },
    trails: frameTrails(result),
    domeWarning: result.warnings.some(({ code }) => code === "dome"),
    status: daylight ? "daylight" : result.status,
    hasOverlay: overlay !== null,
    statedTimeMs: statedTimeMsOf(frame),
    oldCamera: camera?.formatVersion === 1,
    teachesLater,
    evidence: teachesLater ? null : evidenceToTeach(located, camera, teaches ?? "grown", outcome.measurement),
  };
}
