/** The flags that ask an astrometry.net server. Its client is loaded only when they do. */
import type { Arguments } from "./arguments.ts";
import { type Option, UsageError } from "./command.ts";
import type { RemoteSolver } from "./remote-solver.ts";

/** 1504 tiles, each far narrower than a tile can be. */
export const MOST_NSIDE = 16;
/** The paper's choice: 88 tiles. */
export const PAPER_NSIDE = 4;

export const solverOptions: Record<string, Option> = {
  solver: { value: "URL", help: "Identify the stars through this astrometry.net server; key in ASTROMETRY_API_KEY" },
  "solver-every-frame": { help: "Ask the server even when a known camera is enough" },
  "solver-fallback": { help: "Use the embedded solver if the server fails" },
  "solver-timeout": { value: "S", help: "Longest wait for one tile (default: 120 on your own network, else 900)" },
  "solver-jobs": { value: "N", help: "Tiles at the server at once (default: 4 on your own network, else 1)" },
  "solver-centre": { value: "X,Y", help: "First guess of the optical axis's pixel" },
  "solver-radius": { value: "PX", help: "First guess of the distance from there to the horizon" },
  "all-tiles": { help: "Solve every tile, as the paper does, and not just as many as the fit needs" },
  nside: { value: "N", help: `HEALPix nside of the tiles; implies --all-tiles (default ${PAPER_NSIDE}: 88 tiles)` },
  "horizon-tiles": { help: "Add 12 tiles at 15° altitude; implies --all-tiles" },
  "tile-offset": { value: "DEG", help: "Turn the tiles in azimuth" },
  "tile-width": { value: "DEG", help: "Side of a tile (default: 15 to 45, by the density of stars)" },
};

/** Null without `--solver`. */
export async function remoteSolverFrom(args: Arguments): Promise<RemoteSolver | null> {
  if (args.has("solver")) return (await import("./remote-solver.ts")).configuredSolver(args);
  const stray = Object.keys(solverOptions).find((name) => args.has(name));
  if (stray) throw new UsageError(`--${stray} needs --solver URL`);
  return null;
}
