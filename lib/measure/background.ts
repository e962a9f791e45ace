/** One band's background over the sky, and its black level. */
import type { Cell } from "../geometry/mod.ts";
import type { Frame } from "../image/capture.ts";
import {
  BandPixels,
  type BlackFinding,
  findBlackLevel,
  type Image,
  type PatchLevel,
  patchLevel,
} from "../instrument/mod.ts";
import type { FluxSetup } from "../photometry/mod.ts";
import type { Lens } from "../schema/common.ts";

export interface Background extends BlackFinding {
  pixels: BandPixels;
  /** In the order of the cells. */
  levels: (PatchLevel | null)[];
}

export function backgroundOf(
  frame: Frame,
  image: Image,
  lens: Lens,
  cells: readonly Cell[],
  setup: FluxSetup,
): Background {
  const pixels = new BandPixels(image, setup.band, setup.toneCurve);
  const levels = cells.map((cell) => patchLevel(pixels, cell));
  return { pixels, levels, ...findBlackLevel(frame, image, setup, lens, levels.flatMap((level) => level?.mean ?? [])) };
}
