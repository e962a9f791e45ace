/** Bytes to pixels and metadata. */
import { checkMosaic } from "./bayer.ts";
import type { CaptureHints, Frame } from "./capture.ts";
import { openFrame } from "./inspect.ts";
import { baseName } from "./name-time.ts";
import { resolveCapture } from "./read-capture.ts";

export type { Capture, CaptureHints, Equipment, Frame } from "./capture.ts";
export { FrameError, type FrameErrorCode } from "./errors.ts";
export type { Raster } from "./raster.ts";

/** Reads a JPEG, PNG, WebP, TIFF, FITS or raw file, known by its content. Rejects with a `FrameError` for a bad file. */
export async function readFrame(bytes: Uint8Array, hints: CaptureHints = {}): Promise<Frame> {
  const container = await openFrame(bytes);
  const capture = resolveCapture(container.metadata, hints);
  const raster = checkMosaic(await container.decode(capture.warnings), capture.warnings);
  return {
    name: baseName(hints.name ?? "frame"),
    format: container.format,
    raster: { ...raster, blackLevel: hints.pedestal ?? raster.blackLevel },
    capture,
  };
}
