/** The sky without stars: the 10th percentile of many frames (Skidmore et al. 2011), and what it shows. */
import { RINGS_DEG } from "../../brightness/mod.ts";
import { median, round } from "../../math/statistics.ts";
import { DEG_PER_RAD, RAD_PER_DEG } from "../../math/vector.ts";
import { cellAt, cellCentre } from "../../sky/healpix.ts";
import type { SkyComposite, SkySummary } from "../schema.ts";
import { surveyHorizon } from "./horizon.ts";
import { cellQuantiles, type SkyTally } from "./tally.ts";

/** A tenth of the frames have less light than this, and so a larger magnitude. */
const MAG_QUANTILE = 0.9;
/** A cell that most frames mask is an obstruction which the first ones did not yet know. */
const LEAST_FRAMES_SHARE = 0.25;
const LEAST_CELLS_SHARE = 0.25;
/** The standard error of a 10th percentile over that of a mean, for a Gaussian. */
const QUANTILE_LOSS = 1.71;

/** Low in the sky, a cell so much darker than the sky above it is partly skyline: extinction does less. */
const GROUND = { belowRad: 75 * RAD_PER_DEG, aboveRad: 10 * RAD_PER_DEG, darkerMag: 0.5 };

function withoutGround(nside: number, mags: (number | null)[]): (number | null)[] {
  return mags.map((mag, cell) => {
    const { colatitudeRad, longitudeRad } = cellCentre(nside, cell);
    if (mag === null || colatitudeRad < GROUND.belowRad) return mag;
    const above = mags[cellAt(nside, colatitudeRad - GROUND.aboveRad, longitudeRad)];
    return above !== null && mag - above > GROUND.darkerMag ? null : mag;
  });
}

/** `period` only labels it. The tally must hold a frame. */
export function skyComposite(tally: SkyTally, period: string): SkyComposite {
  const { nside, frames } = tally,
    quantiles = (share: number) => cellQuantiles(tally, share, LEAST_FRAMES_SHARE * frames);
  const mags = withoutGround(nside, quantiles(MAG_QUANTILE)), lower = quantiles(0.16), upper = quantiles(0.84);
  const zones = RINGS_DEG.map(([fromZenithDeg, toZenithDeg]) => {
    const inside = [...mags.keys()].filter((cell) => {
      const zenithDeg = cellCentre(nside, cell).colatitudeRad * DEG_PER_RAD;
      return zenithDeg >= fromZenithDeg && zenithDeg < toZenithDeg;
    });
    const cells = inside.filter((cell) => mags[cell] !== null), zone = { fromZenithDeg, toZenithDeg };
    if (cells.length <= LEAST_CELLS_SHARE * inside.length) return { ...zone, brightness: null, error: null };
    const sampling = QUANTILE_LOSS * median(cells.map((cell) => (upper[cell]! - lower[cell]!) / 2)) / Math.sqrt(frames);
    // The frames share their scale, so its error does not average out.
    const error = Math.hypot(tally.errorMillimags / frames / 1000, sampling);
    return { ...zone, brightness: round(median(cells.map((cell) => mags[cell]!)), 3), error: round(error, 3) };
  });
  const map = { nside, values: mags.map((mag) => mag && round(mag, 2)) };
  const simulated = tally.simulatedFrames > 0;
  return {
    formatVersion: 1,
    period,
    frames,
    simulated,
    meterOffsetMag: null,
    zones,
    ...surveyHorizon(map, { nside, values: quantiles(0.5) }, frames),
    map,
  };
}

export function skySummary(composite: SkyComposite): SkySummary {
  const { period, frames, simulated, meterOffsetMag, zones, domes, domesReason } = composite;
  return { period, frames, simulated, meterOffsetMag, zones, domes, domesReason };
}

function shifted(mag: number, offsetMag: number): number {
  return round(mag + offsetMag, 3);
}

/** On a sky-quality meter's scale, given its reading minus ours. */
export function tiedSummary(summary: SkySummary, offsetMag: number | null): SkySummary {
  if (offsetMag === null) return summary;
  return {
    ...summary,
    meterOffsetMag: offsetMag,
    zones: summary.zones.map((zone) => ({
      ...zone,
      brightness: zone.brightness && shifted(zone.brightness, offsetMag),
    })),
    domes: summary.domes?.map((dome) => ({ ...dome, brightness: shifted(dome.brightness, offsetMag) })) ?? null,
  };
}

export function tiedComposite(composite: SkyComposite, offsetMag: number | null): SkyComposite {
  const { map, horizon } = composite,
    all = (mags: (number | null)[]) => mags.map((mag) => mag && shifted(mag, offsetMag ?? 0));
  return {
    ...composite,
    ...tiedSummary(skySummary(composite), offsetMag),
    map: { ...map, values: all(map.values) },
    horizon: { ...horizon, brightness: all(horizon.brightness) },
  };
}
