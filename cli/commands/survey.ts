/** `skygauge survey`: light curves, the sky without stars, a panorama, new sources and the nights' pictures. */
import { join } from "node:path";
import { requireStation } from "../../functions/records/stations.ts";
import { stationSurvey } from "../../functions/records/survey/station-survey.ts";
import type { VariableEntry } from "../../lib/survey/schema.ts";
import type { Survey } from "../../lib/survey/survey.ts";
import { parseObserverCode } from "../../lib/survey/variables/files.ts";
import { fullName, searchVariables } from "../../lib/survey/variables/names.ts";
import type { Correction } from "../../lib/survey/variables/points.ts";
import type { Arguments } from "../arguments.ts";
import { callerPath, type Command, UsageError } from "../command.ts";
import { writeAtomically } from "../files.ts";
import { storeOptions, withStore } from "../service/store-flags.ts";
import { folderSurvey } from "../survey/folder.ts";
import { type NightsPictures, stationPictures, writeNightPictures } from "../survey/night-pictures.ts";
import * as products from "../survey/products.ts";
import { stationTrails, type TrailSource, writeTrails } from "../survey/trails.ts";
import { plural, printable } from "../terminal.ts";

const SUGGESTED_STARS = 6;

function parseCorrection(text: string): Correction {
  if (text === "ensemble" || text === "polaris") return text;
  throw new Error(`"${text}" is neither ensemble nor polaris`);
}

function namedStar(stars: VariableEntry[], name: string): VariableEntry {
  const found = searchVariables(stars, name), shown = printable(name);
  if (found.length === 1) return found[0];
  if (found.length === 0) throw new Error(`no variable with points is called "${shown}"`);
  const some = found.slice(0, SUGGESTED_STARS).map((star) => `${fullName(star)} = HIP ${star.hip}`);
  throw new UsageError(`"${shown}" fits ${found.length} variables, such as ${some.join(", ")}`);
}

const writerTo = (out: string): products.Write => (path, content) =>
  writeAtomically(join(callerPath(out), path), content);

async function writeProducts(
  survey: Survey,
  { pictures, trails }: { pictures: NightsPictures; trails: TrailSource },
  names: string[],
  options: products.CurveOptions,
  out: string,
) {
  const write = writerTo(out);
  const say = (paragraph: string) => console.log(`${paragraph}\n`), stars = await survey.variables();
  for (const star of names.map((name) => namedStar(stars, name))) {
    say(await products.writeStar(survey, star, options, write));
  }
  if (names.length === 0) {
    say(await products.writeVariables(survey, options, write));
    for (const one of [products.writeSkies, products.writePanorama, products.writeNewSources]) {
      say(await one(survey, write));
    }
    say(await writeTrails(trails, write));
    say(await writeNightPictures(pictures, write));
  }
  console.log(printable(`Files are in ${out}`));
}

async function run(args: Arguments): Promise<number> {
  const names = args.all("star"), [folder] = args.positionals;
  const correction = args.parsed("correction", parseCorrection) ?? "ensemble";
  const options = { correction, observerCode: args.parsed("observer", parseObserverCode) };
  if (args.positionals.length + Number(args.has("station")) !== 1 || (folder !== undefined && args.has("data"))) {
    throw new UsageError("name one folder of results, or a station with --station ID");
  }
  if (folder === undefined) {
    const id = args.required("station"), out = args.required("out");
    await withStore(args, async (store) => {
      const station = await requireStation(store, id);
      const nights = { pictures: stationPictures(store, station.id), trails: stationTrails(store, station) };
      await writeProducts(stationSurvey(store, station), nights, names, options, out);
    });
    return 0;
  }
  const out = args.has("out") ? args.required("out") : join(folder, "survey");
  const { survey, pictures, trails, frames, failed } = await folderSurvey(callerPath(folder));
  if (!survey) {
    // An overcast night still has its timelapse.
    if (names.length === 0) console.log(await writeNightPictures(pictures, writerTo(out)));
    throw new Error("no frame is solved with a trusted time and site, so there is no survey");
  }
  console.log(`${plural(frames, "frame")} surveyed\n`);
  await writeProducts(survey, { pictures, trails }, names, options, out);
  return failed > 0 ? 1 : 0;
}

export const command: Command = {
  summary: "Combine many frames: light curves, the sky without stars, a panorama, new sources, meteors, timelapses",
  usage:
    "skygauge survey RESULTS_FOLDER [--out DIR] [FLAGS]\nskygauge survey --station ID --data DIR --out DIR [FLAGS]",
  example: "skygauge survey results --star Algol",
  options: {
    out: { value: "DIR", help: "Folder for the files (default: survey/ in the folder of results)" },
    star: { value: "NAME", help: 'Only this variable, with its period and a figure: Algol, "del Cep" (repeatable)' },
    correction: { value: "KIND", help: "ensemble (default), or polaris for the standards round Polaris" },
    observer: { value: "CODE", help: "Also write AAVSO Extended reports, under this observer code" },
    station: { value: "ID", help: "A station of the service, in place of a folder of results" },
    ...storeOptions,
  },
  run,
};
