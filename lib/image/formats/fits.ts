/** FITS: finds the image, in the primary unit or an extension, and what the header says about its pixels. */
import { asBayerPattern, shiftPattern } from "../bayer.ts";
import { hasSignature } from "../bytes.ts";
import type { Container } from "../container.ts";
import { cutShort, damaged, FrameError, unsupported } from "../errors.ts";
import { FitsHeader, paddedLength, readFitsHeader } from "../fits-header.ts";
import { checkEnoughData, checkSize, MAX_DEFLATE_RATIO } from "../limits.ts";
import type { BayerPattern, Raster } from "../raster.ts";
import { statedBlackLevel } from "./fits-equipment.ts";
import { fitsMetadata } from "./fits-metadata.ts";
import type { FitsArray } from "./fits-pixels.ts";
import { checkTiling, expandTiles } from "./fits-tiles.ts";

const BITPIX_VALUES = [8, 16, 32, 64, -32, -64];
const MAX_AXES = 999;
/** A camera's image is in the first unit or the second. */
const MAX_UNITS = 16;

/** What the headers say of an image, and where in the file its data lie. */
interface FitsImage {
  header: FitsHeader;
  array: Omit<FitsArray, "data">;
  dataOffset: number;
  end: number;
}

function isCount(value: number): boolean {
  return Number.isInteger(value) && value >= 0;
}

/** With the prefix Z, the shape of the image that a table of compressed tiles holds. */
function shapeOf(header: FitsHeader, prefix: "" | "Z"): { bitpix: number; axes: number[] } {
  const read = (key: string, valid: (value: number) => boolean): number => {
    const value = header.number(prefix + key);
    if (value !== undefined && valid(value)) return value;
    throw damaged("FITS", `${prefix}${key} is ${header.text(prefix + key) ?? "missing"}`);
  };
  const bitpix = read("BITPIX", (value) => BITPIX_VALUES.includes(value));
  const length = read("NAXIS", (value) => isCount(value) && value <= MAX_AXES);
  return { bitpix, axes: Array.from({ length }, (_, i) => read(`NAXIS${i + 1}`, isCount)) };
}

function isTiled(header: FitsHeader): boolean {
  return header.value("ZIMAGE") === true;
}

function describeArray(header: FitsHeader, fileBytes: number): FitsImage["array"] {
  const { bitpix, axes } = shapeOf(header, isTiled(header) ? "Z" : "");
  const interleaved = axes.length === 3 && axes[0] === 3 && axes[2] > 3 && !isTiled(header);
  const [width, height, ...others] = interleaved ? [axes[1], axes[2], 3] : axes;
  const planes = others.reduce((product, length) => product * length, 1);
  if (planes !== 1 && planes !== 3) {
    throw unsupported(`a FITS cube of ${planes} planes`, "save each frame as one plane, or three for colour");
  }
  const [zero = 0, scale = 1] = [header.number("BZERO"), header.number("BSCALE")];
  if (scale === 0) throw damaged("FITS", "BSCALE is 0");
  const storedBytes = Math.abs(bitpix) / 8;
  const isUnsigned = scale === 1 && ((bitpix === 8 && zero === 0) || (bitpix === 16 && zero === 0x8000));
  // Tiles are expanded into one array, and one tile may be as large as that.
  const expandedBytes = isTiled(header) ? width * height * planes * storedBytes : 0;
  const decoderBytes = fileBytes + 2 * expandedBytes;
  checkSize("FITS", { width, height, channels: planes, sampleBytes: isUnsigned ? storedBytes : 4, decoderBytes });
  if (isTiled(header)) checkTiling(header);
  checkEnoughData("FITS", fileBytes, expandedBytes / MAX_DEFLATE_RATIO);
  return { width, height, planes, interleaved, bitpix, zero, scale, blank: header.number("BLANK", "ZBLANK") };
}

/**
 * The first image, from as much of the file's start as holds its headers. An extension inherits the primary header's
 * cards, apart from those that scale the pixels.
 */
export function findImage(bytes: Uint8Array): FitsImage {
  let primary: FitsHeader | undefined;
  let offset = 0;
  for (let units = 0; units === 0 || (units < MAX_UNITS && hasSignature(bytes, "XTENSION", offset)); units++) {
    const { header, dataOffset } = readFitsHeader(bytes, offset);
    const { bitpix, axes } = shapeOf(header, "");
    const count = axes.length && axes.reduce((product, length) => product * length, 1);
    const end = dataOffset + Math.abs(bitpix) / 8 * (count + Math.max(0, Math.floor(header.number("PCOUNT") ?? 0)));
    if (axes.length >= 2 && count > 0 && (!primary || header.text("XTENSION") === "IMAGE" || isTiled(header))) {
      const array = describeArray(header, end);
      return { header: new FitsHeader([...header.cards, ...primary?.cards ?? []]), array, dataOffset, end };
    }
    primary ??= header;
    offset = paddedLength(end);
  }
  if (offset > bytes.length) throw cutShort("FITS", "it ends before any image");
  throw new FrameError("unsupported", "the FITS file holds no image");
}

function bayerPatternOf(header: FitsHeader): BayerPattern | null {
  const pattern = asBayerPattern(header.text("BAYERPAT") ?? "") ?? asBayerPattern(header.text("COLORTYP") ?? "");
  const [columns = 0, rows = 0] = [header.number("XBAYROFF", "BAYOFFX"), header.number("YBAYROFF", "BAYOFFY")];
  return pattern && shiftPattern(pattern, columns, rows);
}

async function decode({ header, array, dataOffset, end }: FitsImage, file: Uint8Array): Promise<Raster> {
  checkEnoughData("FITS", file.length, end);
  const stored = file.subarray(dataOffset, end);
  const data = isTiled(header) ? await expandTiles(header, stored, array) : stored;
  const { readFitsSamples } = await import("./fits-pixels.ts");
  const { samples, highest, formatLimit } = readFitsSamples({ ...array, data });
  const bayerPattern = array.planes === 1 ? bayerPatternOf(header) : null;
  // Some programs state a saturation level that their own pixels exceed.
  const saturation = header.number("SATURATE", "SATLEVEL") ?? -Infinity;
  return {
    width: array.width,
    height: array.height,
    samples,
    layout: array.planes === 3 ? "rgb" : bayerPattern ? "bayer" : "mono",
    bayerPattern,
    encoding: array.bitpix === 8 && array.scale === 1 && !bayerPattern ? "display" : "linear",
    whiteLevel: saturation >= highest ? Math.min(saturation, formatLimit ?? Infinity) : formatLimit,
    blackLevel: statedBlackLevel(header),
  };
}

/** `readFile` gives the file's bytes, at least up to the image's end. */
export function fitsContainer(image: FitsImage, readFile: () => Uint8Array | Promise<Uint8Array>): Container {
  const { header, array: { width, height } } = image;
  return {
    format: "fits",
    width,
    height,
    metadata: { ...fitsMetadata(header), statesPedestal: statedBlackLevel(header) !== null },
    decode: async () => decode(image, await readFile()),
  };
}

export function openFits(bytes: Uint8Array): Container {
  const image = findImage(bytes);
  checkEnoughData("FITS", bytes.length, image.end);
  return fitsContainer(image, () => bytes);
}
