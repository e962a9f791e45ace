/** Pixels to PNG and JPEG files. */
import { constants, crc32, deflateSync } from "node:zlib";
import { openPixelWorkspace } from "../wasm/workspace.ts";
import { concatenate, viewOf } from "./bytes.ts";
import { encodeRows } from "./libjpeg.ts";

const PNG_SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const FILTER_UP = 2;
/** On filtered sky pictures, run lengths alone pack as well as a search for matches, in half the time. */
const DEFLATE_OPTIONS = { level: 1, strategy: constants.Z_RLE };

/** One sample a pixel for grey, or three interleaved for colour. */
export interface Pixels<Samples> {
  width: number;
  height: number;
  samples: Samples;
}

function channelsOf({ width, height, samples }: Pixels<ArrayLike<number>>): number {
  const channels = samples.length / (width * height);
  if (channels !== 1 && channels !== 3) {
    throw new RangeError(`${samples.length} samples do not fill ${width} × ${height}`);
  }
  return channels;
}

function pngChunk(type: string, body: Uint8Array): Uint8Array<ArrayBuffer> {
  const chunk = concatenate([new Uint8Array(4), new TextEncoder().encode(type), body, new Uint8Array(4)]);
  viewOf(chunk).setUint32(0, body.length);
  viewOf(chunk).setUint32(chunk.length - 4, crc32(chunk.subarray(4, -4)));
  return chunk;
}

function bigEndianBytes(samples: Uint16Array): Uint8Array {
  const bytes = new Uint8Array(samples.byteLength);
  const view = viewOf(bytes);
  for (let i = 0; i < samples.length; i++) view.setUint16(2 * i, samples[i]);
  return bytes;
}

/** Each row as its difference from the one above, after a byte that says so. Good until the next workspace opens. */
function filterRows(bytes: Uint8Array, height: number): Uint8Array {
  const rowBytes = bytes.length / height;
  const { kernels, take } = openPixelWorkspace(bytes.length + height);
  const rows = take(Uint8Array, bytes.length + height);
  for (let y = 0; y < height; y++) {
    rows[y * (rowBytes + 1)] = FILTER_UP;
    rows.set(bytes.subarray(y * rowBytes, (y + 1) * rowBytes), y * (rowBytes + 1) + 1);
  }
  kernels.subtractRows(rows.byteOffset, rowBytes + 1, height);
  return rows;
}

/** 8 or 16 bits, as the samples are. */
export function encodePng(pixels: Pixels<Uint8Array | Uint16Array>): Uint8Array<ArrayBuffer> {
  const { width, height, samples } = pixels;
  const header = new Uint8Array(13);
  viewOf(header).setUint32(0, width);
  viewOf(header).setUint32(4, height);
  header.set([8 * samples.BYTES_PER_ELEMENT, channelsOf(pixels) === 1 ? 0 : 2], 8);
  const rows = filterRows(samples instanceof Uint16Array ? bigEndianBytes(samples) : samples, height);
  return concatenate([
    PNG_SIGNATURE,
    pngChunk("IHDR", header),
    pngChunk("IDAT", deflateSync(rows, DEFLATE_OPTIONS)),
    pngChunk("IEND", new Uint8Array()),
  ]);
}

/** Baseline, without chroma subsampling; grey is stored as three equal channels. `quality` runs from 1 to 100. */
export function encodeJpeg(pixels: Pixels<Uint8Array>, quality = 90): Uint8Array<ArrayBuffer> {
  channelsOf(pixels);
  return encodeRows(pixels.samples, pixels.width, pixels.height, quality);
}
