/** `skygauge measure`: frames on disk to results, a camera and pictures. */
import { join, relative } from "node:path";
import type { Arguments } from "../arguments.ts";
import { captureHints } from "../capture-flags.ts";
import { type Command, UsageError } from "../command.ts";
import { fileProblem } from "../files.ts";
import { findFrames } from "../find-frames.ts";
import { type Batch, measureBatch } from "../measuring/batch.ts";
import { flatOption, frameOptions, givenFlatFrame, knownCamera } from "../measuring/flags.ts";
import type { Group } from "../measuring/groups.ts";
import { outputStems, resultPath, writeCamera } from "../measuring/outputs.ts";
import { describeResults, describeWarnings } from "../measuring/summary.ts";
import { checkedOrbitSource, orbitsOption } from "../orbit-flag.ts";
import { remoteSolverFrom, solverOptions } from "../solver-flags.ts";
import { plural, printable } from "../terminal.ts";

const MAX_JOBS = 256;

function cameraFileName({ groups }: Batch, group: Group): string {
  return group === groups[0] ? "camera.json" : `camera-${groups.indexOf(group) + 1}.json`;
}

/** Gives a line about each camera, for the terminal. */
async function writeCameras(batch: Batch, args: Arguments): Promise<string[]> {
  const out = args.requiredPath("out");
  const shown = (path: string): string => join(args.required("out"), relative(out, path));
  const lines = batch.groups.length ? [] : ["No camera.json: it takes a solved frame."];
  for (const group of batch.groups) {
    const path = join(out, cameraFileName(batch, group));
    const keptAt = await writeCamera(path, group.camera, group.given ? args.path("camera") : undefined);
    const { lens, quality } = group.camera;
    const frames = batch.outcomes.filter((outcome) => "group" in outcome && outcome.group === group).length;
    const whose = batch.groups.length > 1 ? ` of ${plural(frames, "frame")}, ${lens.widthPx} × ${lens.heightPx}` : "";
    const earlier = keptAt ? `; the one before it is now ${shown(keptAt)}` : "";
    lines.push(
      `Camera${whose}: ${shown(path)} (${quality.grade}, learnt from ${plural(quality.frames, "frame")})${earlier}`,
    );
  }
  return lines;
}

async function run(args: Arguments): Promise<number> {
  if (args.positionals.length === 0) throw new UsageError("name at least one frame or folder");
  const out = args.requiredPath("out");
  const hints = captureHints(args);
  const jobs = args.number("jobs", { min: 1, max: MAX_JOBS, integer: true });
  const measurer = (await remoteSolverFrom(args))?.measure;
  const camera = await knownCamera(args);
  const flatFrame = await givenFlatFrame(args);
  const orbits = await checkedOrbitSource(args);
  const { files, problems } = await findFrames(args.positionals, out);
  if (files.length > 0) {
    await Deno.mkdir(out, { recursive: true }).catch((error) => {
      throw new Error(`cannot make the folder ${args.text("out")}: ${fileProblem(error)}`);
    });
  }
  if (hints.time && files.length > 1) console.error(`warning: --time gives all ${files.length} frames the same time`);

  const paths = files.map(({ path }) => path);
  const stems = outputStems(paths, out);
  const batch = await measureBatch(paths, {
    hints,
    camera,
    flatFrame,
    orbits,
    jobs,
    measurer,
    outputFor: (path) => ({ stem: stems.get(path)!, pictures: !args.has("no-pictures") }),
  });
  const entries = [...files.map((file, i) => ({ ...file, ...batch.outcomes[i] })), ...problems];
  const measured = entries.filter((entry) => "result" in entry);
  const failed = entries.filter((entry) => "error" in entry);
  for (const line of describeWarnings(measured)) console.error(line);
  for (const { shown, error } of failed) console.error(printable(`${shown}: not measured: ${error}`));
  const cameraLines = measured.length ? await writeCameras(batch, args) : [];

  if (args.has("json")) {
    console.log(JSON.stringify(entries.map((entry) =>
      "error" in entry ? { file: entry.shown, error: entry.error } : {
        file: entry.shown,
        resultFile: resultPath(stems.get(entry.path)!),
        cameraFile: entry.group ? join(out, cameraFileName(batch, entry.group)) : null,
        ...entry.result,
      }
    )));
  } else if (measured.length) {
    const tally = `${plural(measured.length, "frame")} measured${failed.length ? `, ${failed.length} failed` : ""}`;
    const lines = [`${tally}; files are in ${args.text("out")}`, ...cameraLines];
    console.log(`${describeResults(measured)}\n\n${lines.map(printable).join("\n")}`);
  }
  return failed.length ? 1 : 0;
}

export const command: Command = {
  summary: "Measure frames: stars, extinction, zero point, sky brightness and cloud",
  usage: "skygauge measure FRAME_OR_FOLDER... --out DIR [FLAGS]",
  example: "skygauge measure frame.jpg --lat 32.326 --lon 80.026 --tz Asia/Shanghai --out results",
  options: {
    out: { value: "DIR", help: "Folder for the results, camera.json and the pictures" },
    ...frameOptions,
    flat: flatOption,
    orbits: orbitsOption,
    json: { help: "Print the results as a JSON array instead of a table" },
    "no-pictures": { help: "Draw no pictures" },
    jobs: { value: "N", help: "Frames measured at once (default: as the cores and the memory allow)" },
    ...solverOptions,
  },
  run,
};
