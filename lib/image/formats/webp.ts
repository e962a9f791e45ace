/** WebP: walks the RIFF chunks for the size and the EXIF block. */
import { textOf, viewOf } from "../bytes.ts";
import type { Container } from "../container.ts";
import { damaged, unsupported } from "../errors.ts";
import { checkEnoughData, checkSize } from "../limits.ts";
import { exifBlockMetadata } from "./exif.ts";

const FILE_HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
/** A still picture has at most six. */
const MAX_CHUNKS = 64;
const SIDE_MASK = 0x3fff;
/** The decoder's RGBA output, its copy outside the heap, and a lossless picture's own working copy. */
const DECODER_BYTES_PER_PIXEL = 12;

function readChunks(bytes: Uint8Array): Map<string, Uint8Array> {
  const view = viewOf(bytes);
  const end = CHUNK_HEADER_BYTES + view.getUint32(4, true);
  checkEnoughData("WebP", bytes.length, end);
  const chunks = new Map<string, Uint8Array>();
  for (let at = FILE_HEADER_BYTES, count = 0; at + CHUNK_HEADER_BYTES <= end && count < MAX_CHUNKS; count++) {
    const length = view.getUint32(at + 4, true);
    const start = at + CHUNK_HEADER_BYTES;
    chunks.set(textOf(bytes, at, 4), bytes.subarray(start, start + length));
    at = start + length + length % 2;
  }
  return chunks;
}

function sizeOf(chunks: Map<string, Uint8Array>): { width: number; height: number } {
  const lossy = chunks.get("VP8 ");
  const lossless = chunks.get("VP8L");
  if (chunks.has("ANIM")) throw unsupported("an animated WebP", "save each frame as a file of its own");
  if (lossy && !lossless && lossy.length >= 10) {
    const view = viewOf(lossy);
    return { width: view.getUint16(6, true) & SIDE_MASK, height: view.getUint16(8, true) & SIDE_MASK };
  }
  if (lossy || !lossless || lossless.length < 5) throw damaged("WebP", "it does not hold one image");
  const sides = viewOf(lossless).getUint32(1, true);
  return { width: (sides & SIDE_MASK) + 1, height: (sides >>> 14 & SIDE_MASK) + 1 };
}

export function openWebp(bytes: Uint8Array): Container {
  const chunks = readChunks(bytes);
  const { width, height } = sizeOf(chunks);
  const decoderBytes = 2 * bytes.length + DECODER_BYTES_PER_PIXEL * width * height;
  checkSize("WebP", { width, height, channels: 3, sampleBytes: 1, decoderBytes });
  return {
    format: "webp",
    width,
    height,
    metadata: exifBlockMetadata(chunks.get("EXIF")),
    decode: async () => (await import("./webp-pixels.ts")).decodeWebp(bytes),
  };
}
