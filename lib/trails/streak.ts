/** A followed arc, examined on the frame's own pixels: where it runs, how sure it is, and how wide. */
import type { SkyProjector } from "../geometry/mod.ts";
import type { Raster } from "../image/raster.ts";
import { distancePx } from "../math/point-grid.ts";
import { clamp, mean, median, SIGMA_PER_MAD } from "../math/statistics.ts";
import { arcOf, bestLine, type Strip } from "./best-line.ts";
import { binAt, CLIP_SIGMAS, type Residual } from "./residual.ts";
import { cutRibbon, filtered, HALF_WIDTH, type Ribbon, WIDTH } from "./ribbon.ts";
import { chanceLog10, type Lane } from "./significance.ts";
import { type Arc, traceArc, type Track } from "./track.ts";

export interface Streak {
  arc: Arc;
  /** It goes on for `MARGIN_ROWS` beyond both ends. */
  ribbon: Ribbon;
  /** Of the filtered ribbon, in stored values. */
  noise: number;
  /** For one trial. */
  chanceLog10: number;
  /** The rows on the arc, and their mean cut. */
  lane: Lane;
  section: Float32Array;
}

export interface Pixels {
  raster: Raster;
  residual: Residual;
  lens: SkyProjector["lens"];
}

export const MARGIN_ROWS = 10;
/** Fewer rows than this could be a few faint stars, or a galaxy. */
const MIN_ROWS = 8;
/** The columns of the lanes that stand for the noise: far enough apart to be independent. */
const LANES = [-18, -15, -12, -9, -6, 6, 9, 12, 15, 18];
const FLANKS = [3, 4, 5];
const STRIP_HALF_WIDTH = 8;
/** A bright trail is judged against this share of its own light, so that its glow does not count as noise. */
const GLOW_SHARE = 0.12;

function noiseOf({ raster }: Pixels, ribbon: Ribbon): number {
  const { first, last } = ribbon.track, sizes = new Float32Array((last - first + 1) * LANES.length);
  for (let row = first, to = 0; row <= last; row++) {
    for (let lane = 0; lane < LANES.length; lane++) sizes[to++] = Math.abs(filtered(ribbon, row, LANES[lane]));
  }
  // Each row's sky was fitted to these very lanes, which makes them a little quieter than the track.
  return Math.max(1.1 * SIGMA_PER_MAD * median(sizes), raster.samples instanceof Float32Array ? 1e-30 : 0.25);
}

function isOpen(residual: Residual, track: Track, row: number, acrossPx: number): boolean {
  const bin = binAt(
    residual,
    track.x[row] + acrossPx * track.acrossX[row],
    track.y[row] + acrossPx * track.acrossY[row],
  );
  return bin >= 0 && residual.open[bin] === 1;
}

function laneOf({ residual }: Pixels, ribbon: Ribbon, column: number, unit: number): Lane {
  const { track, columnPx } = ribbon, lane = new Float32Array(track.last - track.first + 1);
  for (let row = track.first; row <= track.last; row++) {
    lane[row - track.first] = isOpen(residual, track, row, column * columnPx)
      ? filtered(ribbon, row, column) / unit
      : NaN;
  }
  return lane;
}

/** Bright rows are compressed instead of clipped, so that the line still finds the middle of a bright trail. */
function stripOf({ residual }: Pixels, ribbon: Ribbon, noise: number): Strip {
  const { track, columnPx } = ribbon, values = new Float32Array(track.count * (2 * STRIP_HALF_WIDTH + 1));
  for (let row = 0, to = 0; row < track.count; row++) {
    for (let column = -STRIP_HALF_WIDTH; column <= STRIP_HALF_WIDTH; column++, to++) {
      if (!isOpen(residual, track, row, column * columnPx)) continue;
      const sigmas = filtered(ribbon, row, column) / noise;
      values[to] = sigmas > CLIP_SIGMAS
        ? CLIP_SIGMAS * (1 + Math.log(sigmas / CLIP_SIGMAS) / 2)
        : Math.max(sigmas, -CLIP_SIGMAS);
    }
  }
  return { track, values, halfWidth: STRIP_HALF_WIDTH, columnPx };
}

/** The typical signal-to-noise of a row. */
export function levelOf(lane: Lane): number {
  return median(lane.filter((one) => !Number.isNaN(one))) || 0;
}

/** `stepPx` is the width of a star. Null if no line of light is left on a closer look. */
export function examine(pixels: Pixels, rough: Arc, stepPx: number): Streak | null {
  const { raster, lens } = pixels;
  const cut = (arc: Arc): Ribbon | null => {
    const track = distancePx(arc.from, arc.to) >= (MIN_ROWS - 1) * stepPx &&
      traceArc(lens, arc, stepPx, MARGIN_ROWS * stepPx);
    return track ? cutRibbon(raster, track) : null;
  };
  const before = cut(rough);
  if (!before) return null;
  const roughNoise = noiseOf(pixels, before), strip = stripOf(pixels, before, roughNoise);
  const line = bestLine(strip, clamp(levelOf(laneOf(pixels, before, 0, roughNoise)) / 2, 0.35, 1.5));
  // Half of the squared signal-to-noise, for a faint line: less cannot become significant.
  if (line.gain < 15) return null;
  const arc = arcOf(strip, line, rough.via !== null), ribbon = cut(arc);
  if (!ribbon) return null;
  const noise = noiseOf(pixels, ribbon), lane = laneOf(pixels, ribbon, 0, noise);
  const section = crossSection({ ribbon, noise, lane }), unit = noise * Math.max(1, GLOW_SHARE * levelOf(lane));
  // Light that reaches as far as the flanks is a cloud's or the Milky Way's, and is no evidence of a trail.
  const flanks = Math.max(0, ...[-1, 1].map((way) => mean(FLANKS.map((out) => section[HALF_WIDTH + way * out]))));
  const on = lane.map((sigmas) => (sigmas * noise - flanks) / unit);
  const beside = LANES.map((column) => laneOf(pixels, ribbon, column, unit));
  return { arc, ribbon, noise, lane, section, chanceLog10: chanceLog10(on, beside) };
}

/** The mean cut across some rows of the arc. No row counts for more than a typical one, so that a star cannot shape it. */
export function crossSection(
  { ribbon, lane, noise }: Pick<Streak, "ribbon" | "lane" | "noise">,
  from = 0,
  end = lane.length,
): Float32Array {
  const section = new Float32Array(WIDTH),
    limit = noise * Math.max(2 * CLIP_SIGMAS, 2 * levelOf(lane.subarray(from, end)));
  let count = 0;
  for (let row = from; row < end; row++) {
    if (Number.isNaN(lane[row])) continue;
    const start = (ribbon.track.first + row) * WIDTH, scale = Math.min(1, limit / Math.abs(lane[row] * noise));
    for (let column = 0; column < WIDTH; column++) {
      section[column] += clamp(scale * ribbon.values[start + column], -2 * limit, 2 * limit);
    }
    count++;
  }
  return section.map((total) => total / count);
}

/** The full width of a cut at a share of its height, in columns. */
export function widthAt(section: Float32Array, share: number): number {
  const level = share * Math.max(section[HALF_WIDTH - 1], section[HALF_WIDTH], section[HALF_WIDTH + 1]);
  const reach = (way: number): number => {
    let out = 1;
    while (out < HALF_WIDTH && section[HALF_WIDTH + way * out] > level) out++;
    const inner = section[HALF_WIDTH + way * (out - 1)], outer = section[HALF_WIDTH + way * out];
    return out - 1 + clamp((inner - level) / (inner - outer) || 0, 0, 1);
  };
  return reach(-1) + reach(1);
}
