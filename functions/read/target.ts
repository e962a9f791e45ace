/** The transmission towards a right ascension and declination, from a station's latest frame. */
import { type SkyProjector, skyProjector } from "../../lib/geometry/mod.ts";
import { mean, round } from "../../lib/math/statistics.ts";
import { frameAround, fromAltAz, fromRaDec, rotate, toAltAz, transpose, type Vector } from "../../lib/math/vector.ts";
import type { FrameResult } from "../../lib/schema/result.ts";
import { cellDirection, cellOfDirection } from "../../lib/sky/healpix.ts";
import type { Target } from "../api/sky-state.ts";
import { noTransmission, type Transmission, transmissionTowards } from "../api/transmission.ts";
import { hideFigures, hideInModel, roughSite } from "../records/privacy.ts";
import { expiryOf } from "../records/sky/state.ts";
import type { Station } from "../records/stations.ts";
import type { StoredResult } from "../records/stored-result.ts";
import { resultKey } from "../store/blob-keys.ts";
import { unpackJson } from "../store/packed.ts";
import type { Store } from "../store/store.ts";

/** A hidden station answers for patches of sky 7° across, in tenths, and well above its skyline. */
const HIDDEN = { nside: 8, ringDeg: 4, samples: 6, leastAltitudeDeg: 20 };
/** The standard error of rounding to a tenth. */
const ROUNDING_ERROR = 0.1 / Math.sqrt(12);

/**
 * The cells of a frame's map are fixed to the true horizon, so a reader who could find their edges among the stars
 * would have the position. These patches are fixed to the stars instead, and each blends several cells.
 */
function blurredTowards(result: FrameResult, exact: SkyProjector, rough: SkyProjector, icrs: Vector): Transmission {
  const centre = cellDirection(HIDDEN.nside, cellOfDirection(HIDDEN.nside, icrs));
  if (toAltAz(rough.icrsToLocal(centre)).altitudeDeg < HIDDEN.leastAltitudeDeg) {
    return noTransmission("this station hides its position, and so its sky near and below the horizon");
  }
  const toIcrs = transpose(frameAround(centre));
  const ring = Array.from(
    { length: HIDDEN.samples },
    (_, i) => rotate(toIcrs, fromAltAz(90 - HIDDEN.ringDeg, 360 * i / HIDDEN.samples)),
  );
  const samples = [centre, ...ring].map((place) => transmissionTowards(result, exact.icrsToLocal(place)));
  const known = samples.filter(({ transmission }) => transmission !== null);
  if (known.length < samples.length / 2) {
    return noTransmission(hideFigures(samples.find(({ reason }) => reason)!.reason!));
  }
  const average = mean(known.map(({ transmission }) => transmission!));
  // The target may lie in any of the cells, so their scatter is part of the error.
  const variance = mean(known.map((one) => one.transmissionError! ** 2 + (one.transmission! - average) ** 2));
  const transmissionError = Math.ceil(20 * Math.sqrt(variance + ROUNDING_ERROR ** 2)) / 20;
  return { transmission: round(average, 1), transmissionError, reason: null };
}

function lookTowards(
  station: Station,
  { result, overlay }: StoredResult,
  icrs: Vector,
): Transmission & Partial<Pick<Target, "altitudeDeg" | "azimuthDeg">> {
  if (!overlay) return noTransmission("the latest frame is not solved, and its camera is not known yet");
  const exact = skyProjector(overlay);
  const shown = station.hidePosition ? skyProjector(hideInModel(overlay, roughSite(station.site))!) : exact;
  const local = shown.icrsToLocal(icrs);
  const { altitudeDeg, azimuthDeg } = toAltAz(local);
  return {
    ...station.hidePosition ? blurredTowards(result, exact, shown, icrs) : transmissionTowards(result, local),
    ...overlay.horizonKnown && { altitudeDeg: round(altitudeDeg, 2), azimuthDeg: round(azimuthDeg, 2) },
  };
}

export async function targetDocument(store: Store, station: Station, raDeg: number, decDeg: number): Promise<Target> {
  const newest = await store.records.selectFrom("points").select(["frame", "seen_ms"]).where("station", "=", station.id)
    .where("night", "is not", null).orderBy("seen_ms", "desc").orderBy("frame", "desc").limit(1).executeTakeFirst();
  const packed = newest && await store.blobs.get(resultKey(station.id, newest.frame));
  const stored = packed && unpackJson<StoredResult>(packed);
  return {
    altitudeDeg: null,
    azimuthDeg: null,
    ...stored
      ? lookTowards(station, stored, fromRaDec(raDeg, decDeg))
      : noTransmission("no frame with a time has been measured"),
    frame: newest?.frame ?? null,
    frameTime: stored?.result.time ?? null,
    fresh: newest !== undefined && Date.now() <= expiryOf(station, newest.seen_ms).atMs,
    simulated: station.simulated || (stored?.result.simulated ?? false),
  };
}
