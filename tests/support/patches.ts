/** Patches of stars with a planted zero point, extinction and flat field. */
import { flatPriors } from "../../lib/instrument/flat-field.ts";
import { fillGaussian } from "../../lib/math/random.ts";
import { airmass } from "../../lib/sky/atmosphere.ts";

export const SHARP_LENS = flatPriors({ logFwhmPx: [0.8], fwhmRangePx: [2, 3] }, "linear");
const RAD = Math.PI / 180;

/** `lossMag` is the flat field, by the angle from the axis over 90°. The camera leans north by `tiltDeg`. */
export function plantedPatches(
  { extinction = 0.2, lossMag = (u) => 0.6 * u * u, toDeg = 83, tiltDeg = 0, seed = 1, zenithErrorDeg = 0.4 },
) {
  const noise = new Float32Array(14 * 12);
  fillGaussian(noise, seed, 0);
  const patches = Array.from(noise, (deviate, i) => {
    const zenithRad = toDeg * RAD * Math.sqrt((Math.floor(i / 12) + 1) / 14);
    const azimuthRad = i % 12 * 30 * RAD;
    const [east, north, up] = [
      Math.sin(zenithRad) * Math.sin(azimuthRad),
      Math.sin(zenithRad) * Math.cos(azimuthRad),
      Math.cos(zenithRad),
    ];
    const [cos, sin] = [Math.cos(tiltDeg * RAD), Math.sin(tiltDeg * RAD)];
    const offAxisRad = Math.acos(up * cos + north * sin);
    const path = airmass(90 - zenithRad / RAD);
    const mag = 15 - extinction * path - lossMag(offAxisRad / (90 * RAD)) + 0.02 * deviate;
    return [offAxisRad, Math.atan2(north * cos - up * sin, east), path, azimuthRad, mag, 0.02];
  });
  return { patches, zenithErrorDeg };
}
