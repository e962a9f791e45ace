/** What ingest needs to know of a file, without its pixels. */
import type { CaptureHints, FrameFormat } from "../../../lib/image/capture.ts";
import { openFrame } from "../../../lib/image/inspect.ts";
import { resolveCapture } from "../../../lib/image/read-capture.ts";

export interface Inspection {
  format: FrameFormat;
  sensor: string;
  timeMs: number | null;
}

/** With `decode`, the pixels are read as well, to learn whether they can be. */
export type Inspect = (request: { bytes: Uint8Array; hints: CaptureHints; decode?: boolean }) => Promise<Inspection>;

/** Rejects with a `FrameError` unless the bytes are a whole frame. */
export const inspectFrame: Inspect = async ({ bytes, hints, decode }) => {
  const container = await openFrame(bytes);
  if (decode) await container.decode([]);
  const { format, width, height, metadata } = container;
  const timeMs = resolveCapture(metadata, hints).times[0]?.middleMs ?? null;
  return { format, sensor: `${format} ${width}x${height}`, timeMs };
};
