/** The bands' backgrounds over the sky, and their black levels. */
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
import type { Band, Lens } from "../schema/common.ts";
import type { ToneCurve } from "../schema/instrument.ts";

export interface CellLevels {
  pixels: BandPixels;
  /** In the order of the cells. */
  levels: (PatchLevel | null)[];
}

export type Background = CellLevels & BlackFinding;

/** For each band. A cell's bands are read together, since fetching its pixels from memory takes most of the time. */
export function cellLevels(image: Image, cells: readonly Cell[], toneCurve: ToneCurve, bands: Band[]): CellLevels[] {
  const all = bands.map((band): CellLevels => ({ pixels: new BandPixels(image, band, toneCurve), levels: [] }));
  for (const cell of cells) for (const { pixels, levels } of all) levels.push(patchLevel(pixels, cell));
  return all;
}

export function backgroundOf(frame: Frame, image: Image, lens: Lens, read: CellLevels, setup: FluxSetup): Background {
  const means = read.levels.filter((level) => level !== null).map(({ mean }) => mean);
  return { ...read, ...findBlackLevel(frame, image, setup, lens, means) };
}
