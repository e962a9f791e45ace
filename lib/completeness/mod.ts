/** The artificial-star experiment of Yin et al. 2025, section 2.2. */
import type { Frame } from "../image/capture.ts";
import { uniformStream } from "../math/random.ts";
import { clamp } from "../math/statistics.ts";
import type { Measurement } from "../measure/mod.ts";
import type { Band } from "../schema/common.ts";
import { type BandCompleteness, BandTrial } from "./band-trial.ts";
import { openSky } from "./places.ts";

export interface CompletenessOptions {
  /** Stars planted at a time. Default 2000, or fewer where they would crowd the frame. */
  stars?: number;
  /** Default 100. */
  rounds?: number;
  /** Default 1. */
  seed?: number;
  onRound?: () => void;
}

/** Plain JSON. */
export interface Completeness {
  formatVersion: 1;
  /** Whether the frame itself was simulated; the planted stars always are. */
  simulated: boolean;
  frame: string;
  starsPerRound: number;
  rounds: number;
  seed: number;
  /** Green is the only band of a monochrome frame. Null when the frame has no magnitude scale. */
  bands: Partial<Record<Band, BandCompleteness>> | null;
  reason: string | null;
}

export const PAPER_ROUNDS = 100;
const PAPER_STARS = 2000;
/** With a square this wide for each, about one planted star in fifty has another in its aperture. */
const ROOM_FWHMS = 16;
const NOISE_PROBES = 400;
const BANDS: readonly Band[] = ["red", "green", "blue"];

/** `measurement` is that of `frame`, whose pixels are left as they are. */
export function measureCompleteness(
  { raster, name }: Frame,
  measurement: Measurement,
  { stars, rounds = PAPER_ROUNDS, seed = 1, onRound }: CompletenessOptions = {},
): Completeness {
  const { calibration, result } = measurement, random = uniformStream(seed, "completeness");
  const blank = {
    formatVersion: 1,
    simulated: result.simulated,
    frame: name,
    starsPerRound: 0,
    rounds: 0,
    seed,
  } as const;
  const sky = calibration && openSky(measurement, calibration.model, calibration.fwhmPx, random);
  if (!calibration || !sky?.areaPx2) {
    const cause = result.reason ?? result.photometry.reason ?? "Too little of the sky is open.";
    return { ...blank, bands: null, reason: `The frame gives no magnitude scale. ${cause}` };
  }
  const starsPerRound = stars ??
    clamp(Math.round(sky.areaPx2 / (ROOM_FWHMS * calibration.fwhmPx) ** 2), 1, PAPER_STARS);
  const probes = Array.from({ length: NOISE_PROBES }, sky.draw);
  const trials = BANDS.filter((band) => calibration.bands[band])
    .map((band) => new BandTrial(band, calibration, raster, measurement, probes));
  const planted = { ...raster, samples: raster.samples.slice() };
  for (let round = 0; round < rounds; round++) {
    planted.samples.set(raster.samples);
    const places = Array.from({ length: starsPerRound }, sky.draw);
    for (const trial of trials) {
      trial.plant(planted, places, random);
      trial.recover(planted);
    }
    onRound?.();
  }
  const bands = Object.fromEntries(trials.map((trial) => [trial.band, trial.summary()]));
  return { ...blank, starsPerRound, rounds, bands, reason: null };
}
