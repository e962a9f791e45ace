/** Where a TIFF directory keeps its pixels, and in what form. */
import { cutShort, damaged, unsupported } from "../errors.ts";
import { checkEnoughData, checkSize, MAX_DEFLATE_RATIO } from "../limits.ts";
import type { TiffDirectory } from "./tiff-directory.ts";

export const TAG = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  planarConfiguration: 284,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  subDirectories: 330,
  sampleFormat: 339,
  iccProfile: 34675,
};
export const COMPRESSION = { none: 1, lzw: 5, jpeg: 7, deflate: 8, packBits: 32773, oldDeflate: 32946 };
export const SAMPLE_FORMAT = { unsigned: 1, signed: 2, float: 3 };

/** TIFF 6.0 has a reader take such samples as if no format were stated. */
const UNDEFINED_SAMPLES = 4;
const MAX_SUBDIRECTORIES = 8;
/** The most that each compression can pack: LZW's longest string for a code, a run for two bytes, a sample for a bit. */
const MAX_RATIOS = {
  [COMPRESSION.none]: 1,
  [COMPRESSION.lzw]: 2731,
  [COMPRESSION.packBits]: 64,
  [COMPRESSION.jpeg]: 32,
};

export interface TiffLayout {
  width: number;
  height: number;
  channels: number;
  bits: number;
  sampleFormat: number;
  compression: number;
  predictor: number;
  littleEndian: boolean;
  /** Each channel has blocks of its own. */
  planar: boolean;
  /** A block is a strip or a tile. */
  blockWidth: number;
  blockHeight: number;
  blocks: Uint8Array[];
}

/** The first directory and those under it, where raw formats keep the sensor's image. */
export function imageDirectories(root: TiffDirectory): TiffDirectory[] {
  return [root, ...root.children(TAG.subDirectories, MAX_SUBDIRECTORIES)];
}

export function readBlocks(directory: TiffDirectory, format: string): Uint8Array[] {
  const tiled = directory.has(TAG.tileOffsets);
  const lengths = directory.numbers(tiled ? TAG.tileByteCounts : TAG.stripByteCounts);
  return directory.numbers(tiled ? TAG.tileOffsets : TAG.stripOffsets).map((offset, i) => {
    const [end, size] = [offset + lengths[i], directory.file.length];
    if (end > size) throw cutShort(format, `it has ${size} bytes, and its pixels reach to byte ${end} or beyond`);
    return directory.file.subarray(offset, Number.isNaN(end) ? size : end);
  });
}

function checkForm({ bits, sampleFormat, compression }: TiffLayout, format: string): void {
  const widths = sampleFormat === SAMPLE_FORMAT.float ? [32, 64] : [1, 2, 4, 8, 10, 12, 14, 16, 32];
  const isKnown = Object.values(SAMPLE_FORMAT).includes(sampleFormat);
  if (!isKnown || !widths.includes(bits) || (sampleFormat === SAMPLE_FORMAT.signed && bits < 16)) {
    throw unsupported(`${format} with ${bits}-bit samples of this kind`, "save it with 8 or 16 bits, or 32-bit floats");
  }
  if (!Object.values(COMPRESSION).includes(compression) || (compression === COMPRESSION.jpeg && format !== "DNG")) {
    throw unsupported(`${format} compression ${compression}`, "save it uncompressed, or with a lossless compression");
  }
}

export function readLayout(directory: TiffDirectory, format: string): TiffLayout {
  const field = (name: keyof typeof TAG, fallback: number): number => directory.number(TAG[name]) ?? fallback;
  const [width, height] = [field("width", 0), field("height", 0)];
  const [channels, bits] = [field("samplesPerPixel", 1), field("bitsPerSample", 1)];
  const statedFormat = field("sampleFormat", SAMPLE_FORMAT.unsigned);
  const layout = {
    width,
    height,
    channels,
    bits,
    sampleFormat: statedFormat === UNDEFINED_SAMPLES ? SAMPLE_FORMAT.unsigned : statedFormat,
    compression: field("compression", COMPRESSION.none),
    predictor: field("predictor", 1),
    littleEndian: directory.littleEndian,
    planar: field("planarConfiguration", 1) === 2,
    blockWidth: field("tileWidth", width),
    blockHeight: field("tileHeight", Math.min(height, field("rowsPerStrip", height))),
    blocks: readBlocks(directory, format),
  };
  checkForm(layout, format);
  const { blockWidth, blockHeight, compression } = layout;
  const fileBytes = directory.file.length;
  const sampleBytes = bits > 16 || layout.sampleFormat !== SAMPLE_FORMAT.unsigned ? 4 : bits > 8 ? 2 : 1;
  const isColour = channels >= 3 || directory.has(TAG.colourMap);
  const blockBytes = blockWidth * blockHeight * channels * Math.ceil(bits / 8);
  // A row of a block is held as numbers, and a compressed block is expanded whole.
  const decoderBytes = fileBytes + 8 * blockWidth * channels + (compression === COMPRESSION.none ? 0 : blockBytes);
  checkSize(format, { width, height, channels: isColour ? 3 : 1, sampleBytes, decoderBytes });
  const count = Math.ceil(width / blockWidth) * Math.ceil(height / blockHeight) * (layout.planar ? channels : 1);
  if (![channels, blockWidth, blockHeight].every((n) => Number.isInteger(n) && n > 0) || layout.blocks.length < count) {
    throw damaged(format, "its strips or tiles do not cover the image");
  }
  const storedBytes = Math.max(width * height, blockWidth * blockHeight) * channels * bits / 8;
  checkEnoughData(format, fileBytes, storedBytes / (MAX_RATIOS[compression] ?? MAX_DEFLATE_RATIO));
  return layout;
}
