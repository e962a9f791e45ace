/** How large a frame may be. Each limit is checked from the header, before the memory is taken. */
import { cutShort, damaged, FrameError } from "./errors.ts";

/** What reading and measuring one frame may take. It holds 100 megapixels in 16-bit colour. */
export const MAX_MEMORY_BYTES = 2_000_000_000;
/** For a file, which is read whole. */
export const MAX_BYTES = 1_500_000_000;
/** Room for the largest medium-format sensors. */
const MAX_PIXELS = 160_000_000;
/** JPEG's own limit. Rows are held in wider types than whole frames are. */
const MAX_SIDE_PX = 65_535;
/** The runtime, the catalogue and the pictures, whatever the frame's size. */
const BASE_BYTES = 300_000_000;
/** Masks and binned planes. */
const WORKING_BYTES_PER_PIXEL = 2;
export const MAX_DEFLATE_RATIO = 1032;

export interface ImageSize {
  width: number;
  height: number;
  /** Of the decoded frame: 1 or 3. */
  channels: number;
  /** Of one decoded sample. */
  sampleBytes: number;
  /** Held while the frame is decoded: the file, and the decoder's own buffers. */
  decoderBytes: number;
}

function tooLarge(subject: string, size: string, limit: string): FrameError {
  return new FrameError("tooLarge", `${subject} is too large: ${size}, over the limit of ${limit}`);
}

export function checkByteCount(byteCount: number): void {
  if (byteCount > MAX_BYTES) throw tooLarge("the file", `${Math.ceil(byteCount / 1e6)} MB`, `${MAX_BYTES / 1e6} MB`);
}

/** An upper estimate of the memory that measuring takes: the decoder's, the samples, one brightness plane and masks. */
function memoryNeed({ width, height, channels, sampleBytes, decoderBytes }: ImageSize): number {
  return BASE_BYTES + decoderBytes + width * height * ((channels + 1) * sampleBytes + WORKING_BYTES_PER_PIXEL);
}

/** Throws a `FrameError` unless an image of this size can be measured. */
export function checkSize(format: string, size: ImageSize): void {
  const { width, height } = size;
  const pixels = `${width} × ${height} pixels`;
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) {
    throw damaged(format, `it gives its size as ${pixels}`);
  }
  if (width * height > MAX_PIXELS || Math.max(width, height) > MAX_SIDE_PX) {
    throw tooLarge("the image", pixels, `${MAX_PIXELS / 1e6} megapixels and ${MAX_SIDE_PX} pixels a side`);
  }
  const needBytes = memoryNeed(size);
  if (needBytes <= MAX_MEMORY_BYTES) return;
  const need = `${pixels} of this kind need ${Math.ceil(needBytes / 1e6)} MB of memory`;
  throw tooLarge("the image", need, `${MAX_MEMORY_BYTES / 1e6} MB; bin it, or save it with 16 bits`);
}

/** Throws a `FrameError` when a file is too short for the size that it states, however well its pixels pack. */
export function checkEnoughData(format: string, byteCount: number, leastByteCount: number): void {
  if (byteCount >= leastByteCount) return;
  throw cutShort(format, `it has ${byteCount} bytes, and its header calls for at least ${Math.ceil(leastByteCount)}`);
}
