/** The survey's part of a static export. Months that have not changed are not written again. */
import { isMarked } from "../../lib/survey/panorama/marks.ts";
import { surveyPaths as paths } from "../api/survey-paths.ts";
import type { Station } from "../records/stations.ts";
import { publicSurvey } from "../records/survey/public-survey.ts";
import type { Store } from "../store/store.ts";
import { panoramaVersion } from "./panoramas.ts";
import type { PublicFile, Section } from "./sections.ts";

async function curveFiles({ records }: Store, id: string, month: string, version: string): Promise<PublicFile[]> {
  const row = await records.selectFrom("survey_months").select("totals").where("station", "=", id)
    .where("month", "=", month).executeTakeFirst();
  return Object.keys(JSON.parse(row?.totals ?? "{}")).map((hip) => ({
    path: paths.curveMonth(id, hip, month),
    version,
  }));
}

async function otherFiles(store: Store, station: Station, stationVersion: string): Promise<PublicFile[]> {
  const { id } = station, survey = publicSurvey(store, station), files: PublicFile[] = [];
  const add = (version: string | null, ...some: string[]) =>
    files.push(...some.map((path) => ({ path, version: version && `${stationVersion} ${version}` })));

  const skies = await store.records.selectFrom("survey_skies").select(["period", "revision"])
    .where("station", "=", id).where("summary", "is not", null).execute();
  for (const { period, revision } of skies) {
    add(`${revision}`, paths.skyFits(id, period), paths.skyPng(id, period), paths.sky(id, period));
  }
  const panorama = await panoramaVersion(store, station, survey);
  if (panorama) {
    add(panorama, paths.panoramaSky(id));
    add(`${panorama} ${(await survey.variables()).filter(isMarked).length}`, paths.panoramaFigure(id));
  }
  for (const { id: source } of await survey.newSources()) {
    const { cutOuts = [], raDeg, decDeg } = await survey.newSource(source) ?? {};
    for (const { moment, frame } of cutOuts) add(`${frame} ${raDeg} ${decDeg}`, paths.cutOut(id, source, moment));
    add(null, paths.newSource(id, source));
  }
  add(null, paths.variables(id), paths.skies(id), paths.panorama(id), paths.newSources(id));
  return files;
}

/** `recordVersion` changes with any of the station's nights. */
export async function* surveySections(
  store: Store,
  station: Station,
  stationVersion: string,
  recordVersion: string,
): AsyncIterable<Section> {
  const { id } = station;
  const months = await store.records.selectFrom("survey_months").select(["month", "revision"])
    .where("station", "=", id).orderBy("month").execute();
  for (const { month, revision } of months) {
    const version = `${stationVersion} ${revision}`;
    yield { key: `${id}/variables/${month}`, version, files: () => curveFiles(store, id, month, version) };
  }
  yield { key: `${id}/survey`, version: recordVersion, files: () => otherFiles(store, station, stationVersion) };
}
