/** `--solver` and its companions: measuring frames through astrometry.net from the command line. */
import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Frame } from "../lib/image/capture.ts";
import { learnCamera } from "../lib/learn/mod.ts";
import type { Point } from "../lib/math/point-grid.ts";
import { measureFrame, type Measurement, type MeasureOptions } from "../lib/measure/mod.ts";
import { measureInstead, measureOrStartSolve, type RemoteOptions } from "../lib/measure/remote.ts";
import type { Camera } from "../lib/schema/camera.ts";
import {
  AstrometryClient,
  describeOutcome,
  parseEndpoint,
  runTileSolve,
  SolverError,
  tileOutcome,
  type TileSolve,
} from "../lib/solve/astrometry-net/mod.ts";
import type { OutsideMatch } from "../lib/solve/mod.ts";
import { parseDecimal } from "../lib/text/number.ts";
import type { Arguments } from "./arguments.ts";
import { printable } from "./terminal.ts";
import { UsageError } from "./command.ts";
import { MOST_NSIDE, PAPER_NSIDE } from "./solver-flags.ts";

const PROGRESS_EVERY_MS = 10_000;

function parsePixel(text: string): Point {
  const [x = null, y = null, ...rest] = text.split(",").map(parseDecimal);
  if (x === null || y === null || rest.length) throw new RangeError(`"${text}" is not a pixel such as 2596,1722`);
  return { x, y };
}

export class RemoteSolver {
  readonly #client: AstrometryClient;
  /** By file, so that measuring a frame again costs no call. */
  readonly #matches = new Map<string, OutsideMatch[]>();
  /** From the latest frame that the server solved: it spares the server the rest of a batch. */
  #learnt: Camera | null = null;
  /** Once the server has failed, later frames do not wait for it again. */
  #failure: SolverError | null = null;

  constructor(readonly options: RemoteOptions, apiKey: string, readonly fallsBack: boolean) {
    this.#client = new AstrometryClient({ endpoint: options.endpoint, apiKey, fetch });
  }

  /** Takes a solve to its end, with progress on standard error. */
  async finish(solve: TileSolve, label: string): Promise<TileSolve> {
    if (this.#failure) throw this.#failure;
    let shownMs = Date.now();
    try {
      return await runTileSolve(solve, this.#client, { now: Date.now, sleep }, ({ trouble, ended, submissions }) => {
        if (!trouble && Date.now() - shownMs < PROGRESS_EVERY_MS) return;
        shownMs = Date.now();
        const waiting = `${ended.length} tiles done, ${submissions.length} at ${solve.endpoint}`;
        console.error(printable(`${label}: ${trouble ? `${trouble.message}; trying again` : waiting}`));
      });
    } catch (error) {
      if (error instanceof SolverError) this.#failure = error;
      throw error;
    }
  }

  /** Stands in for `measureFrame`. */
  readonly measure = async (frame: Frame, options: MeasureOptions, path: string): Promise<Measurement> => {
    const known = this.#matches.get(path);
    if (known) return measureFrame(frame, { ...options, outsideMatches: known });
    const { lens } = this.#learnt ?? {};
    const sameSize = lens?.widthPx === frame.raster.width && lens.heightPx === frame.raster.height;
    // Whoever asks for the full set of tiles wants them solved, at least once.
    const everyFrame = this.options.everyFrame || (!!this.options.layout?.complete && !this.#learnt);
    const camera = options.camera ?? (sameSize ? this.#learnt : null);
    const begun = measureOrStartSolve(frame, { ...options, camera }, { ...this.options, everyFrame });
    if ("measurement" in begun) return begun.measurement;
    try {
      const outcome = tileOutcome(await this.finish(begun.solve, basename(path)));
      console.error(printable(`${basename(path)}: astrometry.net: ${describeOutcome(outcome)}`));
      this.#matches.set(path, outcome.matches);
      const measurement = measureFrame(frame, { ...options, outsideMatches: outcome.matches });
      if (measurement.evidence) this.#learnt = learnCamera(null, [measurement.evidence]);
      return measurement;
    } catch (error) {
      if (!(error instanceof SolverError)) throw error;
      if (this.fallsBack) return measureInstead(frame, options, error.message);
      throw new SolverError(error.code, `${error.message} (--solver-fallback would use the embedded solver)`);
    }
  };
}

/** For a call that has `--solver`. */
export function configuredSolver(args: Arguments): RemoteSolver {
  const endpoint = args.parsed("solver", parseEndpoint)!;
  const complete = ["all-tiles", "nside", "horizon-tiles"].some((name) => args.has(name));
  const timeoutS = args.number("solver-timeout", { min: 1 });
  const options: RemoteOptions = {
    endpoint,
    everyFrame: args.has("solver-every-frame"),
    layout: {
      complete,
      nside: args.number("nside", { min: 1, max: MOST_NSIDE, integer: true }) ?? (complete ? PAPER_NSIDE : undefined),
      horizonTiles: args.has("horizon-tiles"),
      azimuthOffsetDeg: args.number("tile-offset", { min: -360, max: 360 }),
      widthDeg: args.number("tile-width", { min: 2, max: 90 }),
    },
    pace: {
      jobs: args.number("solver-jobs", { min: 1, max: 64, integer: true }),
      jobTimeoutMs: timeoutS && 1000 * timeoutS,
    },
    hints: { centre: args.parsed("solver-centre", parsePixel), radiusPx: args.number("solver-radius", { min: 10 }) },
  };
  const apiKey = Deno.env.get("ASTROMETRY_API_KEY")?.trim();
  if (!apiKey) throw new UsageError("--solver needs the server's API key in ASTROMETRY_API_KEY");
  return new RemoteSolver(options, apiKey, args.has("solver-fallback"));
}
