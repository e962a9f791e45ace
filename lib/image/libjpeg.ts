/** libjpeg-turbo, built from lib/wasm/src/jpeg.c. Only a few rows at a time pass through its memory. */
import { instanceMaker } from "../wasm/compile.ts";
import binary from "../wasm/jpeg.json" with { type: "json" };
import { concatenate, textOf } from "./bytes.ts";

interface Library {
  memory: WebAssembly.Memory;
  allocate(byteCount: number): number;
  startDecoding(file: number, byteCount: number): number;
  decodeRows(rows: number, count: number): void;
  startEncoding(width: number, height: number, quality: number): void;
  encodeRow(row: number, channels: number): void;
  finishEncoding(): number;
  encodedFile(): number;
}

const ROWS_AT_ONCE = 16;
/** The colour conversion writes a little beyond the last row. */
const SPARE_BYTES = 32;
const MOST_MESSAGE_BYTES = 200;

const instantiate = instanceMaker<Library>(binary);

function openLibrary(onWarning: (message: string) => void): Library {
  const messageAt = (at: number): string => textOf(bytesOf(library, at, MOST_MESSAGE_BYTES)).split("\0")[0];
  const library: Library = instantiate({
    fail(at: number) {
      throw new Error(`libjpeg: ${messageAt(at)}`);
    },
    warn: (at: number) => onWarning(messageAt(at)),
  });
  return library;
}

/** Good until the library's next call, which may move its memory. */
function bytesOf({ memory }: Library, at: number, byteCount: number): Uint8Array<ArrayBuffer> {
  return new Uint8Array(memory.buffer, at, byteCount);
}

/** Grey or RGB rows from a file's parts, and libjpeg's first warning. Throws where libjpeg gives up. */
export function decodeRows(parts: Uint8Array[], height: number): { samples: Uint8Array; warning: string | null } {
  let warning: string | null = null;
  const library = openLibrary((message) => warning = message);
  const file = concatenate(parts, (byteCount) => bytesOf(library, library.allocate(byteCount), byteCount));
  const rowBytes = library.startDecoding(file.byteOffset, file.length);
  const rows = library.allocate(ROWS_AT_ONCE * rowBytes + SPARE_BYTES);
  const samples = new Uint8Array(rowBytes * height);
  for (let y = 0; y < height; y += ROWS_AT_ONCE) {
    const count = Math.min(ROWS_AT_ONCE, height - y);
    library.decodeRows(rows, count);
    samples.set(bytesOf(library, rows, count * rowBytes), y * rowBytes);
  }
  return { samples, warning };
}

/** A baseline file from grey or RGB rows. */
export function encodeRows(
  samples: Uint8Array,
  width: number,
  height: number,
  quality: number,
): Uint8Array<ArrayBuffer> {
  const library = openLibrary(() => {});
  const rowBytes = samples.length / height;
  const row = library.allocate(3 * width);
  library.startEncoding(width, height, quality);
  for (let y = 0; y < height; y++) {
    bytesOf(library, row, rowBytes).set(samples.subarray(y * rowBytes, (y + 1) * rowBytes));
    library.encodeRow(row, rowBytes / width);
  }
  const byteCount = library.finishEncoding();
  return bytesOf(library, library.encodedFile(), byteCount).slice();
}
