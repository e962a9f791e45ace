/** Files packed with gzip or bzip2, in one part or several, unpacked as a stream and only as far as is asked. */
import { setImmediate } from "node:timers";
import { hasSignature, viewOf } from "./bytes.ts";
import { cutShort, damaged, type FrameError } from "./errors.ts";

export type Packing = "gzip" | "bzip2";

/** Takes the next piece of the output, and says whether more is wanted. */
type Sink = (piece: Uint8Array) => boolean;

/** Unpacks to at most 17 MB, which bounds the time between two pauses. */
const GZIP_SLICE_BYTES = 16_384;
const PIECE_BYTES = 65_536;
const BZIP2_END_MARK = (0x177245385090).toString(2).padStart(48, "0");
const CHECKSUM_BITS = 32;
/** The end mark, its checksum, and whatever a transfer may have padded the file with. */
const BZIP2_TAIL_BYTES = 4096;

export function sniffPacking(bytes: Uint8Array): Packing | null {
  return hasSignature(bytes, "\x1f\x8b") ? "gzip" : hasSignature(bytes, "BZh") ? "bzip2" : null;
}

/** zlib's own reader, because the web's `DecompressionStream` stops at the end of the first part. */
async function gunzip(bytes: Uint8Array, sink: Sink): Promise<void> {
  const { createGunzip } = await import("node:zlib");
  const stream = createGunzip({ chunkSize: PIECE_BYTES });
  const ended = new Promise<Error | null>((resolve) => {
    stream.on("error", resolve).on("close", () => resolve(null)).on("data", (piece: Uint8Array) => {
      if (!stream.destroyed && !sink(piece)) stream.destroy();
    });
  });
  for (let at = 0; at < bytes.length && !stream.destroyed && !stream.readableEnded; at += GZIP_SLICE_BYTES) {
    const slice = bytes.subarray(at, at + GZIP_SLICE_BYTES);
    // zlib runs on this thread, so others get their turn after each slice.
    await Promise.race([ended, new Promise((resolve) => stream.write(slice, () => setImmediate(resolve)))]);
  }
  if (!stream.destroyed) stream.end();
  const error = await ended;
  if (!error) return;
  if (/end of file/.test(error.message)) throw cutShort("gzip", "its packed data stops early");
  throw damaged("gzip", "its packed data cannot be unpacked, or does not match its checksum");
}

async function bunzip(bytes: Uint8Array, sink: Sink): Promise<void> {
  const outcome = (await import("./bzip2.ts")).unpackBzip2(bytes, sink);
  if (outcome === "cut") throw noBzip2EndMark();
  if (outcome === "damaged") throw damaged("bzip2", "its packed data does not match its checksum");
}

function noBzip2EndMark(): FrameError {
  return cutShort("bzip2", "its packed data stops before the end mark");
}

/** Gives the number of bytes unpacked, up to `maxBytes`, and writes them into `output` if there is one. */
async function unpackInto(bytes: Uint8Array, maxBytes: number, output?: Uint8Array): Promise<number> {
  let length = 0;
  await (sniffPacking(bytes) === "gzip" ? gunzip : bunzip)(bytes, (piece) => {
    output?.set(piece.subarray(0, maxBytes - length), length);
    length = Math.min(maxBytes, length + piece.length);
    return length < maxBytes;
  });
  return length;
}

/** The first `maxBytes` of a packed file's content, or all of it if it is shorter. Rejects with a `FrameError`. */
export async function unpackStart(bytes: Uint8Array, maxBytes: number): Promise<Uint8Array> {
  const output = new Uint8Array(maxBytes);
  return output.subarray(0, await unpackInto(bytes, maxBytes, output));
}

/**
 * The length of a packed file's content, up to `maxBytes`, from the file's end where that tells: gzip states the length
 * of its last part, and bzip2 only that it is whole. Otherwise the content is counted and not kept.
 */
export function unpackedLength(bytes: Uint8Array, leastBytes: number, maxBytes: number): Promise<number> | number {
  if (sniffPacking(bytes) === "gzip") {
    const stated = viewOf(bytes).getUint32(bytes.length - 4, true);
    return stated >= leastBytes && stated <= maxBytes ? stated : unpackInto(bytes, maxBytes);
  }
  // bzip2 does not keep to byte boundaries.
  const tail = bytes.subarray(-BZIP2_TAIL_BYTES);
  const markBit = Array.from(tail, (byte) => byte.toString(2).padStart(8, "0")).join("").lastIndexOf(BZIP2_END_MARK);
  const end = Math.ceil((markBit + BZIP2_END_MARK.length + CHECKSUM_BITS) / 8);
  if (markBit < 0 || end > tail.length || hasSignature(tail, "B", end)) throw noBzip2EndMark();
  return maxBytes;
}
