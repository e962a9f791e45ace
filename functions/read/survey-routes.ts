/** The read API's routes for what many frames show. */
import { z } from "zod";
import type { Picture } from "../../lib/draw/canvas.ts";
import { encodeJpeg, encodePng } from "../../lib/image/encode.ts";
import { drawCutOut } from "../../lib/survey/new-sources/cut-out.ts";
import { drawPanorama } from "../../lib/survey/panorama/figure.ts";
import * as schema from "../../lib/survey/schema.ts";
import { drawSkyComposite, skyFits } from "../../lib/survey/sky/files.ts";
import type { Survey } from "../../lib/survey/survey.ts";
import { curveOf, describeVariable } from "../../lib/survey/variables/entries.ts";
import { aavsoReport, curveCsv, parseObserverCode } from "../../lib/survey/variables/files.ts";
import type { CurvePoint } from "../../lib/survey/variables/points.ts";
import { surveyPaths as paths, wholeCurvePaths } from "../api/survey-paths.ts";
import { HttpError } from "../http/errors.ts";
import type { Station } from "../records/stations.ts";
import { publicSurvey } from "../records/survey/public-survey.ts";
import type { Store } from "../store/store.ts";
import { panoramaCache } from "./panoramas.ts";

type Parameters = Record<string, string>;
/** Null is "not found". */
type Body = object | string | null;
export type Publish<From> = (
  path: string,
  summary: string,
  type: z.ZodType | string,
  load: (from: From, parameters: Parameters) => Promise<Body>,
) => void;
type PublishSurvey = Publish<{ survey: Survey; station: Station }>;

const STATION = "{station}", HIP = "{hip}", PERIOD = "{period}", SOURCE = "{source}";
const PANORAMA_QUALITY = 90;

const toPng = ({ width, height, rgb }: Picture) => encodePng({ width, height, samples: rgb });

function observerCode(text: string): string {
  try {
    return parseObserverCode(text);
  } catch (error) {
    throw new HttpError(400, "invalid", `observer: ${(error as Error).message}`);
  }
}

function publishCurves(publish: PublishSurvey): void {
  function publishCurve(
    path: string,
    summary: string,
    type: z.ZodType | string,
    format: (variable: schema.Variable, points: CurvePoint[], parameters: Parameters) => Body,
  ): void {
    publish(path, summary, type, async ({ survey }, parameters) => {
      const variable = /^\d+$/.test(parameters.hip) ? describeVariable(Number(parameters.hip)) : null;
      const points = variable ? await survey.points(variable.hip, parameters.month) : [];
      return points.length > 0 ? format(variable!, points, parameters) : null;
    });
  }

  const list = z.array(schema.variableEntrySchema);
  publish(paths.variables(STATION), "The variables with points", list, ({ survey }) => survey.variables());
  publishCurve(paths.curveMonth(STATION, HIP, "{month}"), "A month of a light curve", schema.curveSchema, curveOf);
  publishCurve(wholeCurvePaths.json(STATION, HIP), "A whole light curve (not exported)", schema.curveSchema, curveOf);
  publishCurve(
    wholeCurvePaths.csv(STATION, HIP),
    "A whole light curve as CSV (not exported)",
    "text/csv; charset=utf-8",
    (_, points) => curveCsv(points),
  );
  publishCurve(
    wholeCurvePaths.aavso(STATION, HIP, "{observer}"),
    "A whole light curve as an AAVSO Extended report (not exported)",
    "text/plain; charset=utf-8",
    (variable, points, { observer }) => aavsoReport(variable, points, { observerCode: observerCode(observer) }),
  );
}

function publishSkies(publish: PublishSurvey): void {
  const list = z.array(schema.skySummarySchema);
  publish(paths.skies(STATION), "The sky without stars in brief, by month", list, ({ survey }) => survey.skies());
  const formats: [typeof paths.sky, string, z.ZodType | string, (sky: schema.SkyComposite) => Body][] = [
    [paths.sky, "", schema.skyCompositeSchema, (sky) => sky],
    [paths.skyFits, ", as FITS", "image/fits", skyFits],
    [paths.skyPng, ", as a figure", "image/png", (sky) => toPng(drawSkyComposite(sky))],
  ];
  for (const [path, how, type, format] of formats) {
    publish(path(STATION, PERIOD), `The sky without stars of a month, or of "all"${how}`, type, async (from, given) => {
      const sky = await from.survey.sky(given.period);
      return sky && format(sky);
    });
  }
}

function publishPanorama(publish: PublishSurvey, store: Store): void {
  const stacked = panoramaCache(store);
  publish(paths.panorama(STATION), "What the panorama is made of", schema.panoramaSchema, async ({ survey }) => {
    const frames = await survey.panoramaFrames();
    return { formatVersion: 1, frames: frames.length, simulated: frames.some(({ simulated }) => simulated) };
  });
  publish(paths.panoramaSky(STATION), "The whole sky, in Mollweide's projection", "image/jpeg", async (from) => {
    const sky = (await stacked(from.station, from.survey))?.sky;
    return sky ? encodeJpeg({ ...sky, samples: sky.rgb }, PANORAMA_QUALITY) : null;
  });
  publish(paths.panoramaFigure(STATION), "The same with a grid and the variables", "image/png", async (from) => {
    const made = await stacked(from.station, from.survey);
    return made && toPng(drawPanorama(made.sky, await from.survey.variables(), made.panorama));
  });
}

function publishNewSources(publish: PublishSurvey): void {
  const list = z.array(schema.newSourceEntrySchema);
  publish(paths.newSources(STATION), "New sources, confirmed ones first", list, ({ survey }) => survey.newSources());
  publish(
    paths.newSource(STATION, SOURCE),
    "A new source and its sightings",
    schema.newSourceSchema,
    ({ survey }, { source }) => survey.newSource(source),
  );
  publish(
    paths.cutOut(STATION, SOURCE, "{moment}"),
    "The sky round a new source: before, first or after",
    "image/png",
    async ({ survey }, { source: id, moment }) => {
      const source = await survey.newSource(id), cutOut = source?.cutOuts.find((one) => one.moment === moment);
      const view = cutOut && await survey.view(cutOut.frame);
      return view ? toPng(drawCutOut(view, source!)) : null;
    },
  );
}

export function publishSurvey(publishForStation: Publish<Station>, store: Store): void {
  const publish: PublishSurvey = (path, summary, type, load) =>
    publishForStation(path, summary, type, (station, given) => {
      return load({ station, survey: publicSurvey(store, station) }, given);
    });
  publishCurves(publish);
  publishSkies(publish);
  publishPanorama(publish, store);
  publishNewSources(publish);
}
