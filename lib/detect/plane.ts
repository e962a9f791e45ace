/** The one brightness plane on which sources are found. It lies in the kernels' memory. */
import type { Raster, Samples } from "../image/raster.ts";
import { openPixelWorkspace, typeOf, type Workspace } from "../wasm/workspace.ts";

export interface Plane {
  width: number;
  height: number;
  values: Samples;
  workspace: Workspace;
  /** Where the kernels put what they find of one source. */
  found: Float64Array;
}

/** The variance that smoothing a mosaic adds to each star's profile. */
export const MOSAIC_BLUR_PX2 = 0.5;
/** Small enough to stay in the processor's cache. */
const STRIP_PIXELS = 16_384;
/** Room for the lines, meshes and peaks of two searches; and for a plane that is binned, and its own mesh. */
const SPARE_BYTES = { fixed: 250_000, perColumn: 600, perPixel: 1.1 };

/** The plane as the kernels take it. */
export function planeArguments({ values, width, height }: Plane): [number, number, number, number] {
  return [values.BYTES_PER_ELEMENT, values.byteOffset, width, height];
}

function fillWithLuminance({ values, workspace: { kernels, take } }: Plane, samples: Samples): void {
  const strip = take(typeOf(samples), 3 * STRIP_PIXELS);
  const sampleBytes = samples.BYTES_PER_ELEMENT;
  for (let first = 0; first < values.length; first += STRIP_PIXELS) {
    const count = Math.min(STRIP_PIXELS, values.length - first);
    strip.set(samples.subarray(3 * first, 3 * (first + count)));
    kernels.toLuminance(sampleBytes, strip.byteOffset, values.byteOffset + first * sampleBytes, count);
  }
}

/** Good until the next pixel workspace is opened. */
export function brightnessPlane({ width, height, layout, samples }: Raster): Plane {
  const { fixed, perColumn, perPixel } = SPARE_BYTES;
  const workspace = openPixelWorkspace(fixed + width * (perColumn + height * (samples.BYTES_PER_ELEMENT + perPixel)));
  const { kernels, take } = workspace;
  const plane = {
    width,
    height,
    values: take(typeOf(samples), width * height),
    workspace,
    found: take(Float64Array, 5),
  };
  if (layout === "rgb") fillWithLuminance(plane, samples);
  else plane.values.set(samples);
  // A 1-2-1 kernel weighs the colours alike at every pixel of a mosaic, so the pattern vanishes and nothing shifts.
  if (layout === "bayer") kernels.smoothMosaic(...planeArguments(plane), take(Int32Array, 2 * width + 2).byteOffset);
  return plane;
}

/** Means of `factor` × `factor` pixels, for a factor of 2 or more. */
export function binned(plane: Plane, factor: number): Plane {
  const { kernels, take } = plane.workspace;
  const width = Math.floor(plane.width / factor);
  const height = Math.floor(plane.height / factor);
  const values = take(Float32Array, width * height);
  kernels.binPlane(...planeArguments(plane), factor, values.byteOffset, take(Float32Array, plane.width).byteOffset);
  return { ...plane, width, height, values };
}
