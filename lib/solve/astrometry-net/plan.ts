/** Which tile a solve sends next, with what hints, and when it has enough. */
import { lensProjector } from "../../geometry/mod.ts";
import { DEG_PER_RAD, RAD_PER_DEG, rotate, toRaDec, transpose } from "../../math/vector.ts";
import type { Lens } from "../../schema/common.ts";
import type { StarList } from "./client.ts";
import type { EndedTile, PlannedTile, Tile, TileLayout, TileSolve } from "./state.ts";
import { layoutTiles, tileDirection, type TileList } from "./tiles.ts";
import { type Vote, vote } from "./vote.ts";

/** Where scouts look when the centre is cloudy or hidden. */
const SCOUT_RING_DEG = 35;
/** An overcast frame must not keep a shared server busy for long. */
const MOST_SCOUTS = 9;
/** A scout takes the brightest stars of a wide field, which are the least likely to be hot pixels. */
export const NARROWEST_SCOUT_DEG = 30;
/** The true width may be this factor from the expected one: under a first guess, after one tile, after several. */
const SCALE_DOUBT = { guessed: 1.8, unconfirmed: 1.4, confirmed: 1.1 };
/** What an imperfect lens model adds to the error of a star's place, as a share of the tile's side. */
const BENDING_SHARE = { guessed: 0.005, unconfirmed: 0.005, confirmed: 0.002 };
/** Until this many tiles agree none is told where to look, so that a wrong one cannot lead the others. */
const CONFIRMING_TILES = 3;
/** What the fit needs: tiles that can outvote one, the paper's "over 40" stars, and stars on most sides of the axis. */
const ENOUGH = { tiles: 4, stars: 50, quadrants: 3, offAxisDeg: 30 };
/** Counting the votes again is worth its time when the solved tiles have grown by this factor. */
const RECOUNT_GROWTH = 1.2;

/** The centre under every guess first, then a ring of four under each; then the layout. */
export function plannedTiles(guesses: readonly Lens[], layout: TileLayout): PlannedTile[] {
  const scout = (guess: number, offAxisDeg: number, azimuthDeg: number): PlannedTile => (
    { kind: "scout", offAxisDeg, azimuthDeg, guess, lost: 0 }
  );
  return [
    ...guesses.map((_, guess) => scout(guess, 0, 0)),
    ...guesses.flatMap((_, guess) => [0, 180, 90, 270].map((deg) => scout(guess, SCOUT_RING_DEG, deg + 45 * guess))),
    ...layoutTiles(layout).map((tile) => ({ ...tile, guess: null, lost: 0 })),
  ];
}

/** Takes from the plan what is no longer wanted. */
export function prunePlan(solve: TileSolve): void {
  const scouts = solve.ended.filter(({ kind, outcome }) => kind === "scout" && outcome !== "sparse").length;
  if (solve.vote) {
    const done = solve.vote.enough && !solve.layout.complete;
    solve.planned = done ? [] : solve.planned.filter(({ kind }) => kind !== "scout");
    if (done) solve.submissions = [];
  } else if (!solve.submissions.length && (scouts >= MOST_SCOUTS || solve.planned[0]?.kind !== "scout")) {
    solve.planned = [];
  }
}

/** How many submissions may wait together: never more than are likely to be needed. */
export function openSlots({ vote, layout, pace }: TileSolve): number {
  if (!vote) return 1;
  const wanted = layout.complete && vote.agreeingTiles >= CONFIRMING_TILES
    ? Infinity
    : ENOUGH.tiles - vote.agreeingTiles;
  return Math.max(1, Math.min(pace.jobs, wanted));
}

export function starList({ vote }: TileSolve, tile: Tile, { points, sizePx }: TileList, widthDeg: number): StarList {
  const trust = !vote ? "guessed" : vote.agreeingTiles < CONFIRMING_TILES ? "unconfirmed" : "confirmed";
  // The server takes a field's width to be its pixels times its central scale.
  const flatWidthDeg = 2 * Math.tan(widthDeg * RAD_PER_DEG / 2) * DEG_PER_RAD;
  return {
    points,
    sizePx,
    widthDeg: [flatWidthDeg / SCALE_DOUBT[trust], flatWidthDeg * SCALE_DOUBT[trust]],
    positionErrorPx: Math.max(1, BENDING_SHARE[trust] * sizePx),
    near: vote && trust === "confirmed"
      ? { ...toRaDec(rotate(transpose(vote.camera.icrsToCamera), tileDirection(tile))), radiusDeg: widthDeg }
      : null,
  };
}

function isEnough({ camera, agreeing, matches }: Vote): boolean {
  const { toDirection } = lensProjector(camera.lens), quadrants = new Set<string>();
  for (const { x, y } of matches) {
    const [across, along, height] = toDirection(x, y) ?? [0, 0, 1];
    if (height < Math.cos(ENOUGH.offAxisDeg * RAD_PER_DEG)) quadrants.add(`${across > 0} ${along > 0}`);
  }
  return agreeing.length >= ENOUGH.tiles && matches.length >= ENOUGH.stars && quadrants.size >= ENOUGH.quadrants;
}

export function solvedBallots(tiles: readonly EndedTile[]): EndedTile["matches"][] {
  return tiles.filter(({ outcome }) => outcome === "solved").map(({ matches }) => matches);
}

/** Refines the camera that tiles are cut with, after one has been solved under `lens`. */
export function recount(solve: TileSolve, lens: Lens): void {
  const ballots = solvedBallots(solve.ended);
  if (solve.vote?.enough && ballots.length < RECOUNT_GROWTH * solve.vote.solvedTiles) return;
  const counted = vote(ballots, lens);
  if (!counted) return;
  const { camera, agreeing } = counted;
  solve.vote = { camera, solvedTiles: ballots.length, agreeingTiles: agreeing.length, enough: isEnough(counted) };
}
