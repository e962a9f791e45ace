import { join } from "node:path";
import { round } from "../../lib/math/statistics.ts";
import { type SimulatedStar, simulateFile, type Truth } from "../../lib/simulate/mod.ts";
import { formatCsv } from "../../lib/text/csv.ts";
import { type Command, UsageError } from "../command.ts";
import { writeAtomically } from "../files.ts";
import { inFlagTerms, sceneFromFlags, sceneOptions } from "../simulate-flags.ts";

const DEFAULT_INTERVAL_S = 300;

function starsCsv(stars: SimulatedStar[]): string {
  return formatCsv(
    ["hip", "name", "ra_deg", "dec_deg", "v_mag", "x", "y", "alt_deg", "az_deg", "counts", "cloud_mag"],
    stars.map(({ hip, name, raDeg, decDeg, vMag, x, y, altitudeDeg, azimuthDeg, counts, cloudMag }) => [
      hip,
      name,
      ...[raDeg, decDeg].map((value) => round(value, 6)),
      ...[vMag, x, y, altitudeDeg, azimuthDeg, counts, cloudMag].map((value) => round(value, 3)),
    ]),
  );
}

function describe({ time, extinction, zeroPoint, zenithBrightness, cloudFraction, options }: Truth): string {
  const scale = options.encoding === "display" ? " before the tone curve" : "";
  return `Simulated ${time}: extinction ${extinction} mag/airmass, zero point ${zeroPoint}${scale}, ` +
    `zenith ${zenithBrightness.toFixed(2)} mag/arcsec², cloud ${cloudFraction?.toFixed(2) ?? "undefined"}`;
}

export const command: Command = {
  summary: "Render frames with known answers",
  usage: "skygauge simulate --out DIR [FLAGS]",
  example: "skygauge simulate --out sample --cloud 0.3 --extinction 0.25",
  options: {
    out: { value: "DIR", help: "Where to write each frame, its .truth.json and its .truth.csv" },
    count: { value: "N", help: "How many frames (default 1)" },
    interval: { value: "S", help: `Seconds from one frame's start to the next (default ${DEFAULT_INTERVAL_S})` },
    ...sceneOptions,
  },
  async run(args) {
    if (args.positionals.length > 0) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const folder = args.requiredPath("out"), options = sceneFromFlags(args);
    const count = args.number("count", { min: 1, max: 100_000, integer: true }) ?? 1;
    const intervalS = args.number("interval", { min: 1, max: 1e8 }) ?? DEFAULT_INTERVAL_S;
    for (let i = 0, time = options.time; i < count; i++) {
      const { bytes, name, truth } = await simulateFile({ ...options, time }).catch((error) => {
        throw error instanceof RangeError ? new UsageError(inFlagTerms(error.message)) : error;
      });
      const path = join(folder, name), { stars, ...rest } = truth;
      await writeAtomically(path, bytes);
      await writeAtomically(`${path}.truth.json`, `${JSON.stringify(rest, null, 2)}\n`);
      await writeAtomically(`${path}.truth.csv`, starsCsv(stars));
      console.error(describe(truth));
      console.log(path);
      options.crossings = truth.options.crossings;
      time = new Date(new Date(truth.options.time).getTime() + 1000 * intervalS).toISOString();
    }
  },
};
