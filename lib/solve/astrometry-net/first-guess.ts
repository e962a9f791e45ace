/** Where the axis might be and how large a degree is, before any star is identified. */
import { equidistantLens } from "../../geometry/mod.ts";
import { distancePx, type Point } from "../../math/point-grid.ts";
import { quantile } from "../../math/statistics.ts";
import { RAD_PER_DEG } from "../../math/vector.ts";
import type { Lens } from "../../schema/common.ts";

export interface GuessHints {
  /** Of a known camera; ignored when it is for frames of another size. */
  lens?: Lens | null;
  centre?: Point;
  /** From the centre to the horizon. */
  radiusPx?: number;
}

/** The fainter sources of a noisy sensor lie all over the frame, and say nothing of where the sky is. */
const TELLING_SOURCES = 400;
/** Strays, such as lamps and lettering, are fewer than this share of the sources on any side. */
const STRAY_SHARE = 0.03;
/** Extinction thins the stars, so nine in ten lie within about this angle of the zenith. */
const NINE_IN_TEN_DEG = 65;
/** A frame that the sky fills has its corners at about this angle. */
const CROPPED_CORNER_DEG = 75;
/** A central tile forgives this much error, in the logarithm of the scale and in radians of the centre. */
const SAME_GUESS = 0.25;

/** Most likely first. None needs an image circle: they come from the spread of the sources and the frame's shape. */
export function firstGuesses(all: readonly Point[], widthPx: number, heightPx: number, hints: GuessHints): Lens[] {
  const sources = all.slice(0, TELLING_SOURCES);
  const lens = (centre: Point, pxPerRad: number): Lens =>
    equidistantLens({ widthPx, heightPx, centreXPx: centre.x, centreYPx: centre.y, mirrored: false }, pxPerRad);
  const middleOf = (values: number[]) => (quantile(values, STRAY_SHARE) + quantile(values, 1 - STRAY_SHARE)) / 2;
  const frameCentre = { x: (widthPx - 1) / 2, y: (heightPx - 1) / 2 };
  const sourcesCentre = { x: middleOf(sources.map(({ x }) => x)), y: middleOf(sources.map(({ y }) => y)) };
  const spreadScale = (centre: Point) =>
    quantile(sources.map((source) => distancePx(source, centre)), 0.9) / (NINE_IN_TEN_DEG * RAD_PER_DEG);

  const guesses: Lens[] = [];
  if (hints.centre || hints.radiusPx) {
    const centre = hints.centre ?? frameCentre;
    guesses.push(lens(centre, hints.radiusPx ? hints.radiusPx / (Math.PI / 2) : spreadScale(centre)));
  }
  if (hints.lens?.widthPx === widthPx && hints.lens.heightPx === heightPx) guesses.push(hints.lens);
  guesses.push(
    lens(sourcesCentre, spreadScale(sourcesCentre)),
    lens(frameCentre, Math.min(widthPx, heightPx) / Math.PI),
    lens(frameCentre, Math.hypot(widthPx, heightPx) / 2 / (CROPPED_CORNER_DEG * RAD_PER_DEG)),
  );
  const alike = (a: Lens, b: Lens): boolean =>
    Math.abs(Math.log(a.radialPx[0] / b.radialPx[0])) < SAME_GUESS &&
    Math.hypot(a.centreXPx - b.centreXPx, a.centreYPx - b.centreYPx) < SAME_GUESS * a.radialPx[0];
  // Too few sources, or sources in one spot, give no scale.
  return guesses.filter((guess) => guess.radialPx[0] > 1)
    .reduce((kept: Lens[], guess) => kept.some((earlier) => alike(earlier, guess)) ? kept : [...kept, guess], []);
}
