/** GCVS stars with a HIP number that are in the catalogue, or that rise above its limit at maximum. */
import { VARIABLE_ROWS } from "./data/variables.ts";

export interface VariableStar {
  hip: number;
  /** "β Per", "R Leo" */
  name: string;
  /** The GCVS's code: "EA/SD", "DCEP", "M". */
  type: string;
  /** ICRS, at the epoch 2000. */
  raDeg: number;
  decDeg: number;
  maxMag: number | null;
  minMag: number | null;
  /** Of the two magnitudes: "V", "Hp" (Hipparcos), "B", "p" (photographic), … */
  band: string;
  /** Heliocentric Julian date of a minimum for eclipsing, ellipsoidal and RV Tauri stars; of a maximum for most others. */
  epochHjd: number | null;
  periodDays: number | null;
}

const EPOCH_OFFSET_DAYS = 2_400_000;

let byHip: Map<number, VariableStar> | undefined;

const optional = (text: string, offset = 0): number | null => text === "" ? null : Number(text) + offset;

function parseRow(row: string): [number, VariableStar] {
  const [hip, name, type, ra, dec, max, min, band, epoch, period] = row.split(",");
  return [+hip, {
    hip: +hip,
    name,
    type,
    raDeg: +ra,
    decDeg: +dec,
    maxMag: optional(max),
    minMag: optional(min),
    band,
    epochHjd: optional(epoch, EPOCH_OFFSET_DAYS),
    periodDays: optional(period),
  }];
}

/** By HIP number. */
export function variableStars(): ReadonlyMap<number, VariableStar> {
  return byHip ??= new Map(VARIABLE_ROWS.split(";").map(parseRow));
}
