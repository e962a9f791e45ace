/** Knows a file by its content and checks that it is whole, from its headers and without decoding its pixels. */
import { textOf } from "./bytes.ts";
import type { FrameFormat } from "./capture.ts";
import type { Container } from "./container.ts";
import { FrameError, unsupported } from "./errors.ts";
import { findImage, fitsContainer, openFits } from "./formats/fits.ts";
import { openJpeg } from "./formats/jpeg.ts";
import { isMakersRaw, openMakersRaw } from "./formats/makers-raw.ts";
import { openPng } from "./formats/png.ts";
import { openTiff } from "./formats/tiff.ts";
import { openWebp } from "./formats/webp.ts";
import { checkByteCount, checkEnoughData, MAX_BYTES, MAX_DEFLATE_RATIO } from "./limits.ts";
import { type Packing, sniffPacking, unpackedLength, unpackStart } from "./unpack.ts";

export { FrameError, type FrameErrorCode } from "./errors.ts";

const READERS = { jpeg: openJpeg, png: openPng, webp: openWebp, tiff: openTiff, fits: openFits, raw: openMakersRaw };

const SIGNATURES: [RegExp, keyof typeof READERS][] = [
  [/^\xff\xd8\xff/, "jpeg"],
  [/^.PNG/s, "png"],
  [/^RIFF....WEBP/s, "webp"],
  [/^(II\*\0|MM\0\*)/, "tiff"],
  [/^SIMPLE {2}=/, "fits"],
  [/^(....ftypcrx |FUJIFILM|IIR[OS]|MMOR|IIU\0)/s, "raw"],
];

/** What people hand over by mistake, known by its first bytes. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^GIF8/, "GIF"],
  [/^BM....\0\0\0\0/s, "BMP"],
  [/^(II\+\0|MM\0\+)/, "BigTIFF"],
  [/^....ftyp(hei|mif1|avif)/s, "HEIF or AVIF"],
  [/^(....ftyp|RIFF....AVI )/s, "video"],
  [/^XISF/, "XISF"],
];

/** How much of a packed file is unpacked in search of its headers: the first is enough for any camera's. */
const HEADER_REACHES_BYTES = [65_536, 4_194_304];
/** Beyond a FITS image: its padding, and the packer's checksum, which is verified only if the end is reached. */
const TAIL_BYTES = 65_536;
/** Only FITS states its length at its start. The other formats are packed already, or hold noise that hardly packs. */
const PICTURE_ALLOWANCE = { bytes: 4_000_000, ratio: 12 };
/** The first block of a longer bzip2 file takes tenths of a second. */
const QUICK_BZIP2_BYTES = 20_000;

function sniffPlain(bytes: Uint8Array): keyof typeof READERS | null {
  const start = textOf(bytes, 0, 12);
  return SIGNATURES.find(([signature]) => signature.test(start))?.[1] ?? null;
}

/** From the first dozen bytes. Raw formats built on TIFF are `tiff` here, and a packed frame is its packing. */
export function sniffFormat(bytes: Uint8Array): keyof typeof READERS | Packing | null {
  return sniffPlain(bytes) ?? sniffPacking(bytes);
}

/** Whether opening the file runs a library that cannot pause, which a server should do off its own thread. */
export function opensSlowly(bytes: Uint8Array): boolean {
  const format = sniffFormat(bytes);
  return format === "raw" || (format === "tiff" && isMakersRaw(bytes)) ||
    (format === "bzip2" && bytes.length > QUICK_BZIP2_BYTES);
}

function notAFrame(bytes: Uint8Array): FrameError {
  if (bytes.length === 0) return new FrameError("empty", "the file is empty");
  const start = textOf(bytes, 0, 64);
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(start))?.[1];
  if (other) return unsupported(other, "save the frame as FITS, DNG, TIFF, PNG or JPEG");
  const kind = /^\s*<(!doctype|html)/i.test(start)
    ? "a web page"
    : /^[\t\n\r -~]+$/.test(start)
    ? "text"
    : "of an unknown format";
  const formats = "JPEG, PNG, TIFF, FITS, WebP or camera raw";
  return new FrameError("unknownFormat", `the file is not a ${formats} image: it is ${kind}`);
}

function openPlain(bytes: Uint8Array): Container | Promise<Container> {
  const format = sniffPlain(bytes);
  if (!format) throw notAFrame(bytes);
  return READERS[format === "tiff" && isMakersRaw(bytes) ? "raw" : format](bytes);
}

async function openPackedFits(packed: Uint8Array, start: Uint8Array): Promise<Container> {
  let image: ReturnType<typeof findImage>;
  try {
    image = findImage(start);
  } catch (error) {
    const isCut = error instanceof FrameError && error.code === "truncated";
    if (!isCut || start.length !== HEADER_REACHES_BYTES[0]) throw error;
    image = findImage(await unpackStart(packed, HEADER_REACHES_BYTES[1]));
  }
  const reachBytes = image.end + TAIL_BYTES;
  if (sniffPacking(packed) === "gzip") checkEnoughData("gzip", packed.length, image.end / MAX_DEFLATE_RATIO);
  const isAllSeen = start.length < HEADER_REACHES_BYTES[0];
  checkEnoughData("FITS", isAllSeen ? start.length : await unpackedLength(packed, image.end, reachBytes), image.end);
  return fitsContainer(image, () => unpackStart(packed, reachBytes));
}

async function openPacked(packed: Uint8Array): Promise<Container> {
  const start = await unpackStart(packed, HEADER_REACHES_BYTES[0]);
  const format = sniffPlain(start);
  if (format === "fits") return openPackedFits(packed, start);
  if (!format) throw notAFrame(start);
  const limit = Math.min(MAX_BYTES, PICTURE_ALLOWANCE.bytes + PICTURE_ALLOWANCE.ratio * packed.length);
  const content = await unpackStart(packed, limit + 1);
  if (content.length <= limit) return openPlain(content);
  const message = `the file is too large: it unpacks to over the limit of ${Math.floor(limit / 1e6)} MB ` +
    "for a packed picture of its size; unpack it first";
  throw new FrameError("tooLarge", message);
}

/** Rejects with a `FrameError` unless the bytes are a whole frame within the limits. */
export async function openFrame(bytes: Uint8Array): Promise<Container> {
  checkByteCount(bytes.length);
  return await (sniffPacking(bytes) ? openPacked(bytes) : openPlain(bytes));
}

/** Like `openFrame`, for a caller that wants only the verdict and the size. */
export async function checkWhole(bytes: Uint8Array): Promise<{ format: FrameFormat; width: number; height: number }> {
  const { format, width, height } = await openFrame(bytes);
  return { format, width, height };
}
