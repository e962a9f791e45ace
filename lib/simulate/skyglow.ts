/** The brightness of a cloudless sky: airglow, twilight, moonlight and light domes. */
import { clamp } from "../math/statistics.ts";
import { DEG_PER_RAD, dot, fromAltAz, toAltAz, type Vector } from "../math/vector.ts";
import type { MoonPlace } from "../sky/moon.ts";
import type { Scene } from "./scene.ts";
import { azimuthsApartDeg } from "./skyline.ts";

/** The Sun's altitude, and a plausible mag/arcsec² that it adds at the zenith. */
const TWILIGHT = [[-90, 99], [-18, 26], [-15, 22.5], [-12, 19.9], [-9, 17], [-5, 11.8], [0, 7.5], [10, 5], [90, 3.5]];
const DOME_SCALE_HEIGHT_DEG = 8;
/** The mag/arcsec² of one nanolambert. */
const NANOLAMBERT_MAG = 26.33;

/** Light in units of a star of magnitude 0. */
export function fluxOf(mag: number): number {
  return 10 ** (-0.4 * mag);
}

function twilightMag(sunAltitudeDeg: number): number {
  const next = Math.max(1, TWILIGHT.findIndex(([altitudeDeg]) => altitudeDeg >= sunAltitudeDeg));
  const [[lowDeg, lowMag], [highDeg, highMag]] = TWILIGHT.slice(next - 1);
  return lowMag + (highMag - lowMag) * (sunAltitudeDeg - lowDeg) / (highDeg - lowDeg);
}

export function moonMagnitude(illuminatedFraction: number): number {
  const phaseDeg = Math.acos(2 * illuminatedFraction - 1) * DEG_PER_RAD;
  return -12.73 + 0.026 * phaseDeg + 4e-9 * phaseDeg ** 4;
}

/** The path through the glowing layer, relative to the zenith's. */
function scatteringAirmass(up: number): number {
  return 1 / Math.sqrt(0.04 + 0.96 * Math.max(0, up) ** 2);
}

/** Rayleigh and Mie scattering at an angle from the source, with an aureole within 10°. */
function scattering(cosine: number): number {
  const angleDeg = Math.acos(clamp(cosine, -1, 1)) * DEG_PER_RAD;
  return 10 ** 5.36 * (1.06 + cosine * cosine) + Math.max(10 ** (6.15 - angleDeg / 40), 6.2e7 / (angleDeg ** 2 + 1));
}

/** An auroral curtain to the north, from 0 to 1: a sharp lower edge, a slow fade upwards, and rays. */
function curtain(local: Vector): number {
  const { altitudeDeg, azimuthDeg } = toAltAz(local);
  const aboveDeg = altitudeDeg - 48 * Math.cos(azimuthsApartDeg(azimuthDeg, 0) / DEG_PER_RAD / 1.2);
  return (0.8 + 0.2 * Math.sin(azimuthDeg / 4)) * Math.exp(-Math.max(0, aboveDeg) / 9) /
    (1 + Math.exp(-aboveDeg / 1.5 - 2));
}

/** Flux per square arcsecond in an apparent direction. Airglow and moonlight follow Krisciunas and Schaefer (1991). */
export function makeSkyglow(
  scene: Scene,
  sun: { altitudeDeg: number; azimuthDeg: number },
  moon: MoonPlace,
): (local: Vector) => number {
  const toSun = fromAltAz(sun.altitudeDeg, sun.azimuthDeg), toMoon = fromAltAz(moon.altitudeDeg, moon.azimuthDeg);
  const airglow = fluxOf(scene.skyBrightness), sunlight = fluxOf(twilightMag(sun.altitudeDeg)) / scattering(toSun[2]);
  const risen = scene.moon ? clamp((moon.altitudeDeg + 2) / 4, 0, 1) : 0;
  const footCandles = fluxOf(moonMagnitude(moon.illuminatedFraction) + 16.57);
  const moonlight = risen * footCandles * fluxOf(NANOLAMBERT_MAG + scene.extinction * scatteringAirmass(toMoon[2]));

  return (local) => {
    const path = scatteringAirmass(local[2]), thickness = path * fluxOf(scene.extinction * (path - 1));
    let flux = thickness * (airglow + sunlight * scattering(dot(local, toSun)));
    if (moonlight > 0) flux += moonlight * scattering(dot(local, toMoon)) * (1 - fluxOf(scene.extinction * path));
    if (scene.aurora > 0) flux += airglow * scene.aurora * curtain(local);
    for (const { azimuthDeg, brightness = 18.5, widthDeg = 30 } of scene.lightDomes) {
      const place = toAltAz(local), halfWidths = 2 * azimuthsApartDeg(place.azimuthDeg, azimuthDeg) / widthDeg;
      const height = Math.max(0, place.altitudeDeg) / DOME_SCALE_HEIGHT_DEG;
      flux += fluxOf(brightness) * 2 ** -(halfWidths ** 2) * Math.exp(-height);
    }
    return flux;
  };
}
