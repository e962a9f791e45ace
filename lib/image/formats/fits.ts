/** FITS: finds the image, in the primary unit or an extension, and what the header says about its pixels. */
import { asBayerPattern, shiftPattern } from "../bayer.ts";
import { hasSignature } from "../bytes.ts";
import type { Container } from "../container.ts";
import { cutShort, damaged, FrameError, unsupported } from "../errors.ts";
import { FitsHeader, paddedLength, readFitsHeader } from "../fits-header.ts";
import { checkDimensions } from "../limits.ts";
import type { BayerPattern, Raster } from "../raster.ts";
import { statedBlackLevel } from "./fits-equipment.ts";
import { fitsMetadata } from "./fits-metadata.ts";
import { type FitsArray, readFitsSamples } from "./fits-pixels.ts";
import { checkTiling, expandTiles } from "./fits-tiles.ts";

const BITPIX_VALUES = [8, 16, 32, 64, -32, -64];
const MAX_AXES = 999;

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

function describeArray(header: FitsHeader): Omit<FitsArray, "data"> {
  const { bitpix, axes } = shapeOf(header, isTiled(header) ? "Z" : "");
  const interleaved = axes.length === 3 && axes[0] === 3 && axes[2] > 3 && !isTiled(header);
  const [width, height, ...others] = interleaved ? [axes[1], axes[2], 3] : axes;
  const planes = others.reduce((product, length) => product * length, 1);
  checkDimensions("FITS", width, height, planes * Math.abs(bitpix) / 8);
  if (planes !== 1 && planes !== 3) {
    throw unsupported(`a FITS cube of ${planes} planes`, "save each frame as one plane, or three for colour");
  }
  if (isTiled(header)) checkTiling(header);
  const [zero = 0, scale = 1] = [header.number("BZERO"), header.number("BSCALE")];
  if (scale === 0) throw damaged("FITS", "BSCALE is 0");
  return { width, height, planes, interleaved, bitpix, zero, scale, blank: header.number("BLANK", "ZBLANK") };
}

/** The first image. An extension inherits the primary header's cards, apart from those that scale the pixels. */
function findImage(bytes: Uint8Array): { header: FitsHeader; array: FitsArray } {
  let primary: FitsHeader | undefined;
  let offset = 0;
  do {
    const { header, dataOffset } = readFitsHeader(bytes, offset);
    const { bitpix, axes } = shapeOf(header, "");
    const count = axes.length && axes.reduce((product, length) => product * length, 1);
    const end = dataOffset + Math.abs(bitpix) / 8 * (count + Math.max(0, header.number("PCOUNT") ?? 0));
    if (axes.length >= 2 && count > 0 && (!primary || header.text("XTENSION") === "IMAGE" || isTiled(header))) {
      const array = { ...describeArray(header), data: bytes.subarray(dataOffset, end) };
      if (end > bytes.length) throw cutShort("FITS", `it has ${bytes.length} bytes, and its header calls for ${end}`);
      return { header: new FitsHeader([...header.cards, ...primary?.cards ?? []]), array };
    }
    primary ??= header;
    offset = paddedLength(end);
  } while (hasSignature(bytes, "XTENSION", offset));
  if (offset > bytes.length) throw cutShort("FITS", "it ends before any image");
  throw new FrameError("unsupported", "the FITS file holds no image");
}

function bayerPatternOf(header: FitsHeader): BayerPattern | null {
  const pattern = asBayerPattern(header.text("BAYERPAT") ?? "") ?? asBayerPattern(header.text("COLORTYP") ?? "");
  const [columns = 0, rows = 0] = [header.number("XBAYROFF", "BAYOFFX"), header.number("YBAYROFF", "BAYOFFY")];
  return pattern && shiftPattern(pattern, columns, rows);
}

async function decode(header: FitsHeader, array: FitsArray): Promise<Raster> {
  const data = isTiled(header) ? await expandTiles(header, array.data, array) : array.data;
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
    encoding: array.bitpix === 8 && !bayerPattern ? "display" : "linear",
    whiteLevel: saturation >= highest ? Math.min(saturation, formatLimit ?? Infinity) : formatLimit,
    blackLevel: statedBlackLevel(header),
  };
}

export function openFits(bytes: Uint8Array): Container {
  const { header, array } = findImage(bytes);
  return {
    format: "fits",
    width: array.width,
    height: array.height,
    metadata: { ...fitsMetadata(header), statesPedestal: statedBlackLevel(header) !== null },
    decode: () => decode(header, array),
  };
}
