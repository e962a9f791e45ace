import type { Source } from "../detect/mod.ts";

/** A source's disc, in star widths: from a faint one's core to a bright one's wings, short of its own sky ring. */
const MIN_RADIUS_FWHMS = 1;
const MAX_RADIUS_FWHMS = 1.55;

/** One bit a pixel: whether a detected source covers it. */
export class StarMask {
  readonly #bits: Uint8Array;

  constructor(sources: readonly Source[], fwhmPx: number, width: number, height: number) {
    this.#bits = new Uint8Array(Math.ceil(width * height / 8));
    for (const { x, y, signalToNoise, spike } of sources) {
      const radiusPx = spike
        ? 1
        : fwhmPx * Math.min(MAX_RADIUS_FWHMS, Math.max(MIN_RADIUS_FWHMS, 0.5 + 0.8 * Math.log10(signalToNoise)));
      const bottom = Math.min(height - 1, y + radiusPx) | 0;
      for (let row = Math.max(0, Math.ceil(y - radiusPx)) | 0; row <= bottom; row++) {
        const halfPx = Math.sqrt(Math.max(0, radiusPx ** 2 - (row - y) ** 2));
        const left = Math.max(0, Math.ceil(x - halfPx)) | 0, right = Math.min(width - 1, Math.floor(x + halfPx)) | 0;
        this.#cover(row * width + left, row * width + right + 1);
      }
    }
  }

  #cover(from: number, end: number): void {
    for (let at = from; at < end; at = (at | 7) + 1) {
      this.#bits[at >> 3] |= (1 << Math.min(8, end - at)) - 1 << (at & 7);
    }
  }

  covers(pixel: number): boolean {
    return (this.#bits[pixel >> 3] & (1 << (pixel & 7))) !== 0;
  }
}
