/** A followed arc, examined on the frame's own pixels: where it runs, how sure it is, and how wide. */
import type { SkyProjector } from "../geometry/mod.ts";
import type { Raster } from "../image/raster.ts";
import { distancePx } from "../math/point-grid.ts";
import { clamp, mean } from "../math/statistics.ts";
import { floatsAt, HALF_WIDTH, kernels, WIDTH } from "./kernels.ts";
import { cutRibbon, type Ribbon } from "./ribbon.ts";
import { type Arc, lineFound, loadTrack, traceArc } from "./track.ts";

export interface Streak {
  arc: Arc;
  /** It goes on for some rows beyond both ends. */
  ribbon: Ribbon;
  rows: number;
  /** Through a filter as wide as a star, in stored values. */
  noise: number;
  /** The signal-to-noise of a typical row, and of one in the brightest third. */
  level: number;
  topLevel: number;
  /** For one trial. */
  chanceLog10: number;
  /** The mean cut across it, and across each third of it. */
  section: Float32Array;
  thirds: Float32Array[];
  /** The share of the ribbon that is much darker than the sky. */
  roughness: number;
}

const MARGIN_ROWS = 10;
/** Fewer rows than this could be a few faint stars, or a galaxy. */
const MIN_ROWS = 8;
/** Half of the squared signal-to-noise, for a faint line: less cannot become significant. */
const MIN_GAIN = 15;
const FLANK_COLUMNS = [3, 4, 5];
/** A bright trail is also judged in units of these shares of its own light, at which fewer stars matter. */
const UNIT_SHARES = [0.08, 0.25];

/** `stepPx` is the width of a star. Null if no line of light is left on a closer look. */
export function examine(raster: Raster, lens: SkyProjector["lens"], rough: Arc, stepPx: number): Streak | null {
  const { scoreRibbon, ribbonLevel, centreRibbon, crossSection, shareBelow, chanceLog10 } = kernels();
  const cut = (arc: Arc) => {
    const track = distancePx(arc.from, arc.to) >= (MIN_ROWS - 1) * stepPx &&
      traceArc(lens, arc, stepPx, MARGIN_ROWS * stepPx);
    if (!track) return null;
    const ribbon = cutRibbon(raster, track), { count, first, last } = track;
    loadTrack(track);
    const noise = scoreRibbon(
      count,
      first,
      last,
      ribbon.columnPx,
      raster.samples instanceof Float32Array ? 1e-30 : 0.25,
    );
    return { ribbon, noise, count, first, last, level: ribbonLevel(first, last) };
  };
  const before = cut(rough);
  if (!before) return null;
  centreRibbon(before.count, before.first, before.last, clamp(before.level / 2, 0.35, 1.5));
  const { arc, gain } = lineFound(before.ribbon.track, rough.via !== null), centred = gain >= MIN_GAIN && cut(arc);
  if (!centred) return null;

  const { ribbon, noise, count, first, last, level } = centred, rows = last - first + 1, third = Math.ceil(rows / 3);
  const starts = [first, first + third, last + 1 - third];
  const sectionOf = (from: number, to: number): Float32Array => floatsAt(crossSection(from, to, noise), WIDTH).slice();
  const section = sectionOf(first, last),
    topLevel = Math.max(...starts.map((from) => ribbonLevel(from, from + third - 1)));
  // Light that reaches as far as the flanks is a cloud's or the Milky Way's, and is no evidence of a trail.
  const flanks = Math.max(
    0,
    ...[-1, 1].map((way) => mean(FLANK_COLUMNS.map((out) => section[HALF_WIDTH + way * out]))),
  );
  const units = [1, ...UNIT_SHARES.map((share) => share * topLevel).filter((unit) => unit > 1.5)];
  const chances = units.map((unit) => chanceLog10(first, last, flanks / noise, unit));
  return {
    arc,
    ribbon,
    rows,
    noise,
    level,
    topLevel,
    chanceLog10: Math.min(...chances) + Math.log10(chances.length),
    section,
    thirds: starts.map((from) => sectionOf(from, from + third - 1)),
    // A bright trail's glow lifts the sky that is taken off.
    roughness: shareBelow(count, -noise * Math.max(3.5, 0.2 * topLevel)),
  };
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
