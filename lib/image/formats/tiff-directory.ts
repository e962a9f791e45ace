/** TIFF's directories of tagged fields, which also carry EXIF, DNG and CR2. */
import { textOf, viewOf } from "../bytes.ts";
import { cutShort } from "../errors.ts";

const ENTRY_BYTES = 12;
/** By field type: the size of a value, and how to read one. */
const TYPES: Record<number, [number, (view: DataView, at: number, little: boolean) => number]> = {
  1: [1, (view, at) => view.getUint8(at)],
  2: [1, (view, at) => view.getUint8(at)],
  3: [2, (view, at, little) => view.getUint16(at, little)],
  4: [4, (view, at, little) => view.getUint32(at, little)],
  5: [8, (view, at, little) => view.getUint32(at, little) / view.getUint32(at + 4, little)],
  6: [1, (view, at) => view.getInt8(at)],
  7: [1, (view, at) => view.getUint8(at)],
  8: [2, (view, at, little) => view.getInt16(at, little)],
  9: [4, (view, at, little) => view.getInt32(at, little)],
  10: [8, (view, at, little) => view.getInt32(at, little) / view.getInt32(at + 4, little)],
  11: [4, (view, at, little) => view.getFloat32(at, little)],
  12: [8, (view, at, little) => view.getFloat64(at, little)],
  13: [4, (view, at, little) => view.getUint32(at, little)],
};
/** More values than any table of strips, tiles or tones has. */
const MAX_VALUES = 1 << 18;
/** Longer than any name or date. */
const MAX_TEXT_BYTES = 256;

interface Field {
  type: number;
  offset: number;
  byteCount: number;
}

export class TiffDirectory {
  readonly littleEndian: boolean;
  readonly #fields = new Map<number, Field>();
  readonly #nextOffset: number;

  /** The directory at `offset`, or the file's first. Throws a `FrameError` if it or a value lies outside the file. */
  constructor(readonly file: Uint8Array, offset?: number) {
    const view = viewOf(file);
    const little = this.littleEndian = file[0] === 0x49;
    const within = (at: number, length: number): number => {
      if (at + length > file.length) throw cutShort("TIFF", "a directory points beyond its end");
      return at;
    };
    const start = offset ?? view.getUint32(within(4, 4), little);
    const end = start + 2 + ENTRY_BYTES * view.getUint16(within(start, 2), little);
    this.#nextOffset = view.getUint32(within(end, 4), little);
    for (let at = start + 2; at < end; at += ENTRY_BYTES) {
      const type = view.getUint16(at + 2, little);
      if (!TYPES[type]) continue;
      const byteCount = TYPES[type][0] * view.getUint32(at + 4, little);
      const offset = byteCount > 4 ? view.getUint32(at + 8, little) : at + 8;
      this.#fields.set(view.getUint16(at, little), { type, offset, byteCount });
    }
  }

  has(tag: number): boolean {
    return this.#fields.has(tag);
  }

  bytes(tag: number): Uint8Array | undefined {
    const field = this.#fields.get(tag);
    if (!field) return undefined;
    if (field.offset + field.byteCount > this.file.length) throw cutShort("TIFF", "a field lies beyond its end");
    return this.file.subarray(field.offset, field.offset + field.byteCount);
  }

  numbers(tag: number, atMost = MAX_VALUES): number[] {
    const [field, bytes] = [this.#fields.get(tag), this.bytes(tag)];
    if (!field || !bytes) return [];
    const [[size, read], view] = [TYPES[field.type], viewOf(bytes)];
    const length = Math.min(bytes.length / size, atMost);
    return Array.from({ length }, (_, i) => read(view, i * size, this.littleEndian));
  }

  number(tag: number): number | undefined {
    return this.numbers(tag, 1).find(Number.isFinite);
  }

  text(tag: number): string | undefined {
    const bytes = this.bytes(tag);
    return bytes && textOf(bytes, 0, MAX_TEXT_BYTES).split("\0")[0].trim();
  }

  /** The directories that a field points to. */
  children(tag: number, atMost = 1): TiffDirectory[] {
    const offsets = this.numbers(tag, atMost).filter((offset) => Number.isInteger(offset) && offset > 0);
    return offsets.map((offset) => new TiffDirectory(this.file, offset));
  }

  /** The directory that a field holds in place of values, as a maker note does. */
  embedded(tag: number): TiffDirectory | undefined {
    const field = this.#fields.get(tag);
    return field && new TiffDirectory(this.file, field.offset);
  }

  next(): TiffDirectory | undefined {
    return this.#nextOffset ? new TiffDirectory(this.file, this.#nextOffset) : undefined;
  }
}
