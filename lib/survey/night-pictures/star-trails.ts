/**
 * Star trails: for each pixel, the most that any frame showed above its own background, laid over one frame. So the
 * Moon and a town's glow do not add up. The picture is for looking at: its levels are not calibrated.
 */
import type { Picture } from "../../draw/mod.ts";
import { clamp, quantile, sum } from "../../math/statistics.ts";
import { type Arc, arcsBetween, type Starlight } from "./arcs.ts";
import {
  backgroundOf,
  BLOCK_PX,
  blockAt,
  type BlockGrid,
  detailOf,
  interpolateRow,
  noiseOf,
  pixelsAbove,
} from "./blocks.ts";
import { findCaptions } from "./captions.ts";
import { clearParts } from "./clear-parts.ts";
import { sameView, type SolvedPreview } from "./night-frame.ts";

/** The noise of a thousand frames seldom reaches higher. */
const FLOOR_SIGMAS = 3.3;
/** Of a star's peak. */
const RIPPLE_SHARE = 0.2;
/** This share of the trails' pixels is brought up to `BRIGHT_LEVELS` above the sky. */
const BRIGHT_SHARE = 0.02;
const BRIGHT_LEVELS = 150;
const MOST_GAIN = 4;
const GAMMAS = [0.75, 2] as const;
/** A long night's trails cover all the sky. The faint ones are then dimmed until half of it is within this level. */
const MEDIAN_LEVELS = 16;
/** An arc's brightness falls to nothing this far from its middle. */
const ARC_REACH_PX = 1.1;

/** Among equally clear frames, one with a low Moon and a low Sun leaves most room for trails. */
function glareOf({ point }: SolvedPreview): number {
  const moonlight = clamp(point.moonAltitudeDeg / 90 + 0.2, 0, 1) * point.moonIlluminatedFraction;
  return 5 * (point.cloudFraction ?? 0.2) + moonlight + Math.max(0, point.sunAltitudeDeg + 18) / 6;
}

/** What every frame shows at a pixel is no star that moves: a hot pixel, a lamp, the edge of a roof. */
function fixedDetail(details: Int16Array[]): Uint8Array {
  const fixed = new Uint8Array(details[0].length);
  for (const at of pixelsAbove(details[0], 1)) {
    let least = 255;
    for (let i = 0; i < details.length; i++) least = Math.min(least, details[i][at]);
    fixed[at] = Math.max(0, least);
  }
  return fixed;
}

/**
 * How much of a pixel's detail is no point or line: the width of a ghost or of a cloud's edge, or the ripples that JPEG
 * leaves round a bright star. Pixels with weight are at least a block from the picture's edge.
 */
function surroundings(detail: Int16Array, width: number, at: number): number {
  const higher = (step: number) => Math.max(detail[at - step], detail[at + step]);
  const broad = Math.min(higher(3), higher(3 * width), higher(2 * width + 2), higher(2 * width - 2));
  let brightest = 0;
  for (let row = at - 4 * width; row <= at + 4 * width; row += width) {
    for (let near = row - 4; near <= row + 4; near++) if (detail[near] > brightest) brightest = detail[near];
  }
  return Math.max(broad, RIPPLE_SHARE * (brightest - detail[at]));
}

/** What each level of the trails adds to the sky. `levels` are those above 0, among `skyPixels`. */
function curveFor(levels: number[], skyPixels: number): Float32Array {
  const gain = clamp(BRIGHT_LEVELS / quantile(levels, 1 - BRIGHT_SHARE), 1, MOST_GAIN) || 1;
  const median = 2 * levels.length > skyPixels ? quantile(levels, 1 - skyPixels / 2 / levels.length) : 0;
  const gamma = clamp(Math.log(MEDIAN_LEVELS / 255) / Math.log(gain * median / 255) || 0, ...GAMMAS);
  return Float32Array.from({ length: 256 }, (_, level) => 255 * (gain * level / 255) ** gamma);
}

export class StarTrails {
  readonly #base: SolvedPreview;
  readonly #details: Map<SolvedPreview, Int16Array>;
  readonly #fixed: Uint8Array;
  readonly #weightsOf: (frame: SolvedPreview) => BlockGrid;
  readonly #peaks: Uint8Array;
  /** Red less green and blue less green, as shares of the peak. */
  readonly #tints: Float32Array;
  #skyPixels = 0;
  #previous: Starlight | null = null;

  /** `samples` are a few of the frames to come, of one view and spread over the night. */
  constructor(samples: SolvedPreview[]) {
    this.#base = samples.reduce((best, frame) => glareOf(frame) < glareOf(best) ? frame : best);
    this.#details = new Map(samples.map((frame) => [frame, detailOf(frame.picture)]));
    const details = [...this.#details.values()];
    this.#fixed = fixedDetail(details);
    this.#weightsOf = clearParts(samples, findCaptions(this.#base.picture, details));
    this.#peaks = new Uint8Array(this.#fixed.length);
    this.#tints = new Float32Array(2 * this.#fixed.length);
  }

  /** Takes frames in order of time. False for one from which the camera has been moved. */
  add(frame: SolvedPreview): boolean {
    if (!sameView(this.#base, frame)) return false;
    const starlight = this.#starlightOf(frame);
    this.#keepPeaks(starlight);
    for (const arc of this.#previous ? arcsBetween(this.#previous, starlight) : []) this.#drawArc(arc);
    this.#previous = starlight;
    return true;
  }

  #starlightOf(frame: SolvedPreview): Starlight {
    const { width } = frame.picture;
    const detail = this.#details.get(frame) ?? detailOf(frame.picture);
    const weights = this.#weightsOf(frame);
    this.#skyPixels = Math.max(this.#skyPixels, BLOCK_PX ** 2 * sum(weights.values));
    const floor = Math.round(FLOOR_SIGMAS * noiseOf(detail, width, weights));
    const fixed = this.#fixed;
    const levels = new Uint8Array(detail.length);
    const lit: number[] = [];
    for (const at of pixelsAbove(detail, floor)) {
      const level = detail[at] - fixed[at] - floor;
      if (level <= 0) continue;
      const weight = weights.values[blockAt(weights, at % width, at / width | 0)];
      if (weight > 0) levels[at] = weight * Math.max(0, level - surroundings(detail, width, at)) + 0.5;
      if (levels[at] > 0) lit.push(at);
    }
    return { frame, levels, lit };
  }

  #keepPeaks({ frame: { picture }, levels, lit }: Starlight): void {
    const { width, rgb } = picture;
    const peaks = this.#peaks;
    for (const at of lit) {
      if (levels[at] <= peaks[at]) continue;
      peaks[at] = levels[at];
      // The sky a few rows up stands in for the background's colour.
      const sky = 3 * (at >= 4 * width ? at - 4 * width : at + 4 * width);
      const green = rgb[3 * at + 1] - rgb[sky + 1];
      // The colour of a faint star is mostly noise.
      const scale = 1 / (Math.abs(green) + 40);
      this.#tints[2 * at] = scale * (rgb[3 * at] - rgb[sky] - green);
      this.#tints[2 * at + 1] = scale * (rgb[3 * at + 2] - rgb[sky + 2] - green);
    }
  }

  #drawArc({ path, level }: Arc): void {
    const { width, height } = this.#base.picture;
    const star = Math.round(path[0].y) * width + Math.round(path[0].x);
    const [red, blue] = this.#tints.subarray(2 * star, 2 * star + 2);
    for (let piece = 1; piece < path.length; piece++) {
      const from = path[piece - 1];
      const to = path[piece];
      const alongX = to.x - from.x;
      const alongY = to.y - from.y;
      const perLength2 = 1 / (alongX ** 2 + alongY ** 2 || 1);
      const right = Math.min(width - 1, Math.max(from.x, to.x) + ARC_REACH_PX);
      const bottom = Math.min(height - 1, Math.max(from.y, to.y) + ARC_REACH_PX);
      for (let y = Math.max(0, Math.ceil(Math.min(from.y, to.y) - ARC_REACH_PX)); y <= bottom; y++) {
        for (let x = Math.max(0, Math.ceil(Math.min(from.x, to.x) - ARC_REACH_PX)); x <= right; x++) {
          const share = clamp(((x - from.x) * alongX + (y - from.y) * alongY) * perLength2, 0, 1);
          const offPx2 = (x - from.x - share * alongX) ** 2 + (y - from.y - share * alongY) ** 2;
          const drawn = level * (1 - offPx2 / ARC_REACH_PX ** 2);
          const at = y * width + x;
          if (drawn <= this.#peaks[at]) continue;
          this.#peaks[at] = drawn;
          this.#tints[2 * at] = red;
          this.#tints[2 * at + 1] = blue;
        }
      }
    }
  }

  picture(): Picture {
    const { width, height, rgb: base } = this.#base.picture;
    const peaks = this.#peaks;
    const lit = pixelsAbove(new Int16Array(peaks), 0);
    const curve = curveFor(lit.map((at) => peaks[at]), this.#skyPixels);
    const rgb = base.slice();
    const sky = new Float32Array(width);
    for (const channel of [0, 1, 2]) {
      const background = backgroundOf(this.#base.picture, channel);
      let row = -1;
      for (const at of lit) {
        if (at >= (row + 1) * width) interpolateRow(background, row = Math.floor(at / width), sky);
        const tint = channel === 1 ? 0 : this.#tints[2 * at + channel / 2];
        rgb[3 * at + channel] = clamp(sky[at % width] + curve[peaks[at]] * (1 + tint), base[3 * at + channel], 255);
      }
    }
    return { width, height, rgb };
  }
}
