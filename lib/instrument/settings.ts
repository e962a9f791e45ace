/** What a file states of its camera's sensitivity. */
import type { Capture } from "../image/capture.ts";
import { fingerprint } from "../math/hash.ts";
import type { Settings } from "../schema/instrument.ts";

/** One word for the model, serial number, binning and filter. A serial number is private, so it is hashed. */
export function deviceOf({ cameraModel, cameraSerial, binning, filter }: Capture): { device?: string } {
  const stated = [cameraModel, cameraSerial, binning, filter];
  return stated.some((one) => one !== undefined) ? { device: fingerprint(JSON.stringify(stated)) } : {};
}

export function settingsOf(capture: Capture): Settings {
  const { iso, gain, fNumber, exposureS } = capture;
  return { iso, gain, fNumber, exposureKnown: exposureS !== null, ...deviceOf(capture) };
}

/** A zero point is for one second where the exposure is known, and for the whole frame where it is not. */
export function exposureMag({ exposureS }: Pick<Capture, "exposureS">): number {
  return 2.5 * Math.log10(exposureS ?? 1);
}

/** What ISO and aperture add to a zero point. A gain adds nothing here, since each maker has its own unit. */
export function sensitivityMag({ iso, fNumber }: Pick<Settings, "iso" | "fNumber">): number {
  return 2.5 * Math.log10((iso || 100) / 100 / (fNumber || 1) ** 2);
}

/** Whether two frames state the same things about the same device, so that only a gain can keep them apart. */
export function areComparable(a: Settings, b: Settings): boolean {
  return a.device === b.device && a.exposureKnown === b.exposureKnown && !a.iso === !b.iso && !a.fNumber === !b.fNumber;
}
