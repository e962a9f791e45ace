/** From a frame with its geometry to extinction, zero point, sky brightness and cloud. */
import type { Detection, Source } from "../detect/mod.ts";
import { type Calibration, checkZenith, magOfOneCount, observedMag } from "../extinction/mod.ts";
import type { Frame } from "../image/capture.ts";
import { exposureMag, StarMask } from "../instrument/mod.ts";
import { DEG_PER_RAD, toAltAz } from "../math/vector.ts";
import { isVariable, type MeasuredStar, type StarFlag } from "../photometry/mod.ts";
import { blankMeasurements } from "../schema/blank.ts";
import type { SkyModel, Warning } from "../schema/common.ts";
import type { FrameResult } from "../schema/result.ts";
import type { Geometry, Solution } from "../solve/mod.ts";
import type { MeasureOptions } from "./measurement.ts";
import { type SkySurvey, surveySky } from "./sky.ts";
import { type StarSurvey, surveyStars } from "./stars.ts";

export interface Photometry {
  values: Pick<FrameResult, "photometry" | "sky" | "clouds">;
  /** The geometry's, without its horizon if the extinction contradicts that. */
  model: SkyModel | null;
  warnings: Warning[];
  stars: MeasuredStar[];
  calibration: Calibration | null;
  /** The workings, from which the camera learns. */
  starSurvey: StarSurvey | null;
  skySurvey: SkySurvey | null;
}

/** With the Sun higher, no all-sky camera shows stars, and their absence says nothing about cloud. */
const STARLESS_SUN_ALTITUDE_DEG = -6;
const CLUSTER_STAR_MAG = 6.5;
/** Neighbours that add this share move a magnitude by 0.2. */
const BLENDED_SHARE = 0.2;

export const DAYLIGHT_REASON = "Daylight or bright twilight, by the frame's time and site.";

export const isTooBright = (sun: FrameResult["sun"]): boolean =>
  sun !== null && sun.altitudeDeg > STARLESS_SUN_ALTITUDE_DEG;

function nothingMeasured(reason: string, model: SkyModel | null): Photometry {
  return {
    values: blankMeasurements(reason),
    model,
    warnings: [],
    stars: [],
    calibration: null,
    starSurvey: null,
    skySurvey: null,
  };
}

function noHorizonReason({ capture }: Frame): string {
  if (capture.site && capture.times.length > 0) {
    return "The stars contradict the time or the site, so airmasses are unknown.";
  }
  return `Airmasses need ${
    [capture.site ? "" : "the site", capture.times.length ? "" : "the time"].filter(Boolean).join(" and ")
  }.`;
}

/** The cluttered sources that are neither an identified star nor a blend of bright ones, as in a cluster. */
function strangersOf({ sources, fwhmPx }: Detection, { grid }: StarSurvey): Source[] {
  return sources.filter((source) =>
    source.cluttered &&
    !grid.within(source.x, source.y, fwhmPx).some((target) =>
      target.source === source || target.star.vMag < CLUSTER_STAR_MAG
    )
  );
}

function calibrate(
  model: SkyModel,
  { fwhmPx }: Detection,
  { setup, ownFit }: StarSurvey,
  sky: SkySurvey | null,
): Calibration | null {
  const fit = sky?.fit ?? (sky?.reference?.zeroPointError || sky?.reference?.ownStands ? sky.reference : ownFit);
  return fit &&
    { model, fwhmPx, bands: { ...sky?.colours, green: { setup, law: fit.law, scatterMag: fit.scatterMag } } };
}

function listStars(
  frame: Frame,
  solution: Solution | null,
  { readings }: StarSurvey,
  sky: SkySurvey | null,
  calibration: Calibration | null,
): MeasuredStar[] {
  const law = calibration?.bands.green.law, used = new Set(sky?.fit?.stars.map(({ reading }) => reading));
  const perSecondMag = exposureMag(frame.capture);
  return readings.map((reading) => {
    const { target, flux, fluxError, neighbourShare } = reading, cell = target.index;
    const oneCountMag = law ? magOfOneCount(law, target, target.star.colourBV) : null, flags: StarFlag[] = [];
    if (reading.saturated || reading.washedOut) flags.push("saturated");
    if (neighbourShare >= BLENDED_SHARE) flags.push("blended");
    if (isVariable(target.star)) flags.push("variable");
    if (reading.badPixel) flags.push("badPixel");
    if (sky?.weather.masked.has(cell)) flags.push("masked");
    if (sky?.weather.cloudy.has(cell)) flags.push("cloud");
    const place = sky && toAltAz(target.local),
      onLine = law && sky && law.frameZeroPoint - perSecondMag - law.extinction * target.airmass;
    return {
      star: target.star,
      predictedX: target.x,
      predictedY: target.y,
      source: target.source,
      centroidErrorPx: solution && target.source && solution.errorPx(target.source),
      altitudeDeg: place && place.altitudeDeg,
      azimuthDeg: place && place.azimuthDeg,
      airmass: sky && target.airmass,
      offAxisDeg: Math.sqrt(target.offAxisRad2) * DEG_PER_RAD,
      flux,
      fluxError,
      magOfOneCount: oneCountMag,
      fitMag: typeof onLine === "number" && oneCountMag !== null && flux > 0
        ? onLine + observedMag(reading) - oneCountMag
        : null,
      neighbourShare,
      usedInFit: used.has(reading),
      flags,
    };
  });
}

export function measureLight(
  frame: Frame,
  detection: Detection,
  { model: solved, solution, camera, reason }: Geometry,
  { sun, moon }: Pick<FrameResult, "sun" | "moon">,
  { meterTie, flatFrame = null }: MeasureOptions,
): Photometry {
  if (!solution && isTooBright(sun)) return nothingMeasured(DAYLIGHT_REASON, solved);
  if (!solved) return nothingMeasured(`The frame is not solved. ${reason}`, null);
  const { raster } = frame,
    image = { raster, stars: new StarMask(detection.sources, detection.fwhmPx, raster.width, raster.height) };
  const survey = surveyStars({ frame, image, detection, model: solved, solution, camera, flatFrame });
  const doubt = solution && solved.horizonKnown && !solution.zenithConfirmed
    ? checkZenith(solved, survey.readings, survey.ownFit)
    : null;
  const model = doubt?.code === "clock" ? { ...solved, horizonKnown: false } : solved;
  const strangers = strangersOf(detection, survey);
  const sky = model.horizonKnown
    ? surveySky({ frame, image, model, survey, strangers, camera, sun, moon, meterTie })
    : null;
  const calibration = calibrate(model, detection, survey, sky);
  return {
    values: sky
      ? { photometry: sky.photometry, sky: sky.sky, clouds: sky.clouds }
      : blankMeasurements(noHorizonReason(frame)),
    model,
    warnings: [...(doubt ? [doubt] : []), ...survey.warnings, ...(sky?.warnings ?? [])],
    stars: listStars(frame, solution, survey, sky, calibration),
    calibration,
    starSurvey: survey,
    skySurvey: sky,
  };
}
