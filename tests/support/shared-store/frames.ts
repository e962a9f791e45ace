/** Frames for tests that care about the store, and not about the sky. */
import { acceptFrame } from "../../../functions/records/intake/accept-frame.ts";
import { requireStation } from "../../../functions/records/stations.ts";
import type { Store } from "../../../functions/store/store.ts";
import { encodePng } from "../../../lib/image/encode.ts";

/** A starless picture, different for each number, and a time for it on one winter night. */
export function tinyFrame(number: number) {
  const samples = new Uint8Array(64 * 64).fill(20);
  new DataView(samples.buffer).setUint32(0, number);
  const time = new Date(Date.parse("2025-01-28T20:00Z") + number * 60_000).toISOString();
  return { bytes: encodePng({ width: 64, height: 64, samples }), time };
}

export async function acceptTinyFrame(store: Store, station: string, number: number) {
  const { bytes, time } = tinyFrame(number);
  return acceptFrame(store, await requireStation(store, station), { bytes, capture: { time, exposure: 10 } });
}
