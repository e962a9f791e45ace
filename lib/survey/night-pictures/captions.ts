/** Finds burnt-in text in previews: ink that stays put while the stars move, in a row too long for any star. */
import type { Picture } from "../../draw/mod.ts";
import { backgroundOf, blockAt, type BlockGrid, blockGrid, pixelsAbove } from "./blocks.ts";

/** Above the background, which a line of text itself raises. */
const INK_LEVELS = 25;
const INKED_PIXELS = 4;
/** Of five blocks side by side. A planet covers two. */
const INKED_OF_FIVE = 4;
/** The digits that change leave little lasting ink, so the mask reaches past the rest. */
const MARGIN_BLOCKS = { across: 4, down: 2 };

/** The highest value within two blocks. */
function highestNear({ columns, values }: BlockGrid, block: number): number {
  let highest = 0;
  for (let row = block - 2 * columns; row <= block + 2 * columns; row += columns) {
    for (let near = row - 2; near <= row + 2; near++) highest = Math.max(highest, values[near] ?? 0);
  }
  return highest;
}

/** 1 in the blocks of a caption. `details` are of frames spread over the night, and `picture` is one of them. */
export function findCaptions(picture: Picture, details: Int16Array[]): BlockGrid {
  const { width, height, rgb } = picture;
  const background = backgroundOf(picture, 1);
  const counts = new Uint8Array(width * height);
  const ink = blockGrid(picture);
  const majority = Math.floor(details.length / 2) + 1;
  for (const at of details.flatMap((detail) => pixelsAbove(detail, INK_LEVELS))) {
    if (++counts[at] !== majority) continue;
    const block = blockAt(ink, at % width, at / width | 0);
    // The sky between twigs stands out too, but is no brighter than the sky beside them.
    if (Math.max(rgb[3 * at], rgb[3 * at + 1]) > highestNear(background, block) + INK_LEVELS) ink.values[block]++;
  }

  const captions = blockGrid(picture);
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
