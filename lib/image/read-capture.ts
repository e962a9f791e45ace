/** What is known about an exposure: the caller's hints over the file's metadata. */
import type { Site, Warning } from "../schema/common.ts";
import type { Capture, CaptureHints, Origin } from "./capture.ts";
import type { Metadata } from "./container.ts";
import { openFrame } from "./inspect.ts";
import { timeCandidates } from "./time-candidates.ts";

/** Files may round their site to whole degrees; further off than this, they name another place. */
const SAME_SITE_DEG = 1;

function resolveSite(metadata: Metadata, hints: CaptureHints, warnings: Warning[]): Site | null {
  // Capture programs write 0, 0 until they are told where they are.
  const stated: Partial<Metadata> = metadata.latitudeDeg === 0 && metadata.longitudeDeg === 0 ? {} : metadata;
  const latitudeDeg = hints.latitudeDeg ?? stated.latitudeDeg;
  const longitudeDeg = hints.longitudeDeg ?? stated.longitudeDeg;
  if (latitudeDeg === undefined || longitudeDeg === undefined) return null;
  if (!(Math.abs(latitudeDeg) <= 90 && Math.abs(longitudeDeg) <= 180)) {
    throw new RangeError(`latitude ${latitudeDeg}, longitude ${longitudeDeg} is not a place on Earth`);
  }
  const eastDeg = Math.abs(longitudeDeg - (stated.longitudeDeg ?? longitudeDeg));
  const northDeg = Math.abs(latitudeDeg - (stated.latitudeDeg ?? latitudeDeg));
  const elsewhere = Math.max(northDeg, Math.min(eastDeg, 360 - eastDeg)) > SAME_SITE_DEG;
  if (elsewhere) {
    const message = `the site given (${latitudeDeg}, ${longitudeDeg}) is used, ` +
      `but the file says ${stated.latitudeDeg?.toFixed(2)}, ${stated.longitudeDeg?.toFixed(2)}`;
    warnings.push({ code: "site", message });
  }
  return { latitudeDeg, longitudeDeg, elevationM: hints.elevationM ?? (elsewhere ? null : stated.elevationM) ?? null };
}

function positive(value: number | undefined): number | undefined {
  return value !== undefined && value > 0 && value < Infinity ? value : undefined;
}

export function resolveCapture(metadata: Metadata, hints: CaptureHints): Capture {
  const warnings = [...metadata.warnings ?? []];
  const origin = (given: number | undefined, known: unknown): Origin | null =>
    given !== undefined ? "flag" : known === null ? null : metadata.origin;
  const site = resolveSite(metadata, hints, warnings);
  const exposureS = positive(hints.exposureS) ?? positive(metadata.exposureS) ?? null;
  const iso = hints.iso ?? positive(metadata.iso) ?? null;
  const gain = hints.gain ?? metadata.gain ?? null;
  return {
    ...metadata.equipment,
    times: timeCandidates(metadata.stamps, hints, positive(metadata.spanS) ?? exposureS, warnings),
    site,
    exposureS,
    iso,
    gain,
    fNumber: hints.fNumber ?? positive(metadata.fNumber) ?? null,
    origins: {
      site: site && origin(hints.latitudeDeg ?? hints.longitudeDeg, site),
      exposure: origin(positive(hints.exposureS), exposureS),
      gain: origin(hints.gain ?? hints.iso, gain ?? iso),
      pedestal: hints.pedestal !== undefined ? "flag" : metadata.statesPedestal ? "header" : null,
    },
    simulated: metadata.simulated ?? false,
    warnings,
  };
}

/** The time, site and settings of a frame, without decoding its pixels. Rejects like `checkWhole`. */
export async function readCapture(bytes: Uint8Array, hints: CaptureHints = {}): Promise<Capture> {
  return resolveCapture((await openFrame(bytes)).metadata, hints);
}
