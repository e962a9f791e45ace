/** A catalogue star with all that one frame says of it. */
import type { Source } from "../detect/mod.ts";
import type { CatalogueStar } from "../sky/catalogue.ts";

export type StarFlag = "saturated" | "blended" | "variable" | "badPixel" | "masked" | "cloud" | "trail";

/** A catalogue star in the field, measured at its predicted place whether it was detected or not. */
export interface MeasuredStar {
  star: CatalogueStar;
  predictedX: number;
  predictedY: number;
  /** The detection that it was identified with. */
  source: Source | null;
  /** The error of that detection's centroid, per axis. */
  centroidErrorPx: number | null;
  /** Apparent, so with refraction. Null, like the airmass, where the horizon is not known. */
  altitudeDeg: number | null;
  azimuthDeg: number | null;
  airmass: number | null;
  offAxisDeg: number;
  /** Linear green counts in the star's whole image; noise can make them negative. */
  flux: number;
  fluxError: number;
  /**
   * The V magnitude that one count of `flux` stands for here, in a clear sky: zero point, exposure, extinction,
   * vignetting and colour together, so V = magOfOneCount − 2.5 log₁₀ flux. Null without a photometric fit.
   */
  magOfOneCount: number | null;
  /** Catalogue V minus instrumental magnitude, vignetting and colour taken out: on the line zeroPoint − k · airmass. */
  fitMag: number | null;
  /** The light that other catalogue stars put in the aperture, as a share of this star's catalogue light. */
  neighbourShare: number;
  usedInFit: boolean;
  flags: StarFlag[];
}
