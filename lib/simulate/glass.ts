/** What the simulated lens and dome do to light. None of it has the form that lib/instrument fits. */
import { uniformStream } from "../math/random.ts";
import { RAD_PER_DEG } from "../math/vector.ts";
import type { Scene } from "./scene.ts";
import { fluxOf } from "./skyglow.ts";

export interface Glass {
  /** The share of light that passes at a pixel. */
  passed(place: GlassPlace): number;
  /** Of a star's light that passes, the share that dew spreads into a halo. */
  scattered(place: GlassPlace): number;
  /** A star's width there, over that on the axis. */
  widening(place: GlassPlace): number;
}

type GlassPlace = { x: number; y: number; offAxisRad: number };

export const HALO_WIDTHS = 4;
/** The barrel begins to cut here. */
const BARREL_RAD = 80 * RAD_PER_DEG;
/** Of the image circle's radius: how far out a smear lies, and how large it is. */
const SMEAR = { out: 0.45, radius: 0.2 };
/** Droplets send this share of what they take on into a halo; the rest goes back or far afield. */
const FORWARD_SHARE = 0.45;

export function makeGlass(scene: Scene, circlePx: number): Glass {
  const random = uniformStream(scene.cameraSeed, "glass");
  const [softRad, smearRad] = [random(), random()].map((share) => 2 * Math.PI * share);
  const along = ({ x, y }: GlassPlace, angleRad: number): number =>
    ((x - scene.centreXPx) * Math.cos(angleRad) + (y - scene.centreYPx) * Math.sin(angleRad)) / circlePx;
  // A dome cools by what it sees of the sky, so its top is wettest.
  const wetShare = ({ offAxisRad }: GlassPlace): number =>
    1 - fluxOf(scene.dewMag * (0.25 + 0.75 * Math.max(0, Math.cos(offAxisRad))));
  const throughDew = (place: GlassPlace): number => 1 - (1 - FORWARD_SHARE) * wetShare(place);
  return {
    passed(place) {
      const { offAxisRad } = place;
      const lensMag = scene.vignetting * offAxisRad ** 2 *
        (offAxisRad / (Math.PI / 2) || 1) ** (scene.falloffPower - 2);
      const barrelMag = scene.barrelMag * Math.max(0, (offAxisRad - BARREL_RAD) / (Math.PI / 2 - BARREL_RAD));
      const fromSmear = Math.hypot(along(place, smearRad) - SMEAR.out, along(place, smearRad + Math.PI / 2)) /
        SMEAR.radius;
      return fluxOf(lensMag + barrelMag + scene.dustMag + scene.smearMag / (1 + fromSmear ** 8)) * throughDew(place);
    },
    scattered: (place) => FORWARD_SHARE * wetShare(place) / throughDew(place),
    widening: (place) =>
      (1 + scene.edgeWidening * (2 * place.offAxisRad / Math.PI) ** 2) *
      (1 + scene.softSide * Math.max(0, along(place, softRad)) ** 2),
  };
}
