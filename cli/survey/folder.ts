/** A folder of results as a survey. */
import { join } from "node:path";
import { DAYLIGHT_SUN_DEG } from "../../functions/records/sky/rules.ts";
import { type FrameResult, frameResultSchema } from "../../lib/schema/result.ts";
import { isSurveyed } from "../../lib/survey/conditions.ts";
import { resultContribution } from "../../lib/survey/contribution.ts";
import { framePoint } from "../../lib/survey/frame-point.ts";
import { MemorySurvey } from "../../lib/survey/memory-survey.ts";
import type { FramePoint } from "../../lib/survey/night-schema.ts";
import { framePointsSchema } from "../../lib/survey/schema.ts";
import type { Survey } from "../../lib/survey/survey.ts";
import { type FrameTrails, frameTrails } from "../../lib/survey/trails/night.ts";
import { toRows } from "../../lib/survey/variables/points.ts";
import { describeError } from "../errors.ts";
import { fileProblem, readJsonFile } from "../files.ts";
import { plural, printable, Progress } from "../terminal.ts";
import { POINTS_SUFFIX, PREVIEW_SUFFIX } from "./frame-files.ts";
import { folderPictures, type NightsPictures } from "./night-pictures.ts";
import { folderTrails, type TrailSource } from "./trails.ts";

const RESULT_ENDING = ".result.json";
/** About 5 km: more than a GPS or a rounded coordinate moves a camera. */
const SAME_SITE_DEG = 0.05;
/** EXIF and file names give whole seconds. */
const SAME_TIME_MS = 1500;

interface Candidate extends Pick<FrameResult, "frame"> {
  name: string;
  timeMs: number;
  site: NonNullable<FrameResult["site"]>;
  point: FramePoint;
  surveyed: boolean;
}

interface FolderSurvey {
  /** Null if no frame is fit for it. */
  survey: Survey | null;
  pictures: NightsPictures;
  trails: TrailSource;
  frames: number;
  failed: number;
}

/** Each without its ending. What `measure` has set aside in `earlier/` does not count. */
async function resultNames(folder: string, within = ""): Promise<string[]> {
  const names: string[] = [];
  for await (const { name, isDirectory } of Deno.readDir(join(folder, within))) {
    if (name.startsWith(".")) continue;
    if (isDirectory && name !== "earlier") names.push(...await resultNames(folder, join(within, name)));
    else if (name.endsWith(RESULT_ENDING)) names.push(join(within, name.slice(0, -RESULT_ENDING.length)));
  }
  return names.sort();
}

function atCommonestSite(frames: Candidate[]): Candidate[] {
  const sites: Candidate[][] = [];
  for (const frame of frames) {
    const { latitudeDeg, longitudeDeg } = frame.site;
    const same = sites.find(([{ site }]) =>
      Math.hypot(site.latitudeDeg - latitudeDeg, site.longitudeDeg - longitudeDeg) < SAME_SITE_DEG
    );
    if (same) same.push(frame);
    else sites.push([frame]);
  }
  return sites.sort((a, b) => b.length - a.length)[0] ?? [];
}

/** Oldest first. Of a JPEG and its raw file, the linear one counts. */
function onceEach(frames: Candidate[]): Candidate[] {
  const kept: Candidate[] = [];
  for (const one of frames.toSorted((a, b) => a.timeMs - b.timeMs)) {
    const last = kept.at(-1), apartMs = one.timeMs - (last?.timeMs ?? -Infinity);
    if (apartMs > (one.frame.format === last?.frame.format ? 0 : SAME_TIME_MS)) kept.push(one);
    else if (one.frame.encoding === "linear") kept[kept.length - 1] = one;
  }
  return kept;
}

function warnOf(count: number, what: string): void {
  if (count > 0) console.error(`warning: ${plural(count, "result")} ${what}`);
}

/** `failed` counts the files that could not be read; each is named on standard error, and the rest are used. */
export async function folderSurvey(folder: string): Promise<FolderSurvey> {
  const names = await resultNames(folder).catch((error) => {
    throw new Error(`cannot read the folder ${folder}: ${fileProblem(error)}`);
  });
  if (names.length === 0) throw new Error(`${folder} holds no results; "skygauge measure --out" writes them`);
  let failed = 0, withoutPoints = 0;
  const report = (error: unknown): null => {
    failed++;
    console.error(printable(`left out: ${describeError(error)}`));
    return null;
  };
  const result = (name: string) =>
    readJsonFile(join(folder, name + RESULT_ENDING), frameResultSchema, "a result").catch(report);

  const found = new Map<string, FrameTrails>();
  const dated: Candidate[] = [], reading = new Progress("Reading results", names.length);
  for (const name of names) {
    const one = await result(name);
    const point = one && framePoint(name, one);
    if (point) {
      const { site, frame } = one, searched = frameTrails(one);
      if (searched) found.set(name, searched);
      dated.push({ name, timeMs: Date.parse(point.time), site: site!, frame, point, surveyed: isSurveyed(one) });
    }
    reading.step();
  }
  const usable = dated.filter(({ surveyed }) => surveyed);
  const here = atCommonestSite(usable), chosen = onceEach(here);
  warnOf(names.length - failed - usable.length, "left out: unsolved, or without a trusted time and site");
  warnOf(usable.length - here.length, "left out: from another site than most");
  warnOf(here.length - chosen.length, "left out: the same exposure as another");

  const read = (path: string) => Deno.readFile(join(folder, path)).catch(() => null);
  const preview = (name: string) => read(`${name}.${PREVIEW_SUFFIX}`);
  const filmed = onceEach(atCommonestSite(dated));
  const points = filmed.map(({ point }) => point)
    .filter(({ status, sunAltitudeDeg }) => status === "solved" || sunAltitudeDeg <= DAYLIGHT_SUN_DEG);
  const longitudeDeg = filmed.at(0)?.site.longitudeDeg ?? 0;
  const pictures = folderPictures({ points, preview, result }, longitudeDeg);
  const trails = folderTrails(points, found, longitudeDeg, read);
  if (chosen.length === 0) return { survey: null, pictures, trails, frames: 0, failed };

  const survey = new MemorySurvey({ result, preview }), adding = new Progress("Adding frames", chosen.length);
  for (const { name } of chosen) {
    const one = await result(name), contribution = one && resultContribution(name, one);
    const path = join(folder, `${name}.${POINTS_SUFFIX}`), present = await Deno.stat(path).catch(() => null);
    const file = present && await readJsonFile(path, framePointsSchema, "a frame's points").catch(report);
    if (!present) withoutPoints++;
    if (contribution) survey.add(name, { ...contribution, points: file ? toRows(file.points) : [] });
    adding.step();
  }
  warnOf(withoutPoints, `without a .${POINTS_SUFFIX} beside it, and so in no light curve`);
  return { survey, pictures, trails, frames: chosen.length, failed };
}
