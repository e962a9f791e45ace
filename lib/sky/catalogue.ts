/** The Hipparcos stars to V = 8. Sources and terms: data/NOTICE.md. */
import { RAD_PER_DEG, type Vector } from "../math/vector.ts";
import { PACKED_STARS, STAR_COUNT } from "./data/stars.ts";
import { integerReader } from "./packed.ts";
import { yearsSince2000 } from "./time.ts";

export interface CatalogueStar {
  hip: number;
  /** ICRS, at the epoch 2000. */
  raDeg: number;
  decDeg: number;
  /** On the sky, so with the factor cos δ. */
  pmRaMasPerYear: number;
  pmDecMasPerYear: number;
  /** A double with one HIP number has its combined light; one with two numbers (α Centauri) is two stars. */
  vMag: number;
  colourBV: number | null;
  /** From maximum to minimum in the GCVS; 0 for a star not known to vary. */
  variableRangeMag: number;
}

const RAD_PER_MAS = RAD_PER_DEG / 3.6e6;

/** The places of a star's integers in a row of the table. */
const HIP = 0, RA = 1, V = 2, DEC = 3, PM_RA = 4, PM_DEC = 5, COLOUR = 6, RANGE_AND_FLAG = 7;
const ROW_LENGTH = 8;

interface Table {
  rows: Int32Array;
  /** For each star: cos α, sin α, cos δ, sin δ. */
  circular: Float64Array;
}

let table: Table | undefined;
/** Made when first asked for, since a frame shows half of the sky at most. Callers tell stars by identity. */
const starObjects: (CatalogueStar | undefined)[] = Array(STAR_COUNT);

function unpack(): Table {
  const next = integerReader(PACKED_STARS);
  const rows = new Int32Array(ROW_LENGTH * STAR_COUNT);
  // The first three are stored as steps from the star before.
  for (let at = 0; at < rows.length; at++) {
    rows[at] = next() + (at % ROW_LENGTH <= V && at >= ROW_LENGTH ? rows[at - ROW_LENGTH] : 0);
  }
  return { rows, circular: circularOf(rows) };
}

function circularOf(rows: Int32Array): Float64Array {
  const circular = new Float64Array(4 * STAR_COUNT);
  for (let i = 0; i < 2 * STAR_COUNT; i++) {
    const angleRad = rows[ROW_LENGTH * (i >> 1) + (i & 1 ? DEC : RA)] / 1e4 * RAD_PER_DEG;
    circular[2 * i] = Math.cos(angleRad);
    circular[2 * i + 1] = Math.sin(angleRad);
  }
  return circular;
}

/** Rank 0 is the brightest. */
export function starOfRank(rank: number): CatalogueStar {
  const { rows } = table ??= unpack();
  const at = ROW_LENGTH * rank;
  return starObjects[rank] ??= {
    hip: rows[at + HIP],
    raDeg: rows[at + RA] / 1e4,
    decDeg: rows[at + DEC] / 1e4,
    pmRaMasPerYear: rows[at + PM_RA],
    pmDecMasPerYear: rows[at + PM_DEC],
    vMag: rows[at + V] / 100,
    colourBV: rows[at + RANGE_AND_FLAG] & 1 ? null : rows[at + COLOUR] / 100,
    variableRangeMag: (rows[at + RANGE_AND_FLAG] >> 1) / 100,
  };
}

/** The brightest so many, in that order. */
export function catalogue(count: number = STAR_COUNT): CatalogueStar[] {
  return Array.from({ length: count }, (_, rank) => starOfRank(rank));
}

function cosineTo(circular: Float64Array, rank: number, x: number, y: number, z: number): number {
  const at = 4 * rank;
  return circular[at + 2] * (circular[at] * x + circular[at + 1] * y) + circular[at + 3] * z;
}

/** The ranks, rising, of the stars that lay in a large cap at the epoch 2000. */
export function ranksInCap([x, y, z]: Vector, leastCosine: number): Int32Array {
  const { circular } = table ??= unpack();
  const ranks = new Int32Array(STAR_COUNT);
  let count = 0;
  for (let rank = 0; rank < STAR_COUNT; rank++) {
    ranks[count] = rank;
    count += +(cosineTo(circular, rank, x, y, z) > leastCosine);
  }
  return ranks.subarray(0, count);
}

/** The ranks, rising, in each whole degree of declination from −90°. */
let zones: number[][] | undefined;

function zonesOf(rows: Int32Array): number[][] {
  const byZone = Array.from({ length: 180 }, (): number[] => []);
  for (let rank = 0; rank < STAR_COUNT; rank++) byZone[Math.floor(rows[ROW_LENGTH * rank + DEC] / 1e4) + 90].push(rank);
  return byZone;
}

/** The stars that lay in a small circle at the epoch 2000, in no order. `visit` gets each one's cosine from the centre. */
export function visitStarsNear(
  [x, y, z]: Vector,
  radiusDeg: number,
  faintestMag: number,
  visit: (star: CatalogueStar, cosine: number) => void,
): void {
  const { rows, circular } = table ??= unpack();
  zones ??= zonesOf(rows);
  const middle = Math.asin(Math.max(-1, Math.min(1, z))) / RAD_PER_DEG + 90;
  const leastCosine = Math.cos(radiusDeg * RAD_PER_DEG);
  for (let zone = Math.max(0, Math.floor(middle - radiusDeg)); zone <= Math.min(179, middle + radiusDeg); zone++) {
    const ranks = zones[zone];
    for (let i = 0; i < ranks.length && rows[ROW_LENGTH * ranks[i] + V] / 100 <= faintestMag; i++) {
      const cosine = cosineTo(circular, ranks[i], x, y, z);
      if (cosine > leastCosine) visit(starOfRank(ranks[i]), cosine);
    }
  }
}

function moved(circular: Float64Array, at: number, pmRa: number, pmDec: number, timeMs: number | null): Vector {
  const radPerRate = timeMs === null ? 0 : yearsSince2000(timeMs) * RAD_PER_MAS;
  const east = pmRa * radPerRate, north = pmDec * radPerRate;
  const cosRa = circular[at], sinRa = circular[at + 1], cosDec = circular[at + 2], sinDec = circular[at + 3];
  const fromAxis = cosDec - north * sinDec, scale = 1 / Math.sqrt(1 + east * east + north * north);
  return [
    scale * (fromAxis * cosRa - east * sinRa),
    scale * (fromAxis * sinRa + east * cosRa),
    scale * (sinDec + north * cosDec),
  ];
}

const ownCircular = new Float64Array(4);

/** The star's ICRS direction at a time, or at the epoch 2000 without one. */
export function starDirection(star: CatalogueStar, timeMs: number | null): Vector {
  const raRad = star.raDeg * RAD_PER_DEG, decRad = star.decDeg * RAD_PER_DEG;
  ownCircular.set([Math.cos(raRad), Math.sin(raRad), Math.cos(decRad), Math.sin(decRad)]);
  return moved(ownCircular, 0, star.pmRaMasPerYear, star.pmDecMasPerYear, timeMs);
}

/** The same from the table, which spares the sines. */
export function directionOfRank(rank: number, timeMs: number | null): Vector {
  const { rows, circular } = table ??= unpack();
  return moved(circular, 4 * rank, rows[ROW_LENGTH * rank + PM_RA], rows[ROW_LENGTH * rank + PM_DEC], timeMs);
}
