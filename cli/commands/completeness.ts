/** `skygauge completeness`: the artificial-star experiment on one frame. */
import { basename, join } from "node:path";
import type { BandCompleteness, Offsets } from "../../lib/completeness/band-trial.ts";
import { type Completeness, measureCompleteness, PAPER_ROUNDS } from "../../lib/completeness/mod.ts";
import { drawCompleteness } from "../../lib/completeness/picture.ts";
import { fixed, withError } from "../../lib/draw/figure.ts";
import { toPng } from "../../lib/draw/pictures.ts";
import { readFrame } from "../../lib/image/mod.ts";
import { measureFrame } from "../../lib/measure/mod.ts";
import { captureHints } from "../capture-flags.ts";
import { callerPath, type Command, UsageError } from "../command.ts";
import { describeError } from "../errors.ts";
import { readFileWithinLimit, writeAtomically } from "../files.ts";
import { frameOptions, knownCamera } from "../measuring/flags.ts";
import { remoteSolverFrom, solverOptions } from "../solver-flags.ts";
import { alignColumns, printable, Progress } from "../terminal.ts";
import type { Arguments } from "../arguments.ts";

function describe({ bands, starsPerRound, rounds, simulated }: Completeness): string {
  const entries = Object.entries(bands ?? {});
  const value = (number: number | null, error: number | null): string =>
    number === null ? "-" : withError(number, error, 2);
  const offsets = (found: Offsets | null): string =>
    found ? `${fixed(found.mean, 3)}, ${fixed(found.scatter, 3)}` : "-";
  const rows: [string, (band: BandCompleteness) => string][] = [
    ["Zero point m₀ (1 count in the frame)", (band) => value(band.frameZeroPoint, band.frameZeroPointError)],
    ["α", (band) => value(band.alpha, band.alphaError)],
    ["Limiting magnitude", (band) => value(band.limitingMag, band.limitingMagError)],
    ["dx: mean, scatter (px)", (band) => offsets(band.dxPx)],
    ["dy: mean, scatter (px)", (band) => offsets(band.dyPx)],
    ["dm: mean, scatter (mag)", (band) => offsets(band.dmMag)],
  ];
  const noExtinction = "No extinction could be fitted, so magnitudes are those of stars at the zenith or on the axis.";
  return [
    `${starsPerRound} artificial stars, ${rounds} times${simulated ? ", in a simulated frame" : ""}`,
    alignColumns([
      ["", ...entries.map(([name]) => entries.length > 1 ? name : "")],
      ...rows.map(([label, cell]) => [label, ...entries.map(([, band]) => cell(band))]),
    ]),
    ...entries.flatMap(([name, band]) =>
      [band.reason, !band.aboveAtmosphere && noExtinction].filter(Boolean).map((note) => `${name}: ${note}`)
    ),
  ].join("\n");
}

async function run(args: Arguments): Promise<void> {
  if (args.positionals.length !== 1) throw new UsageError("name one frame");
  const [shown] = args.positionals, path = callerPath(shown), stem = join(args.requiredPath("out"), basename(path));
  const hints = captureHints(args), measure = (await remoteSolverFrom(args))?.measure ?? measureFrame;
  const stars = args.number("stars", { min: 1, max: 100_000, integer: true });
  const rounds = args.number("rounds", { min: 1, max: 10_000, integer: true }) ?? PAPER_ROUNDS;
  const seed = args.number("seed", { min: 0, max: 2 ** 31 - 1, integer: true });
  const camera = await knownCamera(args);
  const frame = await readFileWithinLimit(path).then((bytes) => readFrame(bytes, { ...hints, name: path })).catch(
    (error) => {
      throw new Error(printable(`${shown}: ${describeError(error)}`));
    },
  );
  const measurement = await measure(frame, { camera }, path);
  for (const { message } of measurement.result.warnings) console.error(printable(`warning: ${message}`));

  const progress = measurement.calibration && new Progress("Planting and recovering", rounds);
  const found = measureCompleteness(frame, measurement, { stars, rounds, seed, onRound: () => progress?.step() });
  await writeAtomically(`${stem}.completeness.json`, `${JSON.stringify(found, null, 2)}\n`);
  if (found.bands) {
    await writeAtomically(`${stem}.completeness.png`, toPng(drawCompleteness(measurement.result, found)));
  }
  if (args.has("json")) console.log(JSON.stringify(found));
  else if (!found.bands) console.log(printable(`${shown}: no limiting magnitude. ${found.reason}`));
  else console.log(`${describe(found)}\n\n${printable(`The curves are in ${args.text("out")}`)}`);
}

export const command: Command = {
  summary: "Plant artificial stars in a frame, and find the magnitude at which half are recovered",
  usage: "skygauge completeness FRAME --out DIR [FLAGS]",
  example: "skygauge completeness frame.jpg --lat 32.326 --lon 80.026 --tz Asia/Shanghai --out results",
  options: {
    out: { value: "DIR", help: "Folder for FRAME.completeness.json and FRAME.completeness.png" },
    ...frameOptions,
    stars: { value: "N", help: "Stars planted at a time (default: 2000, or fewer in a small frame)" },
    rounds: { value: "N", help: `How many times (default: ${PAPER_ROUNDS})` },
    seed: { value: "N", help: "Of the stars' places and magnitudes (default: 1)" },
    json: { help: "Print JSON instead of a table" },
    ...solverOptions,
  },
  run,
};
