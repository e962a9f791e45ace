/** One run of solve-field, in a folder of its own that is removed afterwards. */
import { spawn } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { type Field, starListField } from "./field.ts";

export const RESULT_FILES = { wcs: "wcs", corr: "corr", axy: "axy", rdls: "rdls", new_fits: "new" } as const;
export type ResultFile = keyof typeof RESULT_FILES;

export interface Solution {
  files: Partial<Record<ResultFile, Uint8Array<ArrayBuffer>>>;
  calibration: Record<string, number>;
}

export interface RunOptions {
  cpuLimitS: number;
  /** An astrometry.cfg other than the system's. */
  config?: string;
  signal: AbortSignal;
}

const INSTALL = "On Debian, Ubuntu or Raspberry Pi OS: sudo apt install astrometry.net astrometry-data-tycho2-10-19";
/** A busy machine gives a job only part of a core; one that takes this many times its CPU limit is stuck. */
const WALL_PER_CPU_TIME = 6;
const SHELL_COMMAND_NOT_FOUND = 127;

/**
 * solve-field looks at its own CPU limit only now and then, and overruns it several times over, so the kernel enforces
 * it. The program starts others, so it gets a process group, which is ended as a whole.
 */
function run(command: string[], folder: string, options: RunOptions): Promise<{ code: number | null; output: string }> {
  const limited = `ulimit -c 0; ulimit -t ${options.cpuLimitS}; exec "$@"`;
  const { ASTROMETRY_API_KEY: _key, ...env } = process.env;
  const child = spawn("/bin/sh", ["-c", limited, "sh", ...command], {
    cwd: folder,
    env: { ...env, TMPDIR: folder, LC_ALL: "C" },
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const stop = () => {
    try {
      process.kill(-child.pid!, "SIGKILL");
    } catch { /* It has just ended. */ }
  };
  const timer = setTimeout(stop, 1000 * options.cpuLimitS * WALL_PER_CPU_TIME);
  options.signal.addEventListener("abort", stop);
  if (options.signal.aborted) stop();
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => output = (output + text).slice(-8000));
  return new Promise<{ code: number | null; output: string }>((resolve, reject) => {
    child.on("error", reject).on("close", (code) => resolve({ code, output }));
  }).finally(() => {
    clearTimeout(timer);
    options.signal.removeEventListener("abort", stop);
  });
}

async function readSolution(folder: string, options: RunOptions): Promise<Solution | null> {
  const read = (suffix: string) => Deno.readFile(join(folder, `field.${suffix}`)).catch(() => undefined);
  if (!await read("solved")) return null;
  const files: Solution["files"] = {};
  for (const [name, suffix] of Object.entries(RESULT_FILES)) files[name as ResultFile] = await read(suffix);
  const { output } = await run(["wcsinfo", "field.wcs"], folder, options);
  const value = (name: string) => Number(output.match(new RegExp(`^${name} (\\S+)`, "m"))?.[1]);
  const [width, height] = [value("imagew") * value("pixscale"), value("imageh") * value("pixscale")];
  const calibration = {
    ra: value("ra_center"),
    dec: value("dec_center"),
    width_arcsec: width,
    height_arcsec: height,
    radius: Math.hypot(width, height) / 7200,
    pixscale: value("pixscale"),
    orientation: value("orientation"),
    parity: value("det") >= 0 ? 1 : -1,
  };
  return { files, calibration };
}

export interface Outcome {
  solution: Solution | null;
  code: number | null;
  /** The end of what solve-field printed. */
  output: string;
}

export async function solveField(field: Field, solverArguments: string[], options: RunOptions): Promise<Outcome> {
  const folder = await Deno.makeTempDir({ prefix: "skygauge-solver-" });
  try {
    await Deno.writeFile(join(folder, `upload.${field.suffix}`), field.bytes);
    const command = [
      "solve-field",
      // The last two steps need Python, whose start takes longer than a whole solve.
      ...["--no-plots", "--no-verify", "--objs=1000", "--no-remove-lines", "--uniformize=0"],
      ...["--out=field", "--temp-dir=.", `--cpulimit=${options.cpuLimitS}`],
      ...options.config ? [`--config=${options.config}`] : [],
      ...field.arguments,
      ...solverArguments,
      `upload.${field.suffix}`,
    ];
    const { code, output } = await run(command, folder, options);
    return { solution: await readSolution(folder, options), code, output };
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** Runs solve-field on a few points, and throws with what to install if it or its indexes are missing. */
export async function checkSolveField(config?: string): Promise<void> {
  if (Deno.build.os === "windows") throw new Error(`solve-field does not run on Windows; use WSL. ${INSTALL}`);
  const points = starListField([10, 90, 40, 70], [20, 30, 80, 60], {});
  const options = { cpuLimitS: 20, config, signal: new AbortController().signal };
  const { code, output } = await solveField(points, ["--scale-low=15", "--scale-high=30"], options);
  if (code === SHELL_COMMAND_NOT_FOUND) throw new Error(`solve-field is not installed, or not on PATH. ${INSTALL}`);
  if (/at least one index/.test(output)) throw new Error(`solve-field has no index files. ${INSTALL}`);
  if (code !== 0) throw new Error(`solve-field does not work: ${output.trim().split("\n").slice(-3).join(" ")}`);
}
