/** A camera's flat field: from the stars of its clear frames, from its clearest nights, and the smears that stay. */
import { CLOUD_ZENITH_DEG } from "../clouds/mod.ts";
import { fitFlatField, ringAt, throughFlat, withDryDome } from "../extinction/mod.ts";
import { MAP_NSIDE } from "../geometry/mod.ts";
import { dotProduct, type Prior, varianceAlong } from "../math/least-squares.ts";
import { median, quantile, round } from "../math/statistics.ts";
import { dot, RAD_PER_DEG, type Rotation } from "../math/vector.ts";
import { lossOfLetter } from "../measure/mod.ts";
import type { SkyMap } from "../schema/common.ts";
import type { ClearFrame, FlatField, LightEvidence } from "../schema/instrument.ts";
import { cellDirection } from "../sky/healpix.ts";

const DAY_MS = 86_400_000;
/** Where the stars fix the extinction better than this, the clearest nights have nothing to add. */
const NEEDS_NIGHTS_ERROR = 0.04;
const MIN_NIGHTS = 5;
/** Aerosol on the clearest of n nights, and its error too: this much at best, and so much more over √n. */
const CLEAREST_AEROSOL = { least: 0.03, perRootNights: 0.12 };
/** Cloud does not stay in one place through this many frames and this much time. */
const SMEAR_FRAMES = 3;
const SMEAR_SPAN_MS = 3_600_000;
const LEAST_SMEAR_MAG = 0.2;
/** Noise dims single cells; a smear has this many side by side. */
const SMEAR_CELLS = 4;
const BESIDE_COSINE = Math.cos(6 * RAD_PER_DEG);
/** Lower down, a loss that stays is the skyline, or the haze that the extinction is measured by. */
const SMEAR_ZENITH_COSINE = Math.cos(CLOUD_ZENITH_DEG * RAD_PER_DEG);

/** Cloud only adds to a cell's loss, so a low quantile over the frames is the camera's own. */
function learnSmears(frames: readonly LightEvidence[]): SkyMap | null {
  const times = frames.map(({ clearFrame }) => clearFrame!.timeMs);
  if (frames.length < SMEAR_FRAMES || Math.max(...times) - Math.min(...times) < SMEAR_SPAN_MS) return null;
  const values = Array.from(frames[0].losses!, (_, cell) => {
    const losses = frames.flatMap((frame) => lossOfLetter(frame.losses![cell]) ?? []);
    if (cellDirection(MAP_NSIDE, cell)[2] < SMEAR_ZENITH_COSINE) return 0;
    if (losses.length < SMEAR_FRAMES || quantile(losses, 0.15) < LEAST_SMEAR_MAG) return 0;
    return round(quantile(losses, 0.4), 2);
  });
  const directions = values.flatMap((value, cell) => value > 0 ? [cellDirection(MAP_NSIDE, cell)] : []);
  const isPatch = (cell: number): boolean =>
    directions.filter((other) => dot(other, cellDirection(MAP_NSIDE, cell)) > BESIDE_COSINE).length >= SMEAR_CELLS;
  const patches = values.map((value, cell) => value > 0 && isPatch(cell) ? value : 0);
  return patches.some((value) => value > 0) ? { nside: MAP_NSIDE, values: patches } : null;
}

/**
 * The clearest nights are nearly as clear as air can be. That is one more measurement of the flat field, along the
 * direction that passes for extinction, and enters by a Kalman update.
 */
function withClearestNights(
  flat: FlatField,
  history: readonly ClearFrame[],
  least: number,
  localToCamera: Rotation,
): FlatField {
  const nights = [...Map.groupBy(history, ({ timeMs }) => Math.floor(timeMs / DAY_MS)).values()];
  if (nights.length < MIN_NIGHTS) return flat;
  const ring = ringAt(median(history.map(({ ringZenithDeg }) => ringZenithDeg)), localToCamera);
  const slopes = ring.terms.map((term) => -term / ring.airmass);
  const variance = varianceAlong(flat.covariance, slopes);
  if (variance < NEEDS_NIGHTS_ERROR ** 2) return flat;
  const extinctions = nights.map((night) =>
    median(night.map((frame) => throughFlat(frame, flat, localToCamera).extinction))
  );
  // Not the very least, which is the night whose error was largest.
  const clearest = quantile(extinctions, 0.1);
  const aerosol = CLEAREST_AEROSOL.least + CLEAREST_AEROSOL.perRootNights / Math.sqrt(nights.length);
  const reach = flat.covariance.map((row) => dotProduct(row, slopes));
  const total = variance + aerosol ** 2;
  return {
    ...flat,
    terms: flat.terms.map((term, i) => term + reach[i] * (least + aerosol - clearest) / total),
    covariance: flat.covariance.map((row, i) => row.map((value, j) => value - reach[i] * reach[j] / total)),
    basis: variance > aerosol ** 2 ? "clearestNights" : flat.basis,
  };
}

/** `frames` are clear, with a dry dome. Null without any. */
export function learnFlatField(
  frames: readonly LightEvidence[],
  history: readonly ClearFrame[],
  flatPrior: readonly Prior[],
  localToCamera: Rotation,
): FlatField | null {
  const fitted = frames.length ? fitFlatField(frames, flatPrior) : null;
  if (!fitted) return null;
  const flat = { ...fitted, smears: learnSmears(frames) };
  const floors = frames.flatMap(({ leastExtinction }) => leastExtinction ?? []);
  return floors.length ? withClearestNights(flat, withDryDome(history), median(floors), localToCamera) : flat;
}
