/** A tile solve taken to its end, and what it found. */
import type { OutsideMatch } from "../outside.ts";
import { SolverError } from "./error.ts";
import { solvedBallots } from "./plan.ts";
import type { EndedTile, TileSolve } from "./state.ts";
import { type SolverApi, stepTileSolve } from "./tile-solve.ts";
import { vote } from "./vote.ts";

export interface Clock {
  now(): number;
  sleep(ms: number): Promise<void>;
}

/** Steps in a row that may fail before a passing fault counts as a lasting one. */
const MOST_TRIES = 4;

/** Whether trying again soon is pointless. */
export function isLasting({ code, times }: NonNullable<TileSolve["trouble"]>): boolean {
  return times >= MOST_TRIES || (code !== "unreachable" && code !== "badReply");
}

/** Steps until the solve ends. Throws a `SolverError` on lasting trouble. */
export async function runTileSolve(
  solve: TileSolve,
  api: SolverApi,
  clock: Clock,
  onStep: (solve: TileSolve) => void = () => {},
): Promise<TileSolve> {
  while (solve.nextStepMs !== null) {
    await clock.sleep(Math.max(0, solve.nextStepMs - clock.now()));
    solve = await stepTileSolve(solve, api, clock.now);
    if (solve.trouble && isLasting(solve.trouble)) throw new SolverError(solve.trouble.code, solve.trouble.message);
    onStep(solve);
  }
  return solve;
}

export interface TileOutcome {
  /** For `measureFrame`'s `outsideMatches`. */
  matches: OutsideMatch[];
  /** Counts of tiles. `solved` leaves out those that were `outvoted`. */
  tiles: Record<EndedTile["outcome"] | "outvoted", number>;
}

/** The merged matches of the tiles that agree, among those that `counts` picks. */
export function tileOutcome(solve: TileSolve, counts: (tile: EndedTile) => boolean = () => true): TileOutcome {
  const ended = solve.ended.filter(counts), ballots = solvedBallots(ended);
  const counted = solve.vote && vote(ballots, solve.vote.camera.lens), solved = counted?.agreeing.length ?? 0;
  const tiles = { solved: 0, unsolved: 0, sparse: 0, timeout: 0, outvoted: ballots.length - solved };
  for (const { outcome } of ended) tiles[outcome]++;
  return { matches: counted?.matches ?? [], tiles: { ...tiles, solved } };
}

/** For people: "5 tiles solved, 1 not solved; 112 stars". */
export function describeOutcome({ tiles, matches }: TileOutcome): string {
  const others = Object.entries({
    "outvoted": tiles.outvoted,
    "not solved": tiles.unsolved,
    "too sparse": tiles.sparse,
    "timed out": tiles.timeout,
  }).filter(([, count]) => count).map(([what, count]) => `, ${count} ${what}`);
  return `${tiles.solved} tile${tiles.solved === 1 ? "" : "s"} solved${others.join("")}; ${matches.length} stars`;
}
