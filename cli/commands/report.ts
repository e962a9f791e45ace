/** `skygauge report`: frames of one camera to a page on its calibration. */
import { extname, join } from "node:path";
import { analyseCalibration } from "../../lib/report/analysis.ts";
import { type Report, reportPage } from "../../lib/report/html/page.ts";
import { type SolvedFrame, solvedFrame } from "../../lib/report/left-out.ts";
import { type TileRow, tileTable } from "../../lib/report/tile-table.ts";
import { SolverError, startTileSolve } from "../../lib/solve/astrometry-net/mod.ts";
import { captureHints } from "../capture-flags.ts";
import { callerPath, type Command, UsageError } from "../command.ts";
import { writeAtomically } from "../files.ts";
import { findFrames } from "../find-frames.ts";
import { type Batch, measureBatch } from "../measuring/batch.ts";
import { frameOptions, knownCamera } from "../measuring/flags.ts";
import type { RemoteSolver } from "../remote-solver.ts";
import { MOST_NSIDE, remoteSolverFrom, solverOptions } from "../solver-flags.ts";
import { plural, printable } from "../terminal.ts";
import type { Arguments } from "../arguments.ts";

/** Of a longer series, this many are taken at even steps: more add time and memory, and no insight. */
const MOST_FRAMES = 24;
/** Where the paper's mean squared difference levels off. */
const DEFAULT_NSIDES = [2, 3, 4];

function parseNsides(text: string): number[] {
  const nsides = text.split(/[\s,]+/).map(Number);
  if (nsides.every((nside) => Number.isInteger(nside) && nside >= 1 && nside <= MOST_NSIDE)) {
    return [...new Set(nsides)];
  }
  throw new RangeError(`"${text}" is not a list of whole numbers from 1 to ${MOST_NSIDE}, such as 2,3,4`);
}

/** The solved frames of the main camera, best first, and why each other frame is left out. */
function sortOut({ outcomes, groups }: Batch, names: string[]): { frames: SolvedFrame[]; leftOut: Report["leftOut"] } {
  const frames: SolvedFrame[] = [], leftOut: Report["leftOut"] = [];
  const candidates = outcomes.map((outcome) => "error" in outcome ? null : solvedFrame(outcome.measurement!));
  const ours = (i: number) => "group" in outcomes[i] && outcomes[i].group === groups[0];
  const anyHorizon = candidates.some((frame, i) => ours(i) && frame?.model.horizonKnown);
  outcomes.forEach((outcome, i) => {
    const frame = candidates[i], name = names[i];
    if ("error" in outcome) leftOut.push({ name, reason: outcome.error });
    else if (!frame) leftOut.push({ name, reason: outcome.result.reason ?? "it is unsolved" });
    else if (!ours(i)) leftOut.push({ name, reason: "it is from another camera, or the camera had moved" });
    else if (anyHorizon && !frame.model.horizonKnown) leftOut.push({ name, reason: "its time is missing or wrong" });
    else frames.push(frame);
  });
  return { frames: frames.sort((a, b) => b.stars.length - a.stars.length), leftOut };
}

function solveTileTable(frame: SolvedFrame, nsides: number[], remote: RemoteSolver): Promise<TileRow[]> {
  const { widthPx, heightPx } = frame.model.lens, { options } = remote;
  return tileTable(frame, nsides, (layout) => {
    const label = `Tiles of nside ${layout.nside}, turned by ${layout.azimuthOffsetDeg}°`;
    console.error(label);
    const settings = { ...options, widthPx, heightPx, layout: { ...options.layout, ...layout } };
    return remote.finish(startTileSolve(frame.measurement.sources, settings), label);
  });
}

async function run(args: Arguments): Promise<number> {
  if (args.positionals.length === 0) throw new UsageError("name at least one frame or folder");
  const given = args.text("out") ?? "report.html",
    out = /^\.html?$/i.test(extname(given)) ? given : join(given, "report.html");
  const hints = captureHints(args),
    remote = await remoteSolverFrom(args),
    nsides = args.parsed("table-nsides", parseNsides);
  if (nsides && !remote) throw new UsageError("--table-nsides needs --solver URL");
  const camera = await knownCamera(args),
    { files: all, problems } = await findFrames(args.positionals, callerPath(out));
  const count = Math.min(all.length, MOST_FRAMES);
  const files = Array.from({ length: count }, (_, i) => all[Math.floor((i + 0.5) * all.length / count)]);
  if (count < all.length) console.error(`Taking ${count} of the ${all.length} frames, at even steps`);

  const batch = await measureBatch(files.map(({ path }) => path), {
    hints,
    camera,
    keepMeasurements: true,
    measurer: remote?.measure,
  });
  const { frames, leftOut } = sortOut(batch, files.map(({ shown }) => shown));
  leftOut.push(...problems.map(({ shown, error }) => ({ name: shown, reason: error })));
  for (const { name, reason } of leftOut) console.error(printable(`${name}: left out: ${reason}`));
  if (!frames.length) throw new Error("no frame was solved, so there is no calibration to report");

  let failed = problems.length > 0 || batch.outcomes.some((outcome) => "error" in outcome);
  let tiles: Report["tiles"] = "The table of tiles needs an astrometry.net server: run the report with --solver URL.";
  if (remote) {
    tiles = await solveTileTable(frames[0], nsides ?? DEFAULT_NSIDES, remote).catch((error) => {
      if (!(error instanceof SolverError)) throw error;
      console.error(`no table of tiles: ${error.message}`);
      failed = true;
      return `There is no table, because ${error.message}.`;
    });
  }
  await writeAtomically(callerPath(out), reportPage({ analysis: analyseCalibration(frames), tiles, leftOut }));
  console.log(printable(`${out}: the calibration from ${plural(frames.length, "frame")}`));
  return failed ? 1 : 0;
}

export const command: Command = {
  summary: "Write one HTML page on a camera's calibration",
  usage: "skygauge report FRAME_OR_FOLDER... [--out FILE.html] [FLAGS]",
  example: "skygauge report night/ --lat 32.326 --lon 80.026 --tz Asia/Shanghai --out report.html",
  options: {
    out: { value: "FILE.html", help: "The page, or a folder for it (default: report.html)" },
    ...frameOptions,
    ...solverOptions,
    "table-nsides": {
      value: "LIST",
      help: `Rows of the table of tiles (default ${DEFAULT_NSIDES}; the paper has 2 to 8)`,
    },
  },
  run,
};
