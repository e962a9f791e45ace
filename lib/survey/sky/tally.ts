/** A histogram of each cell's brightness. Frames can enter and leave it in any order, and its size stays bounded. */
import { CLOUD_TRANSMISSION } from "../../clouds/mod.ts";
import { sum } from "../../math/statistics.ts";
import type { SkyMap } from "../../schema/common.ts";
import type { FrameResult } from "../../schema/result.ts";
import { showsOwnSky } from "../conditions.ts";

const BIN_MAG = 0.02;
/** Maps are rounded to hundredths, so a bin's edge lies between two of their values. */
const EDGE_MAG = 0.005;

/** Less may be noise, and leaving those cells out would give neighbours different frames, and the map patches. */
const CHANCE_CLOUD_FRACTION = 0.05;

export interface SkySample {
  /** Without any tie to a meter, so that frames from before and after one agree. */
  map: SkyMap;
  errorMillimag: number;
  simulated: boolean;
}

interface Histogram {
  firstBin: number;
  counts: number[];
}

export interface SkyTally {
  formatVersion: 1;
  nside: number;
  frames: number;
  simulatedFrames: number;
  errorMillimags: number;
  cells: Histogram[];
}

/** Null unless the frame is clear, dark and moonless. Its few clouded cells are left out. */
export function skySample(result: FrameResult): SkySample | null {
  const { map, meterOffsetMag, zenithBrightnessError } = result.sky, { fraction, map: cloudMap } = result.clouds;
  if (!map || zenithBrightnessError === null || !showsOwnSky(result)) return null;
  const clouds = fraction! > CHANCE_CLOUD_FRACTION ? cloudMap : null;
  const values = map.values.map((mag, cell) => {
    const clouded = clouds?.nside === map.nside && (clouds.values[cell] ?? 1) < CLOUD_TRANSMISSION;
    return mag === null || clouded ? null : Math.round(100 * (mag - (meterOffsetMag ?? 0))) / 100;
  });
  const errorMillimag = Math.round(1000 * zenithBrightnessError);
  return { map: { nside: map.nside, values }, errorMillimag, simulated: result.simulated };
}

function count(histogram: Histogram, bin: number, frames: number): void {
  const { counts } = histogram;
  if (counts.length === 0) histogram.firstBin = bin;
  for (; bin < histogram.firstBin; histogram.firstBin--) counts.unshift(0);
  while (bin >= histogram.firstBin + counts.length) counts.push(0);
  counts[bin - histogram.firstBin] += frames;
}

/** Changes `tally`, or starts one. `sign` is −1 to take back a sample that was added. */
export function addToTally(tally: SkyTally | null, { map, errorMillimag, simulated }: SkySample, sign = 1): SkyTally {
  const { nside, values } = map, cells = tally?.cells ?? values.map(() => ({ firstBin: 0, counts: [] }));
  tally ??= { formatVersion: 1, nside, frames: 0, simulatedFrames: 0, errorMillimags: 0, cells };
  if (nside !== tally.nside || values.length !== cells.length) {
    throw new Error(`cannot combine sky maps of ${values.length} and ${cells.length} cells`);
  }
  tally.frames += sign;
  tally.simulatedFrames += simulated ? sign : 0;
  tally.errorMillimags += sign * errorMillimag;
  values.forEach((mag, cell) => mag !== null && count(cells[cell], Math.floor((mag + EDGE_MAG) / BIN_MAG), sign));
  return tally;
}

/** Changes `tally`, to hold the frames of `other` too. */
export function joinTallies(tally: SkyTally, other: SkyTally): SkyTally {
  tally.frames += other.frames;
  tally.simulatedFrames += other.simulatedFrames;
  tally.errorMillimags += other.errorMillimags;
  other.cells.forEach(({ firstBin, counts }, cell) =>
    counts.forEach((frames, i) => count(tally.cells[cell], firstBin + i, frames))
  );
  return tally;
}

/** The magnitude that `share` of a cell's values are below. Null for a cell with fewer than `leastFrames` of them. */
export function cellQuantiles({ cells }: SkyTally, share: number, leastFrames: number): (number | null)[] {
  return cells.map(({ firstBin, counts }) => {
    const frames = sum(counts);
    if (frames === 0 || frames < leastFrames) return null;
    let rank = share * (frames - 1) + 0.5, bin = 0;
    while (rank >= counts[bin]) rank -= counts[bin++];
    return (firstBin + bin + rank / counts[bin]) * BIN_MAG - EDGE_MAG;
  });
}
