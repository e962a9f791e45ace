/** From the evidence to a kind. Whatever two kinds could both have made is `unknown`. */
import type { Sign, TrailKind } from "../schema/trail.ts";

export function kindOf(evidence: readonly Sign[]): TrailKind {
  const has = (...signs: Sign[]): boolean => signs.some((sign) => evidence.includes(sign));
  const noSatellite = has("shadow", "tooFast");
  if (has("orbit")) return "satellite";
  // A fireball camera's shutter chops a meteor into dashes, and a meteor may flicker by itself.
  if (has("strobes")) return has("tapered") && !has("continues") ? "unknown" : "aircraft";
  if (has("turns")) return has("glare") && !has("continues") ? "unknown" : "aircraft";
  if ((has("continues") || has("square") && !has("cloud", "glare")) && has("steady") && has("orbitalSpeed")) {
    return "satellite";
  }
  if (has("continues")) return noSatellite ? "aircraft" : "unknown";
  // Cloud tapers any trail, and the Moon's glints on the dome are tapered too.
  if (has("cloud", "glare")) return "unknown";
  if (has("tapered") && (noSatellite || has("lopsided", "bursts"))) return "meteor";
  // What stops short may have been cut off by the shutter, unless the next frame is empty.
  if (has("fades") && has("lopsided") && (has("bursts") || has("alone") && noSatellite)) return "meteor";
  return "unknown";
}
