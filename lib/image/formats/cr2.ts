/** Canon CR2: the mosaic on the grid of the camera's own JPEG, with the black level of the masked border. */
import { mean, median, robustSigma } from "../../math/statistics.ts";
import { shiftPattern } from "../bayer.ts";
import { hasSignature, viewOf } from "../bytes.ts";
import type { Container } from "../container.ts";
import { cutShort, damaged } from "../errors.ts";
import { checkEnoughData, checkSize } from "../limits.ts";
import type { BayerPattern, Raster } from "../raster.ts";
import { EXIF_DIRECTORY, exifMetadata } from "./exif.ts";
import { decodeLosslessJpeg, readLosslessHeader } from "./lossless-jpeg.ts";
import { type Area, checkArea, cropInPlace, levelBlack } from "./sensor-area.ts";
import { TiffDirectory } from "./tiff-directory.ts";
import { readBlocks } from "./tiff-layout.ts";

const CR2_TAG = { makerNote: 0x927c, sensorInfo: 0xe0, cfaPattern: 0xc5e0, slices: 0xc640 };
const RAW_DIRECTORY_POINTER = 12;
const PATTERNS: Record<number, BayerPattern> = { 1: "RGGB", 2: "BGGR", 3: "GBRG", 4: "GRBG" };
/** The outermost columns of the border are not always read out, and the innermost are lit. */
const MASKED_SHARE = [0.2, 0.6];
const MIN_BORDER_PX = 16;
const HOT_PIXEL_SIGMAS = 5;

interface Sensor {
  data: Uint8Array;
  width: number;
  height: number;
  bits: number;
  /** The data holds upright slices of these widths, each from top to bottom. */
  sliceWidths: number[];
  pattern: BayerPattern;
}

export function isCr2(bytes: Uint8Array): boolean {
  return hasSignature(bytes, "CR\x02", 8);
}

function readSensor({ file, littleEndian }: TiffDirectory): Sensor {
  if (file.length < RAW_DIRECTORY_POINTER + 4) throw cutShort("CR2", "it ends inside its header");
  const raw = new TiffDirectory(file, viewOf(file).getUint32(RAW_DIRECTORY_POINTER, littleEndian));
  const [data] = readBlocks(raw, "CR2");
  if (!data) throw damaged("CR2", "it holds no raw image");
  const header = readLosslessHeader(data, "CR2");
  const [count, sliceWidth, lastWidth] = raw.numbers(CR2_TAG.slices);
  const sliceWidths = count > 0 && count <= 0xffff && sliceWidth > 0 && lastWidth > 0
    ? [...Array<number>(Math.floor(count)).fill(sliceWidth), lastWidth]
    : [header.width * header.components];
  const width = sliceWidths.reduce((sum, slice) => sum + slice);
  const height = header.width * header.components * header.height / width;
  checkSize("CR2", { width, height, channels: 1, sampleBytes: 2, decoderBytes: file.length + 2 * width * height });
  // Each sample takes at least a bit.
  checkEnoughData("CR2", file.length, width * height / 8);
  const pattern = PATTERNS[raw.number(CR2_TAG.cfaPattern) ?? 1] ?? "RGGB";
  return { data, width, height, bits: header.bits, sliceWidths, pattern };
}

function imageArea(root: TiffDirectory, sensor: Sensor): Area {
  const makerNote = root.children(EXIF_DIRECTORY)[0]?.embedded(CR2_TAG.makerNote);
  const borders = makerNote?.numbers(CR2_TAG.sensorInfo).slice(5) ?? [];
  const [left = 0, top = 0, right = sensor.width - 1, bottom = sensor.height - 1] = borders;
  return checkArea({ left, top, width: right + 1 - left, height: bottom + 1 - top }, sensor, "CR2");
}

function joinSlices({ data, width, height, sliceWidths }: Sensor): Uint16Array {
  const stored = decodeLosslessJpeg(data, "CR2", width * height);
  if (sliceWidths.length === 1) return stored;
  const samples = new Uint16Array(width * height);
  let [at, left] = [0, 0];
  for (const sliceWidth of sliceWidths) {
    for (let y = 0; y < height; y++) samples.set(stored.subarray(at, at += sliceWidth), y * width + left);
    left += sliceWidth;
  }
  return samples;
}

/** The mean of the masked pixels left of the area, for each place in the area's 2 × 2 cell. */
function maskedLevels(samples: Uint16Array, sensorWidth: number, area: Area): number[] {
  const cells: number[][] = [[], [], [], []];
  const [first, last] = MASKED_SHARE.map((share) => Math.round(share * area.left));
  for (let y = 0; y < area.height; y++) {
    for (let x = first; x < last; x++) {
      cells[2 * (y & 1) + ((x - area.left) & 1)].push(samples[(area.top + y) * sensorWidth + x]);
    }
  }
  return cells.map((values) => {
    const centre = median(values);
    const reach = HOT_PIXEL_SIGMAS * Math.max(1, robustSigma(values, centre));
    return mean(values.filter((value) => Math.abs(value - centre) <= reach));
  });
}

function decode(sensor: Sensor, area: Area, hasBorder: boolean): Raster {
  const whole = joinSlices(sensor);
  const levels = hasBorder ? maskedLevels(whole, sensor.width, area) : null;
  const samples = cropInPlace(whole, sensor.width, area);
  const whiteLevel = 2 ** sensor.bits - 1;
  return {
    width: area.width,
    height: area.height,
    samples,
    layout: "bayer",
    bayerPattern: shiftPattern(sensor.pattern, area.left, area.top),
    encoding: "linear",
    whiteLevel,
    blackLevel: levels && levelBlack(samples, area.width, { rows: 2, levels }, whiteLevel),
  };
}

export function openCr2(root: TiffDirectory): Container {
  const sensor = readSensor(root);
  const area = imageArea(root, sensor);
  const hasBorder = area.left >= MIN_BORDER_PX && area.height > 1;
  return {
    format: "raw",
    width: area.width,
    height: area.height,
    metadata: { ...exifMetadata(root), statesPedestal: hasBorder },
    decode: () => Promise.resolve(decode(sensor, area, hasBorder)),
  };
}
