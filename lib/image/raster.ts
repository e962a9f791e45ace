/** Decoded pixels, in the order the file stores them. The centre of the first pixel is (0, 0). */

export type Samples = Uint8Array | Uint16Array | Float32Array;
/** The colours of pixels (0, 0), (1, 0), (0, 1) and (1, 1). */
export type BayerPattern = "RGGB" | "BGGR" | "GRBG" | "GBRG";

export interface Raster {
  width: number;
  height: number;
  /** `mono` and `bayer` have one sample a pixel; `rgb` has three, interleaved. Always finite: blanks read as the minimum. */
  samples: Samples;
  layout: "mono" | "rgb" | "bayer";
  bayerPattern: BayerPattern | null;
  /** `linear` counts are proportional to light; `display` values have been through an unknown tone curve. */
  encoding: "linear" | "display";
  /** The largest value the format or its header allows; null when it does not say. A sensor may clip lower. */
  whiteLevel: number | null;
  /** The black level that the file claims, in counts. The pixels may contradict it. */
  blackLevel: number | null;
}
