/** Frames are rendered a strip at a time, so that a large one needs little more memory than its own samples. */
import { GREEN } from "./bands.ts";
import type { Scene } from "./scene.ts";

export interface Strip {
  width: number;
  /** The frame's rows from `top` up to, but without, `bottom`. */
  top: number;
  bottom: number;
  channels: number;
  /** Linear counts, channels interleaved. */
  light: Float32Array;
  /** Which of red, green and blue each sample sees, at 6 (y & 1) + 3 (x & 1) + channel. */
  bandAt: Uint8Array;
}

const STRIP_ROWS = 128;

/** The strips share one buffer: each is valid until the next is asked for. */
export function* strips({ widthPx, heightPx, layout, bayerPattern }: Scene): Generator<Strip> {
  const channels = layout === "rgb" ? 3 : 1, light = new Float32Array(STRIP_ROWS * widthPx * channels);
  const bandAt = new Uint8Array(12).map((_, i) =>
    layout === "rgb" ? i % 3 : layout === "bayer" ? "RGB".indexOf(bayerPattern[Math.floor(i / 3)]) : GREEN
  );
  for (let top = 0; top < heightPx; top += STRIP_ROWS) {
    yield { width: widthPx, top, bottom: Math.min(heightPx, top + STRIP_ROWS), channels, light, bandAt };
  }
}
