/** JPEG pixels, from libjpeg-turbo in WebAssembly. What it reads with a warning is read, unless the data is cut. */
import loadLibrary from "@cornerstonejs/codec-libjpeg-turbo-8bit/decodewasmjs";
import type { Warning } from "../../schema/common.ts";
import { concatenate, textOf } from "../bytes.ts";
import { cutShort, damaged } from "../errors.ts";
import type { Raster } from "../raster.ts";
import { embeddedLibrary } from "./embedded-wasm.ts";
import binary from "./wasm/libjpeg-turbo.json" with { type: "json" };

interface Decoder {
  getEncodedBuffer(byteCount: number): Uint8Array;
  decode(): void;
  getFrameInfo(): { width: number; height: number; componentCount: number };
  /** Embind's handle: the address of the C++ object. */
  $$: { ptr: number };
}

interface Library {
  JPEGDecoder: new () => Decoder;
  HEAPU32: Uint32Array;
}

/** In the embedded binary's JPEGDecoder, the vector of pixels follows that of the file's bytes: three pointers each. */
const PIXEL_VECTOR_WORD = 3;
/** Above this, most of the heap is scratch space, as for a progressive file, and is better let go than kept. */
const MAX_HEAP_PER_PIXEL_BYTE = 1.5;
/** More than TurboJPEG's own state takes. */
const STATE_BYTES = 4096;
/** The messages after which libjpeg goes on decoding. */
const WARNING = /(Corrupt JPEG data|Invalid SOS parameters for sequential|Inconsistent progression)[ -~]*/;
/** libjpeg fills the blocks that it has no data for with this level. */
const MISSING_LEVEL = 128;
/** Some encoders leave out the last few bits, which costs no more than the last row of blocks. */
const BLOCK_ROW_PX = 16;

const instantiate = embeddedLibrary<Library>(binary, loadLibrary);

/**
 * The wrapper throws for a warning as for an error, and drops the message. That is still in TurboJPEG's state, which in
 * a new heap lies just after the file's bytes. Undefined if the last message was an error.
 */
function lastWarning({ HEAPU32 }: Library, decoder: Decoder): string | undefined {
  const fileEnd = HEAPU32[decoder.$$.ptr / 4 + 1];
  return WARNING.exec(textOf(new Uint8Array(HEAPU32.buffer), fileEnd, STATE_BYTES))?.[0];
}

/** The library's own accessor copies the pixels, which doubles the memory that a frame takes. */
function pixelsOf({ HEAPU32 }: Library, decoder: Decoder): Uint8Array {
  const [start, end] = HEAPU32.subarray(decoder.$$.ptr / 4 + PIXEL_VECTOR_WORD);
  const pixels = new Uint8Array(HEAPU32.buffer, start, end - start);
  return HEAPU32.byteLength > MAX_HEAP_PER_PIXEL_BYTE * pixels.length ? pixels.slice() : pixels;
}

/** Whether the bytes that libjpeg found left over before the end mark are all alike, as a webcam's padding is. */
function isPadding(message: string, lastScan: Uint8Array): boolean {
  const count = Number(/(\d+) extraneous bytes before marker 0xd9/.exec(message)?.[1]);
  return count > 0 && lastScan.subarray(-count).every((byte) => byte === lastScan.at(-1));
}

function endsInMissingBlocks({ width, height, samples }: Raster): boolean {
  const rowLength = samples.length / height;
  const end = Math.max(1, height - BLOCK_ROW_PX) * rowLength;
  return samples.subarray(end - Math.min(width, BLOCK_ROW_PX), end).every((level) => level === MISSING_LEVEL);
}

/** `parts` are the file's segments and scans, in order, from its start mark to its end mark. */
export async function decodeJpeg(parts: Uint8Array[], severalScans: boolean, warnings: Warning[]): Promise<Raster> {
  const library = await instantiate();
  const decoder = new library.JPEGDecoder();
  let message: string | undefined;
  try {
    concatenate(parts, (byteCount) => decoder.getEncodedBuffer(byteCount) as Uint8Array<ArrayBuffer>);
    decoder.decode();
  } catch {
    message = lastWarning(library, decoder);
    if (!message) throw damaged("JPEG", "its image data cannot be decoded");
  }
  const { width, height, componentCount } = decoder.getFrameInfo();
  const raster: Raster = {
    width,
    height,
    samples: pixelsOf(library, decoder),
    layout: componentCount === 1 ? "mono" : "rgb",
    bayerPattern: null,
    encoding: "display",
    whiteLevel: 0xff,
    blackLevel: null,
  };
  if (!raster.samples.length) throw damaged("JPEG", "its header cannot be read");
  if (message && (endsInMissingBlocks(raster) || (severalScans && /premature end/.test(message)))) {
    throw cutShort("JPEG", "its image data stops before the last row");
  }
  if (message && !isPadding(message, parts.at(-2)!)) {
    warnings.push({ code: "damaged", message: `part of the picture may be wrong; libjpeg says "${message}"` });
  }
  return raster;
}
