/** How much each block of a frame adds to the star trails: nothing for cloud, ground, captions or the Moon's glare. */
import { MAP_NSIDE, skyProjector } from "../../geometry/mod.ts";
import { clamp } from "../../math/statistics.ts";
import { DEG_PER_RAD, dot, fromAltAz, RAD_PER_DEG, type Vector } from "../../math/vector.ts";
import { cellOfDirection, cellsAboveHorizon } from "../../sky/healpix.ts";
import { isClear } from "../night-summary.ts";
import { BLOCK_PX, type BlockGrid, blockGrid } from "./blocks.ts";
import type { SolvedPreview } from "./night-frame.ts";

/** A cell fades in between these transmissions, which lie either side of the 0.5 mag that makes it cloudy. */
const FADE_TRANSMISSION = [0.55, 0.75];
/** From a full Moon. Nearer, the dust and scratches of a dome glitter like stars. */
const GLARE_DEG = [20, 36];

function fadeIn(value: number, [none, full]: number[]): number {
  return clamp((value - none) / (full - none), 0, 1);
}

/** The lesser of each block's weight and the mean round it: edges soften, and nothing spreads into a cloud. */
function softened({ columns, rows, values }: BlockGrid): BlockGrid {
  const soft = new Float32Array(values.length);
  for (let row = 1; row < rows - 1; row++) {
    for (let at = row * columns + 1; at < (row + 1) * columns - 1; at++) {
      if (values[at] === 0) continue;
      const round = values[at - 1] + values[at + 1] + values[at - columns] + values[at + columns];
      soft[at] = Math.min(values[at], (round / 4) ** 2);
    }
  }
  return { columns, rows, values: soft };
}

/** `samples` are frames of one view, spread over the night. Gives the weights, 0 to 1, for any frame of that view. */
export function clearParts(samples: SolvedPreview[], captions: BlockGrid): (frame: SolvedPreview) => BlockGrid {
  const [{ model, picture }] = samples;
  const { pixelToLocal } = skyProjector(model);
  const scale = model.lens.widthPx / picture.width;
  const maps = samples.flatMap(({ sky, clouds }) => sky.map ?? clouds.map ?? []);
  // A gap that one map has is glare or cloud; one that all have is the ground. Maps of cloud alone also lack the low sky.
  const isGround = (cell: number) =>
    cell >= cellsAboveHorizon(MAP_NSIDE) || (maps.length > 0 && maps.every(({ values }) => values[cell] === null));
  const open: { block: number; local: Vector; cell: number }[] = [];
  captions.values.forEach((isCaption, block) => {
    const x = (block % captions.columns + 0.5) * BLOCK_PX * scale - 0.5;
    const y = (Math.floor(block / captions.columns) + 0.5) * BLOCK_PX * scale - 0.5;
    const local = isCaption ? null : pixelToLocal(x, y);
    const cell = local && cellOfDirection(MAP_NSIDE, local);
    if (cell !== null && !isGround(cell)) open.push({ block, local: local!, cell });
  });

  return ({ point, clouds, moon }) => {
    const weights = blockGrid(picture);
    // Low cells have too few stars to be tested, and follow the rest of the sky.
    const untested = point.cloudFraction === null || isClear(point) ? 1 : 0;
    const lit = moon && moon.altitudeDeg > 0 && model.horizonKnown ? moon : null;
    const towardsMoon = lit && fromAltAz(lit.altitudeDeg, lit.azimuthDeg);
    const glareDeg = GLARE_DEG.map((deg) => deg * (lit?.illuminatedFraction ?? 0));
    const glareCosine = Math.cos(glareDeg[1] * RAD_PER_DEG);
    for (const { block, local, cell } of open) {
      const transmission = clouds.map?.values[cell] ?? null;
      const cosine = towardsMoon ? Math.min(1, dot(local, towardsMoon)) : -1;
      weights.values[block] = (transmission === null ? untested : fadeIn(transmission, FADE_TRANSMISSION)) *
        (cosine > glareCosine ? fadeIn(Math.acos(cosine) * DEG_PER_RAD, glareDeg) : 1);
    }
    return softened(weights);
  };
}
