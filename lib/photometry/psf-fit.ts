/** How wide the stars are over the field. */
import { psfTerms, type PsfWidths } from "../instrument/mod.ts";
import { dotProduct, fitRobustly } from "../math/least-squares.ts";
import { cellOfDirection } from "../sky/healpix.ts";
import type { Target } from "./targets.ts";

/** The brightest few of each 15° of sky, so that a soft side has as much say as a sharp one. */
const SPREAD_NSIDE = 4;
const STARS_PER_CELL = 8;
const MIN_SIGNAL_TO_NOISE = 8;
const MIN_STARS = 8;
/** Of ln FWHM: the scatter of single stars, and the priors of θ², θ⁴ and the lopsided terms. */
const STAR_SCATTER = 0.1;
const TERM_SIGMAS = [0.2, 0.04, 0.2, 0.2, 0.08, 0.08, 0.06, 0.06];

/** Fits ln FWHM over the field. With too few stars it is the detector's one width everywhere. */
export function fitPsfWidths(targets: readonly Target[], typicalFwhmPx: number): PsfWidths {
  const measurable = targets.filter(({ source }) =>
    source && !source.saturated && !source.spike && source.signalToNoise > MIN_SIGNAL_TO_NOISE
  );
  const stars = [...Map.groupBy(measurable, ({ local }) => cellOfDirection(SPREAD_NSIDE, local)).values()]
    .flatMap((cell) => cell.slice(0, STARS_PER_CELL));
  const equations = stars.map((star) => ({
    row: psfTerms(star),
    value: Math.log(star.source!.fwhmPx),
    sigma: Math.hypot(STAR_SCATTER, 1.5 / star.source!.signalToNoise),
  }));
  const priors = TERM_SIGMAS.map((sigma, i) => ({ index: i + 1, value: 0, sigma }));
  const fit = stars.length >= MIN_STARS ? fitRobustly(equations, { priors }) : null;
  if (!fit) return { logFwhmPx: [Math.log(typicalFwhmPx)], fwhmRangePx: [typicalFwhmPx, typicalFwhmPx] };
  const fitted = equations.map(({ row }) => Math.exp(dotProduct(row, fit.values)));
  return { logFwhmPx: fit.values, fwhmRangePx: [0.95 * Math.min(...fitted), 1.05 * Math.max(...fitted)] };
}
