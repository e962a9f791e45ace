/** Raw files laid out as a Canon EOS and a Raspberry Pi write them, around any mosaic. */
import { BYTE, type Fields, LONG, RATIONAL, SHORT, TiffWriter, UNDEFINED } from "./tiff-writer.ts";

export interface Mosaic {
  width: number;
  height: number;
  samples: Uint16Array;
}

/** Code lengths for the 17 sizes of a difference, and another order of them for all components but the first. */
const CODE_LENGTHS = [2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 13, 16];
const SYMBOL_ORDERS = [[4, 5, 3, 6, 2, 7, 1, 8, 0, 9, 10, 11, 12, 13, 14, 15, 16], [...CODE_LENGTHS.keys()]];

class BitWriter {
  readonly bytes: Uint8Array;
  length = 0;
  #buffer = 0;
  #held = 0;

  constructor(capacity: number, readonly stuffed: boolean) {
    this.bytes = new Uint8Array(capacity);
  }

  write(value: number, bits: number): void {
    this.#buffer = (this.#buffer << bits) | (value & ((1 << bits) - 1));
    for (this.#held += bits; this.#held >= 8; this.#held -= 8) {
      const byte = this.bytes[this.length++] = (this.#buffer >> (this.#held - 8)) & 0xff;
      if (this.stuffed && byte === 0xff) this.length++;
    }
  }

  /** Pads to a whole byte, then adds bytes as they are. */
  append(...bytes: number[]): void {
    if (this.#held) this.write(0xff, 8 - this.#held);
    for (const byte of bytes) this.bytes[this.length++] = byte;
  }

  segment(marker: number, body: number[]): void {
    this.append(0xff, marker, (body.length + 2) >> 8, body.length + 2, ...body);
  }
}

function losslessJpeg(
  { width, height, samples }: Mosaic,
  { bits = 16, components = 2, predictor = 1, restartRows = 0 } = {},
): Uint8Array {
  const out = new BitWriter(8 * samples.length + 1000, true);
  const [columns, ids] = [width / components, [...Array(components).keys()]];
  const counts = Array.from({ length: 16 }, (_, i) => CODE_LENGTHS.filter((length) => length === i + 1).length);
  const codes = CODE_LENGTHS.map((length, i) =>
    CODE_LENGTHS.slice(0, i).reduce((sum, l) => sum + 2 ** (length - l), 0)
  );
  out.append(0xff, 0xd8);
  out.segment(0xc4, SYMBOL_ORDERS.flatMap((symbols, id) => [id, ...counts, ...symbols]));
  out.segment(0xc3, [
    bits,
    height >> 8,
    height,
    columns >> 8,
    columns,
    components,
    ...ids.flatMap((id) => [id + 1, 0x11, 0]),
  ]);
  if (restartRows) out.segment(0xdd, [(restartRows * columns) >> 8, restartRows * columns]);
  out.segment(0xda, [components, ...ids.flatMap((id) => [id + 1, Math.min(id, 1) << 4]), predictor, 0, 0]);
  for (let y = 0; y < height; y++) {
    const firstRow = y % (restartRows || height) === 0;
    if (firstRow && y) out.append(0xff, 0xd0 + (y / restartRows - 1) % 8);
    for (let x = 0, at = y * width; x < width; x++, at++) {
      const [a, b, c] = [samples[at - components], samples[at - width], samples[at - width - components]];
      const inner = firstRow || predictor === 1
        ? a
        : [b, c, a + b - c, a + ((b - c) >> 1), b + ((a - c) >> 1), (a + b) >> 1][predictor - 2];
      const difference = (samples[at] - (x >= components ? inner : firstRow ? 1 << (bits - 1) : b)) << 16 >> 16;
      const size = 32 - Math.clz32(Math.abs(difference));
      const index = SYMBOL_ORDERS[Math.min(x % components, 1)].indexOf(size);
      out.write(codes[index], CODE_LENGTHS[index]);
      if (size < 16) out.write(difference < 0 ? difference - 1 : difference, size);
    }
  }
  out.append(0xff, 0xd9);
  return out.bytes.subarray(0, out.length);
}

/** Beyond the mosaic's edge, zeros. */
export function cut(
  { width, height, samples }: Mosaic,
  left: number,
  top: number,
  columns: number,
  rows: number,
): Mosaic {
  const part = new Uint16Array(columns * rows);
  for (let y = 0; y < Math.min(rows, height - top); y++) {
    part.set(
      samples.subarray((top + y) * width + left, (top + y) * width + Math.min(width, left + columns)),
      y * columns,
    );
  }
  return { width: columns, height: rows, samples: part };
}

function exposureFields(time: string, exposureS: number): Fields {
  return { 0x829a: [RATIONAL, [exposureS]], 0x829d: [RATIONAL, [2.8]], 0x8827: [SHORT, [1600]], 0x9003: time };
}

export function cr2File(
  sensor: Mosaic,
  { left = 152, top = 56, right = 8, bottom = 4, components = 4, time = "2025:01:28 22:00:00", exposureS = 20 } = {},
): Uint8Array<ArrayBuffer> {
  const { width, height } = sensor;
  const sliceWidth = Math.floor(width / 3 / components) * components;
  const sliceWidths = [sliceWidth, sliceWidth, width - 2 * sliceWidth];
  const sliced = new Uint16Array(width * height);
  sliceWidths.forEach((columns, i) =>
    sliced.set(cut(sensor, i * sliceWidth, 0, columns, height).samples, i * sliceWidth * height)
  );
  const data = losslessJpeg({ width, height, samples: sliced }, { bits: 14, components });

  const tiff = new TiffWriter();
  const borders = [left, top, width - right - 1, height - bottom - 1];
  const makerNote = tiff.directory({ 0xe0: [SHORT, [34, width, height, 1, 1, ...borders, ...Array(8).fill(0)]] });
  const exif = tiff.directory({
    ...exposureFields(time, exposureS),
    0x927c: [UNDEFINED, Array(18).fill(0), makerNote],
  });
  const raw = tiff.directory({
    259: [SHORT, [6]],
    273: [LONG, [tiff.add(data)]],
    279: [LONG, [data.length]],
    0xc5e0: [LONG, [1]],
    0xc640: [SHORT, [2, sliceWidth, sliceWidths[2]]],
  });
  tiff.header.set([0x43, 0x52, 2, 0, ...new Uint8Array(Uint32Array.of(raw).buffer)], 8);
  return tiff.finish(tiff.directory({ 271: "Canon", 272: "Canon EOS 600D", 306: time, 0x8769: [LONG, [exif]] }, raw));
}

export interface DngOptions {
  /** `packed` keeps 12 bits a pixel; `tiles` are lossless JPEG. */
  storage?: "plain" | "packed" | "tiles";
  jpeg?: Parameters<typeof losslessJpeg>[1];
  /** Further fields of the raw image, or other values for the usual ones. */
  fields?: Fields;
  time?: string;
  exposureS?: number;
}

function dngStorage(tiff: TiffWriter, mosaic: Mosaic, { storage = "plain", jpeg }: DngOptions): Fields {
  const { width, height, samples } = mosaic;
  if (storage === "tiles") {
    const [side, tiles] = [64, [] as Uint8Array[]];
    for (let top = 0; top < height; top += side) {
      for (let left = 0; left < width; left += side) tiles.push(losslessJpeg(cut(mosaic, left, top, side, side), jpeg));
    }
    const [offsets, lengths] = [tiles.map((tile) => tiff.add(tile)), tiles.map((tile) => tile.length)];
    return { 259: [SHORT, [7]], 322: [LONG, [side]], 323: [LONG, [side]], 324: [LONG, offsets], 325: [LONG, lengths] };
  }
  const packer = new BitWriter(1.5 * samples.length, false);
  if (storage === "packed") samples.forEach((value) => packer.write(value, 12));
  const data = storage === "packed" ? packer.bytes : new Uint8Array(samples.slice().buffer);
  const bits = storage === "packed" ? 12 : 16;
  return { 258: [SHORT, [bits]], 273: [LONG, [tiff.add(data)]], 278: [LONG, [height]], 279: [LONG, [data.length]] };
}

/** A thumbnail comes first and the raw image in a subdirectory, as in rpicam-still's files. */
export function dngFile(mosaic: Mosaic, options: DngOptions = {}): Uint8Array<ArrayBuffer> {
  const tiff = new TiffWriter();
  const exif = tiff.directory(exposureFields(options.time ?? "2025:01:28 22:00:20", options.exposureS ?? 20));
  const thumbnail = tiff.add(new Uint8Array(8 * 8 * 3));
  const raw = tiff.directory({
    254: [LONG, [0]],
    256: [LONG, [mosaic.width]],
    257: [LONG, [mosaic.height]],
    258: [SHORT, [16]],
    259: [SHORT, [1]],
    262: [SHORT, [32803]],
    277: [SHORT, [1]],
    33421: [SHORT, [2, 2]],
    33422: [BYTE, [2, 1, 1, 0]],
    50713: [SHORT, [2, 2]],
    50714: [RATIONAL, [256, 256, 256, 256]],
    50717: [LONG, [4095]],
    ...dngStorage(tiff, mosaic, options),
    ...options.fields,
  });
  return tiff.finish(tiff.directory({
    254: [LONG, [1]],
    256: [LONG, [8]],
    257: [LONG, [8]],
    258: [SHORT, [8, 8, 8]],
    259: [SHORT, [1]],
    262: [SHORT, [2]],
    271: "Raspberry Pi",
    272: "imx477",
    273: [LONG, [thumbnail]],
    277: [SHORT, [3]],
    279: [LONG, [8 * 8 * 3]],
    305: "rpicam-still",
    330: [LONG, [raw]],
    0x8769: [LONG, [exif]],
    50706: [BYTE, [1, 1, 0, 0]],
    50721: [RATIONAL, [1, 0, 0, 0, 1, 0, 0, 0, 1]],
  }));
}

/** An uncompressed NEF or ARW: a preview comes first, and the mosaic, green and blue first, in a subdirectory. */
export function makersRawFile(
  { width, height, samples }: Mosaic,
  make: "NIKON CORPORATION" | "SONY",
  exposureS = 30,
): Uint8Array<ArrayBuffer> {
  const tiff = new TiffWriter();
  const exif = tiff.directory(exposureFields("2025:01:28 22:00:00", exposureS));
  const image = (columns: number, rows: number, bits: number, data: Uint8Array): Fields => ({
    256: [LONG, [columns]],
    257: [LONG, [rows]],
    258: [SHORT, [bits]],
    259: [SHORT, [1]],
    273: [LONG, [tiff.add(data)]],
    277: [SHORT, [1]],
    278: [LONG, [rows]],
    279: [LONG, [data.length]],
  });
  const preview = image(8, 8, 8, new Uint8Array(64));
  const raw = tiff.directory({
    ...image(width, height, 14, new Uint8Array(samples.slice().buffer)),
    254: [LONG, [0]],
    262: [SHORT, [32803]],
    33421: [SHORT, [2, 2]],
    33422: [BYTE, [1, 2, 0, 1]],
    // Sony's black level.
    ...make === "SONY" && { 0x7310: [SHORT, [512, 512, 512, 512]] },
  });
  return tiff.finish(tiff.directory({
    ...preview,
    254: [LONG, [1]],
    262: [SHORT, [1]],
    271: make,
    272: make === "SONY" ? "ILCE-7M3" : "NIKON D750",
    330: [LONG, [raw]],
    0x8769: [LONG, [exif]],
  }));
}
