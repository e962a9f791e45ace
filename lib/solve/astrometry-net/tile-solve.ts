/** The tile solve as steps that never wait: each polls what is due, submits what fits, and says when to return. */
import { isStarLike, type Source } from "../../detect/mod.ts";
import { distancePx } from "../../math/point-grid.ts";
import { clamp } from "../../math/statistics.ts";
import type { Lens } from "../../schema/common.ts";
import type { OutsideMatch } from "../outside.ts";
import type { AstrometryClient, Correspondence } from "./client.ts";
import { type Pace, paceFor, parseEndpoint } from "./endpoint.ts";
import { SolverError } from "./error.ts";
import { firstGuesses, type GuessHints } from "./first-guess.ts";
import { NARROWEST_SCOUT_DEG, openSlots, plannedTiles, prunePlan, recount, starList } from "./plan.ts";
import type { EndedTile, PlannedTile, Submission, TileLayout, TileSolve } from "./state.ts";
import { FEWEST_STARS, tileCutter } from "./tiles.ts";

export interface TileSolveOptions {
  endpoint: string;
  widthPx: number;
  heightPx: number;
  /** Default: the first few of the 20 tiles of nside 2, as wide as the density of stars asks. */
  layout?: Partial<TileLayout>;
  /** Default: by the endpoint's address; see `paceFor`. */
  pace?: Partial<Pace>;
  hints?: GuessHints;
}

export type SolverApi = Pick<AstrometryClient, "submit" | "progress" | "correspondences">;

const DEFAULT_LAYOUT: TileLayout = {
  nside: 2,
  horizonTiles: false,
  azimuthOffsetDeg: 0,
  widthDeg: null,
  complete: false,
};
/** Enough to fill the narrowest tiles down to the horizon. */
const MOST_SOURCES = 8000;
/** Noise alone reaches the detection threshold here and there, but not this. */
const FAINTEST_SIGNAL_TO_NOISE = 6;
/** The server returns submitted places as they came, or rounded to single precision. */
const SAME_POINT_PX = 0.05;
/** Polls slow down to this share of a job's age, up to the longest gap. */
const POLL_SHARE_OF_AGE = 0.25;
const LONGEST_POLL_MS = 30_000;
/** The public server deletes its unfinished jobs daily, so one that is older than this is stuck and not queued. */
const RESUBMIT_AFTER_MS = 2 * 86_400_000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 10 * 60_000;
/** A server that forgets one tile more often than this is not restarting but broken. */
const MOST_LOSSES = 3;

function withDefaults<T extends object>(defaults: T, given: Partial<T> = {}): T {
  return { ...defaults, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}

/** The sources that are worth sending, brightest first. */
export function solvableSources(sources: readonly Source[]): Source[] {
  return sources.filter((source) => isStarLike(source) && source.signalToNoise >= FAINTEST_SIGNAL_TO_NOISE);
}

/** `sources` are brightest first. Nothing is sent before the first step. */
export function startTileSolve(sources: readonly Source[], options: TileSolveOptions): TileSolve {
  const endpoint = parseEndpoint(options.endpoint), layout = withDefaults(DEFAULT_LAYOUT, options.layout);
  const stars = solvableSources(sources).slice(0, MOST_SOURCES);
  const guesses = firstGuesses(stars, options.widthPx, options.heightPx, options.hints ?? {});
  return {
    formatVersion: 1,
    endpoint,
    layout,
    pace: withDefaults(paceFor(endpoint), options.pace),
    sources: stars.map(({ x, y }) => [x, y]),
    guesses,
    planned: plannedTiles(guesses, layout),
    submissions: [],
    ended: [],
    vote: null,
    trouble: null,
    nextStepMs: 0,
  };
}

function lensFor(solve: TileSolve, { guess }: PlannedTile): Lens {
  return guess === null ? solve.vote!.camera.lens : solve.guesses[guess];
}

function end(
  solve: TileSolve,
  { tile: { kind, offAxisDeg, azimuthDeg }, widthDeg }: Pick<Submission, "tile" | "widthDeg">,
  outcome: EndedTile["outcome"],
  matches: OutsideMatch[] = [],
): void {
  solve.ended.push({ kind, offAxisDeg, azimuthDeg, widthDeg, outcome, matches });
}

/** The server reorders the list, so its rows are recognised by their places, and given the frame's own centroids. */
function inFrame(solve: TileSolve, { points }: Submission, rows: readonly Correspondence[]): OutsideMatch[] {
  return rows.flatMap((row) => {
    const point = points.find((point) => distancePx(point, row) < SAME_POINT_PX);
    if (!point) return [];
    const [x, y] = solve.sources[point.source];
    return { x, y, raDeg: row.raDeg, decDeg: row.decDeg };
  });
}

async function poll(solve: TileSolve, submission: Submission, api: SolverApi, now: () => number): Promise<void> {
  const { tile, submissionId, submittedMs } = submission, { pace, endpoint } = solve;
  const progress = await api.progress(submissionId, submission.jobId), ageMs = now() - submittedMs;
  if (progress.state === "waiting") {
    const hadJob = submission.jobId !== null;
    submission.jobId = progress.jobId;
    if (ageMs < pace.jobTimeoutMs) {
      const gapMs = clamp(POLL_SHARE_OF_AGE * ageMs, pace.shortestPollMs, LONGEST_POLL_MS);
      submission.nextPollMs = now() + Math.max(pace.shortestPollMs, Math.min(gapMs, pace.jobTimeoutMs - ageMs));
      return;
    }
    // One stuck job among good ones costs only its tile. A submission without a job is in the queue, and not stuck.
    const isStuck = hadJob && solve.vote && solve.ended.at(-1)?.outcome !== "timeout";
    if (!isStuck && ageMs < RESUBMIT_AFTER_MS) {
      // Another upload would only join the end of the same queue. The trouble's pauses slow the polls down.
      const limit = `${pace.jobTimeoutMs / 1000} s`;
      throw new SolverError(
        "timeout",
        `astrometry.net at ${endpoint} did not finish submission ${submissionId} in ${limit}`,
        POLL_SHARE_OF_AGE * ageMs,
      );
    }
  }
  const rows = progress.state === "solved"
    ? await api.correspondences(progress.jobId).catch((error) => {
      // A result that has been waited for so long gets a second try.
      if (ageMs > pace.jobTimeoutMs && solve.trouble && solve.trouble.code !== "timeout") replan(solve, submission);
      throw error;
    })
    : null;
  solve.submissions = solve.submissions.filter((other) => other !== submission);
  if (rows) {
    end(solve, submission, "solved", inFrame(solve, submission, rows));
    recount(solve, lensFor(solve, tile));
  } else if (progress.state === "unsolved") end(solve, submission, "unsolved");
  else if (progress.state === "waiting" && solve.vote) end(solve, submission, "timeout");
  else {
    solve.planned.unshift({ ...tile, lost: tile.lost + 1 });
    if (tile.lost >= MOST_LOSSES) {
      throw new SolverError("refused", `astrometry.net at ${endpoint} keeps losing its jobs`);
    }
  }
}

/** Plans a submission's tile again, so that one which can no longer be read cannot hold up the solve for ever. */
function replan(solve: TileSolve, submission: Submission): void {
  if (!solve.submissions.includes(submission)) return;
  solve.submissions = solve.submissions.filter((other) => other !== submission);
  solve.planned.unshift(submission.tile);
}

async function submitNext(solve: TileSolve, api: SolverApi, now: () => number): Promise<void> {
  const [tile] = solve.planned, cutter = tileCutter(solve.sources, lensFor(solve, tile));
  const widthDeg = tile.kind === "scout"
    ? Math.max(cutter.widthDeg, NARROWEST_SCOUT_DEG)
    : solve.layout.widthDeg ?? cutter.widthDeg;
  const list = cutter.cut(tile, widthDeg);
  if (list.points.length < FEWEST_STARS) end(solve, { tile, widthDeg }, "sparse");
  else {
    const submissionId = await api.submit(starList(solve, tile, list, widthDeg)), submittedMs = now();
    const nextPollMs = submittedMs + solve.pace.shortestPollMs;
    solve.submissions.push({ tile, widthDeg, points: list.points, submissionId, jobId: null, submittedMs, nextPollMs });
  }
  solve.planned.shift();
}

/**
 * The solve after one more step. It has ended when `nextStepMs` is null. A failure of the endpoint loses nothing: it is
 * put in `trouble`, and the caller chooses between another step and giving up.
 */
export async function stepTileSolve(previous: TileSolve, api: SolverApi, now: () => number): Promise<TileSolve> {
  if (previous.nextStepMs === null || now() < previous.nextStepMs) return previous;
  const solve: TileSolve = { ...previous, ...structuredClone({ submissions: previous.submissions }) };
  solve.planned = [...solve.planned];
  solve.ended = [...solve.ended];
  try {
    for (const submission of solve.submissions.filter(({ nextPollMs }) => nextPollMs <= now())) {
      await poll(solve, submission, api, now).catch((error) => {
        const refused = error instanceof SolverError && error.code === "refused";
        if (refused || now() - submission.submittedMs > RESUBMIT_AFTER_MS) replan(solve, submission);
        throw error;
      });
    }
    for (prunePlan(solve); solve.planned.length && solve.submissions.length < openSlots(solve); prunePlan(solve)) {
      await submitNext(solve, api, now);
    }
  } catch (error) {
    if (!(error instanceof SolverError)) throw error;
    const times = (previous.trouble?.times ?? 0) + 1;
    const pauseMs = Math.max(FIRST_RETRY_MS, solve.pace.shortestPollMs) * 2 ** Math.min(times - 1, 20);
    const nextStepMs = now() + Math.min(LONGEST_RETRY_MS, Math.max(pauseMs, error.retryAfterMs));
    return { ...solve, trouble: { code: error.code, message: error.message, times }, nextStepMs };
  }
  const polls = solve.submissions.map(({ nextPollMs }) => nextPollMs);
  return { ...solve, trouble: null, nextStepMs: polls.length ? Math.min(...polls) : null };
}
