/** Adds Gaussian stars to a frame's stored pixels, and takes one band out of a frame. */
import { FWHM_PER_SIGMA } from "../detect/mod.ts";
import type { Raster, Samples } from "../image/raster.ts";
import { BandPixels, CHANNELS, StarMask, toneTable } from "../instrument/mod.ts";
import type { Point } from "../math/point-grid.ts";
import type { Band } from "../schema/common.ts";
import type { ToneCurve } from "../schema/instrument.ts";

export interface Spot extends Point {
  fwhmPx: number;
  /** Linear counts; in a mosaic, as if every pixel had the band. */
  flux: number;
}

/** Beyond this a Gaussian has a thousandth of its peak. */
const REACH_SIGMAS = 3.7;

const NO_STARS = new StarMask([], 1, 0, 0);

/**
 * Changes `raster` in place. The light is added in linear counts, without noise of its own. `random` rounds it to whole
 * stored values, up or down by chance, so that a faint star's wings are not lost.
 */
export function plantSpots(
  raster: Raster,
  band: Band,
  toneCurve: ToneCurve,
  spots: readonly Spot[],
  random: () => number,
): void {
  const { width, height, samples, layout } = raster;
  const pixels = new BandPixels({ raster, stars: NO_STARS }, band, toneCurve);
  const whole = !(samples instanceof Float32Array), stride = layout === "rgb" ? 3 : 1;
  const channel = layout === "rgb" ? CHANNELS[band] : 0;
  const ceiling = Math.min(raster.whiteLevel ?? Infinity, whole ? 256 ** samples.BYTES_PER_ELEMENT - 1 : Infinity);
  for (const { x, y, fwhmPx, flux } of spots) {
    const sigmaPx = fwhmPx / FWHM_PER_SIGMA, reachPx = REACH_SIGMAS * sigmaPx + 0.5;
    const along = (centre: number, size: number): { first: number; shares: number[] } => {
      const first = Math.max(0, Math.ceil(centre - reachPx)), last = Math.min(size - 1, Math.floor(centre + reachPx));
      const heights = Array.from(
        { length: last - first + 1 },
        (_, i) => Math.exp(-(((first + i - centre) / sigmaPx) ** 2) / 2),
      );
      const total = heights.reduce((a, b) => a + b, 0);
      return { first, shares: heights.map((value) => value / total) };
    };
    const columns = along(x, width), rows = along(y, height);
    rows.shares.forEach((rowShare, j) =>
      columns.shares.forEach((columnShare, i) => {
        if (!pixels.has(columns.first + i, rows.first + j)) return;
        const at = ((rows.first + j) * width + columns.first + i) * stride + channel, before = samples[at];
        if (before >= ceiling) return;
        const light = pixels.linear(before) + flux * rowShare * columnShare;
        const stored = toneTable(toneCurve).stored(light);
        samples[at] = Math.min(ceiling, whole ? Math.floor(stored + random()) : stored);
      })
    );
  }
}

/** One band as a monochrome frame of the same size. A mosaic's missing pixels are the mean of those beside them. */
export function bandRaster(raster: Raster, band: Band): Raster {
  const { width, height, samples, layout } = raster;
  if (layout === "mono") return raster;
  const values: Samples = samples.slice(0, width * height);
  if (layout === "rgb") {
    for (let i = 0, at = CHANNELS[band]; i < values.length; i++, at += 3) values[i] = samples[at];
  } else {
    const pixels = new BandPixels({ raster, stars: NO_STARS }, band, null);
    const rounding = samples instanceof Float32Array ? 0 : 0.5;
    const around = [-1, 0, 1].flatMap((dy) => [-1, 0, 1].map((dx) => ({ dx, dy })));
    for (const [x0, y0] of [[0, 0], [1, 0], [0, 1], [1, 1]].filter(([x, y]) => !pixels.has(x, y))) {
      const offsets = around.filter(({ dx, dy }) => pixels.has(x0 + dx, y0 + dy)).map(({ dx, dy }) => dy * width + dx);
      for (let y = 2 - y0; y < height - 1; y += 2) {
        for (let at = y * width + 2 - x0, end = (y + 1) * width - 1; at < end; at += 2) {
          let total = 0;
          for (let i = 0; i < offsets.length; i++) total += samples[at + offsets[i]];
          values[at] = total / offsets.length + rounding;
        }
      }
    }
  }
  return { ...raster, samples: values, layout: "mono", bayerPattern: null };
}
