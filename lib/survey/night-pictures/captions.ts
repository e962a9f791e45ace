/** Finds burnt-in text in previews: ink that stays put while the stars move, in a row too long for any star. */
import type { Picture } from "../../draw/mod.ts";
import { blockAt, type BlockGrid, blockGrid, pixelsAbove } from "./blocks.ts";

/** Above the background, which a line of text itself raises. */
const INK_LEVELS = 25;
const INKED_PIXELS = 3;
/** Of five blocks side by side. A planet covers two. */
const INKED_OF_FIVE = 4;
/** The digits that change leave little lasting ink, so the mask reaches past the rest. */
const MARGIN_BLOCKS = { across: 4, down: 2 };

/** 1 in the blocks of a caption. `details` are of frames spread over the night. */
export function findCaptions(size: Pick<Picture, "width" | "height">, details: Int16Array[]): BlockGrid {
  const counts = new Uint8Array(size.width * size.height);
  const ink = blockGrid(size);
  const majority = Math.floor(details.length / 2) + 1;
  for (const at of details.flatMap((detail) => pixelsAbove(detail, INK_LEVELS))) {
    if (++counts[at] === majority) ink.values[blockAt(ink, at % size.width, at / size.width | 0)]++;
  }

  const captions = blockGrid(size);
  const { columns, rows } = captions;
  const { across, down } = MARGIN_BLOCKS;
  for (let row = 0; row < rows; row++) {
    for (let first = 0; first + 5 <= columns; first++) {
      let inked = 0;
      for (let k = 0; k < 5; k++) if (ink.values[row * columns + first + k] >= INKED_PIXELS) inked++;
      if (inked < INKED_OF_FIVE) continue;
      for (let near = Math.max(0, row - down); near <= Math.min(rows - 1, row + down); near++) {
        const start = near * columns;
        captions.values.fill(1, start + Math.max(0, first - across), start + Math.min(columns, first + 5 + across));
      }
    }
  }
  return captions;
}
