/** libbz2, built from lib/wasm/src/bzip2.c. */
import binary from "../wasm/bzip2.json" with { type: "json" };
import { instanceMaker } from "../wasm/compile.ts";
import { hasSignature } from "./bytes.ts";

interface Library {
  allocate(byteCount: number): number;
  beginPart(): number;
  unpack(input: number, inputBytes: number, output: number, outputBytes: number): number;
  inputLeft(): number;
  outputLeft(): number;
}

const PIECE_BYTES = 65_536;
const BZ_OK = 0;
const BZ_STREAM_END = 4;

/** One serves every file, since a file is unpacked without a pause. */
const library = instanceMaker<Library>(binary)();
const input = library.allocate(PIECE_BYTES);
const output = library.allocate(PIECE_BYTES);

/** Unpacks every part of a file, for as long as `sink` wants more. */
export function unpackBzip2(bytes: Uint8Array, sink: (piece: Uint8Array) => boolean): "done" | "cut" | "damaged" {
  library.beginPart();
  for (let read = 0;;) {
    const slice = bytes.subarray(read, read + PIECE_BYTES);
    new Uint8Array(library.memory.buffer).set(slice, input);
    const status = library.unpack(input, slice.length, output, PIECE_BYTES);
    if (status !== BZ_OK && status !== BZ_STREAM_END) return "damaged";
    read += slice.length - library.inputLeft();
    const piece = new Uint8Array(library.memory.buffer, output, PIECE_BYTES - library.outputLeft());
    if (!sink(piece)) return "done";
    if (status === BZ_STREAM_END) {
      if (!hasSignature(bytes, "BZh", read)) return "done";
      library.beginPart();
    } else if (slice.length === 0 && piece.length === 0) return "cut";
  }
}
